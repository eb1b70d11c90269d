"""What a plant asks of an influent."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from outfall.influents.series import COLUMNS, TEMPERATURE

ASM1_UNITS = {**dict.fromkeys(COLUMNS, "g/m3"), "Q": "m3/d", "S_ALK": "mol/m3"}
# The influent unit's own defaults, for a file that is read with no plant.
COMPOSITION = {"f_P": 0.08, "i_XB": 0.08, "i_XP": 0.06, "bod_factor": 0.65}


@dataclass(frozen=True)
class Needs:
    """`units` has the source's columns, flow first, but for the temperature, which a file may lack."""

    units: Mapping[str, str] = field(default_factory=lambda: ASM1_UNITS)
    composition: Mapping[str, float] = field(default_factory=lambda: COMPOSITION)
    # What the plant's size suggests as its flow, in m3/d.
    usual_flows: tuple[float, ...] = ()

    @property
    def is_asm1(self) -> bool:
        return list(self.units) == COLUMNS

    @property
    def accepted(self) -> list[str]:
        return [*self.units, TEMPERATURE] if self.is_asm1 else list(self.units)
