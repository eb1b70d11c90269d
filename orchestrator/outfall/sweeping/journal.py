"""A file with a line for each case that has run, from which a sweep resumes."""

import hashlib
import json
from collections import deque
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

from outfall.files import make_folder, write_whole
from outfall.studies.portable import PortablePlant, code_version
from outfall.sweeping.plan import Plan
from outfall.sweeping.rows import Row, Rows
from outfall_kit.errors import InputError, OutfallError

FORMAT = 1
NAME = "journal.jsonl"
FINISHED = {"finished": True}
LONGEST_HEAD = 10_000
REMEDY = "Nothing was changed. Write to another folder, or delete that file to start afresh."


def digest(*parts: Any) -> str:
    def plain(part: Any) -> Any:
        return (
            part.model_dump() if hasattr(part, "model_dump") else hashlib.sha256(part.tobytes()).hexdigest()
        )

    return hashlib.sha256(json.dumps(parts, default=plain).encode()).hexdigest()[:16]


def fingerprint(plan: Plan) -> dict[str, str]:
    """Of all that decides a row. Names of files, comments and the limits' values do not."""
    base, plant = plan.base, PortablePlant.of(plan.base.plant)
    how = (base.steady, base.fused, base.step, base.evaluate_last, base.scale)
    # Another maths library may draw the same samples with another last digit.
    drawn = (plan.uncertain, plan.samples, plan.file.seed)
    feeds = [feed for case, _ in plan.bases.values() for feed in (case.influent, case.warmup)]
    return {
        "study": digest(plan.grid, drawn, plan.results, how),
        "plant": digest(plant.content | {"description": ""}, plant.files_digest, plant.changes, plant.book),
        "influent": digest(
            [feed and (feed.rows, feed.columns, feed.seconds, feed.start_hour) for feed in feeds]
        ),
        "version of Outfall": code_version(),
    }


class Journal:
    """The file is touched only once a case has run, so a study that is refused leaves it as it was."""

    def __init__(self, path: Path, marks: dict[str, str]) -> None:
        self._path, self._marks = path, marks
        self._file: BinaryIO | None = None
        self._continued = False

    def recall(self, rows: Rows) -> None:
        """Put the file's cases into `rows`. Those of another study are given up only if that has ended."""
        try:
            with self._path.open("rb") as file:
                self._read(file, rows)
        except (FileNotFoundError, NotADirectoryError):
            return
        except OSError as error:
            raise InputError(
                f"{self._path}: it cannot be read ({error.strerror}). Write elsewhere."
            ) from None
        self._continued = bool(rows.done.any())

    def note(self, index: int, row: Row) -> None:
        self._append({"case": index + 1, "figures": row.figures, "warnings": row.warnings})

    def finish(self, *, keep: bool) -> None:
        if keep:
            self._append(FINISHED)
            return
        self.close()
        with suppress(OSError):
            self._path.unlink()

    def close(self) -> None:
        if self._file:
            self._file.close()

    def _read(self, file: BinaryIO, rows: Rows) -> None:
        if not (first := file.readline(LONGEST_HEAD)):
            return
        head = _entry(first)
        if head.get("format") != FORMAT or not isinstance(head.get("of"), dict):
            raise InputError(f"{self._path} is not the journal of a sweep, in format {FORMAT}. {REMEDY}")
        if changed := [part for part, mark in self._marks.items() if head["of"].get(part) != mark]:
            if any(_entry(last) != FINISHED for last in deque(file, maxlen=1)):
                other = " and another ".join(changed)
                raise InputError(f"{self._path} holds an unfinished sweep with another {other}. {REMEDY}")
            return
        for entry in map(_entry, file):
            if entry.keys() != {"case", "figures", "warnings"}:
                continue
            try:
                index = range(1, rows.count + 1).index(entry["case"])
                rows.add(index, Row(entry["figures"], entry["warnings"]))
            except (ValueError, TypeError, AttributeError):
                raise InputError(f"{self._path} is damaged at case {entry['case']}. {REMEDY}") from None

    def _append(self, entry: dict[str, Any]) -> None:
        try:
            if not self._file:
                if not self._continued:
                    make_folder(self._path.parent)
                    write_whole(self._path, json.dumps({"format": FORMAT, "of": self._marks}).encode())
                self._file = self._path.open("ab", buffering=0)
            # The line break comes first, so that a line which a crash cut short spoils no other.
            self._file.write(f"\n{json.dumps(entry)}".encode())
        except OSError as error:
            raise OutfallError(
                f"{self._path}: it cannot be written ({error.strerror}). Free some space, or write elsewhere."
            ) from None


def _entry(line: bytes) -> dict[str, Any]:
    try:
        entry = json.loads(line)
    except ValueError:
        return {}
    return entry if isinstance(entry, dict) else {}
