"""A technology's conversions, splits and costs, from the steady state of a detailed plant.

Each component that the plant uses up gets a conversion. What the plant makes, such as biomass, is shared
among those conversions by the COD that each takes, and ammonium and oxygen close the balances.
Nitrification and denitrification then give the plant's ammonium and nitrate. The interval equals the plant
at this one feed. Elsewhere it is linear, and the plant is not.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from outfall.influents.series import COLUMNS, Influent
from outfall.plant import Plant, load
from outfall.results.result import Result
from outfall.synthesis.network import check_wastewater
from outfall.synthesis.numbers import Numbers
from outfall.synthesis.study_file import SLUDGE, Reaction, SynthesisStudy
from outfall.synthesis.technology import Definition, contents_of
from outfall_kit.economics.formula import names_in
from outfall_kit.errors import InputError, SimulationError
from outfall_kit.measures import DAYS_PER_YEAR, SECONDS_PER_DAY
from outfall_units.selection.chain import GRAMS_PER_KG, WATER

# The components of ASM1 that hold COD or nitrogen, and so must be followed.
CARRIED = [name for name in COLUMNS if name not in (WATER, "S_O", "S_ALK")]
OXYGEN, GAS = "S_O", "N2"
# Of the whole load. The steady state is no more exact than this.
ROUNDING = 1e-8
Loads = dict[str, float]


@dataclass(frozen=True)
class _Chemistry:
    """The study's components, as the plant knows them."""

    study: SynthesisStudy
    # For each of the plant's components, the study's.
    own: dict[str, str]
    contents: dict[str, dict[str, float]]

    def loads(self, final: dict[str, float], ports: list[str]) -> Loads:
        loads = {WATER: sum(final[f"{port}.{WATER}"] for port in ports)}
        for theirs in CARRIED:
            grams = sum(final[f"{port}.{WATER}"] * max(final[f"{port}.{theirs}"], 0) for port in ports)
            loads[self.own[theirs]] = loads.get(self.own[theirs], 0) + grams / GRAMS_PER_KG
        return loads

    def balanced(self, key: str, products: Loads) -> Reaction:
        """Ammonium, oxygen, and such nutrients as the plant does not know, make up the difference."""
        known = set(self.own.values())
        nutrients = [i for i in self.study.in_phase("dissolved") if i not in known and self._is_nutrient(i)]
        closers = [i for i in (self.own["S_NH"], self.own[OXYGEN], *nutrients) if i != key]
        held = np.array([[content.get(i, 0) for i in closers] for content in self.contents.values()])
        lost = [
            c.get(key, 0) - sum(c.get(i, 0) * g for i, g in products.items()) for c in self.contents.values()
        ]
        closing = zip(closers, np.linalg.lstsq(held, lost)[0].tolist(), strict=True)
        return Reaction(key=[key], changes={**products, **{i: g for i, g in closing if abs(g) > 1e-14}})

    def _is_nutrient(self, name: str) -> bool:
        held = [content for content in self.contents.values() if content.get(name)]
        return len(held) == 1 and not any(held[0].get(self.own[i]) for i in ("S_NH", OXYGEN))


def detailed_plant(study: SynthesisStudy, numbers: Numbers, name: str) -> Plant:
    """Checks all that can be checked before the plant is solved."""
    table, key = study.technologies[name], f"technologies.{name}"
    check_wastewater(study, numbers, f"{key}.derived_at", table.derived_at)
    _chemistry(study, numbers, key)
    with numbers.at(f"{key}.plant"):
        plant = load(table.plant or "", set=table.set, prices=table.prices or study.price_book)
        if not plant._flowsheet.only("influent"):
            raise InputError("a technology is derived from a plant with an ASM1 influent and effluent.")
    return plant


