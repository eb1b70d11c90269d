"""The Modelica package, simulated by rumoca and compared with the native FMUs."""

import json
import re
import subprocess
import sys
from itertools import combinations, pairwise
from pathlib import Path

import pytest

import outfall
from outfall.export.modelica import modelica_package
from outfall.fmus.store import fmus_of
from outfall.influents.series import Influent
from outfall.master.instance import running
from outfall.master.steady import find_steady_state
from outfall_kit.errors import InputError
from outfall_kit.export.modelica.declarations import unit_string
from outfall_kit.export.modelica.package import package_text
from outfall_kit.export.modelica.plant_model import Plant
from outfall_kit.language import Component, Stream, Unit, sqrt, where
from outfall_kit.language.equations import Equations
from support.fmus import driven

DAY = 86400
HALF_A_DAY = Influent.built_in().rows[:49]
AGREEMENT = {"rel": 1e-3, "abs": 1e-6}
# The WasteWater library's names for ours, in its order.
WASTEWATER = {
    "Q": "Q", "S_I": "Si", "S_S": "Ss", "X_I": "Xi", "X_S": "Xs", "X_BH": "Xbh", "X_BA": "Xba", "X_P": "Xp",
    "S_O": "So", "S_NO": "Sno", "S_NH": "Snh", "S_ND": "Snd", "X_ND": "Xnd", "S_ALK": "Salk",
}  # fmt: skip


@pytest.fixture
def simulate(tmp_path):
    """The last values of a model with this body, which may use the package."""
    pytest.importorskip("rumoca")

    def run(package, body, stop):
        file = tmp_path / "Trial.mo"
        file.write_text(f"{package}\nmodel Trial\n{body}\nend Trial;\n", "utf-8")
        command = [sys.executable, Path(__file__).parent / "hosts/in_rumoca.py", file, "Trial", str(stop)]
        done = subprocess.run(command, capture_output=True, text=True, timeout=240)
        if done.returncode:
            raise RuntimeError(done.stderr)
        return json.loads(done.stdout)

    return run


@pytest.fixture(scope="module")
def sheet(bsm1):
    return bsm1._flowsheet


@pytest.fixture(scope="module")
def fused(sheet):
    return fmus_of([(sheet.fused(), "native")], progress=False)[0]


@pytest.fixture(scope="module")
def values(sheet, fused):
    windows = {name: 0.125 for name in sheet.values if name.endswith(".evaluation_start")}
    return sheet.values | find_steady_state(fused, sheet.values, Influent.built_in().mean()).states | windows


@pytest.fixture(scope="module")
def package(sheet, values):
    return modelica_package("Works", sheet, values, HALF_A_DAY, stop_seconds=DAY / 2)


def flat(names):
    """Names as the package has them: only a port keeps its dot."""
    ports = r"((?:inlet\d*|outlet|overflow|underflow|side|rest)\.)?"
    return [re.sub(ports + "(.+)", lambda m: (m[1] or "") + m[2].replace(".", "_"), name) for name in names]


def fused_run(fused, values, seconds):
    """Every state and output, by its name in the package."""
    with running("", fused, HALF_A_DAY) as plant:
        plant.enter_initialisation(values, tolerance=1e-6)
        plant.exit_initialisation()
        plant.step(0, seconds)
        final = plant.get([name for name, v in plant.variables.items() if v.kind in ("state", "output")])
    return {f"{name.split('.')[0]}.{flat(name.split('.', 1)[1:])[0]}": value for name, value in final.items()}


def assert_agree(result, expected):
    assert {name: result[name] for name in expected} == pytest.approx(expected, **AGREEMENT)


@pytest.mark.parametrize(
    ("unit", "model", "changes"),
    [
        ("tank", "Tank", {"kla": 10, "temperature": 11, "volume": 9000}),
        ("takacs_settler", "TakacsSettler", {"area": 700}),
        ("cost_accumulator", "CostAccumulator", {"evaluation_start": 0.1}),
    ],
)
def test_a_unit_agrees_with_its_fmu(unit, model, changes, package, native_fmus, simulate):
    with driven(native_fmus[unit]) as fmu:
        fmu.start(changes)
        feed = [f"unit.{name} = {fmu[name]};" for name in fmu.inputs if name.startswith("inlet.")]
        final = fmu.step(DAY / 4)
    settings = ", ".join(f"{name}={value}" for name, value in changes.items())
    result = simulate(package, f"Works.Units.{model} unit({settings}); equation {' '.join(feed)}", DAY / 4)
    names = [f"unit.{name}" for name in flat(fmu.outputs + fmu.states)]
    assert_agree(result, dict(zip(names, final, strict=True)))


