"""What every method works on: the model, the best schedule so far, and the best bound."""

from dataclasses import dataclass, field
from functools import cached_property
from math import inf

from ..data.plant import Plant
from ..data.rule import Rule
from ..data.schedule import Schedule
from ..model.build import SYMMETRY, Model, build_model
from ..model.network import Array
from ..model.plan import Plan
from ..model.program import Program, compile_model
from ..physics.report import replay
from ..solvers import Solver
from ..solvers.clock import Clock

OPTIMAL_GAP = 1e-5


@dataclass(frozen=True, kw_only=True)
class Iteration:
    """One step of a method. A step that found nothing has no objective and no schedule."""

    step: str  # "MILP", "NLP", "pinned", "dead end" or "improved"
    t_star: float  # start of the draw whose discrepancy froze the slots before it
    frozen_slots: int
    free_binaries: int
    objective: float | None  # k$, as the model claims
    discrepancy: float | None  # largest gap between a planned and a true crude fraction
    seconds: float  # since the step before
    schedule: Schedule | None


@dataclass(frozen=True)
class Candidate:
    """A schedule, the plan that it came from, and its margin in k$."""

    plan: Plan
    schedule: Schedule
    margin: float


@dataclass
class Search:
    """One attempt at a plant with one slot count. It is always fit to be reported as it stands."""

    plant: Plant
    slots: int
    formulation: str
    cuts: tuple[str, ...]
    solver: Solver
    rules: tuple[Rule, ...] = ()
    sequence: Array | None = None  # a Z to keep
    best: Candidate | None = None  # only `offer` sets this, after a replay
    relaxed: Candidate | None = None  # the relaxation method's answer
    bound: float = inf
    iterations: list[Iteration] = field(default_factory=list)
    gave_up: str = ""  # why the method ended without a schedule

    @property
    def clock(self) -> Clock:
        return self.solver.clock

    @cached_property
    def model(self) -> Model:
        self.clock.check()
        model = build_model(self.plant, self.slots, self.formulation, self.cuts, rules=self.rules)
        if self.sequence is not None:
            for name in SYMMETRY:  # a given sequence need not be the one they would choose
                model.families.pop(name, None)
            model.families["sequence"] = [model.Z == self.sequence]
        return model

    @cached_property
    def program(self) -> Program:
        return compile_model(self.model)

    @property
    def infeasible(self) -> bool:
        """Whether it is proved that no schedule fits these slots."""
        return self.bound == -inf and self.best is None

    @property
    def optimal(self) -> bool:
        """Whether the best schedule meets the bound."""
        if self.best is None:
            return False
        return self.bound - self.best.margin <= OPTIMAL_GAP * max(
            abs(self.best.margin), self.best.plan.net.unit
        )

    def note_bound(self, bound: float) -> None:
        """Keep the tightest bound."""
        self.bound = min(self.bound, bound)

    def offer(self, plan: Plan) -> bool:
        """Replay a plan, and keep it if it is the best so far. Return whether it can be run."""
        schedule = plan.schedule()
        report = replay(self.plant, schedule, rules=self.rules)
        if report.ok and (self.best is None or report.margin > self.best.margin):
            self.best = Candidate(plan, schedule, report.margin)
        return report.ok

    def record(
        self, step: str, plan: Plan | None, frozen_slots: int = 0, t_star: float = 0.0
    ) -> None:
        """Add a step to the history."""
        schedule = plan.schedule() if plan else None
        self.iterations.append(
            Iteration(
                step=step,
                t_star=t_star,
                frozen_slots=frozen_slots,
                free_binaries=0
                if step == "NLP"
                else (self.slots - frozen_slots) * len(self.plant.connections),
                objective=plan.margin if plan else None,
                discrepancy=replay(self.plant, schedule).discrepancy if schedule else None,
                seconds=self.clock.elapsed - sum(earlier.seconds for earlier in self.iterations),
                schedule=schedule,
            )
        )
