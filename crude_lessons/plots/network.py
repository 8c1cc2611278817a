"""The plant as a network: its flowsheet, and the conflicts between its operations."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import FancyBboxPatch, Polygon, Rectangle

from ..data.plant import Plant
from ..data.schedule import Schedule
from ..data.topology import conflict_graph
from ..physics.report import Report, replay
from .style import BAND, INK, axes, colours, crude_keys, legend, text

WIDTH, HEIGHT = 0.36, 0.6  # of a vessel or tank; columns and rows are 1 apart


def flowsheet(
    plant: Plant, ax: Axes | None = None, *, schedule: Schedule | None = None, day: float = 0.0
) -> Axes:
    """Draw the plant and what it holds: at the start, or on a `day` of a `schedule`.

    Pipes that are running on that day are bold.
    """
    stages = {
        "vessels": plant.vessels,
        "storage tanks": plant.storage_tanks,
        "charging tanks": plant.charging_tanks,
        "CDUs": plant.cdus,
    }
    columns = {title: list(names) for title, names in stages.items() if names}
    rows = max(map(len, columns.values()))
    ax = axes(ax, 8.5, 0.7 + 1.15 * rows)
    place = {
        name: (x, (len(names) - 1) / 2 - i)
        for x, names in enumerate(columns.values())
        for i, name in enumerate(names)
    }
    report = replay(plant, schedule or Schedule([]))
    running = {
        op.pipe
        for op in report.blends
        if op.start <= day < op.end or op.start < op.end == day == plant.horizon
    }
    for pipe in plant.connections:
        (x0, y0), (x1, y1) = place[pipe.source], place[pipe.target]
        arrow = {
            "arrowstyle": "-|>",
            "color": INK if pipe in running else "#A0A0A0",
            "linewidth": 2.5 if pipe in running else 1,
        }
        tip = (x1 - WIDTH / (4 if pipe.target in plant.cdus else 2), y1 + 0.12 * np.sign(y0 - y1))
        ax.annotate("", tip, (x0 + WIDTH / 2, y0), arrowprops=arrow).set_in_layout(False)
    for name, (x, y) in place.items():
        if name in plant.cdus:
            ax.add_patch(
                FancyBboxPatch(
                    (x - 0.04, y - 0.26),
                    0.08,
                    0.52,
                    boxstyle="round,pad=0.04",
                    facecolor=BAND,
                    edgecolor=INK,
                )
            )
            caption = name
        else:
            caption = _container(ax, report, name, x, y, day)
        ax.text(
            x,
            y - HEIGHT / 2 - 0.05,
            text(caption),
            ha="center",
            va="top",
            fontsize=8.5,
            in_layout=False,
        )
    for x, title in enumerate(columns):
        ax.text(
            x, rows / 2 - 0.08, title, ha="center", fontsize=10, fontweight="bold", in_layout=False
        )
    ax.set(xlim=(-0.45, len(columns) - 0.75), ylim=(-rows / 2 - 0.2, rows / 2 + 0.15))
    ax.set_axis_off()
    legend(ax, crude_keys(plant, plant.crudes))
    return ax


def _container(ax: Axes, report: Report, name: str, x: float, y: float, day: float) -> str:
    """Draw a vessel or a tank, filled with a band per crude. Return its caption."""
    plant, left, bottom = report.plant, x - WIDTH / 2, y - HEIGHT / 2
    contents: Mapping[str, float]
    if vessel := plant.vessels.get(name):
        gone = sum(
            op.volume
            * (np.clip((day - op.start) / op.duration, 0, 1) if op.duration else day >= op.end)
            for op in report.blends
            if op.source == name
        )
        contents = {c: volume * (1 - gone / vessel.volume) for c, volume in vessel.cargo.items()}
        full, note = vessel.volume, f"\narrives on day {vessel.arrival:g}"
        corners = [
            (left, bottom),
            (left + WIDTH, bottom),
            (left + WIDTH, bottom + HEIGHT),
            (left - 0.12, bottom + HEIGHT),
        ]
        ax.add_patch(
            Polygon(
                corners,
                fill=False,
                edgecolor=INK,
                zorder=2,
                linestyle="-" if day >= vessel.arrival else "--",
            )
        )
    else:
        table = report.inventory(name)
        contents = {c: float(np.interp(day, table.index, table[c])) for c in table.columns}
        full, note = plant.tanks[name].capacity[1], ""
        ax.add_patch(Rectangle((left, bottom), WIDTH, HEIGHT, fill=False, edgecolor=INK, zorder=2))
    level, colour = sum(contents.values()), colours(plant)
    for crude, volume in contents.items():
        if volume > 0:
            height = HEIGHT * volume / max(full, level)
            ax.add_patch(
                Rectangle((left, bottom), WIDTH, height, facecolor=colour[crude], linewidth=0)
            )
            bottom += height
    crudes = "+".join(crude for crude, volume in contents.items() if volume > 1e-6 * full)
    note = note or "\n" + crudes
    amount = f"{level:.4g}" if level < 1000 else f"{level:.0f}"
    return (
        f"{name}: {amount} Mbbl{' ' + crudes if vessel else ''}{note}"
        if abs(level) > 1e-6 * full
        else f"{name}: empty{note}"
    )


def conflicts(
    plant: Plant, ax: Axes | None = None, *, highlight: tuple[str, str] | None = None
) -> Axes:
    """Draw the conflict graph, with the conflicts of one operation in bold."""
    graph, pipes = conflict_graph(plant), plant.connections
    size = 3.2 + 0.13 * len(pipes)
    ax = axes(ax, 1.5 * size, size)
    angles = np.pi - 2 * np.pi * np.arange(len(pipes)) / len(pipes)
    place = {pipe: (np.cos(a), np.sin(a)) for pipe, a in zip(pipes, angles, strict=True)}
    for a, b in graph.edges:
        bold = highlight in (a, b)
        ax.plot(
            *zip(place[a], place[b], strict=True),
            color=INK if bold else "#A0A0A0",
            linewidth=2.5 if bold else 1,
            zorder=1 + bold,
        )
    for pipe in pipes:
        box = {
            "boxstyle": "round",
            "facecolor": BAND if pipe == highlight else "white",
            "edgecolor": INK,
        }
        ax.text(*place[pipe], text(pipe), ha="center", va="center", fontsize=9, bbox=box, zorder=3)
    ax.set(xlim=(-1.25, 1.25), ylim=(-1.15, 1.15))
    ax.set_axis_off()
    return ax
