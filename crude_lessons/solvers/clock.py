"""Time limits and the Stop button.

Python cannot be interrupted inside a solver. So the work runs in a second thread, while the
first waits, shows progress and tells the solver when to stop.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from math import inf
from numbers import Real
from time import perf_counter

GRACE = 1.0  # seconds that a stopped solver gets to hand over its best solution


class OutOfTime(Exception):
    """Raised inside the work, to leave it once the clock has run out."""


class Clock:
    """The time left for one call."""

    def __init__(self, time_limit: float) -> None:
        if not (isinstance(time_limit, int | float | Real) and 0 < time_limit < inf):
            raise ValueError(
                f"time_limit must be a positive, finite number of seconds, not {time_limit!r}."
            )
        self.started = perf_counter()
        self.deadline = self.started + float(time_limit)
        self._stopped = False
        self._interrupt: Callable[[], object] | None = None

    @property
    def elapsed(self) -> float:
        return perf_counter() - self.started

    @property
    def remaining(self) -> float:
        return 0.0 if self._stopped else max(0.0, self.deadline - perf_counter())

    def check(self) -> None:
        """Leave the work if no time remains."""
        if not self.remaining:
            raise OutOfTime

    @contextmanager
    def at_most(self, seconds: float) -> Iterator[None]:
        """Give a step only part of the time, and carry on after it if that runs out."""
        deadline = self.deadline
        self.deadline = min(deadline, perf_counter() + seconds)
        try:
            yield
        except OutOfTime:
            pass
        finally:
            self.deadline = deadline

    @contextmanager
    def interrupting(self, interrupt: Callable[[], object]) -> Iterator[None]:
        """Say how to stop the solver that is about to run."""
        self.check()
        self._interrupt = interrupt
        try:
            yield
        finally:
            self._interrupt = None

    def run(self, work: Callable[[], object], tick: Callable[[], object] = lambda: None) -> None:
        """Do the work until it ends or time is up. Ctrl-C stops it, and is then raised as usual."""
        deadline = self.deadline
        pool = ThreadPoolExecutor(1, thread_name_prefix="crude-lessons")
        future = None
        try:
            future = pool.submit(work)
            while not wait([future], timeout=0.1).done and perf_counter() < deadline:
                tick()
        finally:
            self._stop(future)
            pool.shutdown(wait=False)
        if future.done() and not isinstance(future.exception(), OutOfTime):
            future.result()

    def _stop(self, future: Future[object] | None) -> None:
        give_up = perf_counter() + GRACE
        while future is None or not future.done():
            self._stopped = True
            if interrupt := self._interrupt:  # again and again: a solver that is starting forgets
                interrupt()
            if future is None or perf_counter() > give_up:
                return
            wait([future], timeout=0.02)
