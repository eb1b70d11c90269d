import re

import pytest

import outfall
from outfall import InputError, SimulationError
from outfall_kit.synthetic_influent import BENCHMARK_MEANS
from support.influents import write_rows
from support.summaries import figures

FAULTS = [
    (("volume = 1000", "volme = 1000"), ["line 52", "tank1 has no 'volme'", "Did you mean 'volume'?"]),
    (("volume = 1000", "volume = -5"), ["line 52", "tank1.volume is -5", "above 0 m3"]),
    (("volume = 1000", "volume = nan"), ["tank1.volume is nan"]),
    (("volume = 1000", "volume = true"), ["tank1.volume is True", "plain number in m3"]),
    (("volume = 1000", 'volume = "1,000"'), ["tank1.volume is '1,000'"]),
    (("volume = 1000", "volume = 1,5"), ["not valid TOML", "line 52"]),
    (("volume = 1000", 'volume = "internal_recycle.flow"'), ["tank1.volume is in m3", "m3/d"]),
    (("volume = 1000", 'S_O_sat = "tank2.TSS"'), ["tank1.S_O_sat is fixed in a run"]),
    (('type = "tank"', 'type = "tnak"'), ["tank1: there is no type", "Did you mean 'tank'?"]),
    (("inlets = 3", "inlets = 4"), ["mixer.inlet4 is not connected"]),
    (("inlets = 3", "inlets = 2.5"), ["mixer.inlets must be a whole number from 2 to 20"]),
    (("feed_layer = 5", "feed_layer = 11"), ["settler: feed_layer is 11"]),
    (
        ('"tank1.outlet -> tank2.inlet",', ""),
        ["tank2.inlet is not connected", "tank1.outlet is not connected"],
    ),
    (("-> tank2.inlet", "-> tank9.inlet"), ["line 11", "no unit 'tank9'"]),
    (("-> tank2.inlet", "-> tank3.inlet"), ["tank3.inlet is connected twice", "mixer"]),
    (("-> tank2.inlet", "-> tank2.outlet"), ["tank2.outlet is not an inlet"]),
    (("-> tank2.inlet", "to tank2.inlet"), ["is not a connection"]),
    (("flow = 55338", 'flow = "recycle_splitter.flow"'), ["follows", "Give one of them a number"]),
    (("flow = 55338", 'flow = "tank5.outlet.Q"'), ["algebraic loop", "tank5.outlet.Q", "mixer.outlet.Q"]),
    (("[units.tank1]", "[units.cost]"), ["every plant uses the name 'cost'"]),
    (("[units.tank1]", '[units."tank 1"]'), ["'tank 1' cannot be a name"]),
    (('type = "effluent"', 'type = "sludge_disposal"'), ["one effluent, but this one has 0"]),
    (('step = "5min"', 'stpe = "5min"'), ["run.stpe", "Did you mean 'step'?"]),
    (('step = "5min"', 'step = "5"'), ["run.step", "not a length of time"]),
    (("# mu_A = 0.5", "mu_X = 0.5"), ["the biology has no parameter 'mu_X'"]),
    (("TN = 18", "TP = 18"), ["no 'TP' to limit"]),
    (("design_flow =", "desing_flow ="), ["Did you mean 'design_flow'?"]),
    (("format = 1", "format = 2"), ["reads format 1, not 2"]),
    (("format = 1", ""), ["format = 1"]),
]


@pytest.mark.parametrize(("change", "words"), FAULTS, ids=[change[1] or "removed" for change, _ in FAULTS])
def test_a_faulty_file_is_refused_by_place_cause_and_remedy(edited, change, words):
    path = edited("bsm1", change)
    with pytest.raises(InputError) as refusal:
        outfall.load(path)
    assert all(word in str(refusal.value) for word in [str(path), *words]), refusal.value


def test_all_faults_come_together(edited):
    with pytest.raises(InputError) as refusal:
        outfall.load(
            edited("bsm1", ("kla = 84", "kla = -1"), ("area = 1500", "aera = 1500")), set={"tank9.kla": 1}
        )
    assert len(str(refusal.value).splitlines()) == 3


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_on_windows_gives_the_same_plant(bsm1, edited, encoding):
    path = edited("bsm1", ("degC", "°C"))
    path.write_bytes(path.read_text("utf-8").replace("\n", "\r\n").encode(encoding))
    assert figures(outfall.load(path).steady()) == figures(bsm1.steady())


def test_a_value_reaches_all_that_follow_it(bsm1):
    changes = {"settler.area": 600, "tank1.volume": 2001, "return_sludge.flow": 24000, "biology.i_XB": 0.086}
    summary = bsm1.with_values(changes).steady().summary
    items, units = summary["cost"]["items"], summary["units"]
    assert round(items["settler"]["investment"]) == 201160
    assert round(items["recirculation_screws"]["investment"]) == 41139
    assert items["reactor"]["investment"] == pytest.approx(10304 * 7000**0.477)
    assert units["settler"]["underflow"]["Q"] == 24385
    assert units["return_sludge"]["outlet"]["Q"] == 24000
    assert units["tank4"]["i_XB"] == units["effluent"]["i_XB"] == 0.086
    assert summary["balance"]["N"] == pytest.approx(0, abs=1e-8)


