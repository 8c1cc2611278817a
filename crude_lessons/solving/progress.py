"""Progress for work that takes longer than a moment."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from tqdm.auto import tqdm

Progress = bool | Callable[[str], object] | None
MOMENT = 1.5  # seconds


def watched(progress: Progress) -> bool:
    """Whether to draw a bar: as asked, or else wherever a person may be looking."""
    if progress is not None:
        return progress is True
    if os.environ.get("CRUDE_LESSONS_PROGRESS") == "0":
        return False
    return "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())


@contextmanager
def status_line(progress: Progress, time_limit: float) -> Iterator[Callable[[float, str], None]]:
    """Give a function that shows the elapsed seconds and a line of text."""
    bar: Any = None

    def show(elapsed: float, text: str) -> None:
        nonlocal bar
        line = f"{elapsed:.0f} s of at most {time_limit:g} s, {text}"
        if callable(progress):
            progress(line)
        elif elapsed > MOMENT and watched(progress):
            if bar is None:
                bar = tqdm(total=time_limit, bar_format="{bar}{desc}", leave=False)
            bar.n = min(elapsed, time_limit)
            bar.set_description_str(f" {line}")

    try:
        yield show
    finally:
        if bar is not None:
            bar.n = time_limit  # a notebook keeps an unfinished bar, in red
            bar.close()
