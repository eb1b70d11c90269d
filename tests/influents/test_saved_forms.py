"""However a table is saved, it gives the same influent, or a message that says what to do."""

import csv
import datetime
import io
import subprocess
import sys
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from outfall import InputError
from outfall.influents import cells, text_files, workbooks
from outfall.influents.mapping import InfluentTable
from outfall.influents.needs import Needs
from outfall.influents.reader import read_influent
from support.influents import column, read_table, said

HEADER = "Date,Flow (m3/d),COD,TKN,NH4-N\n"
ROWS = "2024-03-12,18000,400,50,30.5\n2024-03-13,19000,1200,52,31.5\n2024-03-14,21000,440,54,33.5\n"
LAB = HEADER + ROWS
PLAIN = Needs({"Q": "m3/d", "COD": "g/m3", "S_NH": "g/m3"})
NUMBERS = {
    "plain": lambda x: f"{x:.2f}",
    "exponent": lambda x: f"{x:.8e}",
    "grouped": lambda x: f"{x:,.2f}",
    "comma": lambda x: f"{x:.2f}".replace(".", ","),
    "comma grouped": lambda x: f"{x:,.2f}".translate(str.maketrans(".,", ",.")),
    "blanks": lambda x: f"{x:,.2f}".translate(str.maketrans(".,", ",\xa0")),
    "swiss": lambda x: f"{x:,.2f}".replace(",", "'"),
}
amount = st.integers(1000, 9_000_000).map(lambda n: n / 100)


@settings(max_examples=80)
@given(
    rows=st.lists(st.tuples(amount, amount, amount), min_size=2, max_size=6),
    number=st.sampled_from(list(NUMBERS)),
    separator=st.sampled_from(",;\t|"),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    above=st.sampled_from(
        [[], [["Flow and COD, 2024"], []], [["Site", "North"], ["Exported", "2024-05-01", "10:00"]]]
    ),
    units_apart=st.booleans(),
    remark=st.sampled_from(["", "ok", 'a 3" pipe, blocked; 1 2', "two\nlines"]),
    total=st.booleans(),
    random=st.randoms(),
)
def test_round_trip(
    tmp_path, rows, number, separator, quoting, encoding, line_end, above, units_apart, remark, total, random
):
    names, units = ["Sampled", "Inflow", "cod", "nh4 n", "Remark"], ["", "m³/d", "mg/l", "g N/m3", ""]
    header = (
        [names, units]
        if units_apart
        else [[f"{n} [{u}]" if u else n for n, u in zip(names, units, strict=True)]]
    )
    body = [[f"2024-03-{20 + n} 06:00", *map(NUMBERS[number], row), remark] for n, row in enumerate(rows)]
    random.shuffle(body)
    order = random.sample(range(5), 5)
    table = [[row[n] for n in order] for row in [*header, *body, *[["Total", "1", "2", "3", ""]] * total]]
    text = io.StringIO()
    csv.writer(text, delimiter=separator, quoting=quoting, lineterminator="\n").writerows(above + table)
    influent = read_table(tmp_path, text.getvalue().replace("\n", line_end), encoding, PLAIN)
    np.testing.assert_array_equal(influent.rows, [[day, *row] for day, row in enumerate(rows)])


@settings(max_examples=100)
@given(
    st.lists(
        st.tuples(st.integers(0, len(LAB)), st.integers(0, 4), st.text(',;\t\n"#%-.:/()e01 \0T', max_size=3)),
        max_size=4,
    )
)
def test_a_damaged_file_is_read_or_refused_but_never_crashes(tmp_path, edits):
    text = LAB
    for at, length, new in edits:
        text = text[:at] + new + text[at + length :]
    try:
        rows = read_table(tmp_path, text).rows
    except InputError as error:
        assert "lab.csv" in str(error)
    else:
        assert np.isfinite(rows).all() and (rows >= 0).all() and (np.diff(rows[:, 0]) > 0).all()


