"""The plant of Espírito Santo et al.: one tank and an ATV-sized settler."""

from outfall_units.unit_type import UnitType

UNITS = {
    "primary_removal": UnitType(
        "least_cost.primary_removal", "Removes a set share of the pollution, and adds the mineral solids"
    ),
    "diffusers": UnitType("least_cost.diffusers", "From an air flow to a tank's kla"),
    "atv_settler": UnitType(
        "least_cost.atv_settler",
        "Layered settler that also says how it meets the ATV sizing rules",
        {"layers": range(3, 51), "feed_layer": range(1, 51), "mineral_solids": range(2)},
    ),
    "centrifuge": UnitType(
        "least_cost.centrifuge", "Dewaters waste sludge for a landfill", {"mineral_solids": range(2)}
    ),
}
