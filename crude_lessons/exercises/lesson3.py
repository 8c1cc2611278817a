"""Checks for lesson 3: the bilinear composition issue."""

from typing import Any

from .marking import Exercise, Wrong, behaves_like, multiple_choice, number


def _left_in_tank(answer: Any) -> str:
    a, b, drawn, added = 300, 500, 200, 200
    fraction, level = number(answer), a + b - drawn + added
    taken = a + added - fraction * level  # what the answer implies for the draw
    if not 0 <= fraction <= 1:
        raise Wrong("A fraction lies between 0 and 1.")
    if abs(taken - drawn * a / (a + b)) > 1:
        raise Wrong(
            f"The tank ends with {level} Mbbl. For {fraction:.4g} of it to be A, the draw must "
            "have "
            f"taken {taken:.0f} Mbbl of A: {taken / drawn:.0%} of it, from a tank with "
            f"{a / (a + b):.1%}."
        )
    return "A draw leaves the fractions as they are; only a fill changes them."


def _misplaced(tank: dict[str, float], draw: dict[str, float]) -> float:
    level, volume = sum(tank.values()), sum(draw.values())
    return sum(max(0, x - volume * tank[crude] / level) for crude, x in draw.items())


def _misplaced_volume(function: Any) -> str:
    cases = {
        "a true draw": ({"A": 600, "B": 400}, {"A": 60, "B": 40}),
        "a draw of pure A": ({"A": 600, "B": 400}, {"A": 100, "B": 0}),
        "a draw rich in B": ({"A": 100, "B": 100}, {"A": 20, "B": 60}),
        "with four crudes": (
            {"A": 100, "B": 100, "C": 100, "D": 100},
            {"A": 50, "B": 30, "C": 0, "D": 0},
        ),
        "a draw of nothing": ({"A": 600, "B": 400}, {"A": 0, "B": 0}),
    }
    return behaves_like(function, _misplaced, cases)


EXERCISES = (
    multiple_choice(
        "b",
        {
            "a": "Z is not in the constraint. With it fixed, volumes and levels still multiply.",
            "b": "With L_c / L a number f, it reads V_c = f V. Lesson 5 builds on this.",
            "c": "Times are not in the constraint; with a range of flow rates, V is still free.",
            "d": "That makes V_c L linear, but L_c V is still a product of two unknowns.",
        },
        "Write V_c L = L_c V, put numbers in place of what is known, and count the products left.",
    ),
    Exercise(
        _left_in_tank, ("Follow the volume of A through both steps. How much of the draw is A?",)
    ),
    Exercise(
        _misplaced_volume,
        (
            "A true draw of the same total would hold total * tank[c] / level of crude c.",
            "Add up only the surpluses. Each is matched by a shortfall, which would count it "
            "twice.",
        ),
    ),
)
