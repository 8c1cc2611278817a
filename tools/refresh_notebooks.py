"""Run notebooks and store their outputs, in a form that reads on GitHub.

python tools/refresh_notebooks.py [NOTEBOOK ...]
"""

import os
import sys
from pathlib import Path
from time import perf_counter

import nbformat
from nbclient import NotebookClient

NOTEBOOKS = Path(__file__).resolve().parent.parent / "notebooks"


def refresh(path: Path) -> None:
    notebook = nbformat.read(path, as_version=4)
    client = NotebookClient(notebook, timeout=120, record_timing=False, store_widget_state=False)
    client.execute(cwd=str(path.parent))
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            # Without its kernel, a widget shows an error in place of its still picture.
            output.get("data", {}).pop("application/vnd.jupyter.widget-view+json", None)
    notebook.metadata["language_info"] = {"name": "python"}
    nbformat.write(notebook, path)


if __name__ == "__main__":
    os.environ["CRUDE_LESSONS_PROGRESS"] = "0"
    for path in map(Path, sys.argv[1:] or sorted(NOTEBOOKS.glob("**/[0-9][0-9]-*.ipynb"))):
        if ".ipynb_checkpoints" not in path.parts:
            start = perf_counter()
            refresh(path)
            print(f"{path.name}: {perf_counter() - start:.1f} s", flush=True)
