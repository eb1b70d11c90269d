"""A plant's steady outputs and their exact derivatives, by the implicit function theorem."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from outfall.fmus.store import fmus_of
from outfall.master.calls import Array
from outfall.master.instance import running
from outfall.master.steady import STABLE_GROWTH, checking, find_steady_state, searching
from outfall.plants.flowsheet import Flowsheet
from outfall_kit.errors import SimulationError
from outfall_kit.measures import SECONDS_PER_DAY


@dataclass(frozen=True)
class SteadyPoint:
    """`derivatives` has a row for each of `values`, and a column for each value that was varied."""

    states: dict[str, float]
    values: Array
    derivatives: Array
    warnings: list[str]


def steady_point(
    sheet: Flowsheet,
    changes: Mapping[str, float],
    influent: Array,
    results: Sequence[str],
    by: Sequence[str] = (),
    *,
    start: Mapping[str, float] | None = None,
) -> SteadyPoint:
    """`changes` and `by` name parameters and held inputs of `sheet.values`; what is linked to them follows.

    `results` are outputs, states or such values. `influent` is one row. `start` is a state near the answer.
    """
    (fused,) = fmus_of([(sheet.fused(), "native")], progress=False)
    values = sheet.made_steady({**sheet.values, **changes})
    steady = find_steady_state(fused, values, influent, near=start)
    if steady.complaint:
        raise SimulationError(f"The plant has no stable steady state: {steady.complaint}.")
    states, knowns = list(steady.states), [*steady.states, *by]
    with searching(), running("", fused, influent) as plant:
        plant.enter_initialisation(values | steady.states)
        plant.exit_initialisation()
        found = plant.get(results)
        direct = np.array([[float(name == known) for known in knowns] for name in results])
        direct = direct.reshape(len(results), len(knowns))
        derivatives = np.zeros((len(results), 0))
        if by:
            outputs = [row for row, name in enumerate(results) if plant.variables[name].kind == "output"]
            rates = [f"der({name})" for name in states]
            slopes = plant.derivatives([*rates, *(results[row] for row in outputs)], knowns)
            direct[outputs], count = slopes[len(states) :], len(states)
            # The shift is for a state that nothing moves, and is far too small to matter to the others.
            shifted = slopes[:count, :count] - 1e-6 * STABLE_GROWTH / SECONDS_PER_DAY * np.eye(count)
            derivatives = direct[:, count:] - direct[:, :count] @ np.linalg.solve(
                shifted, slopes[:count, count:]
            )
        with checking():
            plant.step(0, 1)
    return SteadyPoint(
        steady.states, np.array([found[name] for name in results]), derivatives, [*plant.warnings]
    )
