"""Checks for lesson 2: the priority-slot model."""

from functools import partial
from math import comb
from typing import Any

import cvxpy as cp
import numpy as np
from numpy.random import Generator

from .marking import (
    Exercise,
    Trial,
    Wrong,
    allows,
    behaves_like,
    call,
    follows_rule,
    linear,
    multiple_choice,
    near,
)


def _rows(function: Any) -> str:
    cases = {
        "that is 2 slots and 1 conflict": (2, 1),
        "a model with one slot": (1, 5),
        "that is 4 slots and 3 conflicts": (4, 3),
        "a model as large as the paper's": (21, 33),
    }
    remark = behaves_like(function, lambda slots, conflicts: comb(slots, 2) * conflicts, cases)
    return f"{remark} Twice the slots make about four times the rows."


def _maintenance(function: Any) -> str:
    for shape, v, day in (((3, 4), 2, 3.0), ((5, 3), 0, 5.5)):
        S, Z = cp.Variable(shape, name="S"), cp.Variable(shape, name="Z")
        follows_rule(call(function, S, Z, v, day), partial(_starts, S, Z, v, day))
    return "It binds only in the slots where the operation is assigned, as a vessel's arrival does."


def _starts(S: cp.Variable, Z: cp.Variable, v: int, day: float, rng: Generator) -> Trial:
    slots, pipes = S.shape
    chosen = rng.integers(pipes, size=slots)
    if rng.random() < 0.3:
        chosen[rng.random(slots) < 0.8] = v
    days = np.array([near(rng, day, day) for _ in chosen])
    days[chosen == v] = np.sort(days[chosen == v])  # a pipe's own runs follow their slots
    assigned = np.eye(pipes)[chosen]
    runs = "; ".join(
        f"slot {i + 1} has column {w} from day {days[i]:g}" for i, w in enumerate(chosen)
    )
    allowed = all(days[chosen == v] >= day)
    advice = (
        "Other columns may start at any time, and S is 0 wherever Z is 0"
        if allowed
        else f"Each run of column {v} must wait, whichever slot it is in"
    )
    return Trial(
        {S: assigned * days[:, None], Z: assigned},
        allowed,
        f"this, with column {v} closed until day {day:g}: {runs}. {advice}",
    )


def _inspection(function: Any) -> str:
    for first, last, horizon in ((3.0, 4.0, 8.0), (2.0, 3.5, 300.0), (24.0, 28.0, 30.0)):
        start, end = cp.Variable(name="start"), cp.Variable(name="end")
        rows = linear(call(function, start, end, first, last, horizon))
        try:
            follows_rule(rows, partial(_run, start, end, first, last, horizon), count=60)
        except Wrong as wrong:
            advice = 'To say "or", use a cp.Variable(boolean=True).'
            if any(x.attributes["boolean"] for row in rows for x in row.variables()):
                advice = "Try your binary at 0 and at 1: each must switch one constraint fully off."
            raise Wrong(f"{wrong} {advice}") from None
    early, late = cp.Variable(2, name="early"), cp.Variable(2, name="late")
    both = [row for x in (early, late) for row in linear(call(function, x[0], x[1], 3.0, 4.0, 8.0))]
    if not allows(both, {early: [0, 1], late: [5, 6]}):
        raise Wrong(
            "It works for one run, but one run cannot go before the inspection and another after "
            "it. Do they share a binary, such as the lesson's y? Make a new one in the function."
        )
    return "Each run needs a binary of its own, as each chooses its own side."


def _run(
    start: cp.Variable, end: cp.Variable, first: float, last: float, horizon: float, rng: Generator
) -> Trial:
    days = [0, near(rng, first, 1), near(rng, last, 1), horizon]
    begins, ends = sorted(rng.choice(days, size=2))
    if begins == ends:  # a short run: it shows a big M that is only just too small
        begins, ends = (0, 0.01) if ends == 0 else (ends - 0.01, ends)
    return Trial(
        {start: begins, end: ends},
        ends <= first or begins >= last,
        f"a run from day {begins:g} to {ends:g}, with an inspection from day {first:g} to "
        f"{last:g} and a horizon of {horizon:g}",
    )


EXERCISES = (
    multiple_choice(
        "d",
        {
            "a": "That would hold if the two conflicted. Do they share a tank, a CDU or the berth?",
            "b": "Slots are not time periods: a lower slot need not start earlier.",
            "c": "They may overlap, but nothing makes them.",
            "d": "They do not conflict, so their slots put no order on them.",
        },
        "Pick v2 → s2 in the conflict widget.",
    ),
    Exercise(
        _rows,
        (
            "There is one row for each pair of slots i < j and each conflict.",
            "n things make n (n - 1) / 2 pairs.",
        ),
    ),
    Exercise(
        _maintenance,
        (
            "S[:, v] >= day is too strong: S is 0 in each slot that the operation is not in.",
            "Constraint (8, 9), under Vessels, solves the same problem for an arrival.",
        ),
    ),
    Exercise(
        _inspection,
        (
            "Make after = cp.Variable(boolean=True), and write one constraint for each side.",
            "end <= first must be off when after is 1, and start >= last when it is 0.",
            "As in one_goes_first, add M * after or M * (1 - after). Take the horizon for M.",
        ),
    ),
)
