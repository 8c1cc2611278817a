"""A whole workshop in one process: many solves, a tenth of them stopped or cut short."""

import signal
import threading
from itertools import product
from math import isclose
from random import Random
from time import perf_counter, process_time

import pandas as pd
import psutil

import crude_lessons as cl

METHODS = ("global", "two_step", "iterative", "auto", "relaxation")
RUNS = list(product(METHODS, ("scip", "highs")))

# Small, yet it reaches SCIP's nonlinear code. c gives 200 Mbbl at 1.8 k$ each. e is topped up
# with 250 from s, and gives 150 of the blend.
SMALL = cl.Plant(
    horizon=4,
    crudes={"A": {"margin": 1, "properties": {"s": 1}}, "B": {"margin": 5, "properties": {"s": 5}}},
    storage_tanks={"s": {"capacity": [0, 500], "initial": {"A": 100, "B": 200}}},
    charging_tanks={
        "c": {"capacity": [0, 500], "initial": {"A": 200, "B": 50}, "demand": [100, 200]},
        "e": {"capacity": [0, 500], "initial": {"A": 50, "B": 10}, "demand": [100, 150]},
    },
    cdus=["d"],
    connections=[("s", "e"), ("c", "d"), ("e", "d")],
    flow_rates={"unloading": [0, 100], "transfer": [0, 100], "distillation": [10, 100]},
    distillations=[2, 2],
)
SMALL_MARGIN = 200 * 1.8 + 150 * (100 + 250 * 11 / 3) / 310
LARGE, LARGE_MARGIN = cl.load_plant("example10"), 13580.06  # the best known, at 6 slots


def soak(count: int = 1000) -> pd.DataFrame:
    """Return memory and threads after every 100 solves. A wrong answer raises RuntimeError."""
    random, rows, cut_short = Random(0), [], 0
    started, cpu = perf_counter(), process_time()
    for done in range(1, count + 1):
        if done % 10:
            finish(*RUNS[(done - cut_short) % len(RUNS)])
        else:
            method, solver = RUNS[cut_short // 2 % len(RUNS)]
            cut(method, solver, random.uniform(0.01, 0.5), press_stop=cut_short % 2 == 0)
            cut_short += 1
        if done % 100 == 0 or done == count:
            rows.append(
                {
                    "solves": done,
                    "cut_short": cut_short,
                    "seconds": round(perf_counter() - started),
                    "cpu_seconds": round(process_time() - cpu),
                    "memory_mb": round(psutil.Process().memory_info().rss / 2**20),
                    "threads": threading.active_count(),
                }
            )
    return pd.DataFrame(rows)


def finish(method: str, solver: str) -> None:
    result = cl.solve(SMALL, method, slots=2, solver=solver, progress=False)
    verify(SMALL, result, SMALL_MARGIN)
    exact = method in ("global", "two_step", "auto")  # the plant has only one good sequence
    if result.margin is None or (exact and not isclose(result.margin, SMALL_MARGIN, rel_tol=1e-4)):
        raise RuntimeError(f"{method} with {solver} missed the optimum:\n{result}")


def cut(method: str, solver: str, seconds: float, press_stop: bool) -> None:
    """End a long solve after some seconds, by Stop or by its time limit."""
    earlier, end = cl.last_result(), perf_counter() + seconds

    def progress(_: str) -> None:
        if press_stop and perf_counter() > end:
            signal.default_int_handler(signal.SIGINT, None)

    limit = 60 if press_stop else seconds
    try:
        cl.solve(LARGE, method, slots=6, solver=solver, time_limit=limit, progress=progress)
    except KeyboardInterrupt:
        if not (press_stop and perf_counter() > end):
            raise  # a real one
    result = cl.last_result()
    if result is None or result is earlier:
        raise RuntimeError(f"{method} with {solver} lost its result.")
    verify(LARGE, result, LARGE_MARGIN)


def verify(plant: cl.Plant, result: cl.Result, reachable: float) -> None:
    """Neither status nor bound may rule out a margin that can be reached; a schedule must run."""
    right = result.status != "infeasible"
    if result.bound is not None:
        right &= result.bound >= reachable * (1 - 1e-4)
    if result.status in ("optimal", "feasible"):
        report = cl.replay(plant, result.schedule)
        right &= report.ok and isclose(report.margin, result.margin, rel_tol=1e-6)
    if not right:
        raise RuntimeError(f"A wrong answer:\n{result}")


if __name__ == "__main__":
    print(soak().to_string(index=False))
