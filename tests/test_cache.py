import json
import os
import subprocess
import sys
import time

from outfall.fmus import cache
from support.tools import outfall_command


def first_run(folder, influent):
    command = [sys.executable, "-m", "outfall", "run", "bsm1", "--influent", str(influent), "--json"]
    environment = os.environ | {"OUTFALL_CACHE": str(folder)}
    return subprocess.Popen(
        command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    )


def test_a_killed_first_run_and_then_two_at_once_leave_a_sound_cache(bsm1, one_day, tmp_path):
    killed = first_run(tmp_path, one_day)
    while killed.poll() is None and not list(tmp_path.glob("compiler/tmp/*")):
        time.sleep(0.05)
    assert killed.poll() is None
    killed.kill()
    killed.communicate()

    outputs = [run.communicate(timeout=600) for run in [first_run(tmp_path, one_day) for _ in range(2)]]
    warm = outfall_command(
        "run", "bsm1", "--influent", one_day, "--json", env_changes={"OUTFALL_CACHE": tmp_path}
    )
    assert all("Building" in progress for _, progress in outputs)
    assert "Building" not in warm.stderr
    for printed in (outputs[0][0], outputs[1][0], warm.stdout):
        assert json.loads(printed) == bsm1.run(one_day).summary


def test_a_damaged_entry_is_made_again(tmp_path, monkeypatch):
    monkeypatch.setenv("OUTFALL_CACHE", str(tmp_path))
    files = {"binaries/library": b"whole"}
    (cache.store("key", files) / "binaries/library").write_bytes(b"cut")
    assert cache.find("key") is None
    cache.store("key", files)
    assert (cache.find("key") / "binaries/library").read_bytes() == b"whole"
    assert list((tmp_path / "drafts").iterdir()) == []


def test_a_cache_that_cannot_be_written_names_the_remedy(tmp_path):
    (tmp_path / "file").touch()
    done = outfall_command("steady", "bsm1", status=1, env_changes={"OUTFALL_CACHE": tmp_path / "file"})
    assert done.stderr.count("OUTFALL_CACHE") == 1
