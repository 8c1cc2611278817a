"""Our own method: repair every promising sequence that the tightened MILP's search comes across.

The MILP proposes, `repair` makes the proposal real, and the best real margin prunes the MILP's
tree. Only sequences that claim more than that margin are ever looked at.
"""

from collections import Counter
from itertools import count
from math import inf

import numpy as np

from ..data.topology import conflict_graph
from ..model.network import Array
from ..model.plan import Plan
from .global_ import global_
from .repair import repair
from .search import Search

PATIENCE = 4000  # nodes without a better schedule, after which a pass gives up
# How many arrangements of the transfers are tried for one placing of the feeds and unloadings.
QUICK, THOROUGH = 2, 30


def auto(search: Search) -> None:
    """Search until the bound is met, or two passes running bring nothing better.

    A repair finds a local optimum only, so quick and thorough passes alternate, reshuffled.
    """
    barren = 0
    for seed in count():
        before = search.best
        finished = one_pass(search, PATIENCE, THOROUGH if seed % 2 else QUICK, seed)
        barren = barren + 1 if search.best is before else 0
        if search.optimal or search.infeasible or not finished or barren == 2:
            break
    if not (search.best or search.infeasible):
        global_(search)  # only the exact method can tell "none" from "not found"


def one_pass(search: Search, patience: int, visits: int = QUICK, seed: int = 0) -> bool:
    """Walk the MILP's tree once, in the order that `seed` gives. Return whether it was finished."""
    return search.solver.explore(search.program, _Scout(search, visits), patience, seed)


class _Scout:
    """Visits the MILP's plans."""

    def __init__(self, search: Search, most_visits: int) -> None:
        self.search, self.most_visits = search, most_visits
        self.visits: Counter[bytes] = Counter()
        graph = conflict_graph(search.plant)
        index = {pipe: v for v, pipe in enumerate(search.plant.connections)}
        self.rivals = [[index[other] for other in graph[pipe]] for pipe in index]

    def note_bound(self, bound: float) -> None:
        self.search.note_bound(bound)

    def floor(self) -> float:
        if (best := self.search.best) is None:
            return -inf
        return best.margin + 1e-7 * max(abs(best.margin), self.search.program.scale)

    def visit(self, plan: Plan) -> Array:
        search, floor = self.search, self.floor()
        backbone: Array = plan.Z * ~plan.net.is_transfer
        self.visits[backbone.tobytes()] += 1
        if self.visits[backbone.tobytes()] > self.most_visits:
            return -backbone
        free_to_add = search.formulation == "mos" and search.sequence is None
        Z = self._with_spare_transfers(plan) if free_to_add else plan.Z
        repaired = repair(search, Z, plan.V, floor)
        if repaired and repaired.margin > floor and search.offer(repaired):
            search.record("improved", repaired)
        # A new sequence has an operation that was not tried, or lacks one that was used.
        return np.asarray((Z + plan.Z == 0) - plan.used.astype(float))

    def _with_spare_transfers(self, plan: Plan) -> Array:
        """Add each transfer that fits in: true mixing may need one that the relaxation did not."""
        Z, start, end = plan.used, plan.S.copy(), plan.S + plan.D
        for i, v in np.argwhere(~Z & plan.net.is_transfer):
            near = [v, *self.rivals[v]]
            earliest = end[:i, near][Z[:i, near]].max(initial=0)
            latest = start[i + 1 :, near][Z[i + 1 :, near]].min(initial=plan.net.horizon)
            if not Z[i, near].any() and earliest <= latest + 1e-6:
                Z[i, v], start[i, v], end[i, v] = True, earliest, earliest
        return Z.astype(float)
