"""Rules that forbid nothing, and put a price on something."""

from itertools import pairwise

import cvxpy as cp

from ..data.rule import Cost, Rule
from ..model.view import View
from ..physics.report import Report
from .common import Items, amounts


def demurrage(per_day: float) -> Rule:
    """Each vessel costs `per_day` k$ a day, from its arrival to the end of its unloading."""
    amounts(per_day=per_day)

    def rows(m: View) -> Items:
        for name, vessel in m.plant.vessels.items():
            yield Cost(per_day * (cp.sum(m.out_of(name).end) - vessel.arrival))

    def check(report: Report) -> Items:
        for name, vessel in report.plant.vessels.items():
            gone = max((run.end for run in report.out_of(name)), default=report.plant.horizon)
            yield Cost(per_day * (gone - vessel.arrival))

    return Rule("demurrage", rows, check, keeps_shortcuts=True)


def changeover(cost: float) -> Rule:
    """Each switch of a CDU from one charging tank to another costs `cost` k$."""
    amounts(cost=cost)

    def rows(m: View) -> Items:
        for cdu in m.plant.cdus:
            feeds = cp.vstack([feed.on for feed in m.into(cdu)])
            # A CDU stays lined up to a tank through the slots in which it has no feed.
            lined_up = cp.Variable(feeds.shape, nonneg=True)
            yield lined_up >= feeds
            yield cp.sum(lined_up, axis=0) == 1
            if m.slots > 1:
                yield Cost(cost * cp.sum(cp.pos(lined_up[:, 1:] - lined_up[:, :-1])))

    def check(report: Report) -> Items:
        for cdu in report.plant.cdus:
            yield Cost(cost * sum(a.source != b.source for a, b in pairwise(report.into(cdu))))

    return Rule("changeover", rows, check, keeps_shortcuts=True)
