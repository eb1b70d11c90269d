"""Expected factors are the exact definitions of NIST Special Publication 811, appendix B."""

import math
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

import outfall
from outfall import InputError
from outfall.quantities import quantity
from outfall.terminal.measures import PRICED, US_CUSTOMARY, shown_unit, shown_value
from support.tools import execute

FOOT, POUND = 0.3048, 0.45359237
GALLON = 231 * (FOOT / 12) ** 3
HORSEPOWER = 550 * FOOT * POUND * 9.80665 / 1000


@pytest.mark.parametrize(
    ("spellings", "unit", "expected"),
    [
        (
            "2 Mgal|2 MG|2 mgal|2 MGAL|2 million gallons|2000 kgal|2e6 gal|2 000 000 US gal",
            "m3",
            2e6 * GALLON,
        ),
        ("10 MGD|10 mgd|10MGD|10 Mgal/d|10 MG/day|1e7 gpd|10 million gallons per day", "m3/d", 1e7 * GALLON),
        ("3 ft2|3 ft^2|3 ft**2|3 ft²|3 sq ft|3 sq. ft.|3 square feet|3 SF|3 FT2|3 sqft", "m2", 3 * FOOT**2),
        ("59 degF|59 °F|59°F|59 F|59 deg F|59 ℉|59 degrees Fahrenheit|288.15 K|15 °C|15 C", "degC", 15),
        ("5 mg/L|5 mg/l|5 Mg/L|5 MG/L|5 ppm|5 mg N/L|5 gCOD/m3|5 g m-3|5 g·m⁻³|5000 µg/L", "g/m3", 5),
        ("4 ML/d|4 Ml/d|4 MLD|4000 m³/day|4000 M3/D|4e6 l/d|4e6 litres per day", "m3/d", 4000),
        ("24 m3/m2.d|24 m3/(m2.d)|24 m3/m2/d|24 m3/m2 d|1 m/h|1 m/hr", "m/d", 24),
        ("600 gpd/ft2|600 gal/d/ft2|600 gal/ft2-d|600 gpd/sf", "m/d", 600 * GALLON / FOOT**2),
        ("0.5 1/d|0.5/d|.5 /day|0.5 d-1|0.5 d^-1|0.5 per day|182.5 1/yr|182.5 per year", "1/d", 0.5),
        ("2 lb/hp/h|2 lb O2/hp-h|2 lbs/(HP.hr)", "kg/kWh", 2 * POUND / HORSEPOWER),
        ("40 lb/d/1000 ft3|40 lb BOD/1000 cu ft/d", "kg/(m3.d)", 40 * POUND / (1000 * FOOT**3)),
        ("80 %|80%|0.8 lb/lb|800 g/kg", "1", 0.8),
        ("5 %|5 %/y", "1/y", 0.05),
        ("0.05 $/kWh|50 USD/MWh|0.05 USD/KWH", "USD/kWh", 0.05),
        ("1 cfs|60 cfm", "m3/d", 86400 * FOOT**3),
        ("1 imp gal|4.54609 L", "m3", 0.00454609),
        ("120 mL/g|120 ml/g", "m3/g", 120e-6),
        ("1 psia|1 PSI", "Pa", POUND * 9.80665 / (FOOT / 12) ** 2),
        ("1 short ton|2000 lb", "kg", 2000 * POUND),
        ("12|12.0| 12 |1.2e1", "m3", 12),
    ],
)
def test_spellings(spellings, unit, expected):
    for text in spellings.split("|"):
        assert quantity(text, unit) == pytest.approx(expected, rel=1e-13), text


@pytest.mark.parametrize(
    ("text", "unit", "message"),
    [
        ("10 MGD", "m3", "tank.x is '10 MGD', but MGD is a flow, where a volume is needed, such as m3"),
        ("9 mg", "m3", "mg is a mass"),
        ("20,000 ft2", "m2", "no comma"),
        ("8,95 Mgal", "m3", "no comma"),
        ("1.000.000 gal", "m3", "Give a plain number"),
        ("5 6 ft", "m", "Give a plain number"),
        ("5 ft 6 in", "m", "not a unit"),
        ("5-6 ft", "m", "not a unit"),
        ("3 tons", "kg", "metric ton, or short_ton"),
        ("8 psig", "Pa", "absolute pressure"),
        ("10 ml/d", "m3/d", "ML for megalitres"),
        ("2 Mlb", "kg", "'Mlb' is not a unit"),
        ("2 Mft3", "m3", "'Mft' is not a unit"),
        ("2 Mm3", "m3", "Put its factor in the number"),
        ("20 kft2", "m2", "Put its factor in the number"),
        ("2 MM", "m", "'MM' is not a unit"),
        ("2 m3/", "m3", "not a unit"),
        ("1 EUR/kWh", "USD/kWh", "EUR"),
        ("1 ft", "", "its unit is not known"),
        (True, "m", "Give a plain number"),
    ],
)
def test_refusals(text, unit, message):
    with pytest.raises(InputError, match=message):
        quantity(text, unit, "tank.x")


@given(st.text("0123456789 .,-+e/*^()%°²mMgGdDlLftFh", max_size=14) | st.text(max_size=8))
def test_any_text_gives_a_number_or_a_refusal(text):
    try:
        assert isinstance(quantity(f"1 {text}", "m3/d"), float)
    except InputError as error:
        assert str(error).startswith("the value is")


@pytest.mark.parametrize("unit", [*US_CUSTOMARY, *(f"EUR/{unit}" for unit in PRICED)])
def test_what_is_printed_can_be_read_back(unit):
    text = f"{shown_value(math.pi, unit, 'us')} {shown_unit(unit, 'us')}"
    assert quantity(text, unit) == pytest.approx(math.pi, rel=1e-11)
    assert (shown_value(math.pi, unit, "si"), shown_unit(unit, "si")) == (math.pi, unit)


def test_the_usual_units_need_no_pint():
    code = "import sys; from outfall.quantities import quantity as q; q('5 MGD', 'L/s'); print(*sys.modules)"
    assert "pint" not in execute(sys.executable, "-c", code).stdout.split()


def test_limits_assumptions_and_restated_costs_take_units(tmp_path):
    (tmp_path / "plant.toml").write_text(
        """format = 1
        extends = "bsm1"
        units.settler.area = { value = "16000 ft2", assumption = "a guess" }
        limits.TSS = "0.02 g/L"
        cost.design_flow = "5 MGD"
        """
    )
    sheet = outfall.load(tmp_path / "plant.toml", prices="gillot-1999")._flowsheet
    assert (sheet.limits["TSS"], sheet.values["cost.design_flow"]) == pytest.approx((20, 788.6274550))
    assert "settler.area = 16000 ft2: a guess" in sheet.assumptions
    with pytest.raises(InputError, match=r"limits\.TSS is '3 ft', but ft is a length"):
        outfall.load("bsm1", set={"limits.TSS": "3 ft"})
