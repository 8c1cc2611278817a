"""How answers are checked: by what they do, on several inputs."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass
from math import isclose, isfinite
from typing import Any

import cvxpy as cp
import numpy as np

from ..data.display import Tabular


class Wrong(Exception):
    """The answer is off; the message says how."""


class NotAttempted(Exception):
    """The answer is still `...`."""


@dataclass(frozen=True)
class Exercise:
    """`judge` returns a remark on a right answer, or raises `Wrong`."""

    judge: Callable[[Any], str]
    hints: tuple[str, ...]


@dataclass(frozen=True, repr=False)
class Text(Tabular):
    """A message that shows as it is written."""

    message: str

    def _headline(self) -> str:
        return self.message


@dataclass(frozen=True, repr=False)
class Feedback(Text):
    """The verdict on an answer."""

    passed: bool


def mark(name: str, exercise: Exercise, answer: object) -> Feedback:
    """Judge an answer. Nothing that the answer does is allowed to break the notebook."""
    try:
        return Feedback(f"✓ Exercise {name} is right. {exercise.judge(_attempted(answer))}", True)
    except NotAttempted:
        return Feedback(f'Exercise {name} is not attempted yet. For help: hint("{name}")', False)
    except Wrong as wrong:
        return Feedback(f'✗ Exercise {name}: not yet. {wrong} For help: hint("{name}")', False)


def _attempted(answer: Any) -> Any:
    if answer is ...:
        raise NotAttempted
    return answer


def number(answer: Any) -> float:
    """Read an answer as one finite number."""
    if not isinstance(answer, str | bool) and np.ndim(np.asarray(answer, dtype=object)) == 0:
        with suppress(TypeError, ValueError, OverflowError):
            if isfinite(value := float(_attempted(answer))):
                return value
    raise Wrong(f"Expected a number, but got {answer!r}.")


def call(function: Any, *arguments: object) -> Any:
    """Call a student's function."""
    if not callable(function):
        raise Wrong(f"Pass the function itself, without calling it; got {function!r}.")
    try:
        value = function(*arguments)
    except Exception as error:
        shown = ", ".join(map(_brief, arguments))
        raise Wrong(f"Called with ({shown}), it raised {type(error).__name__}: {error}.") from None
    return _attempted(value)


def _brief(value: object) -> str:
    return value.name() if isinstance(value, cp.Variable) else repr(value).split("\n")[0]


def multiple_choice(right: str, why: Mapping[str, str], *hints: str) -> Exercise:
    """Make a question whose every option has its reason."""

    def judge(answer: object) -> str:
        letter = str(answer).strip(" ().").lower()
        if letter not in why:
            raise Wrong(f"Answer with one of these letters, in quotes: {', '.join(why)}.")
        if letter != right:
            raise Wrong(why[letter])
        return why[letter]

    return Exercise(judge, hints)


def behaves_like(
    function: Any, reference: Callable[..., float | None], cases: Mapping[str, tuple[Any, ...]]
) -> str:
    """Compare a function with a reference on cases, each keyed by what it is about."""
    for about, arguments in cases.items():
        got, wanted = call(function, *deepcopy(arguments)), reference(*arguments)
        if got is None or wanted is None:
            same = got is wanted
        else:
            same = isclose(number(got), wanted, rel_tol=1e-6, abs_tol=1e-9)
        if not same:
            right = "None" if wanted is None else f"{wanted:.6g}"
            raise Wrong(f"For {arguments}, {about}, it gives {got} where {right} is right.")
    return f"It passes all {len(cases)} cases."


def allows(constraints: Any, point: Mapping[cp.Variable, Any]) -> bool:
    """Say whether a student's linear constraints can hold with some variables fixed."""
    if isinstance(constraints, cp.Constraint):
        constraints = [constraints]
    if not isinstance(constraints, list | tuple) or not all(
        isinstance(c, cp.Constraint) for c in constraints
    ):
        raise Wrong(f"Return a list of cvxpy constraints; got {constraints!r}.")
    problem = cp.Problem(
        cp.Minimize(0), [*constraints, *(x == value for x, value in point.items())]
    )
    if not problem.is_dcp():
        raise Wrong("cvxpy refuses these constraints. Do they multiply or divide two variables?")
    try:
        problem.solve(solver=cp.HIGHS, time_limit=10)
    except (cp.SolverError, ValueError):
        raise Wrong("These constraints cannot go to a MILP solver. Keep them linear.") from None
    return bool(problem.status == cp.OPTIMAL)
