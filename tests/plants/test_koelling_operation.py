"""The running costs of an existing plant, against Figure 6 of Koelling and Kincannon (1983)."""

import re
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from typer.testing import CliRunner

import outfall
from outfall.cli import app
from outfall.quantities import quantity
from outfall.studies.cases import Case

PUBLISHED = {"reactor.as_published": 1}
# The figure prints six digits, and the program's own search for the recycle ratio stops at 1e-5.
PRINTED = 2e-5
IN_BOTH = {
    "reactor.effluent_soluble_bod": "15 mg/L",
    "reactor.inlet_bod": "156.3 mg/L",
    "primary.overflow.TSS": "152.6 mg/L",
    "primary.sludge_load": "3953.16 lb/d",
    "reactor.solids": "809.82 mg/L",
    "reactor.recycle_ratio": "0.556498",
    "reactor.underflow_solids": "2180.52 mg/L",
    "reactor.sludge_load": "1439.87 lb/d",
    "aeration.power": "671.25 hp",
    "primary_pump.pumped_flow": "0.000948 MGD",
    "waste_pump.pumped_flow": "0.0791764 MGD",
    "recycle_pump.pumped_flow": "5.56498 MGD",
    "cost.totals.sludge_upkeep": "23607.2",
    "cost.totals.power": "223445",
    "cost.totals.materials": "10330.6",
}
FIGURE_6 = {
    "mechanical": IN_BOTH
    | {
        "reactor.oxygen_demand": "58.7566 lb/h",
        "aeration.field_rating": "1.41443 lb/hp/h",
        "cost.totals.maintenance_labour": "15876",
        "cost.totals.operating_labour": "39236",
        "cost.operating": "312495",
    },
    "diffused": IN_BOTH
    | {
        "aeration.air_mass_flow": "0.0143429 lb/s",
        "aeration.power_for_mixing": "671.25 hp",
        "cost.totals.maintenance_labour": "1901.75",
        "cost.totals.operating_labour": "17768.7",
        "cost.operating": "277053",
    },
}
OXYGEN_GOVERNS = {
    "reactor.volume": "2 Mgal",
    "reactor.settling_a": "2.62e-6 ft/min",
    "reactor.clarifier_area": "30000 ft2",
}


@cache
def plant(aeration="mechanical"):
    return outfall.load(f"koelling-{aeration}")


def steady(values=(), aeration="mechanical"):
    return plant(aeration).with_values(dict(values)).steady().summary


def write_records(path, rows, bod="BOD5"):
    np.savetxt(
        path,
        [[day, *row] for day, row in enumerate(rows)],
        "%.12g",
        ",",
        header=f"time,Q,{bod},TSS",
        comments="",
    )
    return path


@pytest.mark.parametrize("fused", [False, True])
@pytest.mark.parametrize("aeration", FIGURE_6)
def test_figure_6(aeration, fused):
    published = plant(aeration).with_values(PUBLISHED)
    final, variables = published.run(fused=fused)._outcome.final, published._flowsheet.variables
    printed = {name: quantity(text, variables[name].unit) for name, text in FIGURE_6[aeration].items()}
    assert {name: final[name] for name in printed} == pytest.approx(printed, rel=PRINTED)


# These are not printed: they were worked out from the repaired equations, apart from this code.
@pytest.mark.parametrize(
    ("aeration", "values", "total", "flags"),
    [
        ("mechanical", {}, 351282.312, (0, 0)),
        ("diffused", {}, 326310.113, (0, 0)),
        ("mechanical", OXYGEN_GOVERNS, 231308.534, (1, 0)),
        ("diffused", OXYGEN_GOVERNS | {"aeration.inlet_pressure": "14.7 psia"}, 193853.636, (1, 0)),
        ("mechanical", {"reactor.thickest_underflow": 2000}, 353045.132, (1, 0)),
        ("mechanical", {"reactor.sludge_yield": 0.45}, 345499.875, (0, 1)),
        ("mechanical", {"reactor.sludge_yield": 0.45, "reactor.thickest_underflow": 2000}, 347697.69, (1, 1)),
        ("mechanical", {"reactor.solids_factor": 1}, 346334.872, (1, 0)),
    ],
)
def test_the_repaired_equations(aeration, values, total, flags):
    summary = steady(values, aeration)
    reactor, cost = summary["units"]["reactor"], summary["cost"]
    assert cost["operating"] == pytest.approx(total, rel=1e-6)
    assert sum(cost["totals"].values()) == pytest.approx(cost["operating"], rel=1e-12)
    assert (reactor["underflow_capped"], reactor["no_wasting"]) == flags


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"primary.area": "6000 ft2"}, r"primary clarifier is too small.*Raise area above .*6666.67 ft2"),
        ({"reactor.clarifier_area": "19000 ft2"}, "final clarifier is too small.*Raise clarifier_area above"),
        ({"reactor.effluent_bod": 15}, "target is out of range.*Raise effluent_bod above 15 g/m3"),
        ({"reactor.effluent_bod": 200}, "target is out of range.*Lower effluent_bod"),
        ({"reactor.U_max": 8}, "target is out of range.*Raise effluent_bod above 92.6585 g/m3"),
        ({"reactor.volume": "300 Mgal"}, r"solids are out of range.*Lower volume below .*241.596 Mgal"),
        ({"reactor.volume": "0.5 Mgal"}, r"solids are out of range.*Raise volume above .*0.724788 Mgal"),
        ({"reactor.volume": "200 Mgal"}, "growth of .* exceeds the basin's solids.*Lower volume"),
        ({"reactor.sludge_yield": 1.5}, "oxygen demand is not positive.*Lower sludge_yield"),
        ({"aeration.oxygen": 10}, "saturates at 9.2 g/m3. Lower oxygen"),
        ({"reactor.as_published": 0.5}, "Set it to 0 or to 1"),
    ],
)
def test_a_refusal_says_what_to_change_and_a_unit_gives_one_only(values, message):
    with pytest.raises(outfall.SimulationError, match=message) as refusal:
        steady(values)
    assert str(refusal.value).count("reactor: ") <= 1
    assert re.match(r"(primary|reactor|aeration): ", str(refusal.value))


