"""Show on stderr how far a search has come."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from rich.console import Console
from rich.text import Text

from optmodel.result import relative_gap
from optmodel.solvers.control import Progress

_SECONDS_BETWEEN_LINES = 5


@contextmanager
def progress_display() -> Iterator[Callable[[Progress], None]]:
    """One live line on a terminal. A log gets a line for each stage and solution, and every few seconds."""
    console, began = Console(stderr=True), time.monotonic()
    shown, shown_at = Progress(""), began
    status = console.status("Reading") if console.is_terminal else None

    def show(progress: Progress) -> None:
        nonlocal shown, shown_at
        if progress.objective is None:
            progress = replace(progress, objective=shown.objective, bound=shown.bound, measure=shown.measure)
        now = time.monotonic()
        is_news = progress.stage != shown.stage or (shown.objective is None and progress.objective is not None)
        if status:
            status.update(Text(_line(progress)))
        elif is_news or now - shown_at >= _SECONDS_BETWEEN_LINES:
            console.print(Text(f"{now - began:5.1f} s  {_line(progress)}"), soft_wrap=True)
            shown_at = now
        shown = progress

    if status:
        with status:
            yield show
    else:
        yield show


def say(line: str) -> None:
    print(line, file=sys.stderr, flush=True)


def _line(progress: Progress) -> str:
    parts = [progress.stage if progress.done is None else f"{progress.stage} ({progress.done:.0%})"]
    if progress.objective is not None:
        parts.append(f"{progress.measure} {progress.objective:,.0f}")
        if progress.bound is not None:
            share, amount = relative_gap(progress.objective, progress.bound), abs(progress.objective - progress.bound)
            parts.append(f"gap {share:.3%} ({amount:,.0f})")
    return ", ".join(parts)
