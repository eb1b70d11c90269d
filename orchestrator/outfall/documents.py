"""TOML files checked against a pydantic model. All faults are reported together, each with its line."""

import re
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar, get_args, get_origin

from pydantic import BaseModel, ValidationError

from outfall.files import read_text
from outfall_kit.errors import InputError, suggest

FORMAT = 1
MOST_MEGABYTES = 1
Model = TypeVar("Model", bound=BaseModel)


@dataclass(frozen=True)
class Document:
    path: Path
    label: str
    text: str

    @classmethod
    def read(cls, path: Path, label: str) -> "Document":
        return cls(path, label, read_text(path, MOST_MEGABYTES))

    def parse(self, model: type[Model]) -> Model:
        try:
            content = tomllib.loads(self.text)
        except (ValueError, RecursionError) as error:
            raise InputError(
                f"{self.label}: this is not valid TOML: {error}. Text needs straight quotes, "
                "and numbers a decimal point."
            ) from None
        if "format" not in content:
            raise InputError(
                f"{self.label}: it does not state its format. Put 'format = {FORMAT}' at the top."
            )
        if content["format"] != FORMAT:
            raise InputError(
                f"{self.place('format')}: this Outfall reads format {FORMAT}, not {content['format']!r}. "
                "Correct it, or install a newer Outfall."
            )
        try:
            return model.model_validate(content)
        except ValidationError as error:
            raise InputError("\n".join(self._fault(model, fault) for fault in error.errors())) from None

    def place(self, *keys: str) -> str:
        """The file, and the line of the key or else of the nearest table that holds it."""
        wanted, table = ".".join(keys) + ".", ""
        line, matched = 0, 0
        for number, text in enumerate(self.text.split("\n"), start=1):
            if header := re.match(r"\s*\[([^\[\]]+)\]", text):
                path = table = re.sub(r"[\s\"']", "", header[1]) + "."
            elif assignment := re.match(r"([^=#]+)=", text):
                path = table + re.sub(r"[\s\"']", "", assignment[1]) + "."
            else:
                continue
            if wanted.startswith(path) and len(path) > matched:
                line, matched = number, len(path)
        return f"{self.label}, line {line}" if line else self.label

    def place_of_text(self, text: str) -> str:
        """The file, and the last line that quotes `text`."""
        found = [n for n, line in enumerate(self.text.split("\n"), start=1) if text in line.partition("#")[0]]
        return f"{self.label}, line {found[-1]}" if found else self.label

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


def _keys_at(kind: Any, keys: Sequence[str]) -> list[str]:
    """The keys allowed in the table at `keys`."""
    for key in keys:
        fields = getattr(kind, "model_fields", None)
        kind = fields[key].annotation if fields and key in fields else (get_args(kind) or [None])[-1]
        # An annotated or optional table comes first among its arguments.
        while get_args(kind) and get_origin(kind) is not dict:
            kind = get_args(kind)[0]
    return list(getattr(kind, "model_fields", ()))
