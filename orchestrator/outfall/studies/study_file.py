"""What the files of all kinds of study have in common."""

import copy
import re
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

from pydantic import AfterValidator, BeforeValidator

from outfall.builtin import STUDY_KINDS, Kind, is_built_in
from outfall.documents import Content, Document
from outfall.files import PathLike
from outfall.plant import Changes, Feed, Plant, load
from outfall.plants.plant_file import Duration, checked_tolerance
from outfall.studies.cases import Case
from outfall_kit.economics.price_book import Amount, Table
from outfall_kit.errors import InputError, suggest

StudyKind = Literal["sweep", "optimize", "synthesize", "robustness"]
# Text under these keys, at any depth, names a file or else a built-in of that kind.
FILE_KEYS: dict[str, Kind | None] = {
    "plant": "plants",
    "prices": "price_books",
    "price_book": "price_books",
    "influent": None,
    "warmup": None,
}


def dotted(entry_keys: Collection[str] = ()) -> BeforeValidator:
    """For a table by dotted names, which TOML nests unless they are in quotes.

    A table that gives one of `entry_keys` a value is an entry, and stays whole.
    """

    def is_entry(table: Content) -> bool:
        """In `switch.high = { low = 1, high = 2 }`, the first `high` is part of the name."""
        return not table or any(key in entry_keys and not isinstance(table[key], dict) for key in table)

    def flattened(table: Any) -> Any:
        if not isinstance(table, dict):
            return table
        flat: Content = {}
        for key, value in table.items():
            if isinstance(value, dict) and "." not in key and not is_entry(value):
                flat = _merged(flat, {f"{key}.{inner}": entry for inner, entry in flattened(value).items()})
            else:
                flat = _merged(flat, {key: value})
        return flat

    return BeforeValidator(flattened)


def without_flags(message: str) -> str:
    """A plant places every changed value on the command line, where a study's values never were."""
    return re.sub(r"(?m)^--set [^:]*: ", "", message)


class StudyFile(Table):
    format: Literal[1]
    kind: StudyKind
    description: str = ""


class PlantStudy(StudyFile):
    """A study of one plant. `set` is as `--set`."""

    plant: str
    prices: str | None = None
    set: Annotated[dict[str, Any], dotted()] = {}

    def load_plant(self, changes: Changes | None = None, document: Document | None = None) -> Plant:
        """With the study's `document`, a fault in its [set] is named by its line."""
        try:
            return load(self.plant, set={**self.set, **(changes or {})}, prices=self.prices)
        except InputError as error:
            message = str(error)
            for name in self.set.keys() - (changes or {}).keys():
                if document:
                    message = message.replace(f"--set {name}:", f"{document.place('set', name)}:")
            raise InputError(message) from None


class Conditions(Table):
    """How a study simulates its plant. What is absent is as the plant file says."""

    steady: bool = False
    influent: str | None = None
    warmup: str | None = None
    scale: dict[str, Amount] = {}
    step: Duration | None = None
    evaluate_last: Duration | None = None
    tolerance: Annotated[float, AfterValidator(checked_tolerance)] | None = None
    # By default, whenever the plant can be.
    fused: bool | None = None

    def case(
        self, plant: Plant, influent: Feed | None = None, warmup: Feed | None = None, **rest: Any
    ) -> Case:
        """`influent` and `warmup` replace the file's."""
        return Case.of(
            plant,
            self.influent if influent is None else influent,
            self.warmup if warmup is None else warmup,
            steady=self.steady,
            scale=self.scale,
            step=self.step,
            evaluate_last=self.evaluate_last,
            tolerance=self.tolerance,
            fused=plant._flowsheet.fusable if self.fused is None else self.fused,
            **rest,
        )


Study = TypeVar("Study", bound=StudyFile)


