import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from outfall import InputError
from outfall.influents.needs import Needs
from support.influents import read_table, said

FLOW = Needs({"Q": "m3/d"})
EPOCH = datetime.datetime(1970, 1, 1)


def read(folder, times, heading="when", flows=None, **mapping):
    flows = [1000 + n for n in range(len(times))] if flows is None else flows
    rows = "".join(f"{time};{flow}\n" for time, flow in zip(times, flows, strict=True))
    return read_table(folder, f"{heading};Flow (m3/d)\n{rows}", needs=FLOW, **mapping)


def minutes(influent):
    return np.round(influent.rows[:, 0] * 1440, 6).tolist()


SPELLINGS = [
    *(
        (heading, lambda t, pattern=pattern: t.strftime(pattern))
        for heading, pattern in [
            ("when", "%Y-%m-%dT%H:%M:%SZ"),
            ("when", "%Y-%m-%d %H:%M:%S.000+05:30"),
            ("when", "%Y/%m/%d %H:%M"),
            ("when", "%d.%m.%Y %H:%M"),
            ("when", "%d.%m.%y %H.%M"),
            ("when", "%d/%m/%Y %Hh%M"),
            ("when", "%m/%d/%Y %I:%M:%S %p"),
            ("when", "%d-%b-%Y %H:%M"),
            ("when", "%d%b%Y:%H:%M:%S"),
            ("when", "%A, %B %d, %Y %I:%M %p"),
            ("when", "%a %b %d %H:%M:%S %Y"),
            ("when", "%Y%m%dT%H%M%S"),
            ("when", "%Y年%m月%d日 %H:%M"),
            ("Timestamp", "%Y%m%d%H%M"),
            ("Date;Time", "%d/%m/%Y;%H:%M"),
            ("Date;Time", "%Y%m%d;%H:%M"),
            ("Uhrzeit;Datum", "%H:%M;%d.%m.%Y"),
            ("Day;Month;Year;Hour;Minute", "%d;%b;%Y;%H;%M"),
            ("Year;Month;Day;Time", "%Y;%m;%d;%H:%M"),
        ]
    ),
    ("recorddate", lambda t: round(1000 * (t - EPOCH).total_seconds())),
    ("time", lambda t: (t - EPOCH).total_seconds()),
    ("Date", lambda t: f"{(t - EPOCH).total_seconds() / 86400 + 25569:.8f}"),
    ("Time [h]", lambda t: (t - EPOCH).total_seconds() / 3600),
    ("elapsed_minutes", lambda t: (t - EPOCH).total_seconds() / 60),
]


@pytest.mark.parametrize(("heading", "spell"), SPELLINGS)
@settings(max_examples=8)
@given(
    start=st.dates(datetime.date(1990, 1, 1), datetime.date(2040, 1, 1)),
    steps=st.lists(st.integers(61, 5000), min_size=1, max_size=5),
)
def test_a_time_in_any_spelling_comes_back(tmp_path, heading, spell, start, steps):
    offsets = np.cumsum([0, *steps]).tolist()
    first = datetime.datetime(start.year, start.month, 13 + start.day % 15, 7, 30)
    times = [spell(first + datetime.timedelta(minutes=offset)) for offset in offsets]
    assert minutes(read(tmp_path, times, heading)) == offsets


@pytest.mark.parametrize(
    ("heading", "times", "expected"),
    [
        ("Date;Hour", ["2024-01-01;23", "2024-01-01;24", "2024-01-02;1"], [0, 60, 120]),
        ("Date;Time", ["2024-01-01;2330", "2024-01-01;2345", "2024-01-02;0"], [0, 15, 30]),
        ("Date;Time", ["2024-01-01;23:00", ";24:00", "2024-01-02;1:00"], [0, 60, 120]),
        ("Day;Hour", ["1;23", "2;0", "2;1"], [0, 60, 120]),
        ("Time", ["23:00", "23:30", "0:00"], [0, 30, 60]),
        ("Date (dd/mm/yyyy)", ["01/02/2024", "02/02/2024"], [0, 1440]),
        ("Date", ["D-1/3/90", "D-28/2/90"], [0, 1440]),
        ("Date", ["01.02.2024", "02.02.2024"], [0, 1440]),
        ("Month", ["Jan 2024", "Feb 2024"], [0, 31 * 1440]),
        ("Year;Month", ["2024;1", "2024;2"], [0, 31 * 1440]),
        ("x", ["0", "0.5", "1"], [0, 720, 1440]),
    ],
)
def test_other_ways_to_give_the_time(tmp_path, heading, times, expected):
    assert minutes(read(tmp_path, times, heading)) == expected


