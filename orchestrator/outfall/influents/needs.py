"""What a plant asks of an influent."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from outfall.influents.series import COLUMNS, TEMPERATURE
from outfall.influents.vocabulary import ANALYSES, QUANTITY_OF, squashed

TIME = "time"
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
    def flow(self) -> str:
        return next(iter(self.units))

    @property
    def is_asm1(self) -> bool:
        return list(self.units) == COLUMNS

    @property
    def has_asm1(self) -> bool:
        """Also where the stream has further components."""
        return set(self.units) >= set(COLUMNS)

    @property
    def accepted(self) -> list[str]:
        return [*self.units, TEMPERATURE] if self.is_asm1 else list(self.units)

    @cached_property
    def readable(self) -> dict[str, str]:
        """Each quantity that a file may give, and its unit."""
        analyses = dict.fromkeys(ANALYSES, "g/m3") if self.has_asm1 else {}
        return {TIME: "d", **analyses, **{name: self.units.get(name, "degC") for name in self.accepted}}

    @cached_property
    def spellings(self) -> dict[str, str]:
        """What a heading may say, and the quantity that it then gives."""
        ours = {QUANTITY_OF.get(squashed(name)): name for name in self.readable if name != "S_S"}
        ours["Q"] = self.flow
        usual = {spelling: ours[quantity] for spelling, quantity in QUANTITY_OF.items() if quantity in ours}
        return usual | {squashed(name): name for name in self.readable}
