"""The costs of a summary: the accumulator's own outputs, and what follows from them."""

from collections import defaultdict
from typing import Any

from outfall.master.simulation import Outcome
from outfall.plants.flowsheet import METERS, Flowsheet, unit_of
from outfall_kit.economics.formula import names_in
from outfall_kit.measures import DAYS_PER_YEAR

WHOLE_PLANT = "plant"


def cost_summary(
    sheet: Flowsheet, outcome: Outcome, outputs: dict[str, Any], evaluated_days: float
) -> dict[str, Any]:
    book, final = sheet.book, outcome.final
    items = outputs.get("items", {})
    # It belongs to the time series: here it would be that of the last instant.
    outputs = {key: value for key, value in outputs.items() if key != "operating_per_day"}
    by_unit: dict[str, dict[str, float]] = defaultdict(
        lambda: {"investment": 0.0, "operating": 0.0, "npv": 0.0}
    )
    for name, item in items.items():
        item["kind"] = book.kind_of(name)
        for unit, share in _shares(sheet, outcome, name, evaluated_days).items():
            for key in by_unit[unit]:
                by_unit[unit][key] += share * item.get(key, 0.0)

    influent = sheet.source
    treated = DAYS_PER_YEAR * outcome.mean(f"{influent}.Q", evaluated_days) if influent else 0
    population = final.get("cost.population")
    error = book.investment_error
    return outputs | {
        "items": items,
        "units": dict(by_unit),
        "per_m3": outputs["annual_worth"] / treated if treated else None,
        "per_inhabitant": outputs["annual_worth"] / population if population else None,
        "investment_error": error.value if error else None,
        "currency": book.currency,
        "year": book.year,
        "price_book": sheet.book_name,
        "interest_rate": final["cost.interest_rate"],
        "lifetime": final["cost.lifetime"],
    }


def _shares(sheet: Flowsheet, outcome: Outcome, item: str, days: float) -> dict[str, float]:
    """An item belongs to the units that supply its formula's first signal or size and the like, pro rata."""
    book = sheet.book
    named = names_in(book.investment[item].size if item in book.investment else book.operating[item].rate)
    drivers = [name for table in (book.signals, book.sizes) for name in named if name in table]
    weights: dict[str, float] = defaultdict(float)
    alike = {name: None for name in drivers if book.entries[name].unit == book.entries[drivers[0]].unit}
    for source, factor in (term for name in alike for term in sheet.sources.get(f"cost.{name}", ())):
        unit = unit_of(source)
        weights[WHOLE_PLANT if unit in METERS else unit] += abs(factor * outcome.mean(source, days))
    total = sum(weights.values())
    return {unit: weight / total for unit, weight in weights.items()} if total else {WHOLE_PLANT: 1.0}
