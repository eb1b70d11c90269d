"""TOML files checked against a pydantic model. All faults are reported together, each with its line."""

import re
import tomllib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar, get_args, get_origin

from pydantic import BaseModel, ValidationError

from outfall.builtin import KINDS, STUDY_KINDS, Kind, locate
from outfall.files import PathLike, read_text
from outfall_kit.errors import InputError, suggest

FORMAT = 1
MOST_MEGABYTES = 1
MOST_EXTENSIONS = 10
# As in influent = "data\new.csv", which is valid, and holds a line break.
ESCAPE_IN_PATH = re.compile(
    r'(?m)^[^#\n]*\b(extends|plant|prices|influent|warmup|file) *= *"([^"\\\n]|\\\\)*\\[btnfr]'
)
BACKSLASH_REMEDY = "Write a path with / or in 'single quotes'."
Model = TypeVar("Model", bound=BaseModel)


Content = dict[str, Any]
# Takes the base's content, the extending file's own, and the base's folder.
Extend = Callable[[Content, Content, Path], Content]


@dataclass(frozen=True)
class Document:
    """A file, and the `base` that it extends."""

    path: Path
    label: str
    text: str
    content: Content
    base: "Document | None"
    # If this is no file but one `--set` on top of its base: the key.
    flag: str = ""

    @classmethod
    def read_alone(cls, kind: Kind, name: PathLike, folder: Path | None = None) -> "Document":
        """Without the file that it extends."""
        path, label = locate(kind, name, folder)
        text = read_text(path, MOST_MEGABYTES)
        try:
            content = tomllib.loads(text)
        except (ValueError, RecursionError) as error:
            raise InputError(
                f"{label}: this is not valid TOML: {error}. {_remedy(text, str(error))}"
            ) from None
        if mangled := ESCAPE_IN_PATH.search(text):
            line = text.count("\n", 0, mangled.end()) + 1
            raise InputError(f"{label}, line {line}: TOML reads a backslash as an escape. {BACKSLASH_REMEDY}")
        document = cls(path.absolute(), label, text, content, None)
        if "format" not in content:
            raise InputError(f"{label}: it does not state its format. Put 'format = {FORMAT}' at the top.")
        if content["format"] == str(FORMAT):
            raise InputError(f"{document.place('format')}: write format = {FORMAT}, with no quotes.")
        if content["format"] != FORMAT:
            raise InputError(
                f"{document.place('format')}: this Outfall reads format {FORMAT}, not {content['format']!r}. "
                "Correct it, or install a newer Outfall."
            )
        if kind != "studies" and (command := STUDY_KINDS.get(str(content.get("kind")))):
            raise InputError(f"{label} is a study, not a {KINDS[kind]}. Give it to `outfall {command}`.")
        return document

    @classmethod
    def read(cls, kind: Kind, name: PathLike, folder: Path | None = None, depth: int = 0) -> "Document":
        document = cls.read_alone(kind, name, folder)
        if (base := document.content.pop("extends", None)) is None:
            return document
        if not isinstance(base, str) or depth >= MOST_EXTENSIONS:
            raise InputError(
                f"{document.place('extends')}: extends must name a built-in or a file, in a chain of at most "
                f"{MOST_EXTENSIONS} that does not come back to itself."
            )
        beside = locate(kind, name, folder)[0].parent
        return replace(document, base=cls.read(kind, base, beside, depth + 1))

    def parse(self, model: type[Model], extend: Extend) -> Model:
        try:
            return model.model_validate(self.merged(extend))
        except ValidationError as error:
            raise InputError("\n".join(self._fault(model, fault) for fault in error.errors())) from None

    def merged(self, extend: Extend) -> Content:
        if self.base is None:
            return self.content
        base = self.base.merged(extend)
        try:
            return extend(base, self.content, self.base.path.parent)
        except InputError as error:
            raise InputError(f"{self.place(str(error).partition(':')[0])}: {error}") from None

    def place(self, *keys: str) -> str:
        """The file and line of the key, or else of the nearest table that holds it."""
        return self._best_place(".".join(keys) + ".")[1]

    def _best_place(self, wanted: str) -> tuple[int, str]:
        best = 0, self.label
        if self.flag and f"{self.flag}.".startswith(wanted):
            return len(wanted), f"--set {self.flag}"
        for path, number in self._keys:
            matched = min(len(path), len(wanted))
            if matched > best[0] and path[:matched] == wanted[:matched]:
                best = matched, f"{self.label}, line {number}"
        inherited = self.base._best_place(wanted) if self.base else best
        return inherited if inherited[0] > best[0] else best

    @cached_property
    def _keys(self) -> list[tuple[str, int]]:
        """The dotted path of each table and each key, with its line."""
        keys, table = [], ""
        for number, text in enumerate(self.text.split("\n"), start=1):
            if header := re.match(r"\s*\[([^\[\]]+)\]", text):
                table = re.sub(r"[\s\"']", "", header[1]) + "."
                keys.append((table, number))
            elif assignment := re.match(r"([^=#]+)=", text):
                keys.append((table + re.sub(r"[\s\"']", "", assignment[1]) + ".", number))
        return keys

    def place_of_text(self, text: str) -> str:
        """The file, and the last line that quotes `text`."""
        found = [n for n, line in enumerate(self.text.split("\n"), start=1) if text in line.partition("#")[0]]
        if found:
            return f"{self.label}, line {found[-1]}"
        return self.base.place_of_text(text) if self.base else self.label

    def _fault(self, model: type[BaseModel], fault: Any) -> str:
        keys = [str(key) for key in fault["loc"] if key != "[key]"]
        if fault["type"] == "extra_forbidden":
            cause = f"this key is unknown. {suggest(keys[-1], _keys_at(model, keys[:-1]))}"
        elif fault["type"] == "missing":
            cause = "this key is missing. Add it."
        elif fault["type"] == "value_error":
            cause = str(fault["ctx"]["error"])
        else:
            expected = re.sub(
                r"a valid dictionary.*", "a table", fault["msg"].replace("Input should", "it must")
            )
            cause = f"{expected}, but is {fault['input']!r:.60}."
        if not keys:
            # Faults of the whole file come one to a line, each led by its key.
            return "\n".join(f"{self.place(line.partition(':')[0])}: {line}" for line in cause.split("\n"))
        return f"{self.place(*keys)}: {'.'.join(keys)}: {cause}"


def _remedy(text: str, error: str) -> str:
    found = re.search(r"at line (\d+)", error)
    line = text.split("\n")[int(found[1]) - 1] if found else ""
    if "\\" in line:
        return BACKSLASH_REMEDY
    if any(letter.isspace() and letter not in " \t" for letter in line):
        return "That line has a special blank, as word processors make them. Type its blanks again."
    return "Text needs straight quotes, and numbers a decimal point."


def _keys_at(kind: Any, keys: Sequence[str]) -> list[str]:
    """The keys allowed in the table at `keys`."""
    for key in keys:
        fields = getattr(kind, "model_fields", None)
        kind = fields[key].annotation if fields and key in fields else (get_args(kind) or [None])[-1]
        # An annotated or optional table comes first among its arguments.
        while get_args(kind) and get_origin(kind) is not dict:
            kind = get_args(kind)[0]
    return list(getattr(kind, "model_fields", ()))