@pytest.mark.parametrize(
    "text",
    [
        "sep=,\n" + LAB,
        f"```\n{LAB}```\n",
        LAB + ",,,,\nMean,19333,680,52,31.8\nSource: the works laboratory\n",
        LAB.replace("2024-03-14", HEADER + "2024-03-14"),
        LAB + "2024-03-15,,,,\n2024-03-16,,,,\n",
        LAB + ROWS,
        LAB.replace("1200", '"1,200"'),
        LAB.replace("18000", "\N{FULLWIDTH DIGIT ONE}8000"),
        LAB.replace(",", ", "),
        LAB.replace(",", " "),
        LAB.replace(",", " ")
        .replace("-12 ", "-12 00:00 ")
        .replace("-13 ", "-13 00:00 ")
        .replace("-14 ", "-14 00:00 "),
        LAB.replace("Flow", "Daily inflow").replace(",", "    "),
        LAB.replace("\n", ',a 3" pipe\n'),
        "Note," + HEADER + "".join(f'3" pipe,{row}\n' for row in ROWS.split()),
        LAB.replace("\n", ',"unclosed\n').replace(',"unclosed', ",Note", 1),
        ",Influent,,,,Effluent,\n" + HEADER.replace("\n", ",COD,NH4-N\n") + ROWS.replace("\n", ",40,1\n"),
        HEADER.replace("\n", ",Effluent COD,COD out,COD (filtered),COD load (kg/d)\n")
        + ROWS.replace("\n", ",4,4,4,4\n"),
        HEADER.replace("\n", ",Temperature,Humidity\n") + ROWS.replace("\n", ",-3,80\n"),
        "," + HEADER + "".join(f"{n},{row}\n" for n, row in enumerate(ROWS.split())),
        "Datum,Zulauf in m³/d,CSB,TKN,NH₄-N\n" + ROWS,
        "when,Q_m3_d,Chemical oxygen demand (COD),Total Kjeldahl Nitrogen,Ammonia_mg_L_1\n" + ROWS,
        "DATE,INFLUENT FLOW (M3/DAY),TOTAL COD MG/L,TKN (mg/L as N),Ammonia (as N) [ppm]\n" + ROWS,
    ],
)
def test_an_ordinary_file_gives_the_clean_files_rows(tmp_path, text):
    np.testing.assert_array_equal(read_table(tmp_path, text).rows, read_table(tmp_path, LAB).rows)


@pytest.mark.parametrize(
    ("encoding", "names"), [("cp1251", "Дата,Расход,ХПК"), ("gbk", "日期,流量,化学需氧量")]
)
def test_a_code_page_is_told_from_the_headings(tmp_path, encoding, names):
    text = f"{names},TKN,NH4-N\n{ROWS}"
    np.testing.assert_array_equal(read_table(tmp_path, text, encoding).rows, read_table(tmp_path, LAB).rows)


@pytest.mark.parametrize(
    ("heading", "factor"),
    [
        ("Q (m3/h)", 24),
        ("Flow, l/s", 86.4),
        ("flow_mgd", 3785.411784),
        ("Flow [ML/d]", 1000),
        ("Flow (1000 m3/d)", 1000),
        ("Flow (m3 s-1)", 86400),
        ("Flow (gpm)", 5.45099296896),
        ("Flow cfs", 2446.5755455488),
    ],
)
def test_a_flows_unit_is_converted(tmp_path, heading, factor):
    influent = read_table(tmp_path, LAB.replace("Flow (m3/d)", f'"{heading}"'))
    assert influent.rows[0, 1] == pytest.approx(18000 * factor, rel=1e-12)


@pytest.mark.parametrize(
    ("heading", "value", "name", "expected"),
    [
        ("Alkalinity (mg/L as CaCO3)", 250.2, "S_ALK", 5),
        ("Alkalinity (mg HCO3/L)", 305.1, "S_ALK", 5),
        ("Alk (meq/L)", 5, "S_ALK", 5),
        ("Nitrate (mg NO3/L)", 6.2, "S_NO", 1.4006),
        ("NO3-N (kg/d)", 36, "S_NO", 2),
        ("Temp (°F)", 59, "temperature", 15),
        ("T", 12, "temperature", 12),
    ],
)
def test_other_units_are_converted(tmp_path, heading, value, name, expected):
    influent = read_table(tmp_path, HEADER.replace("\n", f",{heading}\n") + ROWS.replace("\n", f",{value}\n"))
    assert column(influent, name)[0] == pytest.approx(expected, rel=1e-4)


