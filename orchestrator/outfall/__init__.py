"""Simulate a wastewater plant as coupled FMUs and price it over its life.

    result = outfall.load("bsm1").run(influent="dryinfluent.ascii")
    result.summary["cost"]["npv"]

The names in `__all__` are the public interface. The modules behind them are not.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from outfall_kit.errors import InputError, OutfallError, SimulationError

if TYPE_CHECKING:
    from outfall.builtin import catalogue, init
    from outfall.checking import check
    from outfall.comparison import Comparison, compare
    from outfall.fmus.standalone import build
    from outfall.optimization.optimum import Optimum, optimize
    from outfall.plant import Plant, load
    from outfall.results.result import Result
    from outfall.sweeping.result import Sweep
    from outfall.sweeping.running import sweep
    from outfall.synthesis.result import Synthesis
    from outfall.synthesis.solving import synthesize

__all__ = [
    "Comparison",
    "InputError",
    "Optimum",
    "OutfallError",
    "Plant",
    "Result",
    "SimulationError",
    "Sweep",
    "Synthesis",
    "build",
    "catalogue",
    "check",
    "compare",
    "init",
    "load",
    "optimize",
    "sweep",
    "synthesize",
]

# Imported on first use, so that `outfall --help` does not wait for numpy.
_HOMES = {
    "Plant": "plant",
    "load": "plant",
    "Result": "results.result",
    "build": "fmus.standalone",
    "catalogue": "builtin",
    "check": "checking",
    "compare": "comparison",
    "Comparison": "comparison",
    "init": "builtin",
    "optimize": "optimization.optimum",
    "Optimum": "optimization.optimum",
    "sweep": "sweeping.running",
    "Sweep": "sweeping.result",
    "synthesize": "synthesis.solving",
    "Synthesis": "synthesis.result",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'outfall' has no attribute '{name}'")
    return getattr(import_module(f"outfall.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
