from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import outfall
from outfall.report.charts import MOST_POINTS, thinned
from outfall.report.diagram import LARGE, SMALL, Arrow, Box, draw
from outfall.report.numbers import Number
from outfall.report.reading import Reading
from outfall.report.sections.flowsheet import plant_diagram

SIZES = LARGE | SMALL


@st.composite
def graphs(draw_one):
    shapes = draw_one(st.lists(st.sampled_from(list(SIZES)), min_size=1, max_size=30))
    boxes = [Box(f"unit{number}", shape) for number, shape in enumerate(shapes)]
    names = st.sampled_from([box.name for box in boxes])
    kinds = st.sampled_from(["water", "sludge", "signal"])
    line = [Arrow(a.name, b.name, 1) for a, b in pairwise(boxes[: draw_one(st.integers(0, 30))])]
    return boxes, line + draw_one(
        st.lists(st.builds(Arrow, names, names, st.floats(0, 9), kinds), max_size=20)
    )


@given(graphs())
def test_any_graph_is_drawn_with_lines_that_join_their_boxes_and_cross_no_other(graph):
    boxes, arrows = graph
    diagram = draw(boxes, arrows, end=boxes[-1].name)
    placed = {p.box.name: (np.array(p.centre), np.array(SIZES[p.box.shape])) for p in diagram.boxes}
    assert len({p.centre for p in diagram.boxes}) == len(boxes)
    assert len(diagram.arrows) == len(arrows)
    for line in diagram.arrows:
        for name, point in ((line.arrow.source, line.points[0]), (line.arrow.target, line.points[-1])):
            centre, half = placed[name]
            assert (abs(point - centre) / half).max() == 1
        for ends in pairwise(line.points):
            low, high = np.min(ends, axis=0), np.max(ends, axis=0)
            assert (low == high).any()
            assert not any(((low < c + half) & (high > c - half)).all() for c, half in placed.values())


def test_the_benchmark_is_drawn_as_it_is_printed(bsm1):
    at = {placed.box.name: placed.centre for placed in plant_diagram(Reading(bsm1.steady())).boxes}
    line = sorted((name for name in at if at[name][1] == at["influent"][1]), key=at.get)
    tanks = [f"tank{number}" for number in range(1, 6)]
    assert line == ["influent", "mixer", *tanks, "recycle_splitter", "settler", "effluent"]
    assert at["internal_recycle"][1] < at["settler"][1] < at["return_sludge"][1]


@given(st.integers(1, 50_000), st.integers(0, 2**32 - 1))
def test_thinning_keeps_the_ends_and_the_extremes(length, seed):
    values = np.random.default_rng(seed).normal(size=length)
    days, kept = thinned(np.arange(length), values)
    assert len(kept) <= MOST_POINTS
    assert (kept == values[days]).all() and (np.diff(days) > 0).all()
    assert (days[0], days[-1], kept.min(), kept.max()) == (0, length - 1, values.min(), values.max())


@pytest.mark.parametrize(
    ("number", "text"),
    [
        (Number(1234567.8), "1 234 568"),
        (Number(999.96), "1 000"),
        (Number(0.0123456), "0.01235"),
        (Number(2.5e-9), "2.5e-09"),
        (Number(-1e-9, decimals=2), "0.00"),
        (Number(0.25, scale=100, unit="%", signed=True), "+25 %"),
        (Number(float("nan")), "n/a"),
    ],
)
def test_numbers(number, text):
    assert " ".join(str(number).split()) == text


def test_results_in_a_notebook(bsm1, one_day):
    comparison = outfall.compare(["bsm1"], one_day, fused=True)
    run, steady = comparison.results["bsm1"], bsm1.steady()
    for result in (run, steady, comparison):
        table = result._repr_html_()
        assert f"{(steady if result is steady else run).summary['cost']['npv']}" in table
        assert "<table" in table and "<script" not in table and "<style" not in table

    assert {trace.name for trace in run.plot().data} == {
        "limit",
        *(f"effluent.{n}" for n in bsm1._flowsheet.limits),
    }
    for figure in (run.plot("tank5.S_O", "tank1.S_NO"), comparison.plot("tank5.S_O", "tank1.S_NO")):
        assert figure.data[1].y == pytest.approx(run.timeseries["tank1.S_NO"].to_numpy())
        assert figure.data[1].yaxis == "y2"
    assert steady.plot("tank5.S_NH").data[0].x == pytest.approx([1.7333], abs=1e-3)
    for figure, result in ((steady.plot(), steady), (comparison.plot(), run)):
        assert sum(sum(trace.x) for trace in figure.data) == pytest.approx(result.summary["cost"]["npv"])
    with pytest.raises(outfall.InputError, match=r"no 'tank5\.SNH'.*tank5\.S_NH"):
        run.plot("tank5.SNH")
