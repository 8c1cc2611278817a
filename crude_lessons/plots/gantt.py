"""The Gantt chart."""

from collections import defaultdict
from itertools import accumulate, zip_longest

from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection
from matplotlib.patches import Patch, Rectangle

from ..data.equipment import Pipe
from ..data.fields import natural_order
from ..data.plant import Plant
from ..data.schedule import Operation, Schedule
from ..physics.report import replay
from .lettering import inches, pipe_names, text, use_fonts
from .style import (
    ALARM,
    BAND,
    INK,
    WHITE_BOX,
    Sheet,
    axes,
    crude_keys,
    legend,
    legend_size,
    looks,
    room,
)

THICKNESS = 0.7  # of a bar, in rows
MANY_PIPES = 20  # beyond this, unused pipes get no lane

Lanes = dict[Pipe, list[list[Operation]]]


def gantt(
    plant: Plant,
    schedule: Schedule,
    ax: Axes | None = None,
    *,
    frozen_slots: int = 0,
    t_star: float | None = None,
) -> Axes:
    """Draw a lane per pipe, and in it each run with its slot number.

    A bar is striped by the crudes that the model planned for it, or else by those that it really
    carries. Runs in the first `frozen_slots` slots are hatched, and a line marks `t_star`.
    """
    lanes = _lanes(plant, schedule)
    ax = axes(ax, *gantt_size(plant, schedule, tight=bool(ax and isinstance(ax.figure, Sheet))))
    days = [0, plant.horizon, *(day for op in schedule.operations for day in (op.start, op.end))]
    first, last = min(days) - plant.horizon / 100, max(days) + plant.horizon / 100
    inches_a_day = max(room(ax)[0] - sum(margins(plant, schedule)), 1) / (last - first)

    really = replay(plant, schedule).blends
    stripes = defaultdict(list)
    for y, row in enumerate(row for rows in lanes.values() for row in rows):
        for op, following in zip_longest(row, row[1:]):
            top = y - THICKNESS / 2
            width = max(op.duration, plant.horizon / 400)  # even the shortest run shows
            frozen = op.slot is not None and op.slot <= frozen_slots
            outline = Rectangle((op.start, top), width, THICKNESS, hatch="////" if frozen else None)
            outline.set(fill=False, edgecolor=INK, linewidth=0.7, zorder=2, in_layout=False)
            ax.add_artist(outline)
            moved = op.planned or really.get(op, {})
            blend = {c: moved[c] for c in sorted(moved, key=natural_order) if moved[c] > 0}
            for crude in blend:
                height = THICKNESS * blend[crude] / sum(blend.values())
                stripes[crude].append(Rectangle((op.start, top), width, height))
                top += height
            gap = (following.start if following else last) - op.end
            _label(ax, op, list(blend), y, width * inches_a_day, gap * inches_a_day)
    look = looks(plant)
    for crude, patches in stripes.items():
        ax.add_collection(PatchCollection(patches, **look.get(crude, {"facecolor": BAND})))

    edges = list(accumulate(map(len, lanes.values()), initial=-0.5))
    middles = {pipe: (edges[i] + edges[i + 1]) / 2 for i, pipe in enumerate(lanes)}
    keys = crude_keys(plant, stripes)
    arrivals = [
        (plant.vessels[p.source].arrival, y)
        for p, y in middles.items()
        if p.source in plant.vessels
    ]
    if arrivals:
        (keys["arrival"],) = ax.plot(
            *zip(*arrivals, strict=True), ">", color=INK, markersize=5, clip_on=False
        )
    if frozen_slots:
        keys["frozen"] = Patch(fill=False, hatch="////", edgecolor=INK)
    if t_star is not None:
        keys[f"t* = {t_star:.2f}"] = ax.axvline(t_star, color=ALARM, linestyle="--", linewidth=1.5)
    kinds = [plant.kind(pipe.source) for pipe in lanes]
    for i in range(1, len(lanes)):
        if kinds[i] != kinds[i - 1]:
            ax.axhline(edges[i], color="#A0A0A0", linewidth=0.8, zorder=0)
        if i % 2:  # a guide for the eye, from a name to its bars
            ax.axhspan(edges[i], edges[i + 1], color="#F5F5F5", linewidth=0, zorder=-1)

    names = pipe_names(lanes)
    ax.tick_params(axis="y", labelsize=_font_size(names))
    ax.set_yticks(list(middles.values()), names)
    ax.set(xlim=(first, last), ylim=(max(edges[-1], 0.5) + 0.1, -0.6))
    numbered = any(op.slot is not None for op in schedule.operations)
    unused = len(set(plant.connections) - lanes.keys())
    ax.set_xlabel(
        "time (days)"
        + "; numbers are slots" * numbered
        + f"; unused pipes left out: {unused}" * bool(unused)
    )
    legend(ax, keys)
    use_fonts(ax, plant)
    return ax


