"""The Gantt chart."""

from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection
from matplotlib.patches import Patch, Rectangle

from ..data.plant import Plant
from ..data.schedule import Operation, Schedule
from ..physics.report import replay
from .style import ALARM, BAND, INK, axes, colours, crude_keys, legend, text

THICKNESS = 0.7  # of a bar, in lanes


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
    pipes = list(dict.fromkeys([*plant.connections, *(op.pipe for op in schedule.operations)]))
    ax = axes(ax, 8.5, 1 + 0.27 * len(pipes))
    really, colour, stripes = replay(plant, schedule).blends, colours(plant), []
    shown: set[str] = set()
    for op in schedule.operations:
        lane = pipes.index(op.pipe)
        top = y = lane - THICKNESS / 2
        width = max(op.duration, plant.horizon / 400)  # even the shortest run shows
        blend = {c: x for c, x in (op.planned or really.get(op, {})).items() if x > 0}
        for crude, volume in blend.items():
            height = THICKNESS * volume / sum(blend.values())
            stripes.append(
                Rectangle(
                    (op.start, y), width, height, facecolor=colour.get(crude, BAND), linewidth=0
                )
            )
            y += height
        shown |= blend.keys()
        frozen = op.slot is not None and op.slot <= frozen_slots
        ax.add_patch(
            Rectangle(
                (op.start, top),
                width,
                THICKNESS,
                fill=False,
                edgecolor=INK,
                linewidth=0.7,
                hatch="////" if frozen else None,
                zorder=2,
            )
        )
        _label(ax, op, blend, lane, width / plant.horizon)
    ax.add_collection(
        PatchCollection(stripes, match_original=True) if stripes else PatchCollection([])
    )

    keys = crude_keys(plant, shown)
    arrivals = [
        (plant.vessels[p.source].arrival, i)
        for i, p in enumerate(pipes)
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
    for lane in range(1, len(pipes)):
        if plant.kind(pipes[lane].source) != plant.kind(pipes[lane - 1].source):
            ax.axhline(lane - 0.5, color=BAND, linewidth=1, zorder=0)
    days = [0, plant.horizon, *(day for op in schedule.operations for day in (op.start, op.end))]
    margin = plant.horizon / 100
    numbered = any(op.slot is not None for op in schedule.operations)
    ax.tick_params(axis="y", labelsize=9)
    ax.set_yticks(range(len(pipes)), [text(pipe) for pipe in pipes])
    ax.set(xlim=(min(days) - margin, max(days) + margin), ylim=(len(pipes) - 0.4, -0.6))
    ax.set_xlabel("time (days)" + "; numbers are slots" * numbered)
    legend(ax, keys)
    return ax


def _label(ax: Axes, op: Operation, blend: dict[str, float], lane: int, span: float) -> None:
    """Write the slot and, where there is room, the crudes. `span` is a share of the horizon."""
    slot = "" if op.slot is None else str(op.slot)
    label = ": ".join(filter(None, [slot, "+".join(blend)]))
    if len(label) / 70 > span:
        label = slot
    beside = span < 1 / 30  # a short bar would vanish behind its number
    ax.annotate(
        text(label),
        (op.end if beside else (op.start + op.end) / 2, lane),
        (6 * beside, 0),
        textcoords="offset points",
        ha="center",
        va="center",
        fontsize=7.5,
        bbox={"boxstyle": "round,pad=0.12", "facecolor": "white", "linewidth": 0},
        in_layout=False,
    )
