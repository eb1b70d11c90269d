"""The sentences that the terminal and the report share."""

from collections.abc import Mapping
from typing import Any

BOUNDS = {"min": "on its lower bound", "max": "on its upper bound", None: ""}
MARGINS = "The margin is how much the objective changes for each unit by which a limit or a bound is raised."
# Starts whose objectives differ by less, as a share, have found the same optimum.
SAME_OPTIMUM = 1e-3


def state_of(constraint: Mapping[str, Any]) -> str:
    return "broken" if not constraint["met"] else "active" if constraint["active"] else "slack"


def cases_in(summary: Mapping[str, Any]) -> list[str]:
    lines = []
    for name, case in summary["cases"].items():
        influent, run = case["influent"]["name"], case.get("run")
        how = f"steady under the mean of {influent}"
        if run:
            how = f"{run['days']:g} days of {influent}, the last {run['evaluated_days']:g} evaluated"
            how += f", after a warm-up on {run['warmup']}" * bool(run["warmup"])
        lines.append(f"{f'Case {name}' if len(summary['cases']) > 1 else 'Load'}: {how}.")
    return lines


def checks_in(summary: Mapping[str, Any]) -> list[str]:
    search, check = summary["search"], summary["check"]
    slopes = "exact derivatives" if search["derivatives"] == "exact" else "finite differences"
    lines = [f"The search tried {search['designs']} designs, with {slopes}."]
    if summary["feasible"]:
        ends = [end["objective"] for end in search["starts"] if end["feasible"]]
        same = sum(abs(end - summary["objective"]) <= SAME_OPTIMUM * abs(end) for end in ends)
        lines.append(f"{same} of {len(search['starts'])} starts led to this optimum.")
    if (gap := check["largest_difference"]) is not None:
        lines.append(
            f"Simulated afresh as coupled FMUs, objective and limits differ by at most {100 * gap:.4f} %."
        )
    if check["stable"] is not None:
        lines.append(
            "The steady state is stable." if check["stable"] else "No stable steady state was found."
        )
    return lines
