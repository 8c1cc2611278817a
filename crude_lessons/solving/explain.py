"""After a proof of infeasibility, work out what is to blame."""

from collections.abc import Iterator
from dataclasses import replace

from ..methods.auto import one_pass
from ..methods.search import Search
from ..model.build import SEARCH_CUTS, cut_names, fits
from ..physics.report import replay
from .arithmetic import fewest_slots
from .elastic import ways_out
from .result import Cause
from .slots import sos_slots

MORE_SLOTS = 3

Explanations = Iterator[tuple[Cause, str]]


def explain(search: Search, try_more_slots: bool) -> Explanations:
    """Yield ever fuller explanations, so that there is one whenever time runs out."""
    slots, fixed = search.slots, search.sequence is not None
    proved = "No schedule has this sequence." if fixed else f"No schedule fits in {slots} slots."
    yield Cause.TIME, f"{proved} There was no time left to find out why."
    if try_more_slots and not fixed:
        mos = search.formulation == "mos"
        roomier = _try(
            search, MORE_SLOTS + (slots if mos else fewest_slots(search.plant, "mos")[0] + 1)
        )
        if roomier.best and not mos and (fewer := sos_slots(roomier.best.plan)) < slots:
            why = "each must hold an operation, and no transfer can fill a spare one"
            yield Cause.SLOTS, f"Not with this many slots: {why}. A schedule exists with {fewer}."
            return
        if roomier.best:
            yield _too_few(slots, roomier.slots if mos else sos_slots(roomier.best.plan))
            between = range(slots + 1, roomier.slots) if mos else ()
            if enough := next((count for count in between if _try(search, count).best), None):
                yield _too_few(slots, enough)
            return
        if mos and roomier.infeasible:
            proved = f"No schedule fits in {slots} slots, nor in {roomier.slots}."
    yield from _blame_rules_or_mixing(search, proved)


def _try(search: Search, slots: int) -> Search:
    """Look briefly for any schedule with this many MOS slots."""
    trial = Search(search.plant, slots, "mos", cut_names(True), search.solver)
    if fits(search.plant, slots, "mos"):
        with search.clock.at_most(search.clock.remaining / 3):
            one_pass(trial, patience=0)
    return trial


def _too_few(slots: int, enough: int) -> tuple[Cause, str]:
    advice = f"a schedule exists with {enough}. Use more, or slots=None."
    return Cause.SLOTS, f"Not with this many slots: {slots} are too few, but {advice}"


def _blame_rules_or_mixing(search: Search, proved: str) -> Explanations:
    outcome = search.solver.solve(replace(search, cuts=SEARCH_CUTS).program, share=0.1)
    if outcome.plan:
        message = f"{proved} The relaxation is feasible, but true mixing is not."
        if broken := replay(search.plant, outcome.plan.schedule()).violations:
            message += f" Replayed, the relaxation's plan fails: {broken[0]}"
        yield Cause.MIXING, message
    elif outcome.infeasible:
        message = f"{proved} Even the relaxation, which ignores mixing, is infeasible."
        yield Cause.RULES, message
        if search.sequence is None:
            message += " Any one of these changes would make it feasible:"
            for change in ways_out(search.plant, search.slots, search.formulation, search.solver):
                message += f"\n- {change}"
                yield Cause.RULES, message
