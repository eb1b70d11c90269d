"""Runs Outfall or its tests from a fresh clone, with nothing but Python 3.11 or newer.

    python bootstrap.py run bsm1     any `outfall` command
    python bootstrap.py test         the tests; further arguments go to pytest

The first call installs what is needed into `.venv`, beside this file.
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(extras: str) -> None:
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()[:16]
    stamp = ENVIRONMENT / f"installed{extras}-{wanted}"
    if stamp.exists() and PYTHON.exists():
        return
    print(f"Installing Outfall into {ENVIRONMENT}, once only ...", file=sys.stderr, flush=True)
    venv.create(ENVIRONMENT, with_pip=True)
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-e", f".{extras}"]
    if subprocess.call(pip, cwd=ROOT, stdout=sys.stderr):
        sys.exit("The installation failed, for the reason above. It needs to reach the package index.")
    # pip compiles no module of an editable package, and Python may have been told not to.
    subprocess.call([str(PYTHON), "-m", "compileall", "-q", "orchestrator", "fmus", "src"], cwd=ROOT)
    stamp.touch()


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("Outfall needs Python 3.11 or newer.")
    if arguments[:1] == ["test"]:
        install("[test]")
        return subprocess.call([str(PYTHON), "-m", "pytest", "-n", "auto", *arguments[1:]], cwd=ROOT)
    install("")
    return subprocess.call([str(PYTHON), "-m", "outfall", *arguments])


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