def test_the_area_that_a_refusal_asks_for_is_just_enough():
    with pytest.raises(outfall.SimulationError) as refusal:
        steady({"influent.flow": "11 MGD"})
    area = float(re.search(r"above (\S+) m2", str(refusal.value))[1])
    reactor = steady({"influent.flow": "11 MGD", "reactor.clarifier_area": area * 1.00001})["units"][
        "reactor"
    ]
    assert reactor["clarifier_load"] == pytest.approx(1, abs=2e-5)


@pytest.mark.parametrize(
    "name", ["influent.flow", "reactor.volume", "reactor.settling_n", "primary.sludge_solids", "beds.loading"]
)
def test_a_value_out_of_bounds(name):
    with pytest.raises(outfall.InputError, match=f"{name} is 0, but must be above"):
        plant().with_values({name: 0})


def test_comparing_aerators_warns_of_the_coefficient_and_the_pressures():
    comparison = outfall.compare(["koelling-mechanical", "koelling-diffused"]).summary
    assert comparison["differences"]["koelling-diffused"]["operating"] == pytest.approx(
        326310 - 351282, abs=1
    )
    warned = {
        word: [w.split(":")[0] for w in comparison["warnings"] if word in w] for word in ("doubtful", "psia")
    }
    assert warned == {"doubtful": ["koelling-mechanical"], "psia": ["koelling-diffused"]}


def test_the_plant_in_si_is_the_plant_in_us_units(edited):
    in_si = {
        "10 MGD": 37854.11784,
        "80 mg/L": 80,
        "200 mg/L": 200,
        "10000 ft2": 929.0304,
        "8.95 Mgal": 33879.4354668,
        "20000 ft2": 1858.0608,
        "2.62e-7 ft/min": 7.98576e-8,
        "2 lb/hp/h": 1.216554775683522,
        "20 ft": 6.096,
        "25 lb/d/ft2": 122.0606909095763,
        "500 lb/d": 226.796185,
    }
    changes = [(f'"{us}"', str(si)) for us, si in in_si.items() for _ in range(3 if us == "20 ft" else 1)]
    path = edited("koelling-mechanical", *changes, ('"25 degC"', '"77 degF"'))
    metric, customary = (p.steady().timeseries.iloc[0] for p in (outfall.load(path), plant()))
    assert metric.to_dict() == pytest.approx(customary.to_dict(), rel=1e-12)


@given(flow=st.floats(3, 10), solids=st.floats(50, 200), growth=st.floats(0.3, 0.8))
def test_water_and_solids_are_conserved(flow, solids, growth):
    values = {"influent.flow": f"{flow} MGD", "influent.solids": solids, "reactor.sludge_yield": growth}
    units = steady(values | {"reactor.volume": "6 Mgal", "reactor.clarifier_area": "50000 ft2"})["units"]

    def load(unit, port):
        return units[unit][port]["Q"] * units[unit][port]["TSS"]

    reactor, alpha = units["reactor"], units["reactor"]["recycle_ratio"]
    assert load("primary", "inlet") == pytest.approx(load("primary", "overflow") + load("primary", "sludge"))
    assert reactor["inlet"]["Q"] == pytest.approx(reactor["overflow"]["Q"] + reactor["sludge"]["Q"])
    to_clarifier = reactor["inlet"]["Q"] * (
        (1 + alpha) * reactor["solids"] - alpha * reactor["underflow_solids"]
    )
    assert to_clarifier == pytest.approx(load("reactor", "overflow") + load("reactor", "sludge"))
    assert load("beds", "inlet") == pytest.approx(
        0.7 * (load("primary", "sludge") + load("reactor", "sludge"))
    )


