"""Choose the number of slots by growing it while that pays."""

from dataclasses import replace
from math import ceil, inf

from ..methods.auto import one_pass
from ..methods.search import OPTIMAL_GAP, Search
from ..model.build import fits
from ..model.plan import Plan

PATIENCE = 1500  # nodes; a count that is only being tried gets fewer than one that was asked for


def grow(searches: list[Search]) -> None:
    """Search with one more slot each time, until a slot more gains nothing. Appends each search.

    Each starts from the best schedule so far, which also fits in more slots.
    """
    search = searches[-1]
    plant, clock, reserve = search.plant, search.clock, search.clock.remaining / 4
    busiest = ceil(plant.distillations[1] / len(plant.cdus)) + len(plant.vessels)
    most_without_schedule = max(2 * search.slots, busiest) + 2
    while True:
        before = search.best
        with clock.at_most(clock.remaining * (0.7 if before else 0.4)):  # leave time for more slots
            one_pass(search, PATIENCE)
        far_enough = search.slots >= most_without_schedule or clock.remaining < reserve
        hopeless = far_enough and not search.best
        if hopeless or (before and most_useful(searches) is not search):
            return
        if not clock.remaining or not fits(search.plant, search.slots + 1, search.formulation):
            return
        search = replace(search, slots=search.slots + 1, bound=inf)
        searches.append(search)


def most_useful(searches: list[Search]) -> Search:
    """Return the search with the fewest slots that has the best margin, or else the last."""
    if (best := searches[-1].best) is None:
        return searches[-1]
    enough = best.margin - OPTIMAL_GAP * abs(best.margin)
    return next(search for search in searches if search.best and search.best.margin >= enough)


def sos_slots(plan: Plan) -> int:
    """Return how many SOS slots are enough for a MOS plan."""
    return int(plan.used.sum())
