"""What each limit and each bound costs at the margin: the multipliers of the conditions for an optimum."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import lsq_linear

from outfall.optimization.landscape import Landscape, Trial
from outfall.optimization.task import Side, Task

# A limit is active within this many tolerances of the design's figure.
ACTIVE = 20


@dataclass(frozen=True)
class Margins:
    """The change of the least cost for each unit that a limit or a bound is raised. Only active ones."""

    # By position among the task's limits.
    limits: dict[int, float]
    # By variable.
    bounds: dict[int, tuple[Side, float]]


def margins_at(landscape: Landscape, task: Task, optimum: Trial, *, central: bool = True) -> Margins:
    assert optimum.figures is not None
    box, design, free = landscape.box, optimum.design, landscape.box.free
    sizes, slopes = box.sizes(design), landscape.slopes(optimum, central=central)
    near = ACTIVE * task.tolerance
    active = {
        k: limit
        for k, limit in enumerate(task.limits)
        if limit.side == "equals" or limit.excess(optimum.figures) > -near
    }
    edges: dict[int, Side] = {i: "min" for i in free if design[i] - box.low[i] <= near * sizes[i]}
    edges |= {i: "max" for i in free if box.high[i] - design[i] <= near * sizes[i]}

    # Each is the slope of an excess. With multipliers that are not negative, they cancel that of the cost.
    factors = [limit.slope for limit in active.values()]
    factors += [(1 if side == "max" else -1) / sizes[i] for i, side in edges.items()]
    rows = [slopes[limit.figure] for limit in active.values()] + [np.eye(len(design))[i] for i in edges]
    multipliers = np.zeros(len(rows))
    gradient = (task.weights @ slopes * sizes)[free]
    if rows and (steepness := np.linalg.norm(gradient)):
        lowest = [-np.inf if limit.side == "equals" else 0 for limit in active.values()] + [0] * len(edges)
        normals = (np.array(rows) * sizes * np.array(factors)[:, None])[:, free]
        # Where a limit and a bound say the same, this slight charge on bounds leaves the price to the limit.
        system = np.vstack([normals.T, 1e-4 * np.eye(len(rows))[len(active) :]])
        target = np.append(-gradient / steepness, np.zeros(len(edges)))
        multipliers = steepness * lsq_linear(system, target, (lowest, np.inf), "bvls").x
    prices = (0.0 - multipliers * factors).tolist()
    return Margins(
        dict(zip(active, prices, strict=False)),
        {i: (side, price) for (i, side), price in zip(edges.items(), prices[len(active) :], strict=True)},
    )
