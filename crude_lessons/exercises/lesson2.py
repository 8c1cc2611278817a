"""Checks for lesson 2: the priority-slot model."""

from math import comb
from typing import Any

import cvxpy as cp
import numpy as np

from .marking import Exercise, Wrong, allows, behaves_like, call, multiple_choice


def _rows(function: Any) -> str:
    cases = {
        "the smallest model with a row": (2, 1),
        "a model with one slot": (1, 5),
        "a small model": (4, 3),
        "a model as large as the paper's": (21, 33),
    }
    remark = behaves_like(function, lambda slots, conflicts: comb(slots, 2) * conflicts, cases)
    return f"{remark} Twice the slots make about four times the rows."


def _maintenance(function: Any) -> str:
    slots, pipes = 3, 4
    for v, day in ((2, 3.0), (0, 5.5)):
        S, Z = cp.Variable((slots, pipes), name="S"), cp.Variable((slots, pipes), name="Z")
        constraints, other = call(function, S, Z, v, day), v + 1
        for slot in range(slots):
            for pipe, start in ((v, day), (v, day + 1), (v, day - 0.1), (v, 0), (other, 0)):
                starts, assigned = np.zeros((2, slots, pipes))
                assigned[:, other] = 1  # something must fill the other slots
                assigned[slot], starts[slot, pipe] = np.eye(pipes)[pipe], start
                fine = pipe != v or start >= day
                if allows(constraints, {S: starts, Z: assigned}) != fine:
                    raise Wrong(
                        f"With operation {v} closed until day {day:g}, it "
                        f"{'forbids' if fine else 'allows'} "
                        f"a schedule in which operation {pipe} starts on day {start:g} in row "
                        f"{slot}." + " Remember that S is 0 wherever Z is 0." * fine
                    )
    return "It binds only in the slots where the operation is assigned, just as (8) does."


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
            "Constraint (8) solves the same problem for a vessel's arrival.",
        ),
    ),
)
