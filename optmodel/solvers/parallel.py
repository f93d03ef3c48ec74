"""Keep all cores busy with jobs."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import TypeVar

from optmodel.solvers.control import OutOfTime
from optmodel.solvers.jobs import CORES

Item = TypeVar("Item")
Found = TypeVar("Found")


def in_parallel(
    function: Callable[[Item], Found], items: Iterable[Item], cores: int | None = None
) -> dict[Item, Found]:
    """In the order of the items. What ran out of time is left out.

    Threads are enough, as each waits for a job, for HiGHS or for a kernel.
    """

    def attempt(item: Item) -> list[tuple[Item, Found]]:
        try:
            return [(item, function(item))]
        except OutOfTime:
            return []

    with ThreadPoolExecutor(cores or CORES) as pool:
        return dict(pair for answered in pool.map(attempt, dict.fromkeys(items)) for pair in answered)


@contextmanager
def alongside(function: Callable[[], Found]) -> Iterator[Future[Found]]:
    """It runs beside the `with` block or, where there is only one core to use, before it."""
    with ThreadPoolExecutor(1) as pool:
        pending = pool.submit(function)
        if CORES == 1:
            wait([pending])
        yield pending
