"""Set up a private environment in .venv, then open the lessons or run the tests.

python3 run.py lessons
python3 run.py test [pytest's arguments]
"""

import argparse
import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
COMMANDS = {"lessons": ["jupyterlab", "notebooks"], "test": ["pytest"]}


def set_up() -> None:
    """Install once, and again whenever pyproject.toml changes."""
    stamp, wanted = VENV / "installed-from.toml", (ROOT / "pyproject.toml").read_bytes()
    if PYTHON.exists() and stamp.exists() and stamp.read_bytes() == wanted:
        return
    print("Installing into .venv; the first time, this takes a few minutes.", flush=True)
    for step in (
        [sys.executable, "-m", "venv", str(VENV)],
        [str(PYTHON), "-m", "pip", "install", "--quiet", "--editable", ".[test]"],
    ):
        if subprocess.call(step, cwd=ROOT):
            sys.exit("The set-up failed: see the message above. Mend its cause and run this again.")
    stamp.write_bytes(wanted)


def main() -> int:
    parser = argparse.ArgumentParser(
        description="Set up .venv, then open the lessons or run the tests."
    )
    parser.add_argument("command", choices=COMMANDS)
    parser.add_argument("rest", nargs=argparse.REMAINDER, help="passed to JupyterLab or pytest")
    options = parser.parse_args()
    if sys.version_info < (3, 11):  # noqa: UP036 - this script is what an older Python meets first
        sys.exit("crude-lessons needs Python 3.11 or newer.")
    set_up()
    process = subprocess.Popen(
        [str(PYTHON), "-m", *COMMANDS[options.command], *options.rest], cwd=ROOT
    )
    while process.returncode is None:
        with suppress(KeyboardInterrupt):  # the child gets Ctrl-C too, and decides what to do
            process.wait()
    return process.returncode


if __name__ == "__main__":
    sys.exit(main())
