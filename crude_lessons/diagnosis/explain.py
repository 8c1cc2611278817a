"""After a proof of infeasibility, work out what is to blame."""

from collections.abc import Iterator
from dataclasses import replace

from ..methods.auto import one_pass
from ..methods.search import Search
from ..methods.slots import sos_slots
from ..model.build import MIXING_CUTS, SEARCH_CUTS, fits
from ..physics.report import replay
from ..result import Cause
from .arithmetic import fewest_slots
from .elastic import ways_out

MORE_SLOTS = 3


def explain(search: Search, more_slots: bool) -> Iterator[tuple[Cause, str]]:
    """Yield ever fuller explanations, so that there is one whenever time runs out."""
    plant, clock, slots = search.plant, search.clock, search.slots
    fixed = search.sequence is not None
    proved = "No schedule has this sequence." if fixed else f"No schedule fits in {slots} slots."
    yield Cause.TIME, f"{proved} There was no time left to find out why."

    if more_slots and not fixed:
        mos = search.formulation == "mos"
        count = (slots if mos else fewest_slots(plant, "mos")[0] + 1) + MORE_SLOTS
        roomier = Search(plant, count, "mos", SEARCH_CUTS + MIXING_CUTS, search.solver)
        with clock.at_most(clock.remaining / 3):
            if fits(plant, count, "mos"):
                one_pass(roomier, patience=0)
        if roomier.best:
            enough = count if mos else sos_slots(roomier.best.plan)
            if mos or enough > slots:
                yield (
                    Cause.SLOTS,
                    f"Not with this many slots: {slots} are too few, but a schedule exists with "
                    f"{enough}. Use more, or slots=None.",
                )
                return
        elif roomier.infeasible and mos:
            proved = f"No schedule fits in {slots} slots, nor in {count}."

    plain = replace(search, cuts=SEARCH_CUTS)
    outcome = search.solver.solve(plain.program, share=0.1)
    if outcome.plan:
        broken = replay(plant, outcome.plan.schedule()).violations
        example = f" Replayed, its plan fails: {broken[0]}" if broken else ""
        yield (
            Cause.MIXING,
            f"{proved} The relaxation is feasible, but true mixing is not: it picks crudes out of "
            f"a mixed tank.{example}",
        )
    elif outcome.infeasible:
        message = f"{proved} Even the relaxation, which ignores mixing, is infeasible."
        yield Cause.RULES, message
        if not fixed:
            message += " Any one of these changes would make it feasible:"
            for change in ways_out(plant, slots, search.formulation, search.solver):
                message += f"\n- {change}"
                yield Cause.RULES, message
