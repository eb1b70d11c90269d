"""The plants, studies and price books that come with Outfall."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Literal

from outfall.files import PathLike, make_folder, write_whole
from outfall_kit.errors import InputError, suggest
from outfall_units import LIBRARY

Kind = Literal["plants", "studies", "price_books"]
KINDS: dict[Kind, str] = {"plants": "plant", "studies": "study", "price_books": "price book"}
# Each with the command that runs it.
STUDY_KINDS = {kind: kind for kind in ("sweep", "optimize", "synthesize")} | {
    "robustness": "compare --perturbations"
}
DEFAULT_PRICES = "flanders-1998"


@cache
def _files(kind: Kind) -> dict[str, Path]:
    return {path.stem: path for path in sorted(Path(__file__).parent.glob(f"{kind}/*.toml"))}


def is_built_in(kind: Kind, name: str) -> bool:
    return name in _files(kind)


def locate(kind: Kind, name: PathLike, folder: Path | None = None) -> tuple[Path, str]:
    """The file of a built-in name or of a path from `folder`, and what to call it in messages."""
    known = _files(kind)
    if isinstance(name, str) and name in known:
        return known[name], name
    path = (folder or Path()) / name
    if not path.suffix and len(Path(name).parts) <= 1 and not path.is_file():
        for other in [other for other in KINDS if is_built_in(other, str(name))]:
            raise InputError(
                f"'{name}' is a built-in {KINDS[other]}, but a {KINDS[kind]} is needed here. "
                "`outfall list` shows both."
            )
        hint = suggest(str(name), [*known, *(file.name for file in path.parent.glob("*.toml"))])
        raise InputError(f"'{name}' is neither a built-in {KINDS[kind]} nor a file. {hint}")
    return path, str(path)


def catalogue() -> dict[str, dict[str, str]]:
    """The built-in units, plants, studies and price books, each with a line that describes it."""
    listed = {"units": {name: unit.summary for name, unit in LIBRARY.items()}}
    for kind in KINDS:
        listed[kind] = {
            n: tomllib.loads(p.read_text("utf-8"))["description"] for n, p in _files(kind).items()
        }
    return listed


def init(name: str, out: PathLike | None = None) -> Path:
    """Copy a built-in plant, study or price book to `out` (by default NAME.toml), which must not exist."""
    known = {stem: path for kind in KINDS for stem, path in _files(kind).items()}
    if name not in known:
        raise InputError(f"'{name}' is not a built-in plant, study or price book. {suggest(name, known)}")
    target = Path(known[name].name if out is None else out)
    if target.is_dir():
        target /= known[name].name
    if target.exists():
        raise InputError(
            f"{target} exists already and was left as it is. Move it, or name another with --out."
        )
    make_folder(target.parent)
    write_whole(target, known[name].read_bytes())
    return target
