"""Plots, widgets and tables."""

from io import BytesIO

import matplotlib
import matplotlib.pyplot as plt
import pytest
from cases import BY_HAND, LEE1, METHODS, ONE_TANK, renamed
from matplotlib.text import Text

import crude_lessons as cl
from crude_lessons import plots, widgets

matplotlib.use("Agg")
HAND = cl.Schedule(BY_HAND)
VARY = [
    ("vessels", "v2", "arrival"),
    ("crudes", "C", "margin"),
    ("charging_tanks", "c1", "spec", "sulfur"),
    ("charging_tanks", "c1", "demand"),
    ("storage_tanks", "s1", "capacity"),
    ("distillations",),
]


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


PANELS = {
    "scrub": lambda: widgets.scrub(LEE1, HAND),
    "edit_schedule": lambda: widgets.edit_schedule(LEE1, HAND),
    "conflicts": lambda: widgets.conflicts(LEE1),
    "one_tank": widgets.one_tank,
    "envelope": widgets.envelope,
    "iterations": lambda: widgets.iterations(
        plant := cl.load_plant("stubborn"), cl.solve(plant, "iterative", slots=6)
    ),
    "what_if": lambda: widgets.what_if(LEE1, VARY, slots=5, methods=METHODS[:3]),
}


@pytest.mark.parametrize("name", PANELS)
def test_every_control_works_at_both_ends(name):
    panel = PANELS[name]().set()
    for key, control in panel.controls.items():
        first, seen = control.value, {(panel.message, panel.picture)}
        options = getattr(control, "options", None)
        ends = (
            [x[1] if isinstance(x, tuple) else x for x in (options[0], options[-1])]
            if options
            else [control.min, control.max]
        )
        for value in ends:
            control.value = value
            assert panel.message and isinstance(panel.error, cl.PlantError | None)
            seen.add((panel.message, panel.picture))
        assert len(seen) > 1 or key == "operation"
        control.value = first
    assert not plt.get_fignums()


def test_a_failed_setting_leaves_a_reason_and_no_stale_picture():
    panel = widgets.what_if(LEE1, VARY, slots=5).set()
    assert panel.picture and "7975.00" in panel.message
    panel.set(**{"vessels.v2.arrival": 7})
    assert not panel.picture and "cannot be unloaded" in panel.message
    panel.set(**{"storage_tanks.s1.capacity": 100})
    assert not panel.picture and "outside its capacity" in panel.message


def test_a_button_panel_waits_and_hides_its_old_picture():
    panel = widgets.compare_cuts(cl.load_plant("stubborn"), slots=6).set()
    assert panel.picture and "4351.51" in panel.message
    panel.controls["rest_on_spec"].value = True
    assert not panel.picture and "Press Solve" in panel.message
    panel._button.click()
    assert panel.picture and "4351.51" not in panel.message


def test_edits_to_several_operations_add_up():
    panel = widgets.edit_schedule(LEE1, HAND).set()
    for name, value in (("operation", 10), ("start", 6.5), ("operation", 8), ("volume", 400)):
        panel.controls[name].value = value
    assert "outside day 0 to 8" in panel.message and "misses its demand" in panel.message


def test_an_unknown_path_is_named():
    with pytest.raises(ValueError, match="Did you mean 'arrival'"):
        widgets.what_if(LEE1, [("vessels", "v2", "arival")], slots=5)