def steady_state(
    study: SynthesisStudy, numbers: Numbers, name: str, plant: Plant, *, progress: bool
) -> Result:
    key = f"technologies.{name}"
    feed, own = study.source | study.technologies[name].derived_at, _chemistry(study, numbers, key).own
    # A component that stands for several is fed as the first.
    firsts = {i: (study.components[i].asm1 or [i])[0] for i in set(own.values())}
    values = {WATER: feed[WATER], **{firsts[i]: feed[i] for i in feed if firsts.get(i) in CARRIED}}
    try:
        with numbers.at(f"{key}.plant"):
            influent = Influent.constant("the study's wastewater", values, SECONDS_PER_DAY)
            return plant.steady(influent, progress=progress)
    except SimulationError as error:
        raise SimulationError(f"{name} cannot be derived from its plant. {error}") from None


def derived(
    study: SynthesisStudy, numbers: Numbers, name: str, plant: Plant, state: Result
) -> tuple[Definition, list[str]]:
    """The technology, and warnings."""
    table, key = study.technologies[name], f"technologies.{name}"
    chemistry, sheet, final = _chemistry(study, numbers, key), plant._flowsheet, state._outcome.final
    disposals = [f"{unit}.inlet" for unit, recipe in sheet.units.items() if recipe.name == "sludge_disposal"]
    fed = chemistry.loads(final, [f"{sheet.source}.outlet"])
    effluent = chemistry.loads(final, [f"{sheet.only('effluent')}.inlet"])
    sludge = chemistry.loads(final, disposals)
    left = {i: effluent[i] + sludge[i] for i in fed}

    added = {
        chemistry.own["S_S"]: sum(final[n] for n, v in sheet.variables.items() if v.total == "carbon_dosed")
    }
    added[WATER] = left[WATER] - fed[WATER]
    added = {i: amount for i, amount in added.items() if abs(amount) > ROUNDING * fed[WATER]}
    with numbers.at(f"{key}.plant"):
        if added.get(WATER, 0) < 0:
            raise InputError(
                "water leaves it other than as effluent or to a sludge_disposal. Lead it to one."
            )
        reactions, conversions, oxygen = _reactions(
            chemistry, {i: fed[i] + added.get(i, 0) for i in fed}, left
        )

    solids = [i for i in study.in_phase("solid") if i in fed]
    groups = {"water": [WATER], "solids": solids} | {i: [i] for i in fed if i != WATER}
    split = {
        group: sum(effluent[i] for i in parts) / whole
        for group, parts in groups.items()
        if (whole := sum(left[i] for i in parts)) > ROUNDING
    }
    costs, capital, warnings = _costs(study, plant, state, fed[WATER], chemistry.own[OXYGEN], oxygen)
    update: dict[str, Any] = {
        "doses": {i: {WATER: amount / fed[WATER]} for i, amount in added.items()},
        "conversions": conversions,
        "split": split,
        "costs": costs | table.costs,
        "capital": capital if table.capital is None and not table.investment else table.capital,
    }
    cost = state.summary["cost"]
    record = {
        "plant": state.summary["plant"],
        "currency": cost["currency"],
        "year": cost["year"],
        "feed": fed,
    }
    record |= {
        "reactions": {r: {"key": x.key[0], "changes": x.changes} for r, x in reactions.items()},
        **update,
    }
    sentences = [f"{name}: {text}" for text in (*state.summary["warnings"], *warnings)]
    return Definition(table.model_copy(update=update), reactions, record), sentences


def _chemistry(study: SynthesisStudy, numbers: Numbers, key: str) -> _Chemistry:
    own: dict[str, str] = {}
    wanted = [*CARRIED, OXYGEN, GAS]
    for name, component in study.components.items():
        for theirs in [name] * (name in wanted) if component.asm1 is None else component.asm1:
            numbers.choose(
                place := f"components.{name}.asm1", theirs, wanted, "ASM1 component to follow called"
            )
            phases = {OXYGEN: ["on demand"], GAS: ["gas"]}.get(theirs, ["dissolved", "solid"])
            if theirs in own:
                raise numbers.fault(place, f"{own[theirs]} stands for {theirs} already. Name it once.")
            if component.phase not in phases:
                raise numbers.fault(place, f'it stands for {theirs}, so give it phase = "{phases[0]}".')
            own[theirs] = name
    if missing := [theirs for theirs in wanted if theirs not in own]:
        message = f'no component stands for its {", ".join(missing)}. Give one asm1 = "{missing[0]}".'
        raise numbers.fault(f"{key}.plant", message)
    contents = contents_of(study, numbers)
    forms = [own[theirs] for theirs in ("S_NH", "S_NO", GAS)]
    alone = all(list(own.values()).count(i) == 1 for i in forms)
    if not alone or not any(all(content.get(i) == 1 for i in forms) for content in contents.values()):
        message = f"{', '.join(forms)} must each stand for one form of nitrogen, and contain 1 of it."
        raise numbers.fault(f"{key}.plant", message)
    if not any(content.get(own[OXYGEN]) for content in contents.values()):
        message = (
            f"say what {own[OXYGEN]} contains, such as {{ oxygen_demand = -1 }}, so that it can be balanced."
        )
        raise numbers.fault(f"{key}.plant", message)
    return _Chemistry(study, own, contents)


