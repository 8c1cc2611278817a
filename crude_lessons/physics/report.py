"""Replay a schedule, and report what really happens."""

from collections.abc import Sequence
from functools import cached_property

import pandas as pd

from ..data.display import Tabular
from ..data.errors import suggest
from ..data.fields import natural_order
from ..data.plant import Plant
from ..data.schedule import Operation, Schedule
from .checks import RULES, Simulation, Violation, quality
from .tanks import Blend


class Report(Tabular):
    """The outcome of a replay.

    Attributes
    ----------
    margin : the gross margin of what is really distilled, in k$, even if rules are broken
    violations : every broken rule, in order of time
    """

    def __init__(self, simulation: Simulation) -> None:
        self._sim = simulation
        self.plant = plant = simulation.plant
        found = [violation for rule in RULES for violation in rule(simulation)]
        self.violations: tuple[Violation, ...] = tuple(sorted(found, key=lambda v: v.time))
        self.margin: float = sum(
            (
                plant.crudes[c].margin * x
                for _, blend in simulation.feeds()
                for c, x in blend.items()
            ),
            0.0,
        )

    @property
    def ok(self) -> bool:
        """Whether the schedule keeps every rule."""
        return not self.violations

    @property
    def blends(self) -> dict[Operation, Blend]:
        """The Mbbl of each crude that each operation really moves."""
        return dict(zip(self._sim.operations, self._sim.moved, strict=True))

    def inventory(self, tank: str) -> pd.DataFrame:
        """Return the Mbbl of each crude in a tank, by day; the rows add up to its level.

        Between two rows, everything changes linearly unless a rule is broken.
        """
        if tank not in self.plant.tanks:
            raise ValueError(f"Unknown tank {tank!r}. {suggest(tank, self.plant.tanks)}")
        history = self._sim.histories[tank]
        rows = [{c: f * state.level for c, f in state.fractions.items()} for state in history]
        crudes = [c for c in self.plant.crudes if any(c in row for row in rows)]
        days = pd.Index([state.time for state in history], name="day")
        return pd.DataFrame(rows, index=days, columns=crudes, dtype=float).fillna(0.0)

    @cached_property
    def draws(self) -> pd.DataFrame:
        """A row for each crude in each draw from a tank, with its planned and its true fraction."""
        rows = [
            (
                *_identify(op),
                crude,
                op.planned.get(crude, 0.0) / op.volume if op.planned else None,
                blend.get(crude, 0.0) / op.volume,
            )
            for op, blend in self._draws()
            for crude in sorted({*blend, *op.planned}, key=natural_order)
        ]
        return _table(rows, "crude")

    @cached_property
    def feeds(self) -> pd.DataFrame:
        """A row for each property of each CDU feed, with its planned and its true value."""
        plant = self.plant
        rows = [
            (
                *_identify(op),
                k,
                quality(plant, op.planned, k) if op.planned.keys() <= plant.crudes.keys() else None,
                quality(plant, blend, k),
            )
            for op, blend in self._draws()
            if op.source in plant.charging_tanks
            for k in plant.properties
        ]
        return _table(rows, "property")

    @property
    def discrepancy(self) -> float:
        """The largest gap between a planned and a true crude fraction, over all draws."""
        gaps = (
            abs(op.planned.get(crude, 0.0) - blend.get(crude, 0.0)) / op.volume
            for op, blend in self._draws()
            if op.planned
            for crude in {*blend, *op.planned}
        )
        return max(gaps, default=0.0)

    def tables(self) -> dict[str, pd.DataFrame]:
        """Return the violations as a table, by title."""
        rows = [(v.rule, v.message) for v in self.violations]
        return {"Violations": pd.DataFrame(rows, columns=["rule", "what happens"])} if rows else {}

    def _draws(self) -> list[tuple[Operation, Blend]]:
        pairs = zip(self._sim.operations, self._sim.moved, strict=True)
        return [
            (op, blend)
            for op, blend in pairs
            if op.source in self.plant.tanks and op.volume > self._sim.volume_slack
        ]

    def _headline(self) -> str:
        if self.ok:
            return f"The schedule keeps every rule. Margin: {self.margin:.2f} k$."
        count = len(self.violations)
        return f"The schedule cannot be run: {count} violation{'s' * (count > 1)}."


def _identify(op: Operation) -> tuple[str, str, float, float, float]:
    return op.source, op.target, op.start, op.end, op.volume


def _table(rows: Sequence[tuple[object, ...]], subject: str) -> pd.DataFrame:
    columns = ["source", "target", "start", "end", "volume", subject, "planned", "true"]
    return pd.DataFrame(rows, columns=columns).astype({"planned": float, "true": float})


def replay(plant: Plant, schedule: Schedule, *, tolerance: float = 1e-5) -> Report:
    """Carry out a schedule with perfectly mixed tanks, and check every rule of the problem.

    `tolerance` forgives rounding. It is relative to the horizon for times, to the largest cargo
    or initial contents for volumes, and to the spread over the crudes for properties.
    """
    if not isinstance(plant, Plant):
        raise TypeError(
            f"replay needs a Plant, such as load_plant('lee1'), not {type(plant).__name__}."
        )
    if schedule is None:
        raise TypeError(
            "There is no schedule to replay. If a solve found none, its `message` says why."
        )
    if not isinstance(schedule, Schedule):
        raise TypeError(
            f"replay needs a Schedule, such as result.schedule, not {type(schedule).__name__}."
        )
    if not 0 <= tolerance < 1:
        raise ValueError(f"tolerance must be at least 0 and below 1, not {tolerance}.")
    return Report(Simulation(plant, schedule.operations, tolerance))
