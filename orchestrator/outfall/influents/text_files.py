"""Tables saved as text, in any usual encoding and with any usual separator."""

import codecs
import csv
import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from outfall.influents.cells import HEAD_ROWS, MOST_ROWS, Array, Row, Sheet, too_many_rows
from outfall.influents.notes import Fault, setting
from outfall.influents.sniffing import is_value
from outfall.influents.vocabulary import FOREIGN_WORDS

MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
CODE_PAGES = ("cp1252", "cp1250", "cp1251", "gbk", "cp932", "cp949", "cp850", "mac-roman")
SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "blanks"}
# With a blank, because a spreadsheet's errors start with "#" too.
COMMENT = re.compile(r"\s*(?:[#%]+(?: |$)|```)")
NOTHING = '\t ,;|"\x1a\xa0'
# In a blank-separated file: a text in quotes, or a word and the unit in brackets that follows it.
WORD = re.compile(r'"([^"]*)"|((?:[^\s(\[]+\s*)?[(\[][^)\]]*[)\]]+|\S+)')
DECIMAL_POINT = re.compile(r"\.(?!\d{3}\b)|\b0\.|\d{4}\.")
MOST_LINES_IN_A_CELL = 20


class TextSheet(Sheet):
    def __init__(self, content: bytes, encoding: str | None) -> None:
        if max(content.count(b"\n"), content.count(b"\r")) > MOST_ROWS + HEAD_ROWS:
            raise too_many_rows()
        text, encoding = _decode(content, encoding)
        if "\r" in text:
            text = text.replace("\r\n", "\n").replace("\r", "\n")
        self._lines = text.split("\n")
        if hint := re.fullmatch(r'"?sep=(.)"?[;,]*', self._lines[0]):
            self._lines[0] = ""
        sample = _sample(self._lines)
        self._separator = hint[1] if hint else _separator(sample)
        self._width = len(sample[0].split()) if sample else 0
        self._points_are_decimal = any(DECIMAL_POINT.search(line) for line in sample)
        self.form = {"encoding": encoding, "separator": SEPARATORS.get(self._separator, self._separator)}

    def rows(self, first_line: int = 1) -> Iterator[Row]:
        lines, index = self._lines, first_line - 1
        while index < len(lines):
            line, number = lines[index], index + 1
            index += 1
            if not line.strip(NOTHING):
                continue
            if not line[0].isdigit() and (comment := COMMENT.match(line)):
                yield Row(number, self._cells(line[comment.end() :], number), is_comment=True)
                continue
            if '"' in line and line.count('"') % 2 and self._opens_a_cell(line):
                more = self._continuation(index)
                line, index = " ".join([line, *more]), index + len(more)
            yield Row(number, self._cells(line, number))

    def numbers(self, first_line: int) -> tuple[NDArray[np.int64], Array] | None:
        end = len(self._lines)
        while not self._lines[end - 1].strip():
            end -= 1
        if not self._points_are_decimal:
            return None
        try:
            values = np.loadtxt(
                map(str.rstrip, self._lines[first_line - 1 : end]),
                delimiter=self._separator.strip(" ") or None,
                comments=None,
                ndmin=2,
            )
        except ValueError:
            return None
        lines = np.arange(first_line, end + 1)
        return (lines, values) if len(lines) == len(values) else None

    def _continuation(self, index: int) -> list[str]:
        """The further lines of a cell in quotes. A stray quote must not swallow rows."""
        following = self._lines[index : index + MOST_LINES_IN_A_CELL]
        for count, line in enumerate(following, start=1):
            if sum(map(is_value, line.partition('"')[0].split(self._separator.strip(" ") or None))) > 1:
                break
            if line.count('"') % 2:
                closes = re.match(rf'(?:[^"]|"")*"(?:{re.escape(self._separator)}|\s*$)', line)
                return following[:count] if closes else []
        return []

    def _opens_a_cell(self, line: str) -> bool:
        return bool(re.search(rf'(?:^|{re.escape(self._separator)}) *"(?:[^"]|"")*$', line))

    def _cells(self, line: str, number: int) -> list[str]:
        if self._separator == " " and not line.lstrip()[:1].isdigit():
            # Headings of several words stand out where the columns are aligned.
            if len(aligned := re.split(r"\s{2,}|\t", line.strip())) == self._width:
                return [cell.strip('"') for cell in aligned]
            return [quoted or word for quoted, word in WORD.findall(line)]
        try:
            return _split(line, self._separator)
        except csv.Error as error:
            raise Fault(f"it cannot be split into cells ({error}).", number) from None


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return [quoted or word for quoted, word in WORD.findall(line)] if '"' in line else line.split()
    if '"' not in line:
        return line.split(separator)
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True))


def _sample(lines: list[str]) -> list[str]:
    """A few lines that are most likely data: those with the most digits, of some from all over the file."""
    spread = lines[:: len(lines) // 12 + 1] + lines[-4:]
    with_digits = [line[:5000] for line in dict.fromkeys(spread) if not COMMENT.match(line)]
    counts = {line: sum(map(line.count, "0123456789")) for line in with_digits}
    return [line for line in sorted(counts, key=lambda line: -counts[line])[:3] if counts[line]]


def _separator(sample: list[str]) -> str:
    def tally(separator: str) -> tuple[int, int]:
        """The cells that are values, and those that have digits but are none."""
        cells = [cell for line in sample for cell in _split(line, separator) if re.search(r"\d", cell)]
        values = sum(map(is_value, cells))
        return values, len(cells) - values

    for separator in "\t;|":
        if sum(separator in line for line in sample) > len(sample) / 2 and tally(separator)[0] >= len(sample):
            return separator
    if sample and not any("," in line for line in sample):
        return " "
    # Commas that stand between blank-separated numbers are decimal marks.
    (by_commas, broken_by_commas), (by_blanks, broken_by_blanks) = tally(","), tally(" ")
    trailing = all(", " in line for line in sample)
    return "," if trailing or by_commas - broken_by_commas >= by_blanks - broken_by_blanks else " "


def _decode(content: bytes, encoding: str | None) -> tuple[str, str]:
    marked = next((name for mark, name in MARKS.items() if content.startswith(mark)), None)
    start = content[:400]
    if not marked and start.count(0) > len(start) / 3:
        marked = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    name = marked or encoding or "utf-8"
    try:
        text = content.decode(name)
    except UnicodeError as error:
        if encoding and not marked:
            line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise Fault(f"it is not in {name}. Correct {setting('encoding', name)}.", line) from None
        name = marked or _code_page(content[:20_000])
        text = content.removeprefix(codecs.BOM_UTF8).decode(name, errors="replace")
    start_text = text[:2000]
    if len(re.findall(r"[\x00-\x08\x0e-\x19\ufffd]", start_text)) > max(1, len(start_text) / 20):
        raise Fault("it is not a text file or a workbook. Save it as CSV or xlsx.")
    # Exports of fixed width pad with NUL, and files that were joined have a mark at each joint.
    return text.replace("\0", "").replace("\ufeff", ""), name


def _code_page(start: bytes) -> str:
    """The one in which most words and units of a header can be read. Numbers are the same in all."""

    def legible(name: str) -> int:
        text = start.decode(name, errors="replace").lower()
        return sum(word in text for word in ("°c", "°f", "℃", "m³", "µg", *FOREIGN_WORDS))

    # A file in UTF-8 may have a stray byte from another editor.
    return max((CODE_PAGES[0], "utf-8", *CODE_PAGES[1:]), key=legible)
