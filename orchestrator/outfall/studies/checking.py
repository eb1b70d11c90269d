"""What `outfall check` says of a study. No case is run."""

from contextlib import suppress
from importlib import import_module
from typing import Any

from outfall.builtin import is_built_in
from outfall.documents import Document
from outfall.files import PathLike
from outfall.plant import Changes
from outfall.studies.study_file import kind_of, read_study_file
from outfall_kit.errors import InputError

# By kind of study, the module whose `check_study(study, changes)` raises an InputError for what is wrong,
# or returns a sentence on what would be run, and warnings.
CHECKERS = {
    "optimize": "outfall.optimization.reading",
    "robustness": "outfall.robustness.perturbations",
    "sweep": "outfall.sweeping.plan",
    "synthesize": "outfall.synthesis.superstructure",
}


def is_study(target: PathLike) -> bool:
    if is_built_in("studies", str(target)) or is_built_in("plants", str(target)):
        return not is_built_in("plants", str(target))
    with suppress(InputError):
        if "kind" in Document.read_alone("studies", target).content:
            return True
        return kind_of(Document.read("studies", target)) is not None
    return False


def study_report(target: PathLike, changes: Changes | None) -> dict[str, Any]:
    kind = kind_of(read_study_file(target))
    plan, warnings = import_module(CHECKERS[kind]).check_study(target, changes or {})
    return {"study": kind, "plan": plan, "warnings": warnings, "problems": []}
