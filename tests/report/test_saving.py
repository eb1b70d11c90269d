"""Results are all old or all new, and other files are left alone."""

import errno
import signal
from pathlib import Path

import pytest
from typer.testing import CliRunner

import outfall
from outfall.cli import app
from outfall.results.folder import check_folder, write_results

OURS = ["report.html", "summary.json", "timeseries.csv"]


@pytest.fixture(scope="module")
def results(bsm1):
    return bsm1.steady(), bsm1.with_values({"tank5.kla": 200}).steady()


def contents(folder):
    return {str(path.relative_to(folder)): path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def failing(error):
    yield b"half"
    raise error


@pytest.mark.parametrize(
    ("error", "raised"),
    [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(errno.ENOSPC, "No space left"), outfall.InputError)],
)
@pytest.mark.parametrize("folder", [".", "new/deep"])
def test_a_failure_while_writing_leaves_all_as_it_was(results, tmp_path, error, raised, folder):
    results[0].save(tmp_path)
    before = contents(tmp_path)
    with pytest.raises(raised):
        write_results(tmp_path / folder, results[1]._files() | {"sub/last.csv": failing(error)})
    assert contents(tmp_path) == before


def test_ctrl_c_between_two_renames_waits_for_the_last(results, tmp_path, monkeypatch):
    results[0].save(tmp_path)
    before, rename = contents(tmp_path), Path.replace
    monkeypatch.setattr(Path, "replace", lambda *paths: (rename(*paths), signal.raise_signal(signal.SIGINT)))
    # A test run in the background inherits a SIGINT that is ignored.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        results[1].save(tmp_path)
    signal.signal(signal.SIGINT, inherited)
    assert sorted(after := contents(tmp_path)) == OURS
    assert all(after[name] != before[name] for name in OURS)


def test_ctrl_c_in_a_run_leaves_no_folder(tmp_path, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(outfall.Plant, "run", interrupt)
    for command in ("run", "compare"):
        assert (
            CliRunner().invoke(app, [command, "bsm1", "--out", str(tmp_path / "new/deep")]).exit_code == 130
        )
        assert contents(tmp_path) == {}


@pytest.mark.parametrize(
    ("name", "text"),
    [("timeseries.csv", "time,Q,S_S\n0,1,2"), ("report.html", "<h1>Mine</h1>"), ("summary.json", '{"a": 1}')],
)
def test_a_users_file_of_the_same_name_is_never_replaced(results, tmp_path, name, text):
    (tmp_path / name).write_text(text)
    for attempt in (check_folder, results[0].save):
        with pytest.raises(outfall.InputError, match=f"{name} exists, and Outfall did not write it"):
            attempt(tmp_path)
    assert contents(tmp_path) == {name: text.encode()}


def test_a_folder_that_cannot_take_results_is_refused_before_the_run(tmp_path):
    (tmp_path / "file").touch()
    (tmp_path / "report.html").mkdir()
    for folder, words in ((tmp_path / "file/out", "cannot be used as a folder"), (tmp_path, "did not write")):
        with pytest.raises(outfall.InputError, match=words):
            check_folder(folder)
