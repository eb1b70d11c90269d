"""What the two models of the activated-sludge stage have in common."""

from dataclasses import dataclass

from outfall_kit.language import Expr, Group, Unit, where
from outfall_units.lumped.customary import FIGURE_6, Customary


class Refusals:
    """Checks of which only the first to fail speaks, since the later ones would rest on nonsense.

    With no `flow` there is nothing to treat, and nothing to refuse.
    """

    def __init__(self, unit: Unit, flow: Expr) -> None:
        self._unit, self._count = unit, 0
        self._sound: Expr = where(flow > 0, 1, 0)

    def check(self, condition: Expr, message: str) -> None:
        self._unit.check(self._sound * where(condition, 0, 1) <= 0, message)
        self._count += 1
        self._sound = self._unit.let(f"sound{self._count}", self._sound * where(condition, 1, 0))


def bod_entering(unit: Unit, inlet: Group) -> tuple[Expr, Expr]:
    """The total BOD5 of the feed, and the BOD5 for each unit of solids."""
    K1 = unit.parameter("bod_per_solids", 0.5, "1", "BOD5 in the solids", at_least=0, source=FIGURE_6)
    return unit.output("inlet_bod", inlet.sBOD + K1 * inlet.TSS, "g/m3", "Total BOD5 entering"), K1


def growth_constants(unit: Unit) -> tuple[Expr, Expr]:
    """The yield and the decay rate."""
    return (
        unit.parameter("sludge_yield", 0.63, "1", "Solids grown for BOD5 removed", above=0, source=FIGURE_6),
        unit.parameter("decay", 0.07, "1/d", "Decay rate of the solids", above=0, source=FIGURE_6),
    )


@dataclass(frozen=True)
class Settling:
    """Sludge that settles at a * C^-n ft/min, where C is the solids' share of its mass."""

    a: Expr
    n: Expr

    @classmethod
    def declared(cls, unit: Unit, a: float, source: str) -> "Settling":
        return cls(
            Customary(unit).parameter("settling_a", a, "ft/min", "Settling constant", above=0, source=source),
            unit.parameter("settling_n", 1.7, "1", "Settling exponent", above=1, source=source),
        )

    def thickening(self, alpha: Expr) -> Expr:
        """What a recycle ratio lets each ft2 carry. It rises until the ratio is n - 1."""
        return alpha ** (self.n - 1) / (1 + alpha) ** self.n

    def demand(self, F: Expr, X: Expr) -> Expr:
        """The area in ft2, times `thickening`, at which the limiting flux just carries F MGD at X mg/L."""
        a, n = self.a, self.n
        return F * (1.0036e-6 * X) ** n / (0.01077 * a * (n - 1) * (n / (n - 1)) ** n)