def test_the_plant_agrees_with_the_fused_fmu(package, fused, values, simulate):
    result = simulate(package, "extends Works.Examples.Plant;", DAY / 2)
    assert_agree(result, fused_run(fused, values, DAY / 2))


def test_one_change_reaches_all_that_follows_it(package, fused, values, simulate):
    body = "extends Works.Examples.Plant(settler(area=1200), return_sludge_flow=25000);"
    expected = fused_run(fused, values | {"settler.area": 1200, "return_sludge.flow": 25000}, 3600)
    assert expected["cost.investment"] != pytest.approx(
        fused_run(fused, values, 3600)["cost.investment"], **AGREEMENT
    )
    assert_agree(simulate(package, body, 3600), expected)


def test_the_adapters_carry_a_tank_in_a_model_that_counts_days(package, native_fmus, simulate):
    own = re.search(r"connector WasteWaterPort .*?end WasteWaterPort;", package, re.DOTALL)[0]
    assert re.findall(r"(flow )?Real (\w+)", own) == [("flow " * (n == "Q"), n) for n in WASTEWATER.values()]
    # rumoca refuses a connector with fewer flows than other variables, so the stand-in has idle ones.
    idle = [f"idle{k}" for k in range(len(WASTEWATER) - 2)]
    members = [f"flow Real {name};" for name in ("Q", *idle)]
    members += [f"Real {name};" for name in WASTEWATER.values() if name != "Q"]
    library = f"connector StandIn {' '.join(members)} end StandIn;"
    package = package.replace(own, library.replace("StandIn", "WasteWaterPort")) + library

    with driven(native_fmus["tank"]) as fmu:
        fmu.start()
        feed = {theirs: fmu[f"inlet.{ours}"] for ours, theirs in WASTEWATER.items()}
        fmu.step(DAY / 20)
        expected = {f"sink.port.{theirs}": fmu[f"outlet.{ours}"] for ours, theirs in WASTEWATER.items()}
    source = " ".join(f"port.{name} = {-value if name == 'Q' else value};" for name, value in feed.items())
    still = " ".join(f"port.{name} = 0;" for name in idle)
    body = f"""
        model Source StandIn port; equation {source} {still} end Source;
        model Sink StandIn port; equation {still} end Sink;
        Source source; Sink sink; Works.Units.Tank tank(dayLength=1);
        Works.Adapters.FromWasteWater entry; Works.Adapters.ToWasteWater exit;
    equation
        connect(source.port, entry.port); connect(entry.outlet, tank.inlet);
        connect(tank.outlet, exit.inlet); connect(exit.port, sink.port);
    """
    assert_agree(simulate(package, body, 1 / 20), expected | {"exit.port.Q": -feed["Q"]})


AWKWARD_TEXT = '<html><b>50 % "é" \\ end;\n*/ //</b></html>'
BRINE = Stream((Component("end", "kg/m3", "Salt"),))


def awkward_unit():
    """Names that Modelica keeps or that collide, another stream, clocks, a table, and signs in odd places."""
    unit = Unit("model", AWKWARD_TEXT)
    period = unit.parameter("time_", 0.1, "d", AWKWARD_TEXT, source=AWKWARD_TEXT)
    limit = unit.parameter("dayLength", 100, "1", "Limit", above=0)
    x = unit.state("a.b", 1, "1", "State")
    table = unit.table("in", ["when"], [[0.05, 1], [0.2, 3], [0.3, 2]])
    unit.der[x] = table.when - x**-1.5 / 3 + sqrt(x) * 2 ** (-x) - (x + 1) * unit.time / (x**2 + 1) ** 2
    held, count = unit.sampled("a_b", 5, "1", "Held"), unit.sampled("pre", 0, "1", "Ticks")
    gap = unit.output("min", x - held, "1", "Gap")
    clock = unit.clock(first=unit.let("half", period / 2), period=period)
    clock.update |= {held: held + gap / 2, count: count + held}
    once = unit.sampled("once", 0, "1", "The state at the start")
    unit.clock().update[once] = once + x
    later = unit.sampled("later", 0, "1", "The state at one later time")
    unit.clock(first=0.1, period=unit.parameter("never", 0, "d", "Period")).update[later] = later + x
    unit.outlet("output", BRINE, {"Q": count, "end": where(x > 1.2, -x, held)})
    unit.check(x < 1.1, f"{{a.b}} is high. {AWKWARD_TEXT}", fatal=False)
    unit.check(x <= limit, 'It is {a.b}, "too" high.')
    return unit


