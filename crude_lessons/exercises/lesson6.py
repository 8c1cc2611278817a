"""Checks for lesson 6: making it fast."""

from typing import Any

import cvxpy as cp

from .marking import Exercise, Wrong, allows, call, multiple_choice, number


def _pieces(answer: Any) -> str:
    pieces, most, wanted = number(answer), 800, 15
    if pieces < 1 or not pieces.is_integer():
        raise Wrong("The number of pieces is a whole number, 1 or more.")
    error = most / 4 / pieces
    if error > wanted:
        raise Wrong(f"With {pieces:g} pieces the envelope can be off by {error:.2f} Mbbl.")
    if most / 4 / (pieces - 1) <= wanted:
        raise Wrong(f"{pieces:g} pieces give {error:.2f} Mbbl, but fewer would do.")
    return "Each piece costs a binary, for every draw. SCIP splits only where it must."


def _keeps_composition(function: Any) -> str:
    held, volume = 400, 300
    for f in (0.25, 0.6):
        Vc, V, same, other = (cp.Variable(name=name) for name in ("Vc", "V", "same", "other"))
        constraints = call(function, Vc, V, f, same, other)
        for a, b in ((0, 0), (100, 0), (0, 100), (80, 40)):
            level = held + a + b
            situation = f"With f = {f}, after receiving {a} of crude c and {b} of others,"
            for drawn in (volume, level):
                true = drawn * (f * held + a) / level
                if not allows(constraints, {Vc: true, V: drawn, same: a, other: b}):
                    raise Wrong(
                        f"{situation} a tank that held {held} really gives Vc = {true:.1f} in V = "
                        f"{drawn}. You cut that off."
                    )
            for stray in ((1 - f) * a + 1, -f * b - 1):
                if allows(constraints, {Vc: f * volume + stray, V: volume, same: a, other: b}):
                    raise Wrong(
                        f"{situation} no tank can give Vc = {f * volume + stray:.1f} in V = "
                        f"{volume}, but you allow it."
                    )
    return "With no inflow it forces Vc = f V, and it gives way only as far as the inflows explain."


EXERCISES = (
    multiple_choice(
        "b",
        {
            "a": "Between two fills a tank may be off spec, as long as it is not feeding.",
            "b": "Every real schedule obeys it, since a draw cannot change a tank's fractions.",
            "c": "That removes the discrepancy, but also real schedules that leave crude behind.",
            "d": "A vessel may have to wait for room in its tank, or for the berth.",
        },
        "Try to think of a real schedule that breaks each one. Lesson 1's schedule will help.",
    ),
    Exercise(
        _pieces,
        (
            "In the widget, which draw has the largest error? How does it fall with the pieces?",
            "With one piece, the worst error is a quarter of the largest draw.",
        ),
    ),
    Exercise(
        _keeps_composition,
        (
            "Bound the stray, Vc - f V. For the contents that were there at first, it is 0.",
            "Each barrel of crude c received adds 1 - f to the tank's stray, and each other "
            "takes f.",
        ),
    ),
)
