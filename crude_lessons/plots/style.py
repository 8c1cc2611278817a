"""What all pictures share: a look for each crude, a size and a legend."""

from collections.abc import Iterable
from math import ceil
from typing import Any

from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ..data.plant import Plant
from .lettering import inches, text

# Okabe and Ito's palette for colour-blind readers, then four from Paul Tol's muted one. The second
# dozen cannot be told from the first by every eye, so it is also hatched.
PALETTE = (
    *("#56B4E9", "#E69F00", "#009E73", "#CC79A7", "#F0E442", "#0072B2"),
    *("#D55E00", "#999999", "#882255", "#999933", "#332288", "#117733"),
    *("#FFC8D8", "#6B3E10", "#A8F0E0", "#8A2BE2", "#7CE040", "#E8112D"),
    *("#103840", "#FFE0A8", "#C0B8FF", "#F020C0", "#00D0D8", "#2040FF"),
)
HATCHES = (None, "|||", "xxx", "...", "\\\\\\")
INK, ALARM, BAND = "#222222", "#B00020", "#E3E3E3"
WHITE_BOX = {"boxstyle": "round,pad=0.12", "facecolor": "white", "linewidth": 0}
KEY_LETTERS, KEY_HEIGHT, KEY_LINES = 22, 0.175, 26  # a legend's wrapping, inches a line, and length


class Sheet(Figure):
    """A widget's figure. Unless it is given a size, it takes the one that its only plot wants."""

    SIZE = (8.5, 3.4)


def axes(ax: Axes | None, width: float, height: float) -> Axes:
    """Return the caller's axes, or new ones of this size in inches."""
    if ax is None:
        import matplotlib.pyplot as plt  # widgets draw without pyplot

        _, ax = plt.subplots(figsize=(width, height), layout="constrained")
    figure = ax.figure
    alone = len(figure.axes) == 1
    if isinstance(figure, Sheet) and alone and tuple(figure.get_size_inches()) == Sheet.SIZE:
        figure.set_size_inches(width, height)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def room(ax: Axes) -> tuple[float, float]:
    """Estimate the inches that axes will have, labels and all, before the layout is done."""
    box, dpi = ax.bbox, ax.figure.dpi
    return box.width / dpi / 0.775, box.height / dpi / 0.77  # matplotlib's default margins


def looks(plant: Plant) -> dict[str, dict[str, Any]]:
    """Give each crude its colour and hatching, as arguments for a patch."""
    styles: dict[str, dict[str, Any]] = {}
    for i, crude in enumerate(plant.crudes):
        colour = PALETTE[i % len(PALETTE)]
        styles[crude] = {
            "facecolor": colour,
            "hatch": HATCHES[i // 12 % len(HATCHES)],
            "edgecolor": "white" if sum(to_rgb(colour)) < 1.5 else "#666666",  # of the hatching
            "linewidth": 0,
        }
    return styles


def crude_keys(plant: Plant, shown: Iterable[str]) -> dict[str, Any]:
    """Return legend entries for some of a plant's crudes."""
    names, prefix = set(shown), "crude " * all(len(crude) <= 3 for crude in plant.crudes)
    return {prefix + c: Patch(**look) for c, look in looks(plant).items() if c in names}


def legend_size(labels: Iterable[str]) -> tuple[float, float]:
    """Return the width and height, in inches, that a legend wants."""
    shown = [text(label, KEY_LETTERS) for label in labels]
    lines = sum(label.count("\n") + 1 for label in shown)
    columns = ceil(lines / KEY_LINES) or 1
    widest = max((inches(label, 8) for label in shown), default=0)
    return columns * (widest + 0.5), ceil(lines / columns) * KEY_HEIGHT


def legend(ax: Axes, entries: dict[str, Any]) -> None:
    """Put a legend beside the axes, where it hides nothing, in as many columns as it needs."""
    if entries:
        labels = [text(label, KEY_LETTERS) for label in entries]
        lines = sum(label.count("\n") + 1 for label in labels)
        ax.legend(
            list(entries.values()),
            labels,
            loc="upper left",
            bbox_to_anchor=(1, 1),
            ncols=ceil(lines / max(6, (room(ax)[1] - 0.4) / KEY_HEIGHT)),
            columnspacing=1,
            frameon=False,
            fontsize=8,
        )
