"""Checks for lesson 4: the MILP relaxation."""

from functools import partial
from typing import Any

import cvxpy as cp
import numpy as np
from numpy.random import Generator

from ..model.network import Array
from .marking import (
    Exercise,
    Trial,
    Wrong,
    behaves_like,
    call,
    follows_rule,
    multiple_choice,
    number,
)


def _true_sulfur(answer: Any) -> str:
    sulfur, sweet, sour, level = number(answer), 0.01, 0.06, 1000
    implied = level * (sulfur - sweet) / (sour - sweet)
    if not sweet <= sulfur <= sour:
        raise Wrong(f"A blend of these crudes has between {sweet} and {sour} sulfur.")
    if abs(implied - 440) > 4:
        raise Wrong(
            f"A mixed tank gives {sulfur:g} if {implied:.0f} of its {level} Mbbl are sour. Are "
            "they?"
        )
    return "The only feed that this plant can make is off spec. 'optimal' spoke of the model alone."


def _best_pick(held: dict[str, float], margins: dict[str, float], volume: float) -> float:
    claim = 0.0
    for crude in sorted(held, key=lambda crude: -margins[crude]):
        taken = min(held[crude], volume)
        claim, volume = claim + margins[crude] * taken, volume - taken
    return claim


def _claim(function: Any) -> str:
    margins = {"A": 1, "B": 6, "C": 2}
    cases = {
        "a pure tank": ({"A": 500}, margins, 200),
        "where the best crude suffices": ({"A": 600, "B": 400}, margins, 300),
        "where the best crude runs out": ({"A": 600, "B": 400}, margins, 500),
        "with three crudes": ({"A": 100, "B": 100, "C": 100}, margins, 250),
        "where the tank is emptied": ({"A": 600, "B": 400}, margins, 1000),
        "with other margins": ({"A": 300, "B": 200, "C": 100}, {"A": 5, "B": 1, "C": 7}, 350),
    }
    remark = behaves_like(function, _best_pick, cases)
    return f"{remark} The claim is true only for a pure tank, or one that is emptied."


def _any_but(function: Any) -> str:
    for rows in ([[1, 0]], [[1, 0, 1], [0, 1, 0], [0, 0, 0]], [[0, 1, 1, 1], [1, 0, 0, 1]]):
        tried = np.array(rows, dtype=float)
        Z = cp.Variable(tried.shape, name="Z", boolean=True)
        follows_rule(call(function, Z, tried.copy()), partial(_sequence, Z, tried), count=100)
    return "It strikes out one sequence, and leaves even its closest neighbours."


def _sequence(Z: cp.Variable, tried: Array, rng: Generator) -> Trial:
    flips = rng.permutation(tried.size) < rng.choice([0, 1, 1, 1, 2, 3, tried.size])
    other = abs(tried - flips.reshape(tried.shape))
    about = f"Z = {other.astype(int).tolist()}, where tried = {tried.astype(int).tolist()}"
    return Trial({Z: other}, bool(flips.any()), about)


EXERCISES = (
    multiple_choice(
        "c",
        {
            "a": "The NLP searched one sequence only. Another may earn more.",
            "b": "The relaxation's plan may be impossible; nothing says its margin is reached.",
            "c": "For 6 slots, the schedule is a lower bound and the relaxation an upper one.",
            "d": "The bound holds for the slot count that was used. More slots may earn more.",
        },
        "Which of the two numbers belongs to a real schedule? What was fixed to get the other?",
    ),
    Exercise(
        _true_sulfur,
        ("The tank is mixed, so the plan's split does not matter. What is in the tank?",),
    ),
    Exercise(
        _claim,
        (
            "held and margins are dicts. Take the crudes in order of falling margin, each "
            "until it or the volume runs out.",
            "sorted(held, key=margins.get, reverse=True) gives that order.",
        ),
    ),
    Exercise(
        _any_but,
        (
            "Count the entries in which Z differs from tried, and ask for at least one.",
            "Where tried is 0, an entry differs by Z. Where tried is 1, it differs by 1 - Z.",
            "cp.multiply(tried, 1 - Z) is the second kind. Add the first, and take cp.sum.",
        ),
    ),
)
