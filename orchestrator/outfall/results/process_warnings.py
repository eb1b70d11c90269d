"""What a process engineer would want pointed out in a result. docs/reports.md gives the thresholds."""

from collections.abc import Iterator
from itertools import count, takewhile

import numpy as np

from outfall.fmus.recipes import ForeignUnit
from outfall.master.calls import Array
from outfall.master.simulation import Outcome
from outfall.plants.flowsheet import Flowsheet

# Nitrifiers for each heterotroph. BSM1 has 0.06.
WASHED_OUT = 0.002
# A fall to this part of their first share is washout under way.
WASHING_OUT = 0.5
# In g/m3. With less ammonium than this left, few nitrifiers are all that it feeds.
AMMONIUM_LEFT = 2.0
# Closer to 0 than this is the solver's tolerance.
NEGATIVE = -0.01
EXHAUSTED = {
    "S_ALK": ("Alkalinity", "The pH would drop and halt nitrification. Add alkalinity, or denitrify more"),
    "S_NH": ("Ammonium", "The sludge would lack nitrogen to grow on. Check the influent's, or dose some"),
}
# A layered model keeps its top layers thin however full the settler is, so the blanket counts from here.
WEIR_ZONE = 0.25
# In g/m3: over the weir, and at the blanket's top where the settler does not say.
CARRY_OVER, BLANKET_SOLIDS = 100.0, 3000.0


def process_warnings(sheet: Flowsheet, outcome: Outcome) -> Iterator[str]:
    """From the recorded rows, of which a steady state has one."""
    series = dict(zip(outcome.names, outcome.series.T, strict=True))
    tanks = [
        unit
        for unit in sheet.units
        if unit not in (sheet.source, sheet.only("effluent"))
        and all(f"{unit}.{name}" in series for name in ("X_BA", "X_BH", "S_NH"))
    ]
    effluent = [name for name in [sheet.only("effluent")] if f"{name}.X_BA" in series]
    # A foreign tank need not show its contents, but the effluent's solids are a sample of them.
    hidden = any(isinstance(unit, ForeignUnit) and unit.fmu.interface.inlets for unit in sheet.units.values())
    if places := tanks or (effluent if hidden else []):
        yield from _washout(places, series, outcome.days)
    yield from _exhaustion([*tanks, *effluent], sheet, series, outcome.days)
    for unit in sheet.units:
        yield from _blanket(unit, outcome, series)


def _washout(places: list[str], series: dict[str, Array], days: Array) -> Iterator[str]:
    nitrifiers, heterotrophs, ammonium = (
        np.array([series[f"{place}.{name}"] for place in places]) for name in ("X_BA", "X_BH", "S_NH")
    )
    most = np.maximum(nitrifiers.max(axis=0), 0)
    # With no sludge at all there is no share to speak of, and no nitrifier either.
    share = most / np.maximum(heterotrophs.max(axis=0), 1)
    left = ammonium.min(axis=0)
    remedy = "To nitrify, waste less sludge, aerate more or add aerated volume."
    if (gone := (share < WASHED_OUT) & (left > AMMONIUM_LEFT)).any():
        row = int(gone.argmax())
        yield (
            f"Nitrifier washout{_from(days, row)}: X_BA is at most {most[row]:.2f} g/m3, and "
            f"{left[row]:.3g} g/m3 of ammonium is left. {remedy}"
        )
    elif share[-1] < WASHING_OUT * share[0] and left[-1] > AMMONIUM_LEFT:
        yield (
            f"Nitrifier washout is under way: X_BA goes from {most[0]:.3g} to {most[-1]:.3g} g/m3 in the "
            f"run, and {left[-1]:.3g} g/m3 of ammonium is left at its end. {remedy}"
        )


def _exhaustion(places: list[str], sheet: Flowsheet, series: dict[str, Array], days: Array) -> Iterator[str]:
    for component, (word, consequence) in EXHAUSTED.items():
        lowest = {name: series[name].min() for place in places if (name := f"{place}.{component}") in series}
        if lowest and lowest[worst := min(lowest, key=lowest.__getitem__)] < NEGATIVE:
            when = _from(days, int((series[worst] < NEGATIVE).argmax()))
            yield (
                f"{word} is negative{when}: {worst} falls to "
                f"{lowest[worst]:.3g} {sheet.variables[worst].unit}, so the results are too hopeful. "
                f"{consequence}."
            )


def _blanket(unit: str, outcome: Outcome, series: dict[str, Array]) -> Iterator[str]:
    names = takewhile(series.__contains__, (f"{unit}.layer{number}.TSS" for number in count(1)))
    if not (layers := [series[name] for name in names]):
        return
    thick = outcome.final.get(f"{unit}.blanket_solids", outcome.final.get(f"{unit}.X_t", BLANKET_SOLIDS))
    risen = np.max([solids for j, solids in enumerate(layers) if j < WEIR_ZONE * len(layers)], axis=0) > thick
    leaving = f"up to {layers[0].max():.0f} g/m3 of solids leave over the weir"
    remedy = "Give it more area, return more sludge, or waste more."
    if risen.any():
        when = _from(outcome.days, int(risen.argmax()))
        yield f"{unit}: the sludge blanket reaches the weir's zone{when}, and {leaving}. {remedy}"
    elif (lost := layers[0] > CARRY_OVER).any():
        when = _from(outcome.days, int(lost.argmax()))
        yield f"{unit}: the sludge blanket is lifted by the flow{when}, and {leaving}. Give it more area."


def _from(days: Array, row: int) -> str:
    return f" from day {days[row]:.4g} of the influent" if row else ""
