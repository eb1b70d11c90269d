import json
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import outfall

ROOT = Path(__file__).parent.parent
os.environ.setdefault("OUTFALL_CACHE", str(ROOT / ".pytest_cache" / "outfall"))
# Tests run side by side, and spinning BLAS threads would only take each other's cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"Nothing may skip in CI: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def benchmark_folder():
    folder = Path(os.environ.get("OUTFALL_TEST_DATA", "")) / "bsm1"
    if not (folder / "reference.json").is_file():
        pytest.skip("OUTFALL_TEST_DATA does not name a folder with the benchmark's files in bsm1/")
    return folder.resolve()


@pytest.fixture(scope="session")
def published(benchmark_folder):
    return json.loads((benchmark_folder / "reference.json").read_text())


@pytest.fixture(scope="session")
def weather(benchmark_folder):
    return {name: benchmark_folder / f"{name}influent.ascii" for name in ("dry", "rain", "storm")}


@pytest.fixture(scope="session")
def bsm1():
    return outfall.load("bsm1")


@pytest.fixture(scope="session")
def one_day(tmp_path_factory):
    from support.influents import write_synthetic

    return write_synthetic(tmp_path_factory.mktemp("influent") / "day.csv", days=1)


@pytest.fixture(scope="session")
def native_fmus(tmp_path_factory):
    return outfall.build(out=tmp_path_factory.mktemp("native"))


@pytest.fixture(scope="session")
def fmus_by_version(native_fmus, tmp_path_factory):
    return {2: native_fmus, 3: outfall.build(out=tmp_path_factory.mktemp("fmi3"), fmi=3)}


@pytest.fixture(scope="session")
def portable_fmus(tmp_path_factory):
    from support.fmus import VARIED_UNITS

    return outfall.build(VARIED_UNITS, out=tmp_path_factory.mktemp("portable"), platforms="all")


@pytest.fixture(scope="session")
def python_fmus(tmp_path_factory):
    from support.tools import need_pythonfmu

    need_pythonfmu()
    return outfall.build(out=tmp_path_factory.mktemp("python"), runtime="python")


@pytest.fixture
def edited(tmp_path):
    """A copy of a built-in file, with pairs of old and new text."""

    def edit(name, *changes, to=None):
        path = tmp_path / (to or f"{name}.toml")
        path.unlink(missing_ok=True)
        text = outfall.init(name, path).read_text("utf-8")
        for old, new in changes:
            assert old in text
            text = text.replace(old, new, 1)
        path.write_text(text, "utf-8")
        return path

    return edit


@pytest.fixture(scope="session")
def comma_locale(tmp_path_factory):
    """Assignments that put a process in a German locale."""
    from support.tools import execute, need

    need("localedef")
    if not Path("/usr/share/i18n/locales/de_DE").exists():
        pytest.skip("the locales package is not installed")
    folder = tmp_path_factory.mktemp("locale")
    execute("localedef", "-i", "de_DE", "-f", "UTF-8", folder / "de_DE.UTF-8")
    return [f"LOCPATH={folder}", "LC_ALL=de_DE.UTF-8"]
