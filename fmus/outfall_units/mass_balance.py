"""What entered the plant but neither left it nor is held in it, as a fraction of what entered.

It covers the whole run. Oxygen, nitrate and nitrogen gas count as negative COD.
"""

from outfall_kit.biology.petersen import BALANCED
from outfall_kit.language import Group, Unit, Window, maximum, ratio

# In days.
SLOWEST_TURNOVER = 100


def mass_balance() -> Unit:
    unit = Unit("mass_balance", __doc__)
    window = Window(unit, whole_run=True)
    inflow = Group()

    for name in BALANCED:
        entering = unit.input(f"{name}_in", 1000, "kg/d", f"{name} entering", reads_total="optional")
        leaving = unit.input(f"{name}_out", 1000, "kg/d", f"{name} leaving", reads_total="optional")
        held = unit.input(f"{name}_held", 0, "kg", f"{name} held", reads_total="optional")
        mean_inflow = window.mean(f"{name}_in", entering, "kg/d")
        # A plant that is fed next to nothing is judged by what it holds, and an empty one in kg/d.
        least = maximum(maximum(held, -held) / SLOWEST_TURNOVER, 1)
        inflow[name] = maximum(maximum(mean_inflow, -mean_inflow), least)
        missing = window.mean(name, entering - leaving, "kg/d", -held)
        unit.output(name, missing / inflow[name], "1", f"{name} unaccounted for", recorded=False)

    lost = unit.input("settler_N_lost", 0, "kg", "Nitrogen lost by settlers", reads_total="optional")
    share = ratio(lost, window.length) / inflow.N
    unit.output("N_settler", share, "1", "The part of N that is due to the settler model", recorded=False)
    return unit
