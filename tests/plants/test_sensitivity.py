import numpy as np
import pytest

from outfall.influents.series import Influent
from outfall.master.sensitivity import steady_point
from outfall_kit.errors import SimulationError

RESULTS = ["cost.npv", "effluent.mean.TN", "criteria_2002.TCI", "tank5.S_NH", "tank3.kla"]
VARIED = [
    "tank3.kla",
    "tank4.volume",
    "return_sludge.flow",
    "settler.area",
    "tank5.mu_A",
    "cost.interest_rate",
]
ROW = Influent.built_in().mean()


def test_derivatives_are_those_of_the_steady_state(bsm1):
    sheet = bsm1._flowsheet
    point = steady_point(sheet, {}, ROW, RESULTS, VARIED)
    assert point.values[0] == pytest.approx(bsm1.steady().summary["cost"]["npv"], rel=1e-9)
    for name, exact in zip(VARIED, point.derivatives.T, strict=True):
        value = sheet.values[name]
        up, down = (
            steady_point(sheet, {name: value * factor}, ROW, RESULTS, start=point.states).values
            for factor in (1.0001, 0.9999)
        )
        assert np.all(np.abs(exact * value - (up - down) / 0.0002) < 1e-5 * np.abs(point.values)), name


def test_a_failed_check_is_an_error(bsm1):
    with pytest.raises(SimulationError, match="sludge_flow"):
        steady_point(bsm1._flowsheet, {"waste_sludge.flow": 20000}, ROW, RESULTS)
