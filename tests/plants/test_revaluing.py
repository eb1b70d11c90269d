"""A plant that only has its numbers swapped is the plant that assembly would give."""

from dataclasses import fields

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import outfall

NAMES = [
    "tank5.kla",
    "tank1.volume",
    "tank2.mu_A",
    "biology.mu_A",
    "settler.area",
    "settler.layers",
    "waste_sludge.flow",
    "cost.electricity_price",
    "cost.interest_rate",
    "limits.S_NH",
    "tank3.S_NH",
]
VALUES = st.sampled_from([0.03, 0.5, "0.7", 10, 250.0, 0, -1, float("nan"), True, "tank4.kla", "9 1/h"])


def described(make):
    try:
        sheet = make()._flowsheet
    except outfall.InputError as error:
        return str(error)
    return {field.name: getattr(sheet, field.name) for field in fields(sheet) if field.compare}


@settings(max_examples=25)
@given(st.dictionaries(st.sampled_from(NAMES), st.tuples(VALUES, VALUES), min_size=1, max_size=2))
@example({"biology.mu_A": (0.5, 0.6), "tank2.mu_A": (0.3, 0.3), "limits.S_NH": (4, 2)})
@example({"settler.area": (1500, 900), "cost.electricity_price": (0.1, "0.2"), "tank3.S_NH": (1, 2)})
@example({"tank5.kla": ("tank4.kla", 10)})
@example({"tank5.kla": (1, True)})
@example({"tank1.volume": (10, -1)})
@example({"limits.S_NH": (10, -1)})
@example({"settler.layers": (10, 10.5)})
def test_the_second_change_of_the_same_names(bsm1, pairs):
    first, second = ({name: pair[n] for name, pair in pairs.items()} for n in (0, 1))
    described(lambda: bsm1.with_values(first))
    assert described(lambda: bsm1.with_values(second)) == described(lambda: outfall.load("bsm1", set=second))


def test_numbers_alone_assemble_nothing_and_leave_other_plants_alone(bsm1):
    one, other = (bsm1.with_values({"tank4.kla": kla})._flowsheet for kla in (100, 200))
    assert one.connections is other.connections
    assert [sheet.values["tank4.kla"] for sheet in (bsm1._flowsheet, one, other)] == [240, 100, 200]
    with pytest.raises(outfall.InputError, match=r"tank4\.kla is -1, but must be"):
        bsm1.with_values({"tank4.kla": -1})
