"""Schedules and bounds from the recursion, which runs in a process of its own."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

from optmodel.plant.instance import Plant
from optmodel.plant.schedule import Operation
from optmodel.plant.search.chain import Path
from optmodel.plant.search.offers import Attempt, operation_of
from optmodel.solvers.control import Control
from optmodel.solvers.jobs import Job

METHOD = "dynamic-programming"
_RECURSION = "optmodel.plant.search.quota:cheapest_paths"  # By name, so that only the job loads Numba.


@dataclass(frozen=True)
class Proposal:
    operation: Operation | None
    bound: float
    """On the cost of the plant as its instance states it."""


@contextmanager
def proposals(plant: Plant, attempts: list[Attempt], control: Control) -> Iterator[Iterator[Proposal]]:
    """The proposals of each attempt. The first is under way at once, while the caller builds the model."""
    with ExitStack() as stack:

        def start(attempt: Attempt) -> Job[float | Path]:
            return stack.enter_context(Job(_RECURSION, attempt.chain, attempt.quotas))

        def collect(job: Job[float | Path] | None) -> Iterator[Proposal]:
            for attempt in attempts:
                if not job and control.expired:
                    return
                found = _await(plant, attempt, job or start(attempt), control)
                job = None
                stack.close()  # Frees the process for HiGHS.
                yield from found

        yield collect(start(attempts[0]) if attempts else None)


def _await(plant: Plant, attempt: Attempt, job: Job[float | Path], control: Control) -> list[Proposal]:
    found = []
    control.report("Searching by dynamic programming")
    for message in job.messages(control):
        if isinstance(message, Path):
            operation = operation_of(plant, message) if message.bound < math.inf else None
            found.append(Proposal(operation, message.bound if attempt.proves_bound else -math.inf))
        else:
            control.report("Searching by dynamic programming", done=message)
    return found[::-1] or [Proposal(None, -math.inf)]