WHOLE = LAB.replace(".5", "")


@pytest.mark.parametrize(
    ("text", "words", "mapping", "flow"),
    [
        (
            WHOLE.replace("18000", '"18,000"'),
            "line 2, column 2.*18000 with a decimal point.*decimal =",
            {"decimal": "point"},
            18000,
        ),
        (
            WHOLE.replace(",", ";").replace("18000", "18.000"),
            "18 with a decimal point",
            {"decimal": "comma"},
            18000,
        ),
        (
            LAB.replace("31.5", '"31,500"'),
            "line 3, column 5.*31500 with a decimal point",
            {"decimal": "point"},
            18000,
        ),
        (
            LAB.replace(" (m3/d)", "").replace("000,", ","),
            "no unit.*columns.Q.unit",
            {"columns": {"Q": {"unit": "L/s"}}},
            1555.2,
        ),
        (
            LAB.replace("18000", "-999"),
            "line 2, column 2.*-999 is negative.*missing",
            {"missing": -999},
            19000,
        ),
        (LAB.replace("18000", "off"), "line 2, column 2.*'off' is neither", {"missing": ["off"]}, 19000),
        (LAB.replace("18000", "<4"), "below_limit", {"below_limit": "half"}, 2),
        (
            LAB + "2024-03-12,20000,400,50,30.5\n",
            "line 5: its time is that of line 2.*repeats",
            {"repeats": "mean"},
            19000,
        ),
        (
            LAB.replace("TKN", "Inflow"),
            "each give Q.*columns.Q.column",
            {"columns": {"Q": {"column": 2}}},
            18000,
        ),
        (LAB.replace("Flow", "FIT-101"), "lacks the flow Q", {"columns": {"flow": "FIT-101"}}, 18000),
        (LAB.replace("m3/d", "m3"), "'m3' cannot be converted", {"columns": {"Q": {"unit": "m3/d"}}}, 18000),
    ],
)
def test_a_refusal_names_the_setting_that_settles_it(tmp_path, text, words, mapping, flow):
    needs = Needs(usual_flows=(18000,))
    with pytest.raises(InputError, match=words):
        read_table(tmp_path, text, needs=needs)
    assert read_table(tmp_path, text, needs=needs, **mapping).rows[0, 1] == pytest.approx(flow)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (LAB.replace("1200", "#DIV/0!"), r"line 3, column 3 \(COD\): '#DIV/0!'"),
        (LAB.replace("1200", "inf"), "line 3, column 3"),
        (LAB.replace("1200", "1_200"), "line 3, column 3"),
        (LAB.replace("1200", "1,200"), "line 3: it has 6 values"),
        (
            LAB.replace("\n", ",\n").replace(",\n", ",Note\n", 1).replace("1200", "1,200"),
            "line 3: it has 7 values",
        ),
        (LAB.replace("31.5", '"31,5"'), "line 3, column 5.*decimal point of its column"),
        (LAB.replace("2024-03-13", "Effluent\n2024-03-13"), "line 3: 'Effluent' stands between the rows"),
        (HEADER + ",m3/h,,,\n" + ROWS, "line 2, column 2: 'm3/h' is not the unit that the heading gives"),
        (LAB.replace("TKN,NH4-N", "pH,Zinc"), "lacks nitrogen"),
        ("Date,Flow,COD,TKN\n2024-03-12,18000,,50\n", r"lacks COD or BOD5. Column 3 \(COD\) is empty"),
        (LAB.replace("TKN", "Temperature"), "temperature has no unit.*degF"),
        (LAB.replace("TKN", "Alkalinity"), "S_ALK has no unit.*CaCO3"),
    ],
)
def test_a_fault_is_refused_with_its_place(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        read_table(tmp_path, text)


@pytest.mark.parametrize("mark", ["", "NaN", "n/a", "#N/A", "?", "Bad", "-"])
def test_a_missing_value_is_filled_by_a_line_in_time_and_reported(tmp_path, mark):
    influent = read_table(tmp_path, LAB.replace("19000", mark).replace("03-14", "03-15"))
    assert column(influent, "Q").tolist() == [18000, 19000, 21000]
    assert "filled by a straight line in time: Q (1 of 3)" in "".join(influent.warnings)


def test_inlets_are_joined_and_a_site_is_picked(tmp_path):
    text = "day,site,a,b,x,y\n0,N,100,300,10,30\n0,S,1,1,1,1\n1,N,200,0,20,Bad\n1,S,1,1,1,1\n"
    columns = {"Q": ["a", "b"], "COD": ["x", "y"], "S_NH": {"value": 0.03, "unit": "g/L"}}
    influent = read_table(tmp_path, text, needs=PLAIN, columns=columns, only={"site": "N"})
    assert influent.rows.tolist() == [[0, 400, 25, 30], [1, 200, 20, 30]]
    assert "S_NH = 30 g/m3" in said(influent)


def write_workbook(path, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


SHEET = [
    ["Works laboratory"],
    [],
    [None, "Date", "Time", "Flow", "COD", "NH4-N"],
    [None, None, None, "m3/s", "mg/L", "mg/L"],
    [None, datetime.date(2024, 3, 1), datetime.time(6), 1.125, 400, "30,5"],
    [None, datetime.date(2024, 3, 1), datetime.time(18), 1.375, "#N/A", 31.5],
    [None, datetime.date(2024, 3, 2), datetime.time(6), 1.625, 500],
]


def test_a_workbook_is_read_from_the_sheet_that_has_the_influent(tmp_path):
    path = write_workbook(
        tmp_path / "lab.xlsx", {"Notes": [["Read me"]], "Effluent": SHEET[:5], "Data": SHEET}
    )
    influent = read_influent(path, needs=PLAIN)
    assert influent.rows.tolist() == [[0, 97200, 400, 30.5], [0.5, 118800, 450, 31.5], [1, 140400, 500, 31.5]]
    assert influent.start_hour == 6


def test_of_two_likely_sheets_the_user_chooses(tmp_path):
    path = write_workbook(tmp_path / "lab.xlsx", {"2023": SHEET, "2024": SHEET[:6]})
    with pytest.raises(InputError, match=r"2023, 2024 could each be the influent.*influent.sheet"):
        read_influent(path, needs=PLAIN)
    assert len(read_influent(path, InfluentTable(sheet="2024"), PLAIN).rows) == 2


def test_a_file_past_a_limit_is_refused_before_it_is_read(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="more than 2000000 rows"):
        read_table(tmp_path, "no number\n" * 2 + "\n" * (text_files.MOST_ROWS + 200))
    with pytest.raises(InputError, match="more than 2000 columns"):
        read_table(tmp_path, "1," * (cells.MOST_COLUMNS + 1))
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(101_000_000)
    with pytest.raises(InputError, match="larger than 100 MB"):
        read_influent(tmp_path / "large.csv")
    monkeypatch.setattr(workbooks, "MOST_UNPACKED_MEGABYTES", 1)
    with zipfile.ZipFile(tmp_path / "large.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", " " * 1_000_001)
    with pytest.raises(InputError, match="unpacks to more than 1 MB"):
        read_influent(tmp_path / "large.xlsx")


def test_a_text_file_needs_numpy_alone(tmp_path):
    (tmp_path / "lab.csv").write_text(LAB.replace("m3/d", "MGD"))
    code = (
        "import sys; from outfall.influents.reader import *; read_influent(sys.argv[1]); print(*sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", code, tmp_path / "lab.csv"], capture_output=True, check=True)
    assert not set(done.stdout.split()) & {b"pandas", b"openpyxl", b"pint", b"sympy", b"scipy"}
