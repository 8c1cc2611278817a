"""The `crude-lessons` command: hand out the lessons, and open them."""

import argparse
import json
import os
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from hashlib import sha256
from pathlib import Path

from .data.display import printable
from .data.text import write_atomically

RECORD = ".editions.json"  # in a student's folder: which edition each file was copied from


def lesson_folder() -> Path:
    """Find the lessons: inside the package when installed, beside it in a checkout."""
    package = Path(__file__).parent
    return (
        package / "notebooks" if (package / "notebooks").is_dir() else package.parent / "notebooks"
    )


def edition(content: bytes) -> str:
    """Fingerprint what a file says. Running a notebook's cells does not change that."""
    with suppress(ValueError, LookupError, TypeError):
        content = "\n".join("".join(c["source"]) for c in json.loads(content)["cells"]).encode()
    return sha256(content.replace(b"\r\n", b"\n")).hexdigest()


def hand_out(folder: Path, solutions: bool) -> str:
    """Copy the lessons without overwriting anything, and say what was done."""
    source, lessons = lesson_folder(), "[0-9][0-9]-*.ipynb"
    patterns = [lessons, "glossary.md"] + [f"solutions/{lessons}"] * solutions
    files = [file for pattern in patterns for file in sorted(source.glob(pattern))]
    record: dict[str, str] = {}
    with suppress(OSError, ValueError, TypeError):
        record = dict(json.loads((folder / RECORD).read_bytes()))
    copied, older, unknown = 0, [], []
    for file in files:
        name, content = file.relative_to(source).as_posix(), file.read_bytes()
        target, shipped = folder / name, edition(content)
        is_new = _create(target, content)
        copied += is_new
        if is_new or (target.is_file() and edition(target.read_bytes()) == shipped):
            record[name] = shipped
        elif name not in record:
            unknown.append(name)
        elif record[name] != shipped:  # otherwise it differs only by the student's own work
            older.append(name)
    with suppress(OSError):  # a read-only folder can still be opened
        write_atomically(folder / RECORD, json.dumps(record, indent=1).encode())
    lines = [f"Copied {copied} files into {folder}."]
    if kept := len(files) - copied:
        lines[0] += f" Left {kept} that were already there."
    if older:
        lines += ["There is a newer edition of:", *(f"  {name}" for name in older)]
    if unknown:
        lines.append("These have no record of their edition, and there may be a newer edition:")
        lines += (f"  {name}" for name in unknown)
    if older or unknown:
        lines.append("To get one, rename your copy and run this command again.")
    return "\n".join(lines)


def _create(target: Path, content: bytes) -> bool:
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        new = target.open("xb")
    except FileExistsError:
        return False
    try:
        with new:
            new.write(content)
    except BaseException:  # half a lesson would pass for the student's own file next time
        target.unlink()
        raise
    return True


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    parser = argparse.ArgumentParser(
        prog="crude-lessons",
        description="Copy the lessons into a folder and open JupyterLab there. Files that exist "
        "are left as they are.",
        epilog="Any other option, and all that follows it, goes to JupyterLab: --port 8890.",
    )
    parser.add_argument(
        "folder",
        nargs="?",
        default="my-crude-lessons",
        type=Path,
        metavar="FOLDER",
        help="where to put them (default: %(default)s)",
    )
    parser.add_argument("--no-launch", action="store_true", help="only copy")
    parser.add_argument("--solutions", action="store_true", help="add the worked solutions")
    parser.add_argument("--allow-root", action="store_true", help="run as root, as in a container")
    given = list(sys.argv[1:] if arguments is None else arguments)
    options, for_jupyter = parser.parse_known_args(given)
    if for_jupyter and for_jupyter[0].startswith("-") and not options.no_launch:
        cut = given.index(for_jupyter[0])  # or the 8890 of --port 8890 would be the folder
        given, for_jupyter = given[:cut], given[cut:]
    options = parser.parse_args(given)
    folder = options.folder.expanduser()
    if folder.exists() and not folder.is_dir():
        parser.error(f"{folder} is a file, not a folder")
    try:
        news = hand_out(folder, options.solutions)
    except OSError as error:
        parser.error(f"cannot write {error.filename or folder}: {error.strerror}")
    print(printable(news), flush=True)
    if options.no_launch:
        return 0
    return _launch(folder, ["--allow-root"] * options.allow_root + for_jupyter)


def _launch(folder: Path, options: list[str]) -> int:
    lab, status = subprocess.Popen([sys.executable, "-m", "jupyterlab", *options], cwd=folder), None
    while status is None:
        with suppress(KeyboardInterrupt):  # JupyterLab gets it too, and asks before it shuts down
            status = lab.wait()
    if status and "--allow-root" not in options and hasattr(os, "geteuid") and os.geteuid() == 0:
        print("To run as root, as in a container, add --allow-root to this command.")
    return status


if __name__ == "__main__":
    sys.exit(main())
