"""What a solver hands back, in the same terms for SCIP and HiGHS."""

from dataclasses import dataclass
from math import inf
from typing import Protocol

from ..model.network import Array
from ..model.plan import Plan

GAP = 1e-6  # relative gap at which a solve ends: closing the rest can take for ever
UNBOUNDED = "The margin has no limit. Does a cost use a variable of your own that nothing bounds?"


@dataclass(frozen=True)
class Outcome:
    """The best plan, if any, and a bound on every plan: -inf proves that there is none."""

    plan: Plan | None
    bound: float
    finished: bool  # False if a limit or the user cut the search short

    @property
    def infeasible(self) -> bool:
        return self.bound == -inf


class Visitor(Protocol):
    """Looks at each sequence that a search comes across."""

    def floor(self) -> float:
        """Return the margin that a plan must claim to be worth a visit."""

    def visit(self, plan: Plan) -> Array:
        """Examine a plan, and return its no-good cut: per entry of Z, +1 if setting it
        would make a new sequence, -1 if clearing it would, and otherwise 0.
        """

    def note_bound(self, bound: float) -> None:
        """Hear of a new bound on all plans, whether visited or not."""
