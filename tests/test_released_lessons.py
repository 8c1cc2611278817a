"""Students hold the lessons of earlier releases, so their cells must run on today's package.

tests/released/VERSION has the code cells of each lesson and solution, and is never edited. The
cells assert their own claims, and each solution asserts that its answers pass.
"""

import ast
import shutil

import matplotlib
import matplotlib.pyplot as plt
import pytest
from cases import ROOT

from crude_lessons.widgets import Panel

matplotlib.use("Agg")

RELEASED = ROOT / "tests/released"
NOTEBOOKS = sorted(path.relative_to(RELEASED) for path in RELEASED.glob("**/[0-9][0-9]-*.py"))


def run(cell, name, namespace):
    """Run a cell, and show its last expression as a notebook would."""
    tree = ast.parse(cell)
    last = tree.body.pop().value if isinstance(tree.body[-1], ast.Expr) else None
    exec(compile(tree, name, "exec"), namespace)
    shown = last and eval(compile(ast.Expression(last), name, "eval"), namespace)
    if isinstance(shown, Panel):
        shown.refresh()
        if shown.error:  # a panel shows its errors, and does not raise them
            raise shown.error
    else:
        getattr(shown, "_repr_html_", shown.__repr__)()


def test_the_first_release_is_all_there():
    assert sum(path.parts[0] == "0.1.0" for path in NOTEBOOKS) == 16


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.as_posix())
def test_a_released_notebook_still_runs(path, monkeypatch, tmp_path):
    shutil.copytree(RELEASED / path.parts[0] / "data", tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(plt, "show", lambda: plt.close("all"))
    cells = (RELEASED / path).read_text(encoding="utf-8").split("# %%\n")[1:]
    assert cells
    namespace = {"__name__": "__main__"}
    for number, cell in enumerate(cells, 1):
        run(cell, f"{path}, cell {number}", namespace)
    plt.close("all")
