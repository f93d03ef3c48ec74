"""Keep all cores busy with jobs."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from optmodel.solvers.control import OutOfTime
from optmodel.solvers.jobs import CORES

Item = TypeVar("Item")
Found = TypeVar("Found")


def in_parallel(function: Callable[[Item], Found], items: Iterable[Item]) -> dict[Item, Found]:
    """In the order of the items. Threads are enough, as each waits for a job. What ran out of time is left out."""

    def attempt(item: Item) -> list[tuple[Item, Found]]:
        try:
            return [(item, function(item))]
        except OutOfTime:
            return []

    with ThreadPoolExecutor(CORES) as pool:
        return dict(pair for answered in pool.map(attempt, dict.fromkeys(items)) for pair in answered)
