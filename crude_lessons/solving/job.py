"""One call of `solve`, from the first arithmetic to the result."""

from collections.abc import Callable
from dataclasses import replace
from math import isfinite

from ..methods.auto import auto
from ..methods.global_ import global_
from ..methods.iterative import iterative
from ..methods.relaxation import relaxation
from ..methods.search import Search
from ..methods.two_step import two_step
from ..model.build import SEARCH_CUTS, cut_names, fits
from .arithmetic import fewest_slots, impossibilities
from .explain import explain
from .result import Cause, Result, Status
from .slots import grow, most_useful, sos_slots

# Each method, and the valid inequalities that it uses unless told otherwise.
METHODS: dict[str, tuple[Callable[[Search], None], tuple[str, ...]]] = {
    "relaxation": (relaxation, SEARCH_CUTS),
    "two_step": (two_step, SEARCH_CUTS),
    "iterative": (iterative, cut_names(True)),
    "global": (global_, cut_names(True)),
    "auto": (auto, cut_names(True)),
}
EXPLAINING = 15.0  # seconds, at most, for finding out why a plant is infeasible


class Job:
    """`work` runs in the solving thread; `status` and `result` may be asked at any moment."""

    def __init__(self, method: str, search: Search, choose_slots: bool) -> None:
        self.method, self.choose_slots = method, choose_slots
        self.searches = [search]
        self.clock = search.clock
        self.why: tuple[Cause, str] | None = None

    def work(self) -> None:
        """Try arithmetic, then the method; if that proves infeasibility, find out why."""
        first = self.searches[0]
        fewest, reason = fewest_slots(first.plant, first.formulation)
        if reasons := impossibilities(first.plant):
            self.why = Cause.DATA, "\n".join(reasons)
        elif first.slots < fewest:
            self.why = (
                Cause.SLOTS,
                f"Not with this many slots: {reason}. That needs at least {fewest}.",
            )
        if self.why:
            first.note_bound(-float("inf"))
            return
        if not self.choose_slots:
            METHODS[self.method][0](first)
        elif self.method == "auto" and first.formulation == "mos":
            self._grow()
        else:
            self._borrow_slots()
        self._explain()

    def _grow(self) -> None:
        grow(self.searches)
        last = self.searches[-1]
        if not (last.best or last.infeasible):
            with self.clock.at_most(self.clock.remaining * 0.7):
                auto(last)

    def _borrow_slots(self) -> None:
        """Run the method with the slot count that `auto` settles on, but not with its schedule."""
        search = self.searches[0]
        count = fewest_slots(search.plant, "mos")[0]
        trials = [Search(search.plant, count, "mos", cut_names(True), search.solver)]
        with self.clock.at_most(self.clock.remaining / 3):
            grow(trials)
        chosen = most_useful(trials)
        if search.formulation == "mos":
            count = chosen.slots
        else:
            count = (
                sos_slots(chosen.best.plan)
                if chosen.best
                else search.slots + len(search.plant.connections)
            )
        if fits(search.plant, count, search.formulation):
            self.searches[0] = replace(search, slots=count)
        METHODS[self.method][0](self.searches[0])

    def _explain(self) -> None:
        last = self.searches[-1]
        proved = [search for search in self.searches if search.infeasible]
        if last.best or not proved:
            return
        with self.clock.at_most(EXPLAINING):
            for why in explain(proved[-1], try_more_slots=not self.choose_slots):
                self.why = why

    def status(self) -> str:
        """Return a line for the progress bar."""
        search = self.searches[-1]
        margin = f"{search.best.margin:.2f} k$" if search.best else "none yet"
        bound = f"{search.bound:.2f} k$" if isfinite(search.bound) else "none yet"
        doing = (
            "infeasible; finding out why" if self.why else f"best margin {margin}, bound {bound}"
        )
        return f"{search.slots} slots: {doing}"

    def result(self, stopped: bool) -> Result:
        """Report the search as it stands."""
        search = most_useful(self.searches)
        answer, cause, message = search.best or search.relaxed, None, ""
        ended = "Stopped" if stopped else "Ran out of time"
        cut_short = stopped or not self.clock.remaining
        if search.best:
            status = Status.OPTIMAL if search.optimal else Status.FEASIBLE
        elif search.relaxed:
            status, message = (
                Status.RELAXED,
                "This plan ignores mixing. Replay it before you trust it.",
            )
        elif search.infeasible:
            status = Status.INFEASIBLE
            cause, message = self.why or (Cause.TIME, f"No schedule fits in {search.slots} slots.")
        elif search.gave_up and not cut_short:
            status, cause = Status.NO_SOLUTION, Cause.METHOD
            message = f"{search.gave_up} Another sequence may work: try method='auto'."
        else:
            status, cause = Status.NO_SOLUTION, Cause.TIME
            message = (
                f"{ended} before any schedule was found. One may still exist: raise time_limit."
            )
            if self.why:
                message += f"\n{self.why[1]}"
        if answer and cut_short and status != Status.OPTIMAL:
            message = f"{ended}; this is the best so far. {message}".strip()
        # Rounding can put a replayed margin a hair above the solver's bound.
        bound = max(search.bound, answer.margin) if answer else search.bound
        return Result(
            status=status,
            margin=answer.margin if answer else None,
            bound=bound if isfinite(bound) else None,
            slots=search.slots,
            schedule=answer.schedule if answer else None,
            sequence=answer.plan.sequence() if answer else None,
            iterations=tuple(search.iterations),
            method=self.method,
            formulation=search.formulation,
            seconds=self.clock.elapsed,
            cause=cause,
            message=message,
        )
