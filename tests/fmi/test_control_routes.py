"""One small plant with every control unit: coupled, fused, in pythonfmu and in Modelica."""

import json
import sys
from pathlib import Path

import pytest

import outfall
from support.tools import execute, need_pythonfmu

PLANT = """
format = 1
connections = [
    "influent.outlet -> carbon.inlet",
    "carbon.outlet -> tank.inlet",
    "tank.outlet -> meter.inlet",
    "meter.outlet -> effluent.inlet",
]

[run]
step = "5s"
start = "initial"
duration = "20min"
influent = { Q = 5000, S_S = 10, S_NH = 20, X_BH = 2500, X_BA = 150 }

[units]
influent = { type = "influent" }
carbon = { type = "carbon_dosing", flow = "dose.command" }
tank = { type = "tank", kla = "blower.delivered" }
meter = { type = "respirometer" }
effluent = { type = "effluent" }
probe = { type = "sensor", signal = "tank.outlet.S_O", seed = 7 }
control = { type = "pi_controller", measurement = "probe.reading" }
blower = { type = "actuator", command = "control.command" }

[units.dose]
type = "on_off_controller"
measurement = "meter.uptake_rate"
threshold = 1100
above = 0
below = 2
"""
WATCHED = ["tank.S_O", "tank.S_S", "meter.uptake_rate", "probe.reading", "blower.delivered", "dose.command"]


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    file = tmp_path_factory.mktemp("loop") / "plant.toml"
    file.write_text(PLANT)
    return outfall.load(file)


@pytest.fixture(scope="module")
def fused(plant):
    rows = plant.run(fused=True).timeseries
    assert set(rows["dose.command"]) == {0, 2}
    return rows[WATCHED].iloc[-1].to_dict()


@pytest.mark.parametrize("runtime", ["native", "python"])
def test_coupled_units_agree_with_the_fused_plant(plant, fused, runtime):
    if runtime == "python":
        need_pythonfmu()
    last = plant.run(runtime=runtime).timeseries[WATCHED].iloc[-1]
    assert last.to_dict() == pytest.approx(fused, rel=2e-3)


def test_the_modelica_package_draws_the_same_noise(plant, fused, tmp_path):
    pytest.importorskip("rumoca")
    plant.export(tmp_path / "Loop.mo")
    host = Path(__file__).parent / "hosts/in_rumoca.py"
    last = json.loads(execute(sys.executable, host, tmp_path / "Loop.mo", "Loop.Examples.Plant", 1200).stdout)
    assert {name: last[name] for name in WATCHED} == pytest.approx(fused, rel=1e-3)
