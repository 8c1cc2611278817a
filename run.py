"""Set up a private environment in .venv, then open the lessons or run the tests.

python3 run.py lessons [the arguments of crude-lessons, such as --allow-root]
python3 run.py test [pytest's arguments]
"""

import argparse
import os
import platform
import subprocess
import sys
import sysconfig
from contextlib import suppress
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
# The lessons open as copies in my-crude-lessons, since the tests compare the originals' outputs.
COMMANDS = {"lessons": "crude_lessons.cli", "test": "pytest"}


def unsupported() -> str:
    """Say why pip would find no ready-built solvers for this Python; empty if it should."""
    if sys.version_info[:2] > (3, 14):
        return "cvxpy has no ready-built package for Python 3.15 or later. Use 3.11 to 3.14."
    if sysconfig.get_platform() == "win-arm64":
        return (
            "cvxpy and PySCIPOpt have no ready-built packages for Windows on ARM. "
            "Install the x64 build of Python, which Windows emulates."
        )
    if sys.maxsize < 2**32 or platform.python_implementation() != "CPython":
        return "The solvers' ready-built packages need the usual 64-bit Python, from python.org."
    return ""


def set_up(anyway: bool) -> None:
    """Install once, and again whenever pyproject.toml changes."""
    stamp, wanted = VENV / "installed-from.toml", (ROOT / "pyproject.toml").read_bytes()
    if PYTHON.exists() and stamp.exists() and stamp.read_bytes() == wanted:
        return
    if unsupported() and not anyway:
        sys.exit(unsupported() + "\nTo let pip try all the same, put --anyway right after run.py.")
    print("Installing into .venv; the first time, this takes a few minutes.", flush=True)
    for step in (
        [sys.executable, "-m", "venv", str(VENV)],
        # An older wheel beats a newer source that needs a compiler, as on Intel Macs.
        [
            str(PYTHON),
            "-m",
            "pip",
            "install",
            "--quiet",
            "--prefer-binary",
            "--editable",
            ".[test]",
        ],
    ):
        if subprocess.call(step, cwd=ROOT):
            sys.exit("The set-up failed: see the message above. Mend its cause and run this again.")
    stamp.write_bytes(wanted)


def main() -> int:
    parser = argparse.ArgumentParser(
        description="Set up .venv, then open the lessons or run the tests."
    )
    parser.add_argument("--anyway", action="store_true", help="install on an unsupported Python")
    parser.add_argument("command", choices=COMMANDS)
    parser.add_argument("rest", nargs=argparse.REMAINDER, help="passed to crude-lessons or pytest")
    options = parser.parse_args()
    if sys.version_info < (3, 11):  # noqa: UP036 - this script is what an older Python meets first
        sys.exit("crude-lessons needs Python 3.11 to 3.14, and this one is older.")
    set_up(options.anyway)
    process = subprocess.Popen(
        [str(PYTHON), "-m", COMMANDS[options.command], *options.rest], cwd=ROOT
    )
    while process.returncode is None:
        with suppress(KeyboardInterrupt):  # the child gets Ctrl-C too, and decides what to do
            process.wait()
    return process.returncode


if __name__ == "__main__":
    sys.exit(main())
