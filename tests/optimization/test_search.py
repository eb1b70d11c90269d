"""The search alone, on problems whose answers are published or known in closed form."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from outfall.optimization.conflicts import conflicts_at
from outfall.optimization.landscape import Landscape
from outfall.optimization.margins import margins_at
from outfall.optimization.search import polish, search, survey
from outfall.optimization.task import Box, Limit, Task


def solved(figures, bounds, start, limits=(), *, seed=0, starts=3):
    """The first figure is the cost. `figures` returns text where a design fails."""

    def simulate(designs):
        return [found if isinstance(found := figures(x), str) else np.array(found, float) for x in designs]

    landscape = Landscape(Box(*np.array(bounds, float).T), simulate)
    surveyed = survey(landscape, np.array(start, float), starts, seed)
    count = len(surveyed[0].figures)
    landscape.measure_noise(surveyed[0].design, np.ones(count))
    task = Task(np.eye(count)[0], list(limits), 1e-6)
    return landscape, task, search(landscape, task, surveyed, starts, lambda stage: None)


@pytest.mark.parametrize("seed", range(3))
def test_hock_and_schittkowski_71(seed):
    """The optimum is that of their collection (1981), and the multipliers those of Ipopt's tutorial."""
    limits = [Limit(1, "min", 25, 25), Limit(2, "equals", 40, 40)]
    landscape, task, found = solved(
        lambda x: [x[0] * x[3] * x[:3].sum() + x[2], x.prod(), x @ x],
        [(1, 5)] * 4,
        [1, 5, 5, 1],
        limits,
        seed=seed,
    )
    assert found.best.figures[0] == pytest.approx(17.0140173, rel=1e-6)
    assert found.best.design == pytest.approx([1, 4.7429994, 3.8211503, 1.3794082], rel=1e-3)
    margins = margins_at(landscape, task, found.best)
    assert margins.limits == pytest.approx({0: 0.552294, 1: -0.161469}, rel=1e-3)
    assert margins.bounds == {0: ("min", pytest.approx(1.087871, rel=1e-3))}


@given(st.integers(0, 10**6))
def test_linear_programmes_agree_with_highs_at_any_scale(seed):
    random = np.random.default_rng(seed)
    scales, money = 10.0 ** random.integers(-4, 6, 3), 10.0 ** random.integers(-3, 8)
    prices, rows, needs = random.uniform(0.1, 1, 3), random.uniform(0.1, 1, (2, 3)), random.uniform(0.5, 1, 2)
    theirs = linprog(prices, -rows, -needs, bounds=(0, 10))
    landscape, task, found = solved(
        lambda x: [money * prices @ (x / scales), *(rows @ (x / scales))],
        [(0, 10 * scale) for scale in scales],
        5 * scales,
        [Limit(k + 1, "min", need, need) for k, need in enumerate(needs)],
        starts=1,
    )
    assert found.best.figures[0] / money == pytest.approx(theirs.fun, rel=1e-5)
    margins = margins_at(landscape, task, found.best).limits
    assert [margins.get(k, 0) / money for k in range(2)] == pytest.approx(-theirs.ineqlin.marginals, abs=1e-3)


def test_further_starts_find_the_deeper_valley():
    def valleys(x):
        return [2 + (x[0] ** 2 - 1) ** 2 + 0.3 * x[0]]

    assert solved(valleys, [(-2, 2)], [1], starts=1)[2].best.design[0] > 0.9
    assert solved(valleys, [(-2, 2)], [1])[2].best.design[0] < -1


@pytest.mark.parametrize("beyond", ["it failed", [np.nan], [50.0]])
def test_the_other_variables_still_settle_at_a_cliff(beyond):
    def cliff(x):
        return beyond if x[0] < 2 else [x[0] + (x[1] - x[2]) ** 2 + 0.1 * (x[2] - 3) ** 2]

    found = solved(cliff, [(0, 10)] * 3, [4, 9, 8], starts=1)[2]
    assert found.best.design == pytest.approx([2, 3, 3], abs=0.03)
    assert found.settled


def test_noise_does_not_stop_the_descent():
    def noisy(x):
        scatter = np.random.default_rng(list(x.tobytes())).normal(0, 1e-6, 2)
        return np.array([x[0] + 4 * x[1], x[0] * x[1]]) * (1 + scatter)

    landscape, _, found = solved(noisy, [(0.1, 100)] * 2, [50, 50], [Limit(1, "min", 9, 9)])
    assert 3e-7 < landscape.noise < 3e-6
    assert found.best.figures[0] == pytest.approx(12, rel=2e-4)


def test_noise_in_a_slack_limit_hides_no_saving():
    def simulate(designs):
        scatters = [np.random.default_rng(list(x.tobytes())).normal(0, 1e-3) for x in designs]
        return [np.array([1000 + (x[0] - 3) ** 2, 1 + s]) for x, s in zip(designs, scatters, strict=True)]

    landscape, start = Landscape(Box(np.ones(1), np.full(1, 9.0)), simulate), np.array([4.0])
    landscape.measure_noise(start, np.ones(2))
    task = Task(np.array([1.0, 0]), [Limit(1, "max", 2, 2)], 1e-6)
    best, settled = polish(landscape, task, landscape.at(start))
    assert settled
    assert best.design[0] == pytest.approx(3, rel=0.01)


def test_a_conflict_names_only_the_limits_that_are_part_of_it():
    limits = [Limit(1, "max", 2, 2), Limit(2, "max", 9, 9), Limit(3, "min", 15, 15)]
    landscape, task, found = solved(lambda x: [x.sum(), x[0], x[1], x.sum()], [(0, 10)] * 2, [5, 5], limits)
    assert not task.admits(found.best.figures)
    conflicts = conflicts_at(landscape, task, found.best)
    assert [conflict.limit for conflict in conflicts] == [limits[0], limits[2]]
    assert [conflict.nearest for conflict in conflicts] == pytest.approx([6, 11], rel=1e-4)


def test_a_limit_on_a_bound_gets_the_whole_margin():
    landscape, task, found = solved(lambda x: [20 - 3 * x[0], x[0]], [(1, 5)], [2], [Limit(1, "max", 5, 5)])
    assert margins_at(landscape, task, found.best).limits == pytest.approx({0: -3}, rel=1e-4)
