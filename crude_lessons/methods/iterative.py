"""The paper's proposal: freeze what is right, and solve ever smaller MILPs for the rest.

Freezing is greedy. Where it reaches a dead end or gives much away, we back up to the first MILP
and hold on to less: only the composition of each offending tank. That recovery is ours.
"""

import cvxpy as cp
import numpy as np

from ..model.build import Model
from ..model.constraints import Constraints, times
from ..model.mixing_cuts import known_composition
from ..model.network import Array
from ..model.plan import Plan
from ..model.program import compile_model
from .relaxation import solve_relaxation
from .search import Search

DISCREPANCY = 1e-5  # misplaced volume that counts, where the largest parcel is 100
SHARE = 1 / 4  # of the remaining time, for each MILP that has found a plan
GOOD_ENOUGH = 0.03  # freezing may give this share of the bound away before we back up
TRIES = 25  # MILPs spent on pinning, for each first plan


def iterative(search: Search) -> None:
    """Solve MILPs until no draw differs from its tank."""
    plan = solve_relaxation(search, SHARE)
    ruled_out: Constraints = []
    while plan:
        _freeze_forward(search, plan, ruled_out)
        if search.best and search.bound - search.best.margin <= GOOD_ENOUGH * abs(search.bound):
            return
        _pin_forward(search, plan, ruled_out, len(search.iterations) + TRIES)
        if search.best:
            return
        # Start again from a sequence that lacks at least one of this plan's operations.
        ruled_out.append(cp.sum(search.model.Z[plan.used]) <= plan.used.sum() - 1)
        plan = _step(search, "MILP", ruled_out)
    search.gave_up = "Every sequence that the iterative method tried led to a dead end."


def first_discrepancy(plan: Plan, from_slot: int = 0) -> tuple[int, float] | None:
    """Return the slot (from 0) and the start, t*, of the first draw that differs from its tank."""
    wrong = plan.misplaced() > DISCREPANCY
    for slot in range(from_slot, len(wrong)):
        if wrong[slot].any():
            return slot, float(abs(plan.S[slot, wrong[slot]].min()))
    return None


def freeze(m: Model, plan: Plan, slot: int) -> Constraints:
    """Fix the operations and volumes before `slot`. Its tanks' fractions are then plain numbers."""
    net = m.net
    fraction = net.fractions(plan.Lc[slot])[net.drawn_stock]
    here = slice(slot, slot + 1)
    rows = [m.Vc[here, net.drawn] == times(fraction, m.V[here, net.drawn_pipe])]
    if slot > 0:
        rows += [m.Z[:slot] == plan.Z[:slot], m.Vc[:slot] == plan.Vc[:slot].clip(0)]
    if "known_composition" in m.families:
        rows += known_composition(m, slot, plan.Lc[slot])
    return rows


def pin(m: Model, slot: int, tanks: Array, fraction: Array) -> Constraints:
    """Give some tanks, and their draws in one slot, fixed fractions. All volumes stay free."""
    net = m.net
    stocks, draws = np.flatnonzero(np.isin(net.tank_of, tanks)), np.isin(net.drawn_tank, tanks)
    return [
        m.Lc[slot, stocks] == cp.multiply(fraction[stocks], m.L[slot, net.tank_of[stocks]]),
        m.Vc[slot, net.drawn[draws]]
        == cp.multiply(fraction[net.drawn_stock[draws]], m.V[slot, net.drawn_pipe[draws]]),
    ]


def _freeze_forward(search: Search, first: Plan, rows: Constraints) -> None:
    plan, slot = first, -1
    while wrong := first_discrepancy(plan, slot + 1):
        slot, t_star = wrong
        smaller = _step(search, "MILP", rows + freeze(search.model, plan, slot), slot, t_star)
        if smaller is None:
            return
        plan = smaller
    search.offer(plan)


def _pin_forward(search: Search, plan: Plan, rows: Constraints, last_try: int) -> bool:
    """Pin the offending tanks to what they hold, or else to what the plan wanted from them."""
    if (wrong := first_discrepancy(plan)) is None:
        return search.offer(plan)
    (slot, t_star), net = wrong, plan.net
    tanks = net.drawn_tank[plan.misplaced()[slot, net.drawn_pipe] > DISCREPANCY]
    for blend in (plan.Lc[slot], plan.Vc[slot] @ net.stream_out):
        if len(search.iterations) >= last_try:
            break
        pinned = rows + pin(search.model, slot, tanks, net.fractions(blend))
        new = _step(search, "pinned", pinned, t_star=t_star)
        worthwhile = new and (search.best is None or new.margin > search.best.margin)
        if new and worthwhile and _pin_forward(search, new, pinned, last_try):
            return True
    return False


def _step(
    search: Search, step: str, rows: Constraints, frozen: int = 0, t_star: float = 0.0
) -> Plan | None:
    search.clock.check()
    outcome = search.solver.solve(compile_model(search.model, rows), SHARE)
    search.record("dead end" if outcome.infeasible else step, outcome.plan, frozen, t_star)
    return outcome.plan
