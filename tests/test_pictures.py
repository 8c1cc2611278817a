"""Plots and tables."""

from io import BytesIO

import matplotlib
import matplotlib.pyplot as plt
import pytest
from cases import BY_HAND, LEE1, ONE_TANK, renamed
from matplotlib.text import Text

import crude_lessons as cl
from crude_lessons import plots

matplotlib.use("Agg")
HAND = cl.Schedule(BY_HAND)


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def every_figure(plant, schedule):
    report = cl.replay(plant, schedule)
    axes = [
        plots.flowsheet(plant, schedule=schedule, day=3),
        plots.conflicts(plant, highlight=plant.connections[0]),
        plots.inventories(report)[0],
        plots.feed_quality(report),
    ]
    return [plots.dashboard(plant, schedule), *(ax.figure for ax in axes)]


def test_names_stay_text():
    names = {"s1": r"$\oops{$", "A": "_$a^$", "c1": "<b>$x$</b>", "sulfur": "$_$", "d1": "$^$"}
    plant, schedule = renamed(names)
    labels = []
    for figure in every_figure(plant, schedule):
        figure.savefig(BytesIO())  # matplotlib raises if it reads one of these as mathematics
        labels += [label.get_text() for label in figure.findobj(Text)]
    for name in names.values():
        assert any(name.replace("$", r"\$") in label for label in labels)
    broken = cl.replay(plant, cl.Schedule([]))
    for shown in (plant.replace(name="<b>"), schedule, broken, cl.solve(plant, slots=5)):
        html = shown._repr_html_()
        assert "&lt;b&gt;$x$" in html and "<b>$x$" not in html and "mathjax_ignore" in html


@pytest.mark.parametrize(
    ("plant", "schedule"),
    [
        (LEE1, cl.Schedule([])),
        (
            LEE1,
            cl.Schedule(
                [("nowhere", "d1", -1, 20, 5), ("s1", "c1", 1, 1, 900), ("c1", "d1", 0, 1, 5000)]
            ),
        ),
        (
            ONE_TANK.replace(crudes={c: {"properties": None} for c in "AB"}),
            cl.Schedule([("c", "d", 0, 4, 200)]),
        ),
    ],
)
def test_odd_schedules_can_be_drawn(plant, schedule):
    for figure in every_figure(plant, schedule):
        figure.savefig(png := BytesIO())
        assert png.getvalue().startswith(b"\x89PNG")


def test_the_gantt_chart_has_lanes_slots_and_the_frozen_part():
    schedule = cl.Schedule(cl.Operation(*row, slot=i + 1) for i, row in enumerate(BY_HAND))
    _, ax = plt.subplots()
    assert plots.gantt(LEE1, schedule, ax, frozen_slots=3, t_star=2) is ax
    assert len(ax.get_yticks()) == len(LEE1.connections)
    assert sorted(int(label.get_text().split(":")[0]) for label in ax.texts) == list(range(1, 12))
    assert [bar.get_x() for bar in ax.patches if bar.get_hatch()] == [0, 0, 0]


def test_feed_quality_draws_planned_beside_true():
    plant = ONE_TANK.replace(charging_tanks={"c": {"spec": {"s": [2.5, 3]}}})
    result = cl.solve(plant, "relaxation", slots=1)
    ax = plots.feed_quality(cl.replay(plant, result.schedule))
    assert [line.get_ydata()[0] for line in ax.lines] == pytest.approx([3, 2])
    assert "true, off spec" in [label.get_text() for label in ax.get_legend().get_texts()]
    assert plots.convergence(result).lines[-1].get_ydata() == pytest.approx([600])
