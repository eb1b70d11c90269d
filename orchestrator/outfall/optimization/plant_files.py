"""The plant at a design, as a file that needs neither the study nor the plant that it came from."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import tomli_w

from outfall.builtin import is_built_in
from outfall.documents import Content
from outfall.influents.choice import split_changes
from outfall.master.calls import Array
from outfall.optimization.problem import Load, Problem
from outfall.plant import Plant
from outfall.plants.extension import extend_plant
from outfall.results.folder import refuse_unless_headed

HEADING = "# Written by `outfall optimize`, which may overwrite it. Remove this line to keep it."


def file_names(problem: Problem) -> list[str]:
    return ["plant.toml", *(f"plant-{load.name}.toml" for load in problem.loads[1:])]


def refuse_overwriting(problem: Problem, folder: Path) -> None:
    refuse_unless_headed([folder / name for name in file_names(problem)], HEADING)


def plant_files(problem: Problem, design: Array, *, feasible: bool) -> dict[str, str]:
    """The text of each load case's file, by name."""
    return {
        name: _text(problem, load, design, feasible)
        for name, load in zip(file_names(problem), problem.loads, strict=True)
    }


def _text(problem: Problem, load: Load, design: Array, feasible: bool) -> str:
    case = problem.case_at(load, design)
    plant = case.changed_plant()
    # Extending by nothing makes the paths absolute.
    content = extend_plant(plant._document.merged(extend_plant), {}, plant._document.path.parent)
    content["description"] = f"The design found by {Path(problem.document.label).name}"
    run = content["run"] = content["run"] | load.files
    run |= {key: value for key in ("step", "evaluate_last", "tolerance") if (value := getattr(case, key))}
    if plant._book:
        book = problem.study.prices or ""
        run["prices"] = book if is_built_in("price_books", book) else str(Path(book).absolute())
        content["cost"] = _restated(plant, content.get("cost", {}))
    values, reading = split_changes(plant._changes)
    if reading:
        content["influent"] = plant._intake.mapping.model_dump(exclude_unset=True, exclude_none=True)
    # A biological parameter of the whole plant goes first, since it clears those of the units.
    for name in sorted(values, key=lambda name: not name.startswith("biology.")):
        _put(content, name, plant._flowsheet.values.get(name, _typed(values[name])))
    notes = [HEADING]
    if not feasible:
        notes.append("# This design does not meet the study's limits. It is the nearest that was found.")
    if load.altered:
        notes.append(
            "# The study scaled this case's influent or added weather to it. This file does neither."
        )
    return "\n".join([*notes, tomli_w.dumps(content)])


def _restated(plant: Plant, table: Content, prefix: str = "cost.") -> Content:
    """A [cost] table for another price book: without what that does not know, and in its units."""
    sheet, kept = plant._flowsheet, {}
    for key, entry in table.items():
        if prefix + key in sheet.variables:
            value = sheet.values.get(prefix + key)
            kept[key] = (
                entry if value is None else entry | {"value": value} if isinstance(entry, dict) else value
            )
        elif isinstance(entry, dict) and (inner := _restated(plant, entry, f"{prefix}{key}.")):
            kept[key] = inner
    return kept


def _put(content: Content, name: str, value: Any) -> None:
    owner, _, key = name.partition(".")
    units = content["units"] = {unit: dict(table) for unit, table in content["units"].items()}
    if owner == "biology":
        for table in units.values():
            table.pop(key, None)
    if owner in units:
        units[owner][key] = value
    elif owner in ("biology", "cost", "limits"):
        content[owner] = content.get(owner, {}) | {key: value}


def _typed(value: Any) -> Any:
    if isinstance(value, str):
        for kind in (int, float):
            with suppress(ValueError):
                return kind(value)
    return value
