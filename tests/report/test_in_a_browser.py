import json
import re

import numpy as np
import pytest

import outfall
from support.browser import check_figures, chromium, opened
from support.influents import write_synthetic
from support.tools import need_linux

MARKUP = "</script><script>alert(1)</script><img src=x onerror=alert(2)>&amp;{{ 7 * 7 }}"


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


def saved(result, folder):
    result.save(folder)
    return folder / "report.html", json.loads((folder / "summary.json").read_text())


def test_a_run(browser, bsm1, tmp_path):
    result = bsm1.run(write_synthetic(tmp_path / "days.csv", days=2), evaluate_last="1d", fused=True)
    report, summary = saved(result, tmp_path)
    with opened(browser, report) as page:
        assert check_figures(page, summary) >= {
            *(f"cost.{key}" for key in ("npv", "investment", "operating", "annual_worth", "per_m3")),
            *(f"cost.items.{item}.npv" for item in summary["cost"]["items"]),
            *("effluent.mean.S_NH", "effluent.p95.TN", "effluent.violations.S_NH.percent"),
            *("criteria.EQ", "criteria_2002.TCI", "balance.COD", "balance.N", "cost.interest_rate"),
        }
        answer = " ".join(page.inner_text(".answer").split())
        assert f"{summary['cost']['npv'] / 1e6:.3g} million EUR" in answer
        assert f"limit of 4 g/m3 for {summary['effluent']['violations']['S_NH']['percent']:.3g} %" in answer
        assert page.locator(".warnings li").all_inner_texts() == summary["warnings"]
        assert page.locator(".flowsheet .box").count() == 15
        assert page.locator(".flowsheet .water, .flowsheet .sludge").count() == 16

        ammonium = page.locator("figure", has_text="Ammonium").locator(".chart")
        line, limit = ammonium.evaluate("chart => chart.data.map(trace => trace.y)")
        assert line == pytest.approx(result.timeseries["effluent.S_NH"].to_numpy())
        assert limit == [4, 4]
        ammonium.scroll_into_view_if_needed()
        ammonium.hover()
        ammonium.locator(".hoverlayer .legend").wait_for()
        bars = page.locator(".chart").first.evaluate("chart => chart.data.map(trace => trace.x)")
        assert np.sum(bars) == pytest.approx(summary["cost"]["npv"])

        page.emulate_media(media="print")
        assert page.evaluate(
            "[...document.querySelectorAll('main, .table')].every(e => e.scrollWidth <= e.clientWidth + 1)"
        )
        assert 5 <= len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) <= 10


def test_a_comparison_keeps_users_text_as_text(browser, one_day, tmp_path, monkeypatch):
    need_linux()  # Windows allows no such file names.
    monkeypatch.chdir(tmp_path)
    names = ["<script>.toml", "=1+1.toml", "<a href=x><b>.toml"]
    (tmp_path / "book.toml").write_text(
        f"format = 1\nextends = 'flanders-1998'\ndescription = '{MARKUP}'\n"
        f"[prices.sludge_price]\nvalue = 205\nassumption = '{MARKUP}'"
    )
    for name, kla in zip(names, (84, 150, 240), strict=True):
        (tmp_path / name).write_text(
            f"format = 1\nextends = 'bsm1'\ndescription = '{MARKUP}'\nrun.prices = 'book.toml'\n"
            f"units.tank5.kla = {{ value = {kla}, assumption = '{MARKUP}' }}"
        )
    report, summary = saved(outfall.compare(names, one_day, fused=True), tmp_path / "out")
    with opened(browser, report) as page:
        assert {"plants.=1+1.toml.cost.npv", "differences.=1+1.toml.npv"} <= check_figures(page, summary)
        cheapest = min(names, key=lambda name: summary["plants"][name]["cost"]["npv"])
        assert page.inner_text(".answer").startswith(f"{cheapest} costs least")
        assert page.locator("table").first.locator("th").all_inner_texts() == ["", *names]
        assert set(page.locator(".chart").first.locator(".ytick").all_text_contents()) == set(names)
        assert page.locator(".chart").nth(1).locator(".legendtext").all_text_contents() == [*names, "limit"]
        assert page.inner_text("main").count(MARKUP) == 8
        assert page.locator("main img, main b, svg a").count() == 0
    with opened(browser, next(tmp_path.glob("out/1-*/report.html"))) as page:
        assert page.inner_text("h1") == page.title() == "<script>"
        assert page.text_content("details pre") == (tmp_path / names[0]).read_text()
    for table in tmp_path.glob("out/*/timeseries.csv"):
        assert re.fullmatch(r"time(,[A-Za-z][\w.]*)+", table.read_text().partition("\n")[0])


@pytest.mark.parametrize("name", ["<script>", "=1+1"])
def test_a_unit_cannot_have_such_a_name(edited, name):
    with pytest.raises(outfall.InputError, match="cannot be a name"):
        outfall.load(edited("bsm1", ("[units.tank1]", f'[units."{name}"]')))


def test_a_steady_state_above_its_limit(browser, bsm1, tmp_path):
    report, summary = saved(bsm1.with_values({"limits.TN": 10}).steady(), tmp_path)
    with opened(browser, report) as page:
        assert "effluent.mean.TN" in check_figures(page, summary)
        assert "4 of 5" in page.inner_text(".headline.bad")
        assert page.inner_text("tr.bad").startswith("Total nitrogen")
        assert "limits.TN = 10" in page.inner_text("dl")


def test_a_plant_with_no_effluent_and_another_stream(browser, tmp_path):
    report, summary = saved(outfall.load("polymer-blanket").run(), tmp_path)
    with opened(browser, report) as page:
        assert {"figures.peak_blanket.value", "balance.solids"} <= check_figures(page, summary)
        assert "clarifier.blanket_height" in page.locator("figcaption").all_inner_texts()
        assert page.locator(".flowsheet .signal").count() == 4


def test_a_choice_of_route(browser, edited, tmp_path):
    study = edited(
        "bozkurt-2",
        ("Pre-denitrification, short SRT", MARKUP),
        ("technologies.III-1", 'technologies."<script>"'),
    )
    report, summary = saved(outfall.synthesize(study), tmp_path / "out")
    with opened(browser, report) as page:
        assert check_figures(page, summary) >= {"objective", "cost.capital", "effluent.mean.TN"}
        assert "II-2, <script>, IV-3, V-4" in page.inner_text(".answer")
        assert page.locator(".sankey").count() == 2