def read_study(
    name: PathLike, kind: StudyKind, model: type[Study], changes: Changes | None = None
) -> tuple[Study, Document]:
    """A built-in study or a file, with the files that it names made absolute.

    `changes` replace the study's own entries, by dotted key.
    """
    document = _anchored(read_study_file(name, kind))
    for key, value in (changes or {}).items():
        # As one more file on top, so that a fault in it is placed on the command line.
        change: Any = _typed(value)
        for part in reversed(key.split(".")):
            change = {part: change}
        document = Document(document.path, document.label, "", change, document, flag=key)
    return document.parse(model, _extend), document


def kind_of(document: Document) -> Any:
    """What the file says under `kind`, or else the file that it extends."""
    return document.content.get("kind") or (document.base and kind_of(document.base))


def read_study_file(name: PathLike, kind: StudyKind | None = None) -> Document:
    """A study of that kind, or of any."""
    advice = (
        f'A study is a file with kind = "{kind or "sweep"}", and `outfall list` shows some to start from.'
    )
    if is_built_in("plants", str(name)) and not is_built_in("studies", str(name)):
        raise InputError(f"{name} is a plant, not a study. {advice}")
    # Asked first, because what a plant file extends is not found among the studies.
    own = Document.read_alone("studies", name).content
    of_plant = "kind" not in own and is_built_in("plants", str(own.get("extends")))
    if of_plant or (stated := kind_of(document := Document.read("studies", name))) is None:
        raise InputError(f"{name}: it does not say what kind of study it is. {advice}")
    if str(stated) not in STUDY_KINDS:
        raise InputError(
            f"{document.place('kind')}: there is no kind '{stated}'. {suggest(str(stated), STUDY_KINDS)}"
        )
    if kind and stated != kind:
        raise InputError(
            f"{document.label} is a study for `outfall {STUDY_KINDS[stated]}`, "
            f"not for `outfall {STUDY_KINDS[kind]}`."
        )
    return document


def _typed(value: float | str) -> Any:
    if not isinstance(value, str):
        return value
    readers: list[Callable[[str], Any]] = [int, float, {"true": True, "false": False}.__getitem__]
    for read in readers:
        with suppress(ValueError, KeyError):
            return read(value)
    return value


def _anchored(document: Document) -> Document:
    def anchored(key: str, value: Any) -> Any:
        if isinstance(value, dict):
            return {inner: anchored(inner, entry) for inner, entry in value.items()}
        if isinstance(value, list):
            return [anchored("", entry) for entry in value]
        if not isinstance(value, str) or key not in FILE_KEYS:
            return value
        kind = FILE_KEYS[key]
        path = document.path.parent / value
        # A bare name that is no file is left for the hint about built-ins.
        if kind and (is_built_in(kind, value) or (value == path.stem and not path.is_file())):
            return value
        return str(path)

    return replace(
        document, content=anchored("", document.content), base=document.base and _anchored(document.base)
    )


def _extend(base: Content, own: Content, _: Path) -> Content:
    base, own = copy.deepcopy(base), dict(own)
    removed = own.pop("remove", [])
    for name in removed if isinstance(removed, list) else [removed]:
        entries = _entries(base)
        if name not in list(entries):
            raise InputError(
                f"remove: the study that this extends has no '{name}'. {suggest(str(name), entries)}"
            )
        table, key = entries[name]
        del table[key]
    merged: Content = _merged(base, own)
    return merged


def _entries(table: Content, prefix: str = "") -> dict[str, tuple[Content, str]]:
    """By dotted name, the table that holds each entry, and its key there."""
    entries = {prefix + key: (table, key) for key in table}
    for key, value in table.items():
        if isinstance(value, dict):
            entries |= _entries(value, f"{prefix}{key}.")
    return entries


def _merged(base: Any, own: Any) -> Any:
    if not isinstance(base, Mapping) or not isinstance(own, Mapping):
        return own
    # The figures of one distribution mean nothing to another.
    if "distribution" in own and own["distribution"] != base.get("distribution"):
        return own
    return {**base, **{key: _merged(base.get(key), value) for key, value in own.items()}}
