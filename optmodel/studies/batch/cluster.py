"""Cases on a Dask cluster. The scheduler gives those of a lost worker to the others."""

from __future__ import annotations

import atexit
import queue
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache
from typing import TYPE_CHECKING, Any

from optmodel.solvers.cluster import connect
from optmodel.solvers.jobs import Pool
from optmodel.studies.batch.case import Answer, Case
from optmodel.studies.batch.runners import POLL_S
from optmodel.studies.batch.work import one_core_pool, run_case

if TYPE_CHECKING:
    from optmodel.studies.batch.runners import Runner

_ROLL_CALL_S = 2
_CASES_PER_THREAD = 4
"""How many to submit ahead. Each carries its files, which the scheduler holds."""


def on_cluster(cases: Sequence[Case], address: str, runner: Runner) -> Iterator[tuple[Case, Answer]]:
    ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
    waiting = list(reversed(cases))
    running: dict[Any, Case] = {}
    with connect(address) as client:
        threads: dict[str, int] | None = None
        counted_at = 0.0
        while (waiting or running) and not runner.control.expired:
            if client.status != "running":
                runner.say(f"The scheduler at {address} is gone.")
                return
            while waiting and len(running) < _CASES_PER_THREAD * sum((threads or {}).values()):
                future = client.submit(_run_on_worker, case := waiting.pop(), runner.measures, pure=False)
                running[future] = case
                future.add_done_callback(ended.put)
            with suppress(queue.Empty):
                future = ended.get(timeout=POLL_S)
                if answer := _answer(future):
                    yield running[future], answer
                del running[future]
            if time.monotonic() > counted_at + _ROLL_CALL_S:
                with suppress(OSError):
                    before, threads, counted_at = threads, client.nthreads(), time.monotonic()
                    if threads != before:
                        runner.say(f"Workers at {address}: {len(threads) or 'none. Waiting for one to join'}.")


def _answer(future: Any) -> Answer | None:
    """None for a case that was lost with the scheduler."""
    if future.status == "cancelled":
        return None
    try:
        return future.result()
    except Exception as error:
        return Answer("error", f"The cluster could not run it: {type(error).__name__}: {error}")


def _run_on_worker(case: Case, measures: bool) -> Answer:
    from distributed import get_worker

    worker = get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    return run_case(case, None if measures else _worker_pool(), lambda: task.state == "cancelled")


@cache
def _worker_pool() -> Pool:
    pool = one_core_pool()
    atexit.register(pool.close)
    return pool
