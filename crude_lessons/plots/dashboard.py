"""A schedule above its consequences."""

from matplotlib.figure import Figure

from ..data.plant import Plant
from ..data.schedule import Schedule
from ..physics.report import replay
from .charts import feed_quality
from .gantt import gantt


def dashboard(plant: Plant, schedule: Schedule, figure: Figure | None = None) -> Figure:
    """Draw the Gantt chart, and under it each property of each CDU's feed. Resizes `figure`."""
    report = replay(plant, schedule)
    if figure is None:
        import matplotlib.pyplot as plt

        figure = plt.figure(layout="constrained")
    panels = [(cdu, quality) for cdu in plant.cdus for quality in plant.properties]
    heights = [0.5 + 0.25 * len(plant.connections)] + [1.4] * len(panels)
    figure.set_size_inches(8.5, 0.6 + sum(heights))
    top, *others = figure.subplots(len(heights), height_ratios=heights, squeeze=False)[:, 0]
    gantt(plant, schedule, top)
    for ax, (cdu, quality) in zip(others, panels, strict=True):
        feed_quality(report, ax, cdu=cdu, quality=quality).set_xlim(top.get_xlim())
    for ax in others[:-1]:
        ax.set_xlabel("")
    return figure