def _reactions(chemistry: _Chemistry, fed: Loads, left: Loads) -> tuple[dict[str, Reaction], Loads, float]:
    """The reactions that turn the one into the other, their conversions, and the oxygen that they need."""
    ammonium, nitrate, gas, oxygen = (chemistry.own[i] for i in ("S_NH", "S_NO", GAS, OXYGEN))
    noise = ROUNDING * sum(load for i, load in fed.items() if i != WATER)
    change = {i: left[i] - fed[i] for i in fed if i not in (WATER, ammonium, nitrate)}
    used = {i: -amount for i, amount in change.items() if amount < -noise}
    made = {i: amount for i, amount in change.items() if amount > noise}
    organic = {chemistry.own[i] for i in CARRIED if not i.endswith(("NH", "NO", "ND"))}
    food = sum(amount for i, amount in used.items() if i in organic)
    if made and not food:
        raise InputError("it uses up no COD of this wastewater, so its sludge cannot be put down to any.")

    reactions = {
        f"uptake_{i}": chemistry.balanced(i, {j: gain / food for j, gain in made.items() if i in organic})
        for i in used
    }
    reactions["nitrification"] = chemistry.balanced(ammonium, {nitrate: 1})
    reactions["denitrification"] = chemistry.balanced(nitrate, {gas: 1})
    flows, conversions = dict(fed), {}
    for label, reaction in reactions.items():
        key = reaction.key[0]
        converted = flows[key] - left[key]
        if converted < -100 * noise:
            raise InputError(
                f"it gives off {-converted:.4g} kg/d more {key} than its nitrogen balance allows. Check that "
                "it has nitrogen enough, and that the components contain what its i_XB and i_XP say."
            )
        conversions[label] = max(converted, 0) / flows[key] if flows[key] > noise else 0.0
        for i, gamma in reaction.changes.items():
            flows[i] = flows.get(i, 0) + float(gamma) * conversions[label] * flows[key]
    return reactions, conversions, -flows.get(oxygen, 0)


def _costs(
    study: SynthesisStudy, plant: Plant, state: Result, water: float, oxygen: str, demand: float
) -> tuple[dict[str, str], float, list[str]]:
    """Operating costs as formulas, capital per day, and warnings. What the study prices is left to it."""
    book, cost = plant._flowsheet.book, state.summary["cost"]
    formulas = " ".join(study.costs.values())
    costs, capital, warnings = {}, 0.0, []
    for line, item in cost["items"].items():
        daily = item["npv"] / cost["annuity_factor"] / DAYS_PER_YEAR
        if line in book.investment:
            capital += daily
            continue
        names = set(names_in(book.operating[line].rate))
        sink = SLUDGE if "sludge_wasted" in names else "effluent" if "effluent" in names else ""
        aerating = demand > 0 and any(name.startswith("aeration_power") for name in names)
        if sink and f"{sink}." not in formulas:
            warnings.append(f"its plant's {line} cost is left out, and the study's [costs] price no {sink}.")
        elif sink or not daily or (aerating and f"supplied.{oxygen}" in formulas):
            continue
        elif aerating:
            costs[line] = f"{daily / demand!r} * supplied.{oxygen}"
        else:
            costs[line] = repr(daily) if item["kind"] == "fixed" else f"{daily / water!r} * inlet.{WATER}"
    return costs, capital, warnings