def gantt_size(plant: Plant, schedule: Schedule, *, tight: bool) -> tuple[float, float]:
    """Return a width and height, in inches, that leave the time axis room beside the names."""
    lanes = _lanes(plant, schedule)
    rows = sum(map(len, lanes.values()))
    two_lines = any("\n" in name for name in pipe_names(lanes))
    pitch = 0.33 if two_lines else 0.21 if tight or rows > MANY_PIPES else 0.27
    time_axis = min(max(6, plant.horizon / 4, len(schedule.operations) / 12), 10)
    return (
        max(8.5, time_axis + sum(margins(plant, schedule))),
        0.8 + max(pitch * max(rows, 3), _legend_size(plant)[1]),
    )


def _lanes(plant: Plant, schedule: Schedule) -> Lanes:
    """Sort the runs into a lane for each pipe. Runs that overlap get rows of their own in it."""
    lanes: Lanes = {pipe: [[]] for pipe in plant.connections}
    for op in sorted(schedule.operations, key=lambda op: (op.start, op.end)):
        rows = lanes.setdefault(op.pipe, [[]])
        free = [row for row in rows if not row or row[-1].end <= op.start + 1e-5 * plant.horizon]
        if free:
            free[0].append(op)
        else:
            rows.append([op])
    if len(lanes) > MANY_PIPES:
        return {pipe: rows for pipe, rows in lanes.items() if rows[0]}
    return lanes


def _font_size(names: list[str]) -> float:
    return 8 if any("\n" in name for name in names) else 9


def _legend_size(plant: Plant) -> tuple[float, float]:
    return legend_size([*crude_keys(plant, plant.crudes), "arrival", "frozen", "t* = 0.00"])


def margins(plant: Plant, schedule: Schedule) -> tuple[float, float]:
    """Return the inches that the names take on the left, and the legend on the right."""
    names = pipe_names(_lanes(plant, schedule))
    size = _font_size(names)
    return max((inches(x, size) for x in names), default=0) + 0.25, _legend_size(plant)[0] + 0.1


def _label(ax: Axes, op: Operation, crudes: list[str], y: int, width: float, gap: float) -> None:
    """Write what fits of the slot and the crudes on a bar, or the slot in the gap after it."""
    slot = "" if op.slot is None else str(op.slot)
    whole = text(": ".join(filter(None, [slot, "+".join(crudes)])))
    for label, space, beside in (
        (whole, width - 0.16, False),  # leave some of the bar's colours in view
        (slot, width - 0.2, False),
        (slot, gap - 0.05, True),
        (slot, width - 0.03, False),
    ):
        if label and inches(label, 7.5) < space:
            ax.annotate(
                label,
                (op.end if beside else (op.start + op.end) / 2, y),
                (2.5 * beside, 0),
                textcoords="offset points",
                ha="left" if beside else "center",
                va="center",
                fontsize=7.5,
                bbox=None if beside else WHITE_BOX,
                in_layout=False,
            )
            return