def test_a_year_of_records_gives_each_days_settings_and_cost(tmp_path):
    random = np.random.default_rng(1)
    rows = random.uniform([22000, 140, 150], [34000, 180, 220], (365, 3))
    year = plant().run(write_records(tmp_path / "year.csv", rows))
    days = year.timeseries
    assert list(days.index[:365]) == list(range(365))
    for day in (0, 200, 364):
        Q, bod, solids = rows[day]
        alone = steady(
            {"influent.flow": Q, "influent.soluble_bod": bod - solids / 2, "influent.solids": solids}
        )
        assert days["cost.operating_per_day"][day] == pytest.approx(
            alone["cost"]["operating"] / 365, rel=1e-9
        )
        assert days["reactor.recycle_ratio"][day] == pytest.approx(alone["units"]["reactor"]["recycle_ratio"])
    # The curves bend between one record and the next.
    assert year.summary["cost"]["operating"] == pytest.approx(
        days["cost.operating_per_day"][:365].sum(), rel=2e-3
    )


def test_a_pump_that_stops_and_starts_costs_the_same_coupled_and_fused(tmp_path):
    records = write_records(tmp_path / "week.csv", [[37000, 0.6 * tss, tss] for tss in (250, 100, 100, 250)])
    coupled, fused = (plant().run(records, step="1h", fused=fused) for fused in (False, True))
    assert [coupled.timeseries["reactor.no_wasting"][day] for day in range(4)] == [0, 1, 1, 0]
    assert coupled.summary["cost"]["operating"] == pytest.approx(fused.summary["cost"]["operating"], rel=1e-4)


@pytest.mark.parametrize("fused", [False, True])
@pytest.mark.parametrize("day", [0, 1, 4])
def test_an_overloaded_day_is_named_and_may_be_let_pass(tmp_path, day, fused):
    # The flood overloads the clarifier in the mean too.
    flows = [7e4 if d == day else 3.6e4 for d in range(5)]
    records = write_records(tmp_path / "week.csv", [[Q, 180, 200] for Q in flows])
    roomy = plant().with_values({"primary.area": "13000 ft2"})
    with pytest.raises(outfall.SimulationError, match=f"^At day {day} of the influent: reactor: the final"):
        roomy.run(records, fused=fused)
    result = roomy.with_values({"reactor.allow_overload": 1, "influent.flow": 1}).run(records, fused=fused)
    assert list(result.timeseries["reactor.clarifier_load"][:5] > 1) == [d == day for d in range(5)]
    assert result.timeseries["reactor.recycle_ratio"][day] == pytest.approx(0.7)
    assert all(word in " ".join(result.summary["warnings"]) for word in ("overloaded", "flow had no effect"))


def test_records_of_soluble_bod(tmp_path):
    records = write_records(tmp_path / "soluble.csv", [[37854.11784, 80, 200]] * 2, "sBOD")
    summary = plant().with_values({"influent.soluble_column": 1}).steady(records).summary
    assert summary["cost"]["operating"] == pytest.approx(351282.312, rel=1e-6)


def test_a_study_may_set_or_scale_the_plants_own_figures():
    case = Case.of(plant(), steady=True)
    changed = case.changed({"influent.flow": "8 MGD"}), case.changed(scale={"flow": 0.8})
    expected = steady({"influent.flow": "8 MGD"})["cost"]["operating"]
    assert [c.simulate().figure("cost.operating") for c in changed] == pytest.approx([expected] * 2)
    assert expected < 350000


def test_the_manuals_index_moves_every_dollar(tmp_path):
    page = (Path(__file__).parents[2] / "docs/koelling.md").read_text("utf-8")
    book = next(block for block in re.findall(r"```toml\n(.*?)```", page, re.DOTALL) if "index" in block)
    (tmp_path / "today.toml").write_text(book.partition("[prices")[0])
    then, now = (plant().steady(prices=prices).summary["cost"] for prices in (None, tmp_path / "today.toml"))
    for name, item in then["items"].items():
        assert now["items"][name]["npv"] == pytest.approx(3.4 * item["npv"])
    (tmp_path / "today.toml").write_text(book)
    own = plant().steady(prices=tmp_path / "today.toml").summary["cost"]
    assert own["totals"]["power"] == pytest.approx(then["totals"]["power"] * 0.12 / 0.05)


@pytest.mark.parametrize("command", [["steady"], ["run"], ["compare", "koelling-diffused"]])
def test_us_units_are_printed_when_asked(command):
    us, si = (
        CliRunner().invoke(app, [*command, "koelling-mechanical", *more]).stdout
        for more in (["--units", "us"], [])
    )
    assert all(text in us and text not in si for text in ("5.5649", "MGD", "671.25", "lb/d"))
    assert all(text in si and text not in us for text in ("21 066", "m3/d", "500.55", "kg/d"))
