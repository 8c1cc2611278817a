"""Checks for lesson 7: reproducing the paper."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

from ..data.plant_file import load_plant
from ..data.schedule import Schedule
from ..paper import table_s2
from ..physics.report import replay
from .marking import Exercise, Wrong, behaves_like, multiple_choice, number


def _misprint(answer: Any) -> str:
    if not isinstance(answer, tuple | list) or len(answer) != 2:
        raise Wrong("Answer with a pair: (slot, volume in Mbbl).")
    (slot, volume), operations = map(number, answer), table_s2().operations
    if slot not in [op.slot for op in operations] or not 0 <= volume <= 1e6:
        raise Wrong(
            f"Give a slot from 1 to {len(operations)}, and a volume that a tank could hold."
        )
    mended = Schedule(replace(op, volume=volume) if op.slot == slot else op for op in operations)
    plant = load_plant("lee1").replace(charging_tanks={"c1": {"spec": None}, "c2": {"spec": None}})
    report = replay(plant, mended, tolerance=1e-4)
    if not report.ok:
        raise Wrong(f"With that change: {report.violations[0]}")
    return f"The volumes now balance and earn {report.margin:.1f} k$, as Table S1 says."


def _first_rise(objectives: list[float]) -> int | None:
    return next((i for i, (a, b) in enumerate(pairwise(objectives), 2) if b > a + 0.1), None)


def _audit(function: Any) -> str:
    cases = {
        "which only fall": ([14341.5, 14017.2, 13846.4],),
        "which rise at the end": ([8740.0, 8632.9, 8432.9, 8583.6],),
        "which stay level": ([7975.0, 7975.0],),
        "which differ by rounding": ([7975.0, 7975.04, 7900.0],),
        "which rise twice": ([100.0, 110.0, 90.0, 95.0],),
        "a single iteration": ([10117.5],),
    }
    return behaves_like(function, _first_rise, cases)


EXERCISES = (
    multiple_choice(
        "d",
        {
            "a": "Optimal MILP solutions are not unique, and each solver breaks ties its own way.",
            "b": "Two tied sequences can give different NLP margins.",
            "c": "A bound holds for its slot count only.",
            "d": "Every real schedule is a solution of the relaxation, so none can beat it.",
        },
        "Three of these can come from ties or from the slot count.",
    ),
    Exercise(
        _misprint,
        (
            "Which operations draw from the overdrawn tank before a vessel refills it?",
            "Slot 7 feeds 1000 from c2, which pins down slot 3. Slot 11 feeds 500 from c1.",
        ),
    ),
    Exercise(_audit, ("Compare each objective with the one before. Iterations count from 1.",)),
)
