"""What the manual shows is run, and what it reports is measured."""

import json
import re
import runpy
import shutil
import sys
from pathlib import Path

import pytest

import outfall
from buffer_tank import buffer_tank
from outfall.plants.prices import load_prices
from outfall_units import TOTALS
from support.fmus import driven
from support.tools import execute, outfall_command

ROOT = Path(__file__).parent.parent
NUMBER = re.compile(r"(?<![\w.])[-+]?\d+\.?\d*")


def block(page, language):
    return re.search(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)[1]


def test_the_readmes_python():
    npv, peak = map(float, execute(sys.executable, "-c", block("README.md", "python")).stdout.split())
    assert npv > 1e6
    assert 1 < peak < 30


def test_the_plant_file(tmp_path):
    (tmp_path / "plant.toml").write_text(block("docs/plant-files.md", "toml"))
    assert outfall.load(tmp_path / "plant.toml").steady().summary["effluent"]["mean"]["Q"] == pytest.approx(
        18446 - 350
    )


def test_the_unit(tmp_path):
    assert block("docs/writing-a-unit.md", "python") == (ROOT / "examples/buffer_tank.py").read_text()
    with driven(outfall.build(buffer_tank(), out=tmp_path)["buffer_tank"]) as unit:
        unit.start().step(3 * 86400)
        assert unit.get(["volume", "outlet.Q", "outlet.S_NH"]) == pytest.approx([1844.6, 18446, 2])


def test_the_validation_page_is_up_to_date(benchmark_folder):
    page = (ROOT / "docs/validation.md").read_text("utf-8")
    for table in execute(sys.executable, ROOT / "benchmarks/validation.py", benchmark_folder).stdout.split(
        "\n\n"
    ):
        shown = page[page.index(table.partition("\n")[0]) :].partition("\n\n")[0]
        measured = [float(number) for number in NUMBER.findall(table)]
        # Another machine's maths library may move the last digit.
        assert [float(number) for number in NUMBER.findall(shown)] == pytest.approx(
            measured, rel=2e-5, abs=1e-3
        )


def test_the_totals_that_a_foreign_unit_may_report_are_the_librarys(bsm1):
    variables = bsm1._flowsheet.variables.values()
    added = {
        variable.total: variable.unit
        for variable in variables
        if variable.total and "." not in variable.total
    }
    assert added | {"carbon_dosed": "kg/d", "polymer_dosed": "kg/d"} == TOTALS | {"effluent_quality": "kg/d"}
    assert all(f"`{name}`" in (ROOT / "docs/foreign-units.md").read_text("utf-8") for name in TOTALS)


def test_the_cost_tables_are_up_to_date():
    tables = runpy.run_path(str(ROOT / "docs/cost_tables.py"))["tables"]()
    assert (ROOT / "docs/costs.md").read_text("utf-8").endswith(tables)
    assert tables.count("Table 1") == 15


def test_the_price_book(tmp_path):
    (tmp_path / "book.toml").write_text(block("docs/price-books.md", "toml"))
    book, _ = load_prices(tmp_path / "book.toml")
    assert book.investment["screen"].a == pytest.approx(3090 * 1.85)
    assert (book.investment["screen"].life, book.kind_of("insurance")) == (12, "fixed")


def test_the_tutorial(tmp_path):
    page = (ROOT / "docs/tutorial.md").read_text("utf-8")
    shutil.copy(ROOT / "examples/lab.csv", tmp_path)
    for name, text in re.findall(r"`([\w-]+\.toml)`:\n\n```toml\n(.*?)```", page, re.DOTALL):
        (tmp_path / name).write_text(text)
    for command in re.findall(r"(?m)^    outfall (.*)", page):
        outfall_command(*command.split(), cwd=tmp_path)
    choice = json.loads((tmp_path / "choice/summary.json").read_text())
    ours, other = choice["plants"].values()
    assert ours["cost"] == json.loads((tmp_path / "today/summary.json").read_text())["cost"]
    assert other["criteria"]["AE"] < ours["criteria"]["AE"]
    assert ours["effluent"]["mean"]["S_NH"] < other["effluent"]["mean"]["S_NH"] < 4
    assert all((tmp_path / folder / "report.html").is_file() for folder in ("today", "choice"))


@pytest.mark.parametrize("page", ["control", "influents", "sweeps", "synthesis"])
def test_a_pages_example_is_sound(page, tmp_path):
    (tmp_path / "example.toml").write_text(block(f"docs/{page}.md", "toml"))
    assert outfall.check(tmp_path / "example.toml")["problems"] == []


def test_every_link_leads_somewhere():
    for page in (ROOT / "README.md", *(ROOT / "docs").glob("*.md")):
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / file if file else page
            assert target.exists(), (page.name, file)
            if anchor:
                headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8"))
                assert anchor in [re.sub(r"[^\w-]", "", h.lower().replace(" ", "-")) for h in headings], (
                    anchor
                )
