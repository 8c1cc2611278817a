"""Judge a plan by the replay, and catch rules whose rows and check disagree."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..data.equipment import Pipe
from ..data.rule import Rule, RuleError
from ..data.schedule import Schedule
from ..model.plan import Plan
from ..physics.report import replay

SHOWN = "The error's `schedule` shows it"


@dataclass(frozen=True)
class Candidate:
    """A schedule, the plan that it came from, and its margin in k$."""

    plan: Plan
    schedule: Schedule
    margin: float
    sequence: tuple[tuple[Pipe, ...], ...]
    remarks: tuple[str, ...] = ()


def judge(plan: Plan, rules: Sequence[Rule]) -> Candidate | None:
    """Replay a plan that keeps the model's rows. Return None if it cannot be run."""
    plant, schedule = plan.net.plant, plan.schedule()
    report = replay(plant, schedule, rules=rules)
    mixes_truly = bool(rules) and report.discrepancy < 1e-4
    if not report.ok:
        # With a wide tolerance, so that a solver's rounding is not blamed on the rule.
        broken = replay(plant, schedule, rules=rules, tolerance=1e-3).violations if rules else ()
        if broken and mixes_truly and replay(plant, schedule).ok:
            raise RuleError(
                f"The rows and the check of rule {broken[0].rule!r} disagree. The rows allow a "
                f"schedule of which the check says: {broken[0]}\n{SHOWN}. Is a row missing or too "
                "weak? If it is only off by rounding, have the check allow report.time_slack or "
                f"report.volume_slack.\n{schedule!r}",
                schedule,
            )
        return None
    margin, remarks, charged = (
        report.margin,
        [],
        dict.fromkeys((r.name for r in rules if r.check), 0.0),
    )
    for k, rule in enumerate(rules):
        if rule.check:
            charged[rule.name] += float(plan.others[f"cost {k}"])
        else:
            margin -= float(plan.others[f"cost {k}"])
            remarks.append(f"The replay could not check rule {rule.name!r}: it has only rows.")
    for name, in_rows in charged.items():
        in_check = report.costs.get(name, 0.0)
        if mixes_truly and abs(in_check - in_rows) > 1e-3 * max(abs(in_check), plan.net.scale):
            remark = (
                f"The rows and the check of rule {name!r} disagree on a schedule's cost: the rows "
                f"charge {in_rows:.2f} k$, and the check {in_check:.2f} k$."
            )
            if in_check > in_rows:
                raise RuleError(f"{remark}\n{SHOWN}.\n{schedule!r}", schedule)
            # Not an error yet: a plan that is not optimal may pay for an empty run, or overpay.
            remarks.append(remark)
    return Candidate(plan, schedule, margin, plan.sequence(), tuple(dict.fromkeys(remarks)))
