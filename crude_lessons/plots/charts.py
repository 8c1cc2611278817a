"""Tank levels, feed quality and the progress of a method."""

from collections.abc import Sequence
from math import ceil
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from ..data.errors import suggest
from ..physics.report import Report
from ..solving.result import Result
from .style import ALARM, BAND, INK, PALETTE, axes, colours, ink_on, legend, text


def inventory(report: Report, tank: str, ax: Axes | None = None) -> Axes:
    """Draw one tank's true contents over time, stacked by crude, between its limits."""
    table, plant = report.inventory(tank), report.plant
    ax = axes(ax, 4.5, 2.6)
    low, high = plant.tanks[tank].capacity
    level = table.sum(axis=1)
    ceiling = max(min(high, 3 * level.max()), level.max()) or 1.0  # ignore a vast capacity
    days = np.linspace(0, plant.horizon, 41)[2:-2]
    below, below_here = np.zeros(len(table)), np.zeros(len(days))
    for crude, colour in colours(plant).items():
        if crude not in table:
            continue
        volume = table[crude].to_numpy()
        ax.fill_between(table.index, below, below + volume, color=colour, linewidth=0)
        here = np.interp(days, table.index, volume)
        widest = int(np.convolve(here, np.ones(3), "same").argmax())
        if here[widest] > ceiling / 9:
            y = below_here[widest] + here[widest] / 2
            ax.text(
                days[widest],
                y,
                text(crude),
                ha="center",
                va="center",
                fontsize=9,
                color=ink_on(colour),
                in_layout=False,
            )
        below, below_here = below + volume, below_here + here
    ax.plot(table.index, level, color=INK, linewidth=0.8)
    for limit in (low, high):
        ax.axhline(limit, color=INK, linestyle=":", linewidth=0.8)
    ax.set(xlim=(0, plant.horizon), ylim=(min(0, level.min()), 1.05 * ceiling))
    ax.set(xlabel="time (days)", ylabel="level (Mbbl)")
    ax.set_title(text(tank), fontsize=10)
    return ax


def inventories(report: Report, ax: Sequence[Axes] | None = None) -> list[Axes]:
    """Draw `inventory` for every tank; `ax` has an entry for each."""
    tanks = list(report.plant.tanks)
    if ax is None:
        import matplotlib.pyplot as plt

        columns = min(len(tanks), 4 if len(tanks) != 6 else 3)
        rows = ceil(len(tanks) / columns)
        figure = plt.figure(figsize=(max(2.4 * columns, 4), 2.2 * rows), layout="constrained")
        ax = [figure.add_subplot(rows, columns, i + 1) for i in range(len(tanks))]
    return [inventory(report, tank, each) for tank, each in zip(tanks, ax, strict=True)]


def feed_quality(
    report: Report, ax: Axes | None = None, *, cdu: str | None = None, quality: str | None = None
) -> Axes:
    """Draw one property of one CDU's feed, planned beside true, in the band of each feed's spec.

    By default, the first CDU and the first property.
    """
    plant = report.plant
    for what, name, known in (("CDU", cdu, plant.cdus), ("property", quality, plant.properties)):
        if name is not None and name not in known:
            raise ValueError(f"Unknown {what} {name!r}. {suggest(name, known)}")
    ax = axes(ax, 8.5, 2.6)
    cdu, quality = cdu or plant.cdus[0], quality or next(iter(plant.properties), None)
    ax.set(xlim=(0, plant.horizon), xlabel="time (days)")
    if quality is None:
        ax.text(0.5, 0.5, "These crudes have no properties.", ha="center", transform=ax.transAxes)
        return ax
    feeds = report.feeds[(report.feeds["target"] == cdu) & (report.feeds["property"] == quality)]
    off_spec = {(v.where, v.time) for v in report.violations if v.rule == "spec"}
    keys: dict[str, Any] = {}
    for feed in feeds.to_dict("records"):
        span, true = [feed["start"], feed["end"]], feed["true"]
        band = plant.charging_tanks[feed["source"]].spec.get(quality)
        if band:
            ax.fill_between(span, *band, color=BAND, linewidth=0)
            keys["spec"] = Patch(color=BAND)
        if not np.isnan(feed["planned"]):
            (keys["planned"],) = ax.plot(
                span, [feed["planned"]] * 2, color=PALETTE[0], linewidth=5, solid_capstyle="butt"
            )
        bad = (
            bool(band and not band[0] <= true <= band[1])
            and (feed["source"], feed["start"]) in off_spec
        )
        style: dict[str, Any] = {"color": ALARM, "marker": "x"} if bad else {"color": INK}
        (keys["true, off spec" if bad else "true"],) = ax.plot(
            span, [true] * 2, linewidth=1.5, **style
        )
        if not np.isnan(top := np.fmax.reduce([true, feed["planned"], band[1] if band else true])):
            ax.annotate(
                text(feed["source"]),
                (sum(span) / 2, top),
                (0, 4),
                textcoords="offset points",
                ha="center",
                fontsize=9,
            )
    ax.margins(y=0.2)
    ax.set_ylabel(text(f"{quality}\nin feed to {cdu}"))
    legend(ax, keys)
    return ax


def convergence(result: Result, ax: Axes | None = None) -> Axes:
    """Draw each iteration's objective below the bound."""
    ax = axes(ax, 8.5, 2.8)
    numbers = np.arange(1, len(result.iterations) + 1)
    values = np.array([step.objective for step in result.iterations], dtype=float)
    wrong = np.array([(step.discrepancy or 0) > 1e-5 for step in result.iterations], dtype=bool)
    empty = np.isnan(values)
    keys: dict[str, Any] = {}
    if result.bound is not None:
        keys["bound"] = ax.axhline(result.bound, color=INK, linestyle=":", linewidth=1)
    ax.plot(numbers[~empty], values[~empty], color=BAND, linewidth=2)
    for label, chosen, marker, colour in (
        ("has a discrepancy", wrong, "s", PALETTE[1]),
        ("mixes truly", ~wrong & ~empty, "o", PALETTE[5]),
    ):
        if chosen.any():
            (keys[label],) = ax.plot(numbers[chosen], values[chosen], marker, color=colour)
    if empty.any():
        along_bottom = ax.get_xaxis_transform()
        (keys["found nothing"],) = ax.plot(
            numbers[empty], [0.06] * empty.sum(), "x", color=ALARM, transform=along_bottom
        )
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.margins(y=0.2)
    ax.set(
        xlim=(0.5, max(len(numbers), 1) + 0.5), xlabel="iteration", ylabel=text("objective (k$)")
    )
    legend(ax, keys)
    return ax
