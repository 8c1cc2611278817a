"""Checks for lesson 3: the bilinear composition issue."""

from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator

from ..data.plant_file import load_plant
from ..model.network import Network
from ..model.variables import Variables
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


def _stays_mixed(function: Any) -> str:
    held = {"c1": {"A": 600.0, "B": 400.0}, "c2": {"B": 100.0, "C": 250.0, "D": 450.0}}
    plant = load_plant("lee1").replace(
        vessels={"v1": None, "v2": None},
        storage_tanks={"s1": None, "s2": None},
        charging_tanks={tank: {"initial": held[tank], "demand": [0, 1000]} for tank in held},
        connections=[(tank, "d1") for tank in held],
    )
    for tank in held:
        m = Variables(Network(plant), slots=4)
        constraints = call(function, m.named, tank, dict(held[tank]))
        follows_rule(constraints, partial(_feeds, m, tank), count=100)
    return "Known fractions make mixing linear. Lesson 5 makes them known, one draw at a time."


def _feeds(m: Variables, tank: str, rng: Generator) -> Trial:
    """Draw a feed for each slot. Some swap a little of one crude for another."""
    net = m.net
    Z = np.eye(len(net.pipes))[rng.integers(len(net.pipes), size=m.slots)]
    Vc, mixed, shown = np.zeros(m.Vc.shape), True, []
    swap = rng.choice([0.1, 2])  # the same throughout, so that two wrong draws can cancel
    for i, v in np.argwhere(Z):
        source = net.pipes[v].source
        held = net.supply[source]
        draw = rng.choice([100, 150, 200]) * np.array([*held.values()]) / sum(held.values())
        if rng.random() < 0.4:
            draw[rng.choice(len(held), size=2, replace=False)] += [swap, -swap]
            mixed = mixed and source != tank
        Vc[i, net.pipe_of == v] = draw / net.unit
        parts = " + ".join(f"{x:g} {crude}" for crude, x in zip(held, draw, strict=True))
        shown.append(f"{parts} from {source}")
    Lc = net.initial + np.tri(m.slots + 1, m.slots, k=-1) @ Vc @ net.moves
    days = net.horizon / m.slots
    point: dict[Any, Any] = {m.Z: Z, m.S: Z * days * np.arange(m.slots)[:, None], m.D: Z * days}
    point |= {m.Vc: Vc, m.V: Vc @ net.stream_pipe, m.Lc: Lc, m.L: Lc @ net.stock_tank}
    about = f"these draws, when asked to mix {tank}, which holds {net.supply[tank]}: "
    return Trial(point, mixed, about + "; ".join(shown))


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
    Exercise(
        _stays_mixed,
        (
            "The fraction of crude c is a number: held[c] / sum(held.values()).",
            "For each c in held, m.out_of(tank).crude(c) is that fraction of the draw's volume.",
        ),
    ),
)
