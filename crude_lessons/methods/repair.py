"""Make one sequence mix truly, fast: a local NLP solve by successive linear programming.

A draw takes the share t = V / L of a tank with fractions f. Near a point where these are known,
the bilinear constraint Vc = t Lc is close to its tangent, Vc = f V + t (Lc - f L). Solve the LP
with the tangents, mix its volumes truly, and repeat.
"""

from math import inf

import numpy as np

from ..model.network import NOTHING, Array, Network
from ..model.plan import Plan
from ..solvers.highs import FixedSequenceLP
from .search import Search

MAX_STEPS = 40


def repair(search: Search, Z: Array, V: Array, floor: float = -inf) -> Plan | None:
    """Return the best truly mixed plan found for sequence Z, starting from the volumes V.

    Gives up early on a sequence that will not reach the margin `floor`.
    """
    program = search.program
    net, assigned = program.net, Z > 0
    draws = assigned[:, net.drawn_pipe]
    columns = np.stack([c[draws] for c in program.products()], axis=1)  # Vc, L, Lc, V
    lp = FixedSequenceLP(program, Z, len(columns))
    best, reach, last_merit, last_error = None, inf, inf, inf
    for count in range(MAX_STEPS):
        f, t = (values[draws] for values in _mix(net, V))
        lp.limit(program.columns["V"][assigned], V[assigned] - reach, V[assigned] + reach)
        tangents = np.stack([np.ones_like(f), t * f, -t, -f], axis=1)
        if (solution := lp.solve(columns, tangents, search.clock.remaining)) is None:
            break
        plan, slack = program.plan(solution[0]), solution[1]
        merit = plan.margin - lp.PENALTY * slack * program.scale
        error, step, change = plan.misplaced().max(), abs(plan.V - V).max(), abs(merit - last_merit)
        mixed = error < NOTHING
        if mixed and (best is None or plan.margin > best.margin):
            best = plan
        settled = change < 1e-6 * program.scale and (mixed or slack > error / 2)
        if settled or step < NOTHING or (count >= 2 and merit + 3 * change < floor):
            break
        if not mixed and error > last_error / 2:  # the tangents misled: trust them less far
            reach = step / 3
        V, last_merit, last_error = plan.V, merit, error
    return best


def offer_exactly(search: Search, plan: Plan) -> None:
    """Offer a solver's bilinear solution, repaired first if it leans on the solver's tolerances."""
    exact = plan.misplaced().max() < NOTHING and search.offer(plan)
    if not exact:
        repaired = repair(search, plan.Z, plan.V)
        if not (
            repaired
            and search.offer(repaired)
            and repaired.margin >= plan.margin - 1e-3 * search.program.scale
        ):
            search.offer(plan)


def _mix(net: Network, V: Array) -> tuple[Array, Array]:
    """Move the volumes V slot by slot; return f and t for every stream that leaves a tank."""
    share = net.cargo_crudes / np.maximum(net.cargo[net.pipe_of], NOTHING)
    even = 1 / np.bincount(net.tank_of)[net.tank_of]  # any fractions do for an empty tank
    stocks, f, t = net.initial, [], []
    for volumes in V:
        level = np.bincount(net.tank_of, stocks)[net.tank_of]
        held = level > NOTHING
        f.append(np.divide(stocks, level, out=even.copy(), where=held)[net.drawn_stock])
        drawn, level = volumes[net.drawn_pipe], level[net.drawn_stock]
        t.append(np.divide(drawn, level, out=np.ones_like(drawn), where=level > NOTHING).clip(0, 1))
        share[net.drawn] = f[-1]
        stocks = (stocks + net.moves @ (share * volumes[net.pipe_of])).clip(0)
    return np.array(f), np.array(t)