def test_the_cost_is_the_books_prices_times_the_criteria(bsm1, one_day):
    summary = bsm1.with_values({"cost.electricity_price": 0.2}).run(one_day).summary
    criteria, mean, cost = summary["criteria"], summary["effluent"]["mean"], summary["cost"]
    organic = mean["Q"] / 0.18 * (0.35 * mean["TSS"] / 500 + 0.45 * (2 * mean["BOD5"] + mean["COD"]) / 1350)
    levy = 22.64 * (organic + 365 * mean["Q"] * mean["TN"] / 10000)
    energy = criteria["AE"] + criteria["PE"] + criteria["ME"]
    assert cost["operating"] == pytest.approx(
        365 * (0.2 * energy + 0.205 * criteria["sludge"]) + levy, rel=1e-5
    )
    assert cost["npv"] == pytest.approx(cost["investment"] + 12.462210 * cost["operating"], rel=1e-7)


def test_a_plant_of_another_shape(tmp_path, one_day):
    """Step feed, a settler of other layers, no pumps, and units listed against the flow."""
    (tmp_path / "plant.toml").write_text("""
        format = 1
        connections = [
            "clarifier.overflow -> river.inlet", "clarifier.underflow -> wasting.inlet",
            "wasting.side -> truck.inlet", "wasting.rest -> head.inlet1",
            "sewer.outlet -> step.inlet", "step.rest -> head.inlet2", "step.side -> middle.inlet1",
            "head.outlet -> first.inlet", "first.outlet -> middle.inlet2",
            "middle.outlet -> second.inlet", "second.outlet -> clarifier.inlet",
        ]
        [units]
        river.type = "effluent"
        truck.type = "sludge_disposal"
        wasting = { type = "splitter", flow = 300 }
        clarifier = { type = "takacs_settler", layers = 7, feed_layer = 3, sludge_flow = 15000 }
        second = { type = "tank", volume = 4000, kla = 180 }
        middle.type = "mixer"
        first = { type = "tank", volume = 2000, kla = 0 }
        head.type = "mixer"
        step = { type = "splitter", flow = 4000 }
        sewer.type = "influent"
    """)
    plant = outfall.load(tmp_path / "plant.toml")
    coupled = plant.run(one_day)
    assert figures(coupled) == pytest.approx(figures(plant.run(one_day, fused=True)), rel=1e-3)
    assert coupled.summary["criteria"]["PE"] == 0
    assert coupled.summary["criteria"]["AE"] == pytest.approx(8 / 1800 * 4000 * 180)
    assert any("Nothing gives cost.design_flow" in warning for warning in coupled.summary["warnings"])


@pytest.mark.parametrize("options", [{}, {"fused": True}])
def test_a_splitter_asked_for_too_much_is_named_with_the_time(bsm1, tmp_path, options):
    rest = list(BENCHMARK_MEANS.values())[1:]
    dwindling = write_rows(tmp_path / "dwindling.csv", [[0, 20000, *rest], [1, 20000, *rest], [2, 0, *rest]])
    with pytest.raises(
        SimulationError, match=r"At day 1\.98\d* of the influent: settler: sludge_flow asks for 18831"
    ):
        bsm1.run(dwindling, **options)
    with pytest.raises(
        SimulationError, match=r"(?s)At day 0.*sludge_splitter: flow asks for 20000 m3/d.* only 18831"
    ):
        bsm1.with_values({"sludge_splitter.flow": 20000}).run(**options)


@pytest.mark.parametrize("start", ["steady", "initial"])
@pytest.mark.parametrize("values", [{"tank3.mu_H": 1e300}, {"tank3.volume": 1e-310}])
def test_a_diverging_unit_is_named_with_the_time(edited, one_day, start, values):
    plant = outfall.load(edited("bsm1", ('start = "steady"', f'start = "{start}"')), set=values)
    with pytest.raises(SimulationError, match=r"At day 0.*tank3(: |\.)\w+ diverges"):
        plant.run(one_day)


def test_a_cost_that_overflows_is_no_result(bsm1):
    with pytest.raises(SimulationError, match=r"cost\.items\.reactor\.investment"):
        bsm1.with_values({"cost.items.reactor.b": 500}).steady()


def test_ammonium_below_zero_is_warned_of_with_its_time(bsm1, tmp_path):
    rich, poor = (
        list((BENCHMARK_MEANS | change).values()) for change in ({}, {"S_NH": 0, "S_ND": 0, "X_ND": 0})
    )
    starved = write_rows(tmp_path / "starved.csv", [[0, *rich], [1, *rich], [1.25, *poor], [2, *poor]])
    warnings = "\n".join(bsm1.run(starved).summary["warnings"])
    assert re.search(r"tank5: S_NH has fallen below 0.* began at day 1\.\d+ of the influent", warnings)


def test_a_pump_that_nothing_follows_says_so(bsm1):
    warnings = bsm1.with_values({"recycle_splitter.flow": 30000}).steady().summary["warnings"]
    assert any(
        text.startswith("internal_recycle: flow is set to 55338 m3/d, but inlet.Q is 30000")
        for text in warnings
    )
