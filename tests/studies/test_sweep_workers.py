"""One table, wherever the cases run and whatever interrupts them."""

import itertools
import os
import shutil
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pytest

import outfall
from outfall.studies.executor import Executor
from outfall.studies.parcels import Failure
from outfall.studies.workers import Worker
from outfall.sweeping.journal import Journal
from support.cluster import dask_cluster, wait_for
from support.jobs import square_or_fail
from support.tools import execute, need_linux

CASES = 32
FILES = {
    "plant.toml": """
format = 1
connections = ["influent.outlet -> buffer.inlet", "buffer.outlet -> effluent.inlet"]
run = { prices = "book.toml", influent = "day.csv" }
[units]
influent = { type = "influent" }
buffer = { type = "equations", file = "buffer_tank.py" }
effluent = { type = "effluent" }
""",
    "book.toml": """
format = 1
extends = "flanders-1998"
interest_rate = { value = 0.03, assumption = "for the test" }
""",
    "study.toml": """
format = 1
kind = "sweep"
plant = "plant.toml"
samples = 16
results = ["effluent.p95.S_NH", "buffer.volume", "cost.npv"]
grid.buffer.retention = [0.1, 0.3]
[uncertain]
scale.flow = { low = 0.8, high = 1.2 }
cost.lifetime = { low = 10, high = 30 }
""",
}


@pytest.fixture(scope="module")
def study(tmp_path_factory, one_day):
    """With a unit, a price book and an influent of the user's, which all have to reach the workers."""
    folder = tmp_path_factory.mktemp("study")
    for name, text in FILES.items():
        (folder / name).write_text(text)
    shutil.copy(one_day, folder / "day.csv")
    shutil.copy(Path(__file__).parents[2] / "examples/buffer_tank.py", folder)
    return folder / "study.toml"


@pytest.fixture(scope="module")
def alone(study, tmp_path_factory):
    out = tmp_path_factory.mktemp("alone")
    table = outfall.sweep(study, workers=1, out=out).table
    assert table["cost.npv"].nunique() == table["buffer.volume"].nunique() == CASES
    return written(out)


@pytest.fixture
def at_case(monkeypatch):
    """Has something happen once so many cases have ended, and counts them."""
    note = Journal.note

    def arrange(number=0, happen=None):
        ended = []

        def noting(journal, index, row):
            note(journal, index, row)
            ended.append(index)
            if len(ended) == number:
                happen()

        monkeypatch.setattr(Journal, "note", noting)
        return ended

    return arrange


def written(out):
    return [(out / name).read_text() for name in ("table.csv", "summary.json")]


def interrupt():
    raise KeyboardInterrupt


def test_two_processes_from_a_script_with_no_main_guard(study, alone, tmp_path):
    script = "import sys, outfall\nprint('once')\noutfall.sweep(sys.argv[1], workers=2, out='out')\n"
    (tmp_path / "script.py").write_text(script)
    done = execute(sys.executable, "script.py", study, cwd=tmp_path)
    assert (done.stdout, done.stderr) == ("once\n", "")
    assert written(tmp_path / "out") == alone


def test_a_local_worker_is_killed(study, alone, tmp_path, at_case, monkeypatch):
    started, start = [], Worker._start
    monkeypatch.setattr(Worker, "_start", lambda worker: started.append(start(worker)) or started[-1])
    at_case(6, lambda: started[0].kill())
    outfall.sweep(study, workers=2, out=tmp_path)
    assert written(tmp_path) == alone
    assert len(started) == 3
    assert None not in [process.poll() for process in started]


