"""The sensitivities, indexes and savings of a comparison."""

from collections.abc import Callable, Mapping
from typing import Any

from outfall.terminal.tables import figure_text, plain_console, print_table, whole


def show_robustness(comparison: Mapping[str, Any]) -> None:
    study, reference = comparison["robustness"], comparison["reference"]
    plants = {name: summary["robustness"] for name, summary in comparison["plants"].items()}
    unit, amount = (f", {study['unit']}", whole) if study["unit"] else ("", figure_text)

    def row(label: str, key: str, text: Callable[[float], str], *, compared: bool = False) -> list[str]:
        cells = {name: "-" if plant[key] is None else text(plant[key]) for name, plant in plants.items()}
        return [label, *(cells | ({reference: ""} if compared else {})).values()]

    rows = [row(study["label"] + unit, "nominal", amount), row("Rank", "rank", str), ["Sensitivity, %"]]
    for key, perturbation in study["perturbations"].items():
        shares = (plant["sensitivities"][key] for plant in plants.values())
        label = f"  {perturbation['description']}" + " (synthetic)" * perturbation["synthetic"]
        rows.append([label, *("failed" if share is None else f"{100 * share:+.2f}" for share in shares)])
    rows.append(row("Robustness Index", "index", "{:.2f}".format))
    if len(plants) > 1:
        saving = f"Saving: what its equipment may cost{unit}" if unit else "Saving"
        rows.append(row(saving, "saving", amount, compared=True))
        rows.append(row("  at the worst perturbation", "least_saving", amount, compared=True))
    console = plain_console()
    console.print()
    print_table(["Robustness", *plants], rows)
    console.print("A higher index is more robust." + f" Savings are against {reference}." * (len(plants) > 1))
    for perturbation in study["perturbations"].values():
        if perturbation["influent"]:
            console.print(f"{perturbation['description']}: {perturbation['influent']}", soft_wrap=True)
