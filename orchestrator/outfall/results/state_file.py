"""A saved state as a JSON file."""

import json
import re
from pathlib import Path
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from outfall.files import PathLike, check_writable, new_folders, read_text, write_whole
from outfall.master.saved_state import SavedState
from outfall_kit.errors import InputError

FORMAT = 1
MOST_MEGABYTES = 20
OPENING = re.compile(rb'\{\s*"format": ?\d+,\s*"kind": ?"state"')

Time = Annotated[float, Field(ge=0, le=1e9)]


class StateFile(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, strict=True)

    format: Literal[1]
    kind: Literal["state"]
    plant: str
    days: Time
    states: dict[str, float]
    step_seconds: Time = 0
    past: dict[str, tuple[float, float, float]] = {}


def read_state(file: PathLike) -> SavedState:
    text = read_text(Path(file), MOST_MEGABYTES)
    try:
        content = StateFile.model_validate_json(text)
    except ValidationError as error:
        faults = {".".join(map(str, fault["loc"])): fault for fault in error.errors()}
        if "kind" in faults:
            cause = "it is not a saved state"
        elif "format" in faults:
            cause = f"this Outfall reads states of format {FORMAT} only"
        else:
            key, fault = next(iter(faults.items()))
            cause = f"{key}: {fault['msg']}" if key else fault["msg"]
        raise InputError(f"{file}: {cause}. Name a file that --save-state wrote.") from None
    return SavedState(str(file), content.days, content.states, content.step_seconds, content.past)


def check_place(file: PathLike) -> None:
    """Before a run, so that none is lost to a place that cannot take its state. Leaves no trace."""
    with new_folders([Path(file).parent], keep=False):
        _refuse_others_file(Path(file))
        check_writable(Path(file).parent)


def write_state(file: PathLike, plant: str, state: SavedState) -> None:
    content = {
        "format": FORMAT,
        "kind": "state",
        "plant": plant.encode(errors="replace").decode(),
        "days": state.days,
        "states": state.states,
        "step_seconds": state.step,
        "past": state.past,
    }
    with new_folders([Path(file).parent]):
        _refuse_others_file(Path(file))
        write_whole(Path(file), (json.dumps(content, indent=1) + "\n").encode())


def _refuse_others_file(path: Path) -> None:
    try:
        with path.open("rb") as file:
            opening = file.read(100)
    except IsADirectoryError:
        raise InputError(f"{path} is a folder. Name a file for the state, such as state.json.") from None
    except (OSError, ValueError):
        # It is not there, or writing will meet the same obstacle and name it.
        return
    if opening and not OPENING.match(opening):
        raise InputError(f"{path} exists and is no saved state, so it was left as it is. Name another file.")