def test_on_dask_with_a_worker_killed_and_then_the_scheduler(study, alone, tmp_path, at_case):
    pytest.importorskip("distributed")
    hidden = [study.parent, Path(os.environ["OUTFALL_CACHE"]).absolute()]
    with dask_cluster(tmp_path, hidden) as (address, scheduler, workers):
        outfall.sweep(study, scheduler=address, out=tmp_path / "whole")
        assert written(tmp_path / "whole") == alone

        at_case(6, workers[0].kill)
        outfall.sweep(study, scheduler=address, out=tmp_path / "wounded")
        assert workers[0].poll() is not None
        assert written(tmp_path / "wounded") == alone

        at_case(6, scheduler.kill)
        with pytest.raises(outfall.OutfallError, match=r"The cluster at tcp://127\.0\.0\.1:\d+ failed"):
            outfall.sweep(study, scheduler=address, out=tmp_path / "cut")
    rest = at_case()
    outfall.sweep(study, workers=1, out=tmp_path / "cut")
    assert 0 < len(rest) <= CASES - 6
    assert written(tmp_path / "cut") == alone


def test_no_scheduler_answers(study, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("outfall.studies.cluster.SECONDS_TO_CONNECT", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(outfall.InputError, match="No Dask scheduler answers at"):
            outfall.sweep(study, scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")


def test_a_crash_fails_its_own_job_only():
    with Executor(2) as executor:
        answers = executor.map(square_or_fail, range(300))
    assert "ended twice without an answer, with status 3" in answers[150].error
    assert answers[151] == Failure("ZeroDivisionError: by request")
    assert answers[:150] + answers[152:] == [n * n for n in itertools.chain(range(150), range(152, 300))]


@pytest.mark.parametrize("in_folder", [True, False])
def test_an_interrupted_sweep_runs_only_the_rest(study, alone, tmp_path, at_case, in_folder):
    # Without a folder the journal is in the cache, which simultaneous tests share.
    options = {"out": tmp_path} if in_folder else {"set": {"seed": 7}}
    first = at_case(25, interrupt)
    with pytest.raises(KeyboardInterrupt):
        outfall.sweep(study, workers=1, **options)
    if in_folder:
        with (tmp_path / "journal.jsonl").open("a") as journal:
            journal.write('\n{"case": 26, "figures": {"cost.n')
    second = at_case()
    table = outfall.sweep(study, workers=1, **options).table
    assert first + second == list(range(CASES))
    assert table["cost.npv"].nunique() == CASES
    assert not in_folder or written(tmp_path) == alone


def test_another_study_never_gets_a_journals_cases(study, tmp_path, at_case):
    few = {"samples": 2}
    at_case(2, interrupt)
    with pytest.raises(KeyboardInterrupt):
        outfall.sweep(study, workers=1, out=tmp_path, set=few)
    ended, kept = at_case(), (tmp_path / "journal.jsonl").read_bytes()
    for change, part in [({"seed": 2}, "study"), ({"cost.interest_rate": 0.01}, "plant")]:
        with pytest.raises(outfall.InputError, match=f"an unfinished sweep with another {part}. Nothing was"):
            outfall.sweep(study, workers=1, out=tmp_path, set=few | change)
    assert (tmp_path / "journal.jsonl").read_bytes() == kept

    for _ in range(2):
        outfall.sweep(study, workers=1, out=tmp_path, set=few)
    assert ended == [2, 3]
    outfall.sweep(study, workers=1, out=tmp_path, set=few | {"seed": 2})
    assert ended == [2, 3, 0, 1, 2, 3]


def test_ctrl_c_leaves_no_process_and_no_traceback(study, alone, tmp_path):
    need_linux()
    (scratch := tmp_path / "scratch").mkdir()
    options = ["--workers", "2", "--set", "samples=20000", "--out", tmp_path]
    with subprocess.Popen(
        [sys.executable, "-m", "outfall", "sweep", study, *options],
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | {"TMPDIR": str(scratch)},
        start_new_session=True,
        # A shell starts background jobs with the signal ignored.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            journal = tmp_path / "journal.jsonl"
            wait_for(lambda: journal.exists() and journal.read_text().count("\n") > 5)
            os.killpg(process.pid, signal.SIGINT)
            said = process.communicate(timeout=60)[1]
        finally:
            process.kill()
    assert process.returncode == 130
    assert "of 40000 cases are kept. The same command goes on" in said
    assert "Traceback" not in said
    with pytest.raises(ProcessLookupError):
        os.killpg(process.pid, 0)
    assert not list(scratch.iterdir())
