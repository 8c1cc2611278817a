"""HiGHS: the MILPs on request, and the many small LPs of a repair."""

from collections.abc import Callable
from math import inf
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from ..model.network import Array
from ..model.program import Columns, Program
from .clock import Clock
from .outcome import GAP, Outcome, Visitor

_STATUS = highspy.HighsModelStatus


def _load(
    cost: Array, low: Array, high: Array, A: sparse.csr_array, row_low: Array, row_high: Array
) -> Any:
    highs: Any = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", 1)
    highs.addVars(len(cost), low, high)
    highs.changeColsCost(len(cost), np.arange(len(cost)), cost)
    highs.addRows(A.shape[0], row_low, row_high, A.nnz, A.indptr, A.indices, A.data)
    return highs


def solve_milp(
    program: Program, clock: Clock, share: float, on_bound: Callable[[float], object]
) -> Outcome:
    """Solve the MILP; once it has a solution, give it only a `share` of the remaining time."""
    cost = -program.gain / program.scale
    highs = _load(cost, program.low, program.high, program.A, program.row_low, program.row_high)
    whole = program.integer
    highs.changeColsIntegrality(
        len(whole), whole, np.full(len(whole), highspy.HighsVarType.kInteger)
    )
    keep = (1 - share) * clock.remaining

    def poll(event: Any) -> None:
        on_bound(-event.data_out.mip_dual_bound * program.scale)
        if clock.remaining <= (keep if event.data_out.mip_primal_bound < inf else 0):
            event.interrupt()

    highs.cbMipInterrupt.subscribe(poll)
    clock.check()
    highs.setOptionValue("mip_rel_gap", GAP)
    highs.setOptionValue("time_limit", clock.remaining)
    highs.run()
    status, info = highs.getModelStatus(), highs.getInfo()
    if status in (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible):
        return Outcome(None, -inf, finished=True)
    if status not in (_STATUS.kOptimal, _STATUS.kTimeLimit, _STATUS.kInterrupt):
        raise RuntimeError(f"HiGHS failed: {highs.modelStatusToString(status)}. Try solver='scip'.")
    if info.primal_solution_status != highspy.kSolutionStatusFeasible:
        return Outcome(None, inf, finished=False)  # HiGHS still holds a point, but not a solution
    plan = program.plan(np.array(highs.getSolution().col_value))
    return Outcome(plan, -info.mip_dual_bound * program.scale, finished=status == _STATUS.kOptimal)


def explore(program: Program, clock: Clock, visitor: Visitor, patience: int, seed: int) -> bool:
    """Show the visitor sequence after sequence; HiGHS must start afresh for each.

    A MILP counts as a few hundred nodes of `patience`. There is no tree to shuffle with `seed`.
    """
    floor, best_claim, stalled = visitor.floor(), -inf, 0
    while stalled < patience:
        wanted = program.with_row(program.gain / program.scale, floor / program.scale)
        outcome = solve_milp(wanted, clock, 0.25, lambda _: None)
        visitor.note_bound(max(outcome.bound, best_claim, floor))
        if outcome.plan is None:
            return outcome.finished
        best_claim = max(best_claim, outcome.bound)
        program = program.with_no_good(visitor.visit(outcome.plan))
        stalled = 0 if visitor.floor() > floor or floor == -inf else stalled + 300
        floor = visitor.floor()
    return False


class FixedSequenceLP:
    """The LP that remains of a program once Z is fixed, with soft rows that can be swapped.

    Each solve starts from the last one's basis, and takes a millisecond or so.
    """

    PENALTY = 30.0  # per unit that a soft row is off; the best crude earns 1

    def __init__(self, program: Program, Z: Array, soft_rows: int) -> None:
        self.program, self.soft_rows = program, soft_rows
        columns, idle = program.columns, Z == 0
        self.x = np.zeros(len(program.gain))
        self.x[columns["Z"]] = Z
        self.free = np.ones(len(self.x), dtype=bool)
        for fixed in (
            columns["Z"],
            *(columns[name][idle] for name in "SDV"),
            columns["Vc"][idle[:, program.net.pipe_of]],
        ):
            self.free[fixed] = False
        self.position = np.cumsum(self.free) - 1
        A = program.A[:, self.free]
        live, shift = np.diff(A.indptr) > 0, program.A @ self.x
        self.size, self.hard_rows = int(self.free.sum()), int(live.sum())
        slacks = np.ones(2 * soft_rows)
        self.highs = _load(
            np.append(-program.gain[self.free] / program.scale, self.PENALTY * slacks),
            np.append(program.low[self.free], 0 * slacks),
            np.append(program.high[self.free], inf * slacks),
            A[live],
            (program.row_low - shift)[live],
            (program.row_high - shift)[live],
        )
        self.highs.setOptionValue("presolve", "off")

    def limit(self, columns: Columns, low: Array, high: Array) -> None:
        """Narrow the program's bounds on some variables."""
        low, high = (
            np.maximum(low, self.program.low[columns]),
            np.minimum(high, self.program.high[columns]),
        )
        self.highs.changeColsBounds(len(columns), self.position[columns], low, high)

    def solve(self, columns: Columns, values: Array, seconds: float) -> tuple[Array, float] | None:
        """Solve with soft rows `values[r] @ x[columns[r]] == 0`; return x and their slack."""
        highs, n = self.highs, self.soft_rows
        basis = highs.getBasis()
        old = np.arange(self.hard_rows, highs.getNumRow())
        highs.deleteRows(len(old), old)
        columns = np.hstack([self.position[columns], self.size + np.arange(2 * n).reshape(n, 2)])
        values = np.hstack([values, np.tile([1.0, -1.0], (n, 1))])
        starts = np.arange(n) * columns.shape[1]
        highs.addRows(
            n, np.zeros(n), np.zeros(n), columns.size, starts, columns.ravel(), values.ravel()
        )
        if basis.valid:
            highs.setBasis(basis)
        highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
        highs.run()
        if highs.getModelStatus() != _STATUS.kOptimal:
            return None
        solution = np.array(highs.getSolution().col_value)
        self.x[self.free] = solution[: self.size]
        return self.x, float(solution[self.size :].sum())
