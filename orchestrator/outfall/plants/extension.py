"""A plant file on top of another. What is malformed is passed on, for the file's own checks to name."""

import re
from pathlib import Path
from typing import Any

from outfall.builtin import is_built_in
from outfall.plants.flowsheet import unit_of
from outfall.plants.streams import ARROW
from outfall_kit.errors import InputError, suggest

Content = dict[str, Any]


def extend_plant(base: Content, own: Content, base_folder: Path) -> Content:
    base = _anchored(base, base_folder)
    units = dict(_table(base, "units"))
    removed = own.get("remove", [])
    removed = removed if isinstance(removed, list) else [removed]
    for name in removed:
        if name not in list(units):
            raise InputError(
                f"remove: the plant that this extends has no unit '{name}'. {suggest(str(name), units)}"
            )
        del units[name]
    for name in _table(own, "units"):
        # The values of one type mean nothing to another.
        if _table(own["units"], name).get("type") not in (None, _table(units, name).get("type")):
            units.pop(name, None)

    merged: Content = _merged(
        {**base, "units": units}, {key: value for key, value in own.items() if key != "remove"}
    )
    old, new = base.get("connections", []), own.get("connections", [])
    if isinstance(old, list) and isinstance(new, list):
        rewired = {end for line in new for end in _ends(line)}
        kept = [line for line in old if not any(e in rewired or unit_of(e) in removed for e in _ends(line))]
        merged["connections"] = kept + new
    return merged


def _table(content: Content, key: str) -> Content:
    return table if isinstance(table := content.get(key), dict) else {}


def _ends(line: Any) -> list[str]:
    return re.sub(r"\s", "", str(line)).split(ARROW)


def _merged(base: Any, own: Any) -> Any:
    if not isinstance(base, dict) or not isinstance(own, dict):
        return own
    return base | {key: _merged(base.get(key), value) for key, value in own.items()}


def _anchored(content: Content, folder: Path) -> Content:
    """With the files that it names made independent of its own folder."""
    paths: Content = {"run": {}, "units": {}}
    for key in ("influent", "warmup", "prices"):
        name = _table(content, "run").get(key)
        if isinstance(name, str) and not (key == "prices" and is_built_in("price_books", name)):
            paths["run"][key] = str(folder / name)
    for unit in _table(content, "units"):
        if isinstance(name := _table(content["units"], unit).get("file"), str):
            paths["units"][unit] = {"file": str(folder / name)}
    anchored: Content = _merged(content, paths)
    return anchored
