"""Inside the plant: its tanks and loops, the plant file's own figures, the criteria and the balances."""

from outfall.fmus.store import interface_of
from outfall.plants.flowsheet import unit_of
from outfall.report.page import Cell, Page
from outfall.report.reading import Reading, analysis_name, titled
from outfall.report.sections.effluent import trend
from outfall.results.summary import BALANCE_TOLERANCE

IN_TANKS = ("S_O", "S_NH", "S_NO", "TSS", "S_ALK")
MOST_TRENDS = 8
CRITERIA = {
    "IQ": ("Influent quality index", "kg/d"),
    "EQ": ("Effluent quality index", "kg/d"),
    "AE": ("Aeration energy", "kWh/d"),
    "PE": ("Pumping energy", "kWh/d"),
    "ME": ("Mixing energy", "kWh/d"),
    "EC": ("External carbon", "kg/d"),
    "sludge": ("Sludge for disposal", "kg/d"),
    "OCI": ("Overall cost index", ""),
    "TCI": ("Total Cost Index", "EUR/y"),
}
BALANCES = {
    "COD": "COD",
    "N": "Nitrogen",
    "N_settler": "Nitrogen: the settler model's part",
    "solids": "Solids",
}


def add_process(page: Page, plant: Reading) -> None:
    page.section("Process")
    add_figures_table(page, plant)
    _add_tanks(page, plant)
    _add_loops(page, plant)
    if plant.is_run:
        for name in notable(plant)[:MOST_TRENDS]:
            page.chart(trend(plant, name), name, half=True)
    elif not plant.effluent:
        rows = ([name, plant.mean(name), plant.unit(name)] for name in notable(plant))
        page.table(["Variable", "Value", "Unit"], rows, "At steady state")
    if "criteria" in plant.summary:
        page.table(
            ["Criterion", "Symbol", "Unit", "BSM1, 2008", "COST, 2002"],
            (
                [label, key, unit, plant.at(f"criteria.{key}"), plant.at(f"criteria_2002.{key}")]
                for key, (label, unit) in CRITERIA.items()
            ),
            "The benchmark's criteria",
        )


def add_figures_table(page: Page, plant: Reading) -> None:
    rows = (
        [
            name,
            f"{asked.take} of {asked.of}",
            plant.at(f"figures.{name}.value"),
            plant.summary["figures"][name]["unit"],
        ]
        for name, asked in plant.sheet.figures.items()
    )
    page.table(["Figure", "Meaning", "Value", "Unit"], rows, "Figures that the plant file asks for")


def notable(plant: Reading) -> list[str]:
    """The recorded variables that the plant file draws attention to, or else those where its streams end."""
    sheet, recorded = plant.sheet, plant.outcome.names
    names = [figure.of for figure in sheet.figures.values()]
    for loop in plant.summary.get("loops", {}).values():
        names += [loop["measures"].replace(".outlet.", "."), loop["handle"]["series"]]
    if not plant.effluent:
        ends = [
            unit for unit in plant.units if not (i := interface_of(sheet.units[unit])).outlets and i.inlets
        ]
        own = [name for name in recorded if unit_of(name) in plant.units]
        names += [name for name in own if unit_of(name) in ends] or own
    return [name for name in dict.fromkeys(names) if name in recorded]


def _add_tanks(page: Page, plant: Reading) -> None:
    recorded = set(plant.outcome.names)
    tanks = [
        unit
        for unit in plant.units
        if unit != plant.sheet.source
        and unit != plant.effluent
        and {f"{unit}.{name}" for name in ("S_O", "S_NH", "X_BH")} <= recorded
    ]
    if tanks:
        columns = {"volume": "Volume", "kla": "kla", **{name: analysis_name(name) for name in IN_TANKS}}
        units = {name: max(plant.unit(f"{tank}.{name}") for tank in tanks) for name in columns}
        page.table(
            ["Tank", *(titled(label, units[name]) for name, label in columns.items())],
            ([tank, *(_tidy(plant.mean(f"{tank}.{name}")) for name in columns)] for tank in tanks),
            "Means in the tanks" if plant.is_run else "In the tanks",
        )


def _tidy(value: float | None) -> float | None:
    """Anoxic tanks hold traces of oxygen that mean nothing."""
    return None if value is None else round(value, 3)


def _add_loops(page: Page, plant: Reading) -> None:
    figures = {
        "Set point": "setpoint",
        "Mean error": "error.mean",
        "Largest error": "error.max",
        "IAE": "error.IAE",
        "Mean handle": "handle.mean",
    }
    rows: list[list[Cell]] = [
        [
            name,
            titled(loop["measures"], loop["error"]["unit"]),
            titled(", ".join(loop["moves"]), loop["handle"]["unit"]),
            *(plant.at(f"loops.{name}.{key}") for key in figures.values()),
        ]
        for name, loop in plant.summary.get("loops", {}).items()
    ]
    page.table(["Loop", "Measures", "Handle", *figures], rows, "Control loops")


def add_balances(page: Page, plant: Reading) -> None:
    balance = plant.summary["balance"]
    if not balance:
        return
    page.section("Balances")
    unexplained = balance | ({"N": balance["N"] - balance["N_settler"]} if "N_settler" in balance else {})
    rows, open_rows = [], set()
    for number, name in enumerate(balance):
        closes = abs(unexplained[name]) <= BALANCE_TOLERANCE
        verdict = "" if name == "N_settler" else "closes" if closes else "does not close"
        rows.append([BALANCES.get(name, name), plant.at(f"balance.{name}", decimals=4, scale=100), verdict])
        if verdict and not closes:
            open_rows.add(number)
    page.table(["Balance", "Unaccounted for, % of the inflow", "Verdict"], rows, bad=open_rows)
    settlers = " The settler model conserves solids but not the nitrogen in them, so its part is set aside."
    page.aside(
        "What entered, less what left and what is newly held. A balance closes if that is within "
        f"{100 * BALANCE_TOLERANCE:g} %.{settlers * bool(balance.get('N_settler'))}"
    )
