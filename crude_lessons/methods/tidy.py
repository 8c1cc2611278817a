"""Among schedules of equal margin, prefer vessels that leave early and no needless transfer."""

from dataclasses import replace
from random import Random

import numpy as np

from ..data.schedule import Schedule
from ..model.plan import Plan
from ..physics.report import replay
from .local_search import evaluate
from .repair import Repaired, repair
from .search import Search
from .timetable import runs_of, sequence
from .verdict import judge

EQUAL = 1e-7  # margins within this share of each other are equal


class Tidier:
    """Changes a search's best schedule step by step. It is valid after each."""

    def __init__(self, search: Search) -> None:
        assert search.best
        self.search, self.best = search, search.best
        self.floor = self.best.margin - EQUAL * max(abs(self.best.margin), search.net.scale)
        # A given sequence stays as it is, and so does an SOS one, as it may have no empty slot.
        self.free = search.formulation == "mos" and search.sequence is None

    def run(self) -> None:
        plan = self.best.plan
        self._take(repair(self.search, plan.Z, plan.V))  # the repair breaks ties our way
        self._drop_transfers()
        if self.free:
            with self.search.clock.at_most(self.search.clock.remaining * 0.6):
                while self._hasten_a_vessel():
                    pass
            self._drop_transfers()

    def _take(self, new: Repaired | None) -> bool:
        if not (new and new.works and new.merit >= self.floor):
            return False
        found = judge(new.plan, self.search.rules)
        if found is None or found.margin < self.floor:
            return False
        kept = found if self.free else replace(found, sequence=self.best.sequence)
        self.search.best = self.best = kept
        return True

    def _drop_transfers(self) -> None:
        """Take out each transfer without which the schedule replays as well."""
        search, tried = self.search, set()
        while True:
            search.clock.check()
            plan, runs = self.best.plan, self.best.schedule.operations
            for op in sorted(runs, key=lambda op: op.volume):
                if op.source in search.plant.storage_tanks and (op.pipe, op.slot) not in tried:
                    rest = Schedule(other for other in runs if other is not op)
                    report = replay(search.plant, rest, rules=search.rules)
                    if report.ok and report.margin >= self.floor:
                        break
            else:
                break
            tried.add((op.pipe, op.slot))
            Z = plan.used.astype(float)
            Z[(op.slot or 0) - 1, search.net.index[op.pipe]] = 0
            self._take(repair(search, Z, plan.V))
        if self.free:
            slots = 0 if search.roomy else search.slots
            Z, V = sequence(search.net, runs_of(plan), slots)
            if not np.array_equal(Z, plan.Z) and self._take(repair(search, Z, V)):
                self._drop_transfers()

    def _hasten_a_vessel(self) -> bool:
        """Try each vessel in each of its tanks, on arrival and at the end of each earlier run."""
        search, plan, random = self.search, self.best.plan, Random(0)
        runs, moment = runs_of(plan), 1e-4 * plan.net.horizon
        for run in (run for run in runs if run.source in search.plant.vessels):
            arrival = search.plant.vessels[run.source].arrival
            days = {round(r.end, 6) for r in runs if arrival < r.end < run.start + moment}
            for day in [arrival, *sorted(days)] if run.start > arrival + moment else []:
                for _, tank in search.net.pipes_out_of[run.source]:
                    search.clock.check()
                    moved = [run._replace(target=tank, start=day) if r is run else r for r in runs]
                    new = evaluate(search, moved, self.floor, random, rough=False)
                    if new and _stay(new.plan) < _stay(plan) - moment and self._take(new):
                        return True
        return False


def _stay(plan: Plan) -> float:
    return float(plan.E[:, plan.net.is_unloading].sum())
