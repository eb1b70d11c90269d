"""The steady state of a fused plant.

The plant is run under the constant influent until Newton's method, started from where it has got
to, lands on a stable state. Newton alone would as gladly find nitrifier washout.
"""

from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from outfall.fmus.fmu import Fmu
from outfall.master.calls import Array
from outfall.master.instance import Instance, UnitFailure, running
from outfall.master.stability import grows_slower
from outfall_kit.errors import SimulationError
from outfall_kit.measures import SECONDS_PER_DAY

# The days after which Newton's method is tried.
SETTLING_DAYS = (30, 60, 120, 250, 500, 1000, 2000, 4000)
# The way there need not be exact: Newton's method gives the digits.
SETTLING_TOLERANCE = 5e-5
NEWTON_STEPS = 25
EXTINCT = 1e-9
# Per day, relative to a state's size.
SETTLED_RATE = 1e-9
# Per day. Slower growth than this is rounding in a mode that neither grows nor decays.
STABLE_GROWTH = 1e-7
MOST_REMEMBERED = 8


@dataclass(frozen=True)
class SteadyState:
    """If the search failed, `states` are the last that it reached and `complaint` says what still moves."""

    states: dict[str, float]
    complaint: str = ""


answers: dict[Hashable, SteadyState] = {}


@contextmanager
def searching() -> Iterator[None]:
    try:
        yield
    except UnitFailure as failure:
        raise SimulationError(
            f"At day {failure.day or 0:.4g} of the search for the steady state: {failure}"
        ) from None


@contextmanager
def checking() -> Iterator[None]:
    """Around a step from the steady state, in which units make their checks. No day is to be named."""
    try:
        yield
    except UnitFailure as failure:
        raise SimulationError(str(failure)) from None


def find_steady_state(
    fused: Fmu, values: Mapping[str, float], influent: Array, *, near: Mapping[str, float] | None = None
) -> SteadyState:
    if not fused.interface.of_kind("state"):
        return SteadyState({})
    if near:
        return _find(fused, values, influent, near)
    # Runs that differ only after their warm-up, or in their step, start alike.
    question = fused.folder, influent.tobytes(), tuple(values.items())
    if not (answer := answers.get(question)):
        if len(answers) >= MOST_REMEMBERED:
            answers.clear()
        answer = answers[question] = _find(fused, values, influent, {})
    return answer


def _find(fused: Fmu, values: Mapping[str, float], influent: Array, near: Mapping[str, float]) -> SteadyState:
    with searching(), running("", fused, influent) as plant:
        plant.enter_initialisation(values, SETTLING_TOLERANCE)
        plant.exit_initialisation()
        newton = _Newton(plant)
        if near and (root := newton.stable_root(np.array([near[name] for name in newton.names]))) is not None:
            return SteadyState(dict(zip(newton.names, root.tolist(), strict=True)))
        return _search(plant, newton)


def _search(plant: Instance, newton: "_Newton") -> SteadyState:
    day = 0
    for later in SETTLING_DAYS:
        plant.step(day * SECONDS_PER_DAY, (later - day) * SECONDS_PER_DAY)
        day, reached = later, plant.get(newton.names)
        start = np.array(list(reached.values()))
        if (root := newton.stable_root(start)) is not None:
            return SteadyState(dict(zip(newton.names, root.tolist(), strict=True)))
        # An extinct biomass stays so, even where it could grow, until it is seeded.
        seeds = {
            name: plant.variables[name].nominal for name, value in reached.items() if abs(value) < EXTINCT
        }
        plant.set(reached | seeds)
    moving = newton.names[int(np.argmax(np.abs(newton.relative_rates(start))))]
    return SteadyState(reached, f"{moving} still moves after {day} days of constant influent")


class _Newton:
    def __init__(self, probe: Instance) -> None:
        self._probe = probe
        self.names = [name for name, variable in probe.variables.items() if variable.kind == "state"]
        self._nominal = np.array([probe.variables[name].nominal for name in self.names])
        self._states, self._rates = np.zeros((2, len(self.names)))
        self._set = probe.setter(self.names, self._states)
        self._rate_names = [f"der({name})" for name in self.names]
        self._get = probe.getter(self._rate_names, self._rates)

    def relative_rates(self, states: Array) -> Array:
        """Leaves the probe at `states`."""
        self._states[:] = states
        self._probe.accept(self._set())
        self._probe.accept(self._get())
        size: Array = self._nominal + np.abs(states)
        return self._rates * SECONDS_PER_DAY / size

    def stable_root(self, states: Array) -> Array | None:
        for _ in range(NEWTON_STEPS):
            # Rounding just below 0 would hide the growth of an extinct biomass from the Jacobian.
            states = np.where(np.abs(states) < 1e-13 * self._nominal, 0, states)
            size, rates = self._nominal + np.abs(states), self.relative_rates(states)
            jacobian = (
                self._probe.derivatives(self._rate_names, self.names) * SECONDS_PER_DAY * size / size[:, None]
            )
            if not np.isfinite(jacobian).all():
                return None
            # Rounding alone leaves a fast state a rate in proportion to its speed.
            if np.all(np.abs(rates) < SETTLED_RATE + 1e-14 * np.abs(jacobian).sum(axis=1)):
                return states if grows_slower(jacobian, STABLE_GROWTH) else None
            # The shift keeps a unit with no flow through it from making the matrix singular.
            change = np.linalg.solve(STABLE_GROWTH * np.eye(len(states)) - jacobian, rates)
            states = states + size * change / max(1, 2 * np.abs(change).max())
        return None
