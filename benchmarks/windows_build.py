"""Times the build of BSM1's FMUs for Windows from an empty compiler cache, beside this machine's."""

import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import outfall
from outfall_kit.export.native import native_library, native_sources
from outfall_kit.export.platforms import Platform, this_platform

BUDGET_SECONDS = 30


def build_seconds(platform: Platform) -> float:
    """From the equations to the libraries: each kind of unit, and the fused plant."""
    sheet = outfall.load("bsm1")._flowsheet
    recipes = {recipe.key: recipe for recipe in [sheet.fused(), *sheet.units.values()]}
    began = time.perf_counter()
    with tempfile.TemporaryDirectory() as cache, ThreadPoolExecutor(2) as pool:
        jobs = [
            pool.submit(
                native_library, recipe.name, native_sources(recipe.equations(), 2), platform, Path(cache)
            )
            for recipe in recipes.values()
        ]
        for job in jobs:
            job.result()
    return time.perf_counter() - began


if __name__ == "__main__":
    windows, here = build_seconds(Platform("x86_64", "windows")), build_seconds(this_platform())
    print(
        f"Windows: {windows:.1f} s (budget {BUDGET_SECONDS}), {windows / here:.2f} times this machine's build"
    )
    sys.exit(windows > BUDGET_SECONDS)
