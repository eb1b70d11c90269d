"""The file that lists perturbations."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from outfall.documents import Document
from outfall.files import PathLike
from outfall.plant import Changes
from outfall.studies.study_file import StudyFile, dotted, read_study
from outfall_kit.economics.price_book import Amount, Name, Table
from outfall_kit.errors import InputError

OF_THE_PAPER = "robustness-2001"
MOST_PERTURBATIONS = 200

Weather = Literal["rain", "storm"]


class Perturbation(Table):
    description: str = ""
    optional: bool = False
    # What is evaluated in place of the influent.
    weather: Weather | None = None
    influent: str | None = None
    # Factors on the influent, by column or group.
    scale: dict[str, Amount] = {}
    # These three are by `unit.parameter`, in which * stands for any text.
    set: Annotated[dict[str, Any], dotted()] = {}
    multiply: Annotated[dict[str, Amount], dotted()] = {}
    times_inflow: Annotated[dict[str, Amount], dotted()] = {}

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if self.weather and self.influent:
            raise InputError("weather and influent both replace the influent. Keep one.")
        if not any((self.weather, self.influent, self.scale, self.set, self.multiply, self.times_inflow)):
            raise InputError(
                "it changes nothing. Give it weather, influent, scale, set, multiply or times_inflow."
            )
        return self


def _within_limits(listed: dict[str, Perturbation]) -> dict[str, Perturbation]:
    if not 1 <= len(listed) <= MOST_PERTURBATIONS:
        raise InputError(f"there are {len(listed)}. List from 1 to {MOST_PERTURBATIONS}.")
    return listed


class RobustnessFile(StudyFile):
    # A key of a run's summary.
    figure: Annotated[str, Field(min_length=1)] | None = None
    perturbations: Annotated[dict[Name, Perturbation], AfterValidator(_within_limits)]


def read_perturbations(name: PathLike | None) -> tuple[RobustnessFile, Document]:
    return read_study(OF_THE_PAPER if name is None else name, "robustness", RobustnessFile)


def check_study(name: PathLike, changes: Changes) -> tuple[str, list[str]]:
    """The file names no plant, so its values are checked only when it is used."""
    file, _ = read_study(name, "robustness", RobustnessFile, changes)
    return f"Each compared plant runs as it is, and under: {', '.join(file.perturbations)}.", []
