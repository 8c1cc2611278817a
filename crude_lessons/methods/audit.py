"""Look for a schedule that shows rows to be stricter than their check."""

from dataclasses import replace
from math import inf
from typing import Any

import numpy as np

from ..data.rule import RuleError
from ..model.plan import Plan
from ..model.variables import NAMES
from ..physics.report import replay
from .repair import repair
from .rule_trial import least_cost
from .search import Search
from .verdict import BIG_M, SHOWN

STEPS = (1, 1 / 4, 1 / 16)
CLEARLY = 1e-3  # of the bound; a smaller gain may come from what a check forgives as rounding


def audit(search: Search) -> None:
    """Raise a `RuleError` if either of two quick trials shows rows to be too strict."""
    answer = search.best or search.relaxed
    if not (answer and search.clock.remaining and any(rule.check for rule in search.rules)):
        return
    if replay(search.plant, answer.schedule, rules=search.rules).ok:
        _add_an_empty_slot(search, answer.plan)
    if search.optimal and all(rule.check for rule in search.rules):
        _step_beyond(search, answer.plan)


def _add_an_empty_slot(search: Search, plan: Plan) -> None:
    """The schedule stays the same, so the rows must still allow it. This finds a missing big M."""
    values: dict[str, Any] = {
        x: np.pad(getattr(plan, x), ((0, 1), (0, 0)), "edge" if x in ("L", "Lc") else "constant")
        for x in NAMES
    }
    for rule in (rule for rule in search.rules if rule.check):
        try:
            least = least_cost(replace(plan, **values), [rule])
        except RuleError:  # the rows were written for one slot count
            continue
        if least == inf:
            raise RuleError(
                f"The rows and the check of rule {rule.name!r} disagree. The rows refuse a "
                f"schedule that the check accepts, once it has an empty slot.\n{SHOWN}. "
                f"{BIG_M}\n{plan.schedule()!r}",
                plan.schedule(),
            )


def _step_beyond(search: Search, plan: Plan) -> None:
    """Step from the optimum towards its sequence's best without rules, and see what checks say."""
    bound = search.bound
    free = repair(search, plan.Z, plan.V, ruled=False)
    if not (free and free.works):
        return
    for step in STEPS:
        values = {x: (1 - step) * getattr(plan, x) + step * getattr(free.plan, x) for x in NAMES}
        between = replace(plan, **values)
        report = replay(search.plant, schedule := between.schedule(), rules=search.rules)
        if not (report.ok and report.margin > bound + CLEARLY * max(abs(bound), plan.net.scale)):
            continue
        if _swapped(plan, between):  # sound rows may just need other slots for that
            continue
        for rule in search.rules:
            if least_cost(between, [rule]) == inf:
                raise RuleError(
                    f"The rows and the check of rule {rule.name!r} disagree. The rows allow "
                    f"{bound:.2f} k$ at most, but the check accepts a schedule that earns "
                    f"{report.margin:.2f} k$.\n{SHOWN}. Is a row too strict, or does the check "
                    f"miss something?\n{schedule!r}",
                    schedule,
                )


def _swapped(old: Plan, new: Plan) -> bool:
    """Say whether a run that ended before another began now comes after it."""
    used, moment = new.used, 1e-6 * new.net.horizon
    before, now = (plan.E[used][:, None] <= plan.S[used] + moment for plan in (old, new))
    return bool((before & now.T & ~now).any())