@pytest.mark.parametrize(
    ("times", "order", "days"),
    [
        (["01/02/2024", "02/02/2024"], "day-first", 1),
        (["01/02/2024", "02/02/2024"], "month-first", 31),
        (["24-03-10", "24-03-11"], "year-first", 1),
    ],
)
def test_an_ambiguous_order_is_for_the_user_to_settle(tmp_path, times, order, days):
    with pytest.raises(InputError, match=r"line 2, column 1.*ambiguous.*influent\.dates="):
        read(tmp_path, times)
    assert minutes(read(tmp_path, times, dates=order)) == [0, days * 1440]


def test_readings_round_the_clock_show_the_order(tmp_path):
    influent = read(tmp_path, ["3/1/2024 22:00", "3/1/2024 23:00", "3/2/2024 0:00"])
    assert minutes(influent) == [0, 60, 120]
    assert influent.start_hour == 22
    assert "were read month-first" in "".join(influent.warnings)


@pytest.mark.parametrize(
    ("times", "words"),
    [
        (["13/01/2024", "14/01/2024", "01/15/2024"], "line 4.*no date that is day-first"),
        (["2024-02-28", "2024-02-29", "2024-02-30"], "line 4.*no date"),
        (["2024-02-28", "", "2024-02-29"], "line 3.*no date"),
        (["2024-02-28 10:00", "2024-02-28 25:00", "2024-02-29 10:00"], "line 3.*no date"),
        (["2024-02-28", "2024-02-29", "3024-03-01"], "line 4.*more than 200 years"),
        (["2024-02-28 10:00Z", "2024-02-28 11:00"], "line 3.*no offset"),
        (["2024-11-03", "2024-12-03", "13/03/2024"], "line 4.*swapped day and month"),
    ],
)
def test_a_faulty_time_is_refused(tmp_path, times, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, times)


def test_a_count_of_rows_is_no_time(tmp_path):
    with pytest.raises(InputError, match="lacks a time"):
        read(tmp_path, [1, 2, 3], "ID")


@pytest.mark.parametrize(("unit", "day"), [("h", 24), ("min", 1440), ("s", 86400)])
def test_a_time_with_no_unit_is_not_taken_for_days_against_the_evidence(tmp_path, unit, day):
    days = np.arange(72) / 24
    times, flows = np.round(days * day), np.round(1000 + 300 * np.sin(2 * np.pi * days))
    with pytest.raises(InputError, match=f"unit.*columns.time.unit={unit}"):
        read(tmp_path, times, "time", flows)
    influent = read(tmp_path, times, "time", flows, columns={"time": {"unit": unit}})
    assert minutes(influent) == list(range(0, 72 * 60, 60))


@pytest.mark.parametrize("newest_first", [False, True])
@pytest.mark.parametrize("pattern", ["%Y-%m-%d %H:%M", "%Y-%m-%d %H:%M%z", "%Y-%m-%d %H:%M %Z"])
@pytest.mark.parametrize(
    ("zone", "day", "step"),
    [
        ("Europe/Brussels", "2024-03-30", 15),
        ("Europe/London", "2024-10-26", 15),
        ("America/Chicago", "2024-03-09", 60),
        ("America/Chicago", "2024-11-02", 60),
        ("Australia/Melbourne", "2024-04-05", 30),
    ],
)
def test_a_clock_change_leaves_the_rows_evenly_spaced(tmp_path, zone, day, step, pattern, newest_first):
    start, offsets = datetime.datetime.fromisoformat(f"{day}T00:00Z"), range(0, 3 * 1440, step)
    local = [
        (start + datetime.timedelta(minutes=n)).astimezone(ZoneInfo(zone)).strftime(pattern) for n in offsets
    ]
    flows, way = [1000 + n for n in offsets], -1 if newest_first else 1
    influent = read(tmp_path, local[::way], flows=flows[::way])
    assert minutes(influent) == list(offsets)
    assert influent.rows[:, 1].tolist() == flows


def test_an_hour_that_is_missing_on_another_night_is_a_gap(tmp_path):
    hours = [0, 1, 3, 4, 5]
    assert minutes(read(tmp_path, [f"2024-03-20 0{h}:00" for h in hours])) == [60 * h for h in hours]
    changed = [f"2024-03-31 0{h}:00" for h in hours]
    assert "clock changes of 2024-03-31" in said(read(tmp_path, changed))
    assert minutes(read(tmp_path, changed, time_zone="UTC")) == [60 * h for h in hours]
