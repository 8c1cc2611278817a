"""What all pictures share: a colour per crude, plain-text labels and a legend."""

from collections.abc import Iterable
from typing import Any

from matplotlib.axes import Axes
from matplotlib.patches import Patch

from ..data.plant import Plant

# Okabe and Ito's palette for colour-blind readers, then the rest from Paul Tol's muted one.
PALETTE = (
    "#56B4E9",
    "#E69F00",
    "#009E73",
    "#CC79A7",
    "#F0E442",
    "#0072B2",
    "#D55E00",
    "#999999",
    "#882255",
    "#999933",
    "#332288",
    "#117733",
)
INK, ALARM, BAND = "#222222", "#B00020", "#E3E3E3"


def text(name: object) -> str:
    """Keep a name as it is written: matplotlib would read $...$ as mathematics."""
    return str(name).replace("$", r"\$")


def colours(plant: Plant) -> dict[str, str]:
    """Give each crude its colour."""
    return {crude: PALETTE[i % len(PALETTE)] for i, crude in enumerate(plant.crudes)}


def ink_on(colour: str) -> str:
    """Choose a text colour that can be read on a crude's."""
    return "white" if colour in ("#0072B2", "#882255", "#332288", "#117733") else INK


def axes(ax: Axes | None, width: float, height: float) -> Axes:
    """Return the caller's axes, or new ones."""
    if ax is None:
        import matplotlib.pyplot as plt  # widgets draw without pyplot

        _, ax = plt.subplots(figsize=(width, height), layout="constrained")
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def legend(ax: Axes, entries: dict[str, Any]) -> None:
    """Put a legend beside the axes, where it hides nothing."""
    if entries:
        labels = [text(label) for label in entries]
        ax.legend(
            list(entries.values()),
            labels,
            loc="upper left",
            bbox_to_anchor=(1, 1),
            frameon=False,
            fontsize=8,
        )


def crude_keys(plant: Plant, shown: Iterable[str]) -> dict[str, Any]:
    """Return legend entries for some of a plant's crudes."""
    names = set(shown)
    return {f"crude {c}": Patch(color=colour) for c, colour in colours(plant).items() if c in names}
