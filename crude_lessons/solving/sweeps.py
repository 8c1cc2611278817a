"""Solve many variants of a plant, in parallel."""

from collections.abc import Callable, Iterable
from inspect import signature
from typing import Any, TypeVar

import pandas as pd
from joblib import Parallel, delayed
from tqdm.auto import tqdm

from ..data.plant import Plant
from .progress import watched
from .request import solve

T = TypeVar("T")

_FIGURES = ("margin", "bound", "gap", "slots", "seconds")
_latest: list[pd.DataFrame] = []


def sweep(
    make_plant: Callable[[T], Plant],
    values: Iterable[T],
    *,
    n_jobs: int | None = -1,
    progress: bool | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Solve `make_plant(value)` for each value, and return a row for each, in order.

    `options` go to `solve`. A case that raises is a row with the status "error". The cases run
    through joblib, so `joblib.parallel_config` can send them to a cluster. After Ctrl-C,
    `last_sweep()` has the rows that were finished.
    """
    signature(solve).bind(None, **options)  # a misspelt option would otherwise fail every case
    values = list(values)
    rows: dict[int, dict[str, Any]] = {}
    cases = (delayed(_case)(i, make_plant, value, options) for i, value in enumerate(values))
    try:
        with tqdm(
            total=len(values), unit="case", leave=False, disable=not watched(progress)
        ) as bar:
            for i, row in _runner(n_jobs)(cases):
                rows[i] = {"value": values[i], **row}
                bar.update()
    finally:
        columns = ["value", "status", *_FIGURES, "cause", "message", "result"]
        table = pd.DataFrame([rows[i] for i in sorted(rows)], columns=columns)
        _latest[:] = [
            table.astype({name: "Int64" if name == "slots" else float for name in _FIGURES})
        ]
    return _latest[0]


def last_sweep() -> pd.DataFrame | None:
    """Return the table of the latest `sweep`, even one that was stopped."""
    return _latest[0] if _latest else None


def _runner(n_jobs: int | None) -> Any:
    try:
        return Parallel(n_jobs, return_as="generator_unordered", batch_size=1)
    except ValueError:  # some back ends can only return all rows at the end
        return Parallel(n_jobs)


def _case(
    i: int, make_plant: Callable[[T], Plant], value: T, options: dict[str, Any]
) -> tuple[int, dict[str, Any]]:
    try:
        result = solve(make_plant(value), progress=False, **options)
    except Exception as error:
        return i, {"status": "error", "message": f"{type(error).__name__}: {error}", "result": None}
    row = {name: getattr(result, name) for name in (*_FIGURES, "message")}
    return i, row | {
        "status": str(result.status),
        "cause": result.cause and str(result.cause),
        "result": result,
    }
