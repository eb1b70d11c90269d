import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from outfall import InputError
from outfall.influents.reader import read_influent
from outfall.influents.series import COLUMNS, Influent

HEADER = "time\tS_S\tX_BH\tX_S\tX_I\tS_NH\tS_I\tS_ND\tX_ND\tQ\n"
ROWS = (
    "0\t60.5\t30\t220\t58\t31\t30\t6.5\t11\t21000\n"
    "0.010416666\t61.5\t31\t221\t59\t32\t30\t6.25\t12\t19000\n"
    "0.020833333\t62.5\t32\t222\t60\t33\t30\t6.75\t13\t17000\n"
)
EXPECTED = [
    [0, 21000, 30, 60.5, 58, 220, 30, 0, 0, 0, 0, 31, 6.5, 11, 7],
    [1 / 96, 19000, 30, 61.5, 59, 221, 31, 0, 0, 0, 0, 32, 6.25, 12, 7],
    [2 / 96, 17000, 30, 62.5, 60, 222, 32, 0, 0, 0, 0, 33, 6.75, 13, 7],
]


def read(tmp_path, text, encoding="utf-8"):
    (tmp_path / "influent.txt").write_bytes(text.encode(encoding))
    return read_influent(tmp_path / "influent.txt")


@given(
    header=st.sampled_from(["", HEADER, f"# A title\n# {HEADER}", HEADER.lower(), HEADER.replace("_", "")]),
    marks=st.sampled_from(["\t.", " .", ",.", ";.", "\t,", " ,", ";,"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r", "\t\t\n\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_however_it_is_saved_it_reads_the_same(tmp_path, header, marks, line_end, encoding):
    text = (header + ROWS).replace(".", marks[1]).replace("\t", marks[0]).replace("\n", line_end)
    np.testing.assert_array_equal(read(tmp_path, text, encoding).rows, EXPECTED)


def test_a_header_written_as_a_comment_counts(tmp_path):
    assert read(tmp_path, "# " + HEADER.replace("Q", "Q (m³/hr)") + ROWS).rows[0, 1] == 21000 * 24


def test_a_long_gap_is_warned_of(tmp_path):
    (warning,) = read(tmp_path, ROWS + ROWS.splitlines()[0].replace("0", "4", 1)).warnings
    assert "no rows for 3.98 days after line 3" in warning


def test_a_unit_in_the_header_is_converted(tmp_path):
    rows = read(tmp_path, HEADER.replace("Q", "Q (m3/h)").replace("S_NH", "SNH [mg N/l]") + ROWS).rows
    assert rows[0, [1, 11]].tolist() == [21000 * 24, 31]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "no rows"),
        (HEADER, "no rows"),
        (ROWS.replace("19000", "-19000"), r"line 2, column 10 \(Q\): -19000 is negative"),
        (ROWS.replace("0.010416666", "#REF!"), r"line 2, column 1 \(time\): '#REF!'"),
        (ROWS.replace("\t17000", ""), "line 3: it has 9 values"),
        (ROWS.replace("\n", "\t1\n"), "11 columns and no header"),
        (HEADER.replace("S_NH", "NH") + ROWS, "lacks S_NH"),
        (HEADER.replace("Q", "Q (kg)") + ROWS, "cannot be converted to m3/d"),
        ("PK\x03\x04\0\0", "no readable xlsx workbook"),
        ("\x89PNG\0\0\0\x01", "not a text file"),
    ],
)
def test_a_faulty_file_is_refused_with_its_place(tmp_path, text, words):
    with pytest.raises(InputError, match=rf"influent\.txt.*{words}"):
        read(tmp_path, text)


def test_the_benchmarks_files_load_as_they_are(weather):
    for name, flow in {"dry": 18446.33, "rain": 21319.75, "storm": 19744.72}.items():
        influent = read_influent(weather[name])
        np.testing.assert_array_equal(influent.rows[:, 0], np.arange(1344) / 96)
        assert influent.seconds == 14 * 86400
        assert influent.mean()[0, 1] == pytest.approx(flow, abs=0.005)


def test_the_synthetic_influent_has_the_benchmarks_means(weather):
    synthetic = Influent.built_in()
    # The benchmark prints its constant influent to four digits.
    assert synthetic.mean() == pytest.approx(read_influent(weather["dry"]).mean(), rel=1e-3)
    assert synthetic.rows[:, 1].max() > 1.5 * synthetic.rows[:, 1].min() > 0


def level(days, flows):
    return Influent("", np.column_stack([days, flows, np.ones((len(days), len(COLUMNS) - 1))]))


@pytest.mark.parametrize(("days", "length"), [([0, 0.5, 0.75], 1), ([0, 0.25, 0.5], 0.5), ([0, 1, 2], 2)])
def test_a_file_lasts_to_the_whole_day_within_one_row(days, length):
    assert level(days, [1, 1, 1]).seconds == length * 86400


def test_a_warm_up_keeps_its_values_until_just_before_the_influent():
    rows = level([0, 100], [5, 5]).followed_by(level([0, 1], [9, 7]))
    assert np.interp([99.98, 100, 101], rows[:, 0], rows[:, 1]).tolist() == [5, 9, 7]
