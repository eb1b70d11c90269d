import os
import platform
import shutil
import subprocess
import sys

import pytest


def need(*programs):
    for program in programs:
        if not shutil.which(program):
            pytest.skip(f"{program} is not installed")


def need_linux():
    if sys.platform != "linux":
        pytest.skip("this test drives Linux tools")


def need_pythonfmu():
    if sys.platform == "darwin" or platform.machine().lower() not in ("x86_64", "amd64"):
        pytest.skip("pythonfmu has no binary for this machine")


def execute(*command, status=0, env_changes=(), **options):
    environment = os.environ | {name: str(value) for name, value in dict(env_changes).items()}
    arguments = list(map(str, command))
    done = subprocess.run(arguments, capture_output=True, text=True, timeout=300, env=environment, **options)
    assert done.returncode == status, done.stdout + done.stderr
    return done


def outfall_command(*arguments, **options):
    done = execute(sys.executable, "-m", "outfall", *arguments, **options)
    assert "Traceback" not in done.stderr
    return done
