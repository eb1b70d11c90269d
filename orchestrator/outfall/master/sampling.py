"""What a step misses of the units that keep clocks. Others see their outputs at the communication points."""

from collections.abc import Iterator

from outfall.durations import describe
from outfall.fmus.store import interface_of
from outfall.master.protocol import Protocol
from outfall.plants.flowsheet import Flowsheet
from outfall_kit.measures import SECONDS_PER_DAY


def sampling_warnings(sheet: Flowsheet, protocol: Protocol) -> Iterator[str]:
    values, step = sheet.with_links(sheet.values), describe(protocol.step)
    harm = "the time series and its figures miss samples" if protocol.fused else "its samples act late"
    for unit, recipe in sheet.units.items():
        for name, factor in interface_of(recipe).periods.items():
            period = round(factor * values.get(f"{unit}.{name}", 0) * SECONDS_PER_DAY, 6)
            if round(period / protocol.step, 6) % 1:
                yield (
                    f"{unit} samples every {describe(period)}, which a step of {step} does not divide, "
                    f"so {harm}. Use a step that does."
                )
        if recipe.name == "sensor" and values[f"{unit}.noise"] and not protocol.fused:
            interval = 60 * values[f"{unit}.noise_interval"]
            if protocol.step > interval * (1 + 1e-9):
                yield (
                    f"{unit} draws noise every {describe(interval)}, but a step of {step} passes on only "
                    "some draws, and each for too long. Use a step no longer than that."
                )
