"""Which step feeds which, and which technologies may be chosen together."""

import math
from dataclasses import dataclass
from itertools import product

from outfall.synthesis.numbers import Numbers
from outfall.synthesis.study_file import EFFLUENT, SINKS, SynthesisStudy
from outfall_units.selection.chain import OUTLETS


@dataclass(frozen=True)
class Topology:
    # The water line, from the source on, then the other steps. For each, all its technologies.
    steps: dict[str, list[str]]
    water_line: list[str]
    # For each technology, the step or sink that each outlet feeds.
    to: dict[str, dict[str, str]]
    # For each step, the technologies that `force` and `forbid` leave.
    candidates: dict[str, list[str]]
    # Pairs of technologies that may not be connected.
    clashes: list[tuple[str, str]]

    @property
    def combinations(self) -> int:
        return math.prod(map(len, self.candidates.values()))


def topology_of(study: SynthesisStudy, numbers: Numbers) -> Topology:
    to = _destinations(study, numbers)
    line = _water_line(study, numbers)
    steps: dict[str, list[str]] = {step: [] for step in (*line, *study.steps)}
    for name, technology in study.technologies.items():
        steps[technology.step].append(name)

    reached = [line[0]]
    for step in reached:
        fed = {target for name in steps[step] for target in to[name].values()}
        reached += [target for target in steps if target in fed and target not in reached]
        if not steps[step]:
            raise numbers.fault(f"steps.{step}", f'it has no technology. Add one with step = "{step}".')
    for step in steps.keys() - set(reached):
        raise numbers.fault(
            f"steps.{step}", "nothing feeds it. Name it as another step's main, side or waste."
        )
    return Topology(steps, line, to, _candidates(study, numbers, steps), _clashes(study, numbers, steps, to))


def _destinations(study: SynthesisStudy, numbers: Numbers) -> dict[str, dict[str, str]]:
    targets = [*study.steps, *SINKS]
    for name, step in study.steps.items():
        if name in SINKS:
            raise numbers.fault(f"steps.{name}", "that is the name of a sink. Rename the step.")
        for outlet in OUTLETS:
            numbers.choose(f"steps.{name}.{outlet}", getattr(step, outlet), targets, "step or sink")
    to = {}
    for name, technology in study.technologies.items():
        numbers.choose(f"technologies.{name}.step", technology.step, study.steps, "step")
        for outlet, target in technology.to.items():
            numbers.choose(f"technologies.{name}.to.{outlet}", target, targets, "step or sink")
        to[name] = study.steps[technology.step].model_dump() | technology.to
    return to


def _water_line(study: SynthesisStudy, numbers: Numbers) -> list[str]:
    """It begins with the first step of the table, or with one that leads to that and that nothing feeds."""
    following = {step.main for step in study.steps.values()}

    def line_from(first: str) -> list[str]:
        line = [first]
        while (target := study.steps[line[-1]].main) not in (*SINKS, *line):
            line.append(target)
        return line

    branches = {target for step in study.steps.values() for target in (step.side, step.waste)}
    branches |= {target for technology in study.technologies.values() for target in technology.to.values()}
    # A step that a study puts ahead of those that it extends comes last in the table, but nothing feeds it.
    unfed = [name for name in study.steps if name not in following | branches]
    first = next(iter(study.steps))
    line = next((line for name in unfed if first in (line := line_from(name))), line_from(first))
    if study.steps[line[-1]].main != EFFLUENT:
        message = f'the main outlets lead from {line[0]} to here, and not on. End them in "{EFFLUENT}".'
        raise numbers.fault(f"steps.{line[-1]}.main", message)
    return line


def _candidates(study: SynthesisStudy, numbers: Numbers, steps: dict[str, list[str]]) -> dict[str, list[str]]:
    for key in ("force", "forbid", "existing"):
        for name in getattr(study, key):
            numbers.choose(key, name, study.technologies, "technology")
    for name in set(study.force) & set(study.forbid):
        raise numbers.fault("force", f"{name} is forbidden too. Take it out of one of the lists.")
    candidates = {}
    for step, names in steps.items():
        forced = [name for name in names if name in study.force]
        if len(forced) > 1:
            raise numbers.fault("force", f"{' and '.join(forced)} share the step {step}. Force one of them.")
        candidates[step] = forced or [name for name in names if name not in study.forbid]
        if not candidates[step]:
            raise numbers.fault(
                "forbid", f"it leaves the step {step} no technology. Allow one, or a by-pass."
            )
    return candidates


def _clashes(
    study: SynthesisStudy, numbers: Numbers, steps: dict[str, list[str]], to: dict[str, dict[str, str]]
) -> list[tuple[str, str]]:
    """A list allows only its own members of each step that it touches."""

    def connected(upstream: str, downstream: str) -> bool:
        return study.technologies[downstream].step in to[upstream].values()

    clashes: dict[tuple[str, str], None] = {}
    for (name, technology), key in product(study.technologies.items(), ("follows", "feeds")):
        allowed = getattr(technology, key)
        for other in allowed:
            numbers.choose(f"technologies.{name}.{key}", other, study.technologies, "technology")
            upstream, downstream = (other, name) if key == "follows" else (name, other)
            if not connected(upstream, downstream) or study.technologies[other].step == technology.step:
                message = (
                    f"no outlet of {upstream} leads to {downstream}. Name a neighbouring step's technology."
                )
                raise numbers.fault(f"technologies.{name}.{key}", message)
            rivals = steps[study.technologies[other].step]
            clashes |= {(name, rival): None for rival in rivals if rival not in allowed}
    return list(clashes)
