"""What a reader wants first: the cost, and whether the effluent complies."""

from outfall.report.numbers import NO_BREAK_SPACE, number_text
from outfall.report.page import Page
from outfall.report.reading import Reading, analysis_name, listed


def add_answer(page: Page, plant: Reading) -> None:
    cost, money = plant.cost, plant.money
    terms = f"over {cost['lifetime']:g} years at {100 * cost['interest_rate']:g}{NO_BREAK_SPACE}%"
    building = f"{rounded(cost['investment'], money)} to build and " if cost["investment"] else ""
    page.answer(
        f"The plant costs {building}{rounded(cost['operating'], money)} a year to run: a net present value "
        f"of {rounded(cost['npv'], money)} {terms}, in prices of {cost['year']}."
    )
    page.headline("Net present value", plant.amount("cost.npv"), money, terms)
    error = cost["investment_error"]
    within = f"to within {100 * error:g} %" if error else ""
    page.headline("Investment", plant.amount("cost.investment"), money, within)
    per_m3 = f"with the investment: {number_text(cost['per_m3'], 3)} {money}/m3" if cost["per_m3"] else ""
    page.headline("Operating cost", plant.amount("cost.operating"), f"{money}/y", per_m3)
    if plant.effluent:
        _add_compliance(page, plant)
    if plant.summary["influent"]["synthetic"]:
        page.answer("The influent is synthetic, not measured.")


def _add_compliance(page: Page, plant: Reading) -> None:
    limits, exceeded = plant.sheet.limits, plant.exceeded
    if not limits:
        page.answer("The plant file sets no effluent limits.")
        return
    if exceeded:
        page.answer(f"The effluent exceeds {listed([_excess(plant, name) for name in exceeded])}.")
    else:
        always = f" throughout the {number_text(plant.evaluated_days)}-day evaluation" * plant.is_run
        page.answer(f"The effluent is within every limit{always}.")
    names = listed([analysis_name(name, in_sentence=True) for name in exceeded])
    page.headline(
        "Effluent limits met",
        f"{len(limits) - len(exceeded)} of {len(limits)}",
        note=f"above on {names}" if exceeded else "at all times" if plant.is_run else "at steady state",
        verdict="bad" if exceeded else "good",
    )


def _excess(plant: Reading, name: str) -> str:
    effluent, unit = plant.summary["effluent"], plant.unit(f"{plant.effluent}.{name}")
    limit = (
        f"its {analysis_name(name, in_sentence=True)} limit of {number_text(plant.sheet.limits[name])} {unit}"
    )
    if plant.is_run:
        percent = number_text(effluent["violations"][name]["percent"], 3)
        return f"{limit} for {percent}{NO_BREAK_SPACE}% of the time"
    return f"{limit} (at {number_text(effluent['mean'][name], 3)})"


def rounded(amount: float, money: str) -> str:
    """To three digits, which is more than any of these costs is known to."""
    near = float(f"{amount:.3g}")
    text = f"{number_text(near / 1e6)} million" if abs(near) >= 1e6 else number_text(near)
    return f"{text} {money}".replace(" ", NO_BREAK_SPACE)
