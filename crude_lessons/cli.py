"""The `crude-lessons` command: hand out the lessons, and open them."""

import argparse
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path


def lesson_folder() -> Path:
    """Find the lessons: inside the package when installed, beside it in a checkout."""
    package = Path(__file__).parent
    return (
        package / "notebooks" if (package / "notebooks").is_dir() else package.parent / "notebooks"
    )


def hand_out(folder: Path, solutions: bool) -> tuple[list[Path], list[Path]]:
    """Copy the lessons without overwriting anything. Return the files copied, and those kept."""
    source = lesson_folder()
    patterns = ["[0-9][0-9]-*.ipynb", "data/*.csv"] + ["solutions/[0-9][0-9]-*.ipynb"] * solutions
    copied, kept = [], []
    for file in (file for pattern in patterns for file in sorted(source.glob(pattern))):
        target, content = folder / file.relative_to(source), file.read_bytes()
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            new = target.open("xb")
        except FileExistsError:
            kept.append(target)
            continue
        try:
            with new:
                new.write(content)
        except BaseException:  # half a lesson would pass for the student's own file next time
            target.unlink()
            raise
        copied.append(target)
    return copied, kept


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    parser = argparse.ArgumentParser(
        prog="crude-lessons",
        description=(
            "Copy the lessons into a folder and open JupyterLab there. Files that exist are left "
            "as they are."
        ),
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
    options = parser.parse_args(arguments)
    folder = options.folder.expanduser()
    if folder.exists() and not folder.is_dir():
        parser.error(f"{folder} is a file, not a folder")
    try:
        copied, kept = hand_out(folder, options.solutions)
    except OSError as error:
        parser.error(f"cannot write {error.filename or folder}: {error.strerror}")
    print(
        f"Copied {len(copied)} files into {folder}."
        + f" Left {len(kept)} that were already there." * bool(kept),
        flush=True,
    )
    if options.no_launch:
        return 0
    lab = subprocess.Popen([sys.executable, "-m", "jupyterlab"], cwd=folder)
    while True:
        try:
            return lab.wait()
        except KeyboardInterrupt:  # JupyterLab gets it too, and asks before it shuts down
            continue
