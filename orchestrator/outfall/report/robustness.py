"""What a comparison's report says of robustness."""

from collections.abc import Mapping
from typing import Any

from outfall.report import charts
from outfall.report.numbers import Number
from outfall.report.page import Cell, Page


def add_robustness(page: Page, comparison: Mapping[str, Any], *, charted: bool) -> None:
    study, reference = comparison["robustness"], comparison["reference"]
    plants = {name: summary["robustness"] for name, summary in comparison["plants"].items()}
    labels = {
        key: entry["description"] + " (synthetic)" * entry["synthetic"]
        for key, entry in study["perturbations"].items()
    }
    unit, amount = (f", {study['unit']}", {"decimals": 0}) if study["unit"] else ("", {})

    def row(label: str, key: str, names: list[str], **style: Any) -> list[Cell]:
        group, _, entry = key.partition(".")
        values = {name: plants[name][group][entry] if entry else plants[name][group] for name in names}
        return [
            label,
            *(
                "n/a" if value is None else Number(value, f"plants.{name}.robustness.{key}", **style)
                for name, value in values.items()
            ),
        ]

    names, others = list(plants), [name for name in plants if name != reference]
    _add_answer(page, study, plants, reference)
    page.section("Robustness")
    page.text(
        f"The plants are judged by: {study['label']}. A sensitivity is its relative change under a "
        "perturbation. The Robustness Index is 1 over their root mean square: higher is more robust."
    )
    rows = [row(study["label"] + unit, "nominal", names, **amount), row("Rank", "rank", names)]
    rows += [
        row(f"{label}, %", f"sensitivities.{key}", names, decimals=2, scale=100, signed=True)
        for key, label in labels.items()
    ]
    page.table(["", *names], [*rows, row("Robustness Index", "index", names, decimals=2)], strong={len(rows)})
    if charted:
        shares = {
            name: [
                float("nan") if share is None else 100 * share for share in plant["sensitivities"].values()
            ]
            for name, plant in plants.items()
        }
        page.chart(charts.bars(list(labels.values()), shares, "%", stacked=False), "Sensitivities")
    if others:
        rows = [row("Unperturbed", "saving", others, **amount)]
        rows += [row(label, f"savings.{key}", others, **amount) for key, label in labels.items()]
        page.table([f"Saving on {reference}{unit}", *others], rows, strong={0})
        if unit:
            page.aside("A strategy pays if its sensors and actuators cost less than this in a year.")
    fed = [entry for entry in study["perturbations"].values() if entry["influent"]]
    page.notes((f"{entry['description']}: {entry['influent']}" for entry in fed), "Influents")


def _add_answer(page: Page, study: Mapping[str, Any], plants: Mapping[str, Any], reference: str) -> None:
    best = min(plants, key=lambda name: plants[name]["rank"])
    if best != reference and study["unit"]:
        saving = Number(plants[best]["saving"], decimals=0, unit=study["unit"])
        sentence = f"{study['label']}: {best} saves {saving} on {reference}"
        if losing := [
            key for key, value in plants[best]["savings"].items() if value is not None and value < 0
        ]:
            described = "; ".join(study["perturbations"][key]["description"] for key in losing)
            sentence += f", but costs more than it under: {described}"
        elif plants[best]["least_saving"] is not None:
            sentence += ", and saves under every perturbation too"
        page.answer(f"{sentence}.")
    if indexes := {name: plant["index"] for name, plant in plants.items() if plant["index"]}:
        steadiest = max(indexes, key=indexes.__getitem__)
        index = Number(indexes[steadiest], f"plants.{steadiest}.robustness.index", decimals=2)
        page.headline("Highest Robustness Index", index, note=steadiest)
