"""The package as users get it. Its dependencies are borrowed from this environment."""

import json
import shutil
import sys
from pathlib import Path

import pytest

from support.tools import execute, need, outfall_command

ROOT = Path(__file__).parent.parent
PIP = (sys.executable, "-m", "pip", "--disable-pip-version-check")


def as_wheel(sources, scratch):
    execute(*PIP, "wheel", "--no-deps", "--wheel-dir", scratch / "dist", sources)
    return next((scratch / "dist").glob("*.whl"))


def as_git_url(sources, scratch):
    need("git")
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false"]
    for arguments in (["init"], ["add", "."], [*identity, "commit", "-m", "test"]):
        execute("git", *arguments, cwd=sources)
    return f"git+{sources.as_uri()}"


@pytest.mark.parametrize("package", [as_wheel, as_git_url])
def test_it_runs_outside_the_checkout(bsm1, one_day, tmp_path, package):
    sources = shutil.copytree(
        ROOT, tmp_path / "sources", ignore=shutil.ignore_patterns(".git", ".venv", ".*_cache")
    )
    execute(*PIP, "install", "--no-deps", "--target", tmp_path / "site", package(sources, tmp_path))
    installed = {"cwd": tmp_path, "env_changes": {"PYTHONPATH": tmp_path / "site"}}
    script = "import outfall as a, outfall_units as b, outfall_kit as c; print(a, b, c)"
    assert execute(sys.executable, "-c", script, **installed).stdout.count(tmp_path.name) == 3
    done = outfall_command("run", "bsm1", "--influent", one_day, "--json", **installed)
    assert json.loads(done.stdout) == bsm1.run(one_day).summary
    # Building reads the runtime's files, even where the compiled library is cached.
    outfall_command("build", "pump", "--out", tmp_path, **installed)
