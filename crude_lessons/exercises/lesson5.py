"""Checks for lesson 5: the iterative fix."""

from typing import Any

from .marking import Exercise, Wrong, behaves_like, multiple_choice, number


def _free_binaries(answer: Any) -> str:
    slots, pipes, wrong_slot = 21, 14, 9
    free = number(answer) / pipes
    if free != slots - wrong_slot + 1:
        raise Wrong(
            f"With {pipes} binaries to a slot, that is {free:g} free slots, so {slots - free:g} "
            f"frozen ones. Which slots come before slot {wrong_slot}?"
        )
    return "The offending slot stays free: its draw has yet to be put right."


def _t_star(draws: list[tuple[int, float, float, float]]) -> float | None:
    wrong = [(slot, start) for slot, start, planned, true in draws if abs(planned - true) > 1e-6]
    return min(wrong)[1] if wrong else None


def _find_t_star(function: Any) -> str:
    cases = {
        "with one discrepancy": ([(1, 0.0, 1.0, 1.0), (2, 1.5, 0.9, 0.6)],),
        "with none": ([(1, 0.0, 0.5, 0.5), (2, 2.0, 0.2, 0.2)],),
        "where the plan has too little A": ([(1, 0.5, 0.1, 0.4), (2, 3.0, 0.9, 0.6)],),
        "with rounding noise": ([(1, 0.0, 0.3, 0.1 + 0.2), (3, 4.0, 1.0, 0.5)],),
        "where a higher slot starts earlier": ([(4, 1.0, 1.0, 0.5), (2, 6.0, 0.0, 0.5)],),
        "with two in one slot": ([(3, 5.0, 1.0, 0.5), (3, 2.0, 0.0, 0.5)],),
    }
    return behaves_like(function, _t_star, cases)


EXERCISES = (
    multiple_choice(
        "a",
        {
            "a": "Each MILP is the last with more constraints, so its optimum cannot be higher.",
            "b": "Ties can keep it level: another plan may claim just as much.",
            "c": "Fewer variables make a MILP faster to solve, but give it no new solutions.",
            "d": "Freezing may have shut out the best schedule. Only the first MILP gives a bound.",
        },
        "Is each solution of the later MILP also a solution of the earlier one?",
    ),
    Exercise(_free_binaries, ("Only the slots before the offending one are frozen.",)),
    Exercise(
        _find_t_star,
        (
            "Keep the draws with abs(planned - true) > 1e-6.",
            "Python compares tuples item by item, so min() of (slot, start) pairs finds the first.",
        ),
    ),
)