@pytest.fixture(scope="module")
def awkward_package():
    water = Stream(())
    still, sink = Unit("sink", "Takes brine, and gives water"), Unit("sink", "Takes water")
    brine = still.inlet("input", BRINE, {"Q": 1, "end": 1})
    still.output("salt", brine.end, "kg/m3", "Salt")
    still.outlet("outlet", water, brine)
    sink.inlet("inlet", water, {"Q": 1})
    units = {"flow": Equations.of(awkward_unit()), "Units": Equations.of(still), "sink": Equations.of(sink)}
    connections = {f"Units.input.{name}": f"flow.output.{name}" for name in ("Q", "end")}
    connections["sink.inlet.Q"] = "Units.outlet.Q"
    return package_text("Odd", Plant(units, {}, {}, connections, DAY), icons={})


def test_any_unit_agrees_with_its_fmu(awkward_package, simulate, tmp_path):
    names = {
        "a.b": "flow_.a_b_",
        "a_b": "flow_.a_b",
        "min": "flow_.min_",
        "once": "flow_.once",
        "later": "flow_.later",
        "output.Q": "sink.inlet.Q",
        "output.end": "Units_.salt",
    }
    with driven(outfall.build(awkward_unit(), out=tmp_path)["model"]) as fmu:
        fmu.start().step(1.2 * DAY)
        expected = {theirs: fmu[ours] for ours, theirs in names.items()}
    assert_agree(simulate(awkward_package, "extends Odd.Examples.Plant;", 1.2 * DAY), expected)


@pytest.mark.parametrize(
    ("limit", "message"), [(1.3, r'It is 1\.3\d*, "too" high\.'), (0, "dayLength_ must be above 0")]
)
def test_a_fatal_check_stops_the_run(limit, message, awkward_package, simulate):
    with pytest.raises(RuntimeError, match=message):
        simulate(awkward_package, f"Odd.Units.Model unit(dayLength_={limit});", DAY / 2)


def test_text_stays_text(awkward_package):
    strings = re.findall(r'"((?:[^"\\]|\\.)*)"', awkward_package)
    pages = [text for text in strings if text.startswith("<html>")]
    assert {tag for page in pages for tag in re.findall(r"</?(\w+)", page)} == {"html", "p"}
    assert any("&lt;b&gt;50 % &quot;&#233;&quot; \\\\ end; */ //&lt;/b&gt;" in page for page in pages)


@pytest.mark.parametrize(
    ("ours", "modelicas"),
    [
        ("1", "1"),
        ("1/d", "1/d"),
        ("m3/(g.d)", "m3/(g.d)"),
        ("g/m3/d", "g/(m3.d)"),
        ("(g/m3.m3/d).d", "g"),
        ("kg/kWh", "kg/(kW.h)"),
        ("t * m/(m3/(1/h2))", "Mg/(m2.h2)"),
        ("EUR/kWh", None),
        ("1/y", None),
    ],
)
def test_units_of_measure(ours, modelicas):
    assert unit_string(ours) == modelicas


@pytest.mark.parametrize("name", ["", "my-plant", "2nd", "a.b", "model", "Real", "Kläranlage", "Plant\n"])
def test_a_name_that_modelica_refuses(name, sheet):
    with pytest.raises(InputError, match="cannot name a Modelica package"):
        modelica_package(name, sheet, sheet.values, HALF_A_DAY, stop_seconds=DAY)


def test_the_diagram_follows_the_flow_and_nothing_overlaps(package, sheet):
    def corners(text):
        return [(float(x), float(y)) for x, y in re.findall(r"\{([-\d.]+),([-\d.]+)\}", text)]

    def overlap(first, second):
        return all(
            min(p[k] for p in first) < max(p[k] for p in second)
            and min(p[k] for p in second) < max(p[k] for p in first)
            for k in (0, 1)
        )

    placed = re.findall(r"Units\.\w+ (\w+)\(.*?extent=(\{\{.*?\}\})", package, re.DOTALL)
    boxes = {unit: corners(extent) for unit, extent in placed}
    assert list(boxes) == list(sheet.units)
    assert not any(overlap(*pair) for pair in combinations(boxes.values(), 2))
    main_line = [boxes[unit][0] for unit in ("influent", "mixer", "tank1", "tank5", "settler", "effluent")]
    assert all(x < next_x and y == next_y for (x, y), (next_x, next_y) in pairwise(main_line))

    lines = re.findall(r"connect\((\w+)\.\w+, (\w+)\.\w+\).*points=(\{\{.*?\}\})", package)
    assert len(lines) == 16
    for source, target, points in lines:
        route = corners(points)
        assert (route[0][0], route[-1][0]) == (boxes[source][1][0], boxes[target][0][0])
        assert not any(overlap(segment, box) for segment in pairwise(route) for box in boxes.values())
