"""Checks for lesson 1: the refinery and the problem."""

from math import isclose
from typing import Any

from ..data.errors import ScheduleError
from ..data.plant_file import load_plant
from ..data.schedule import Schedule
from ..physics.report import replay
from .marking import Exercise, Wrong, behaves_like, multiple_choice, number


def _most_sour_crude(answer: Any) -> str:
    plant = load_plant("lee1")
    tank, volume = plant.charging_tanks["c1"], number(answer)
    if volume < 0:
        raise Wrong("A volume cannot be negative.")
    b, c = (plant.crudes[name].properties["sulfur"] for name in "BC")
    sulfur, limit = (tank.volume * c + volume * b) / (tank.volume + volume), tank.spec["sulfur"][1]
    if not isclose(sulfur, limit, rel_tol=2e-3):
        verdict = "over" if sulfur > limit else "still under"
        raise Wrong(
            f"With {volume:g} Mbbl of B the sulfur is {sulfur:.4f}, {verdict} the limit of {limit}."
        )
    return "A little sour crude uses up the whole allowance; to take more, add sweet A as well."


def _idle_days(feeds: list[tuple[float, float]], horizon: float) -> float:
    idle = fed_until = 0.0
    for start, end in [*sorted(feeds), (horizon, horizon)]:
        idle, fed_until = idle + max(0, start - fed_until), max(fed_until, end)
    return idle


def _idle(function: Any) -> str:
    cases = {
        "with no gap": ([(0, 3), (3, 8)], 8),
        "with a gap between feeds": ([(0, 3), (4.5, 8)], 8),
        "with a late start and an early end": ([(1, 6)], 8),
        "with feeds out of order": ([(5, 10), (0, 4)], 10),
        "where two feeds overlap": ([(0, 4), (3, 7)], 8),
        "where one feed lies inside another": ([(0, 6), (1, 2), (7, 8)], 8),
        "with no feed": ([], 5),
    }
    return behaves_like(function, _idle_days, cases)


def _better_schedule(answer: Any) -> str:
    try:
        schedule = answer if isinstance(answer, Schedule) else Schedule(answer)
    except (ScheduleError, TypeError) as error:
        raise Wrong(f"This is not a list of operations: {error}") from None
    report = replay(load_plant("lee1"), schedule)
    if not report.ok:
        raise Wrong(" ".join(map(str, report.violations[:3])))
    if report.margin < 7500 - 1e-6:
        raise Wrong(f"It keeps every rule, but earns {report.margin:.1f} k$, short of 7500.")
    return f"It keeps every rule and earns {report.margin:.1f} k$."


EXERCISES = (
    multiple_choice(
        "c",
        {
            "a": "s1 would be filled and drawn from at once.",
            "b": "There is only one berth.",
            "c": "Two fills of one tank may overlap: nothing leaves while its contents change.",
            "d": "c2 would be filled while it feeds, so its quality would drift during the run.",
        },
        "For each pair, find what the two operations share, then reread rule 3.",
    ),
    Exercise(
        _most_sour_crude,
        (
            "Sulfur blends by volume: (500 x_C + V x_B) / (500 + V).",
            "Set that equal to the upper limit of c1, multiply out, and solve for V.",
        ),
    ),
    Exercise(
        _idle,
        (
            "Sort the feeds, and keep track of the day until which the CDU is fed.",
            "A short feed inside a long one must not move that day back.",
        ),
    ),
    Exercise(
        _better_schedule,
        (
            "Keep the times. B earns the most, so put more of it into the blends, and less A.",
            "Look at the feed-quality plot: which feeds are furthest below the top of their band?",
        ),
    ),
)
