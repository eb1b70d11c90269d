"""The units of measure of a sweep's columns."""

import re

from outfall.plants.flowsheet import Flowsheet


def measure_of(sheet: Flowsheet, key: str) -> str:
    """Empty for a pure number, and where it is not known."""
    if key.endswith(".percent"):
        return "%"
    if key.startswith("figures.") and (figure := sheet.figures.get(key.split(".")[1])):
        unit = measure_of(sheet, figure.of)
        if figure.take != "total":
            return unit
        return unit.removesuffix("/d") if unit.endswith("/d") else f"({unit or 1}).d"
    if key.startswith("biology."):
        shared = {v.name: name for name, v in sheet.variables.items() if v.biological}
        key = shared.get(key.removeprefix("biology."), "")
    key = re.sub(r"^(effluent\.mean|effluent\.p95|limits)\.", f"{sheet.only('effluent')}.", key)
    variable = sheet.variables.get(key.removeprefix("units."))
    return variable.unit if variable and variable.unit != "1" else ""
