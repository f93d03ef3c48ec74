"""What the methods of one search share: the problem, the best solution and the best bound."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

from optmodel.solvers.control import Control, OutOfTime
from optmodel.solvers.jobs import CORES
from optmodel.solvers.multistage.problem import Multistage
from optmodel.solvers.outcome import Outcome, Vector

DYNAMIC_PROGRAMMING, WINDOWS = "dynamic-programming", "windows"


class News(NamedTuple):
    stage: str
    outcome: Outcome | None = None


class Shared:
    """Once the gap is proven, its control expires, which stops every method."""

    def __init__(self, problem: Multistage, control: Control, known: Outcome | None, send: Callable[[News], None]):
        self.problem, self.control, self.best = problem, control, known or Outcome(WINDOWS)
        self._send, self._stage, self._lock = send, "Searching", threading.Lock()
        self._working: set[threading.Thread] = set()

    def announce(self, stage: str) -> None:
        self._stage = stage
        self._send(News(stage))

    def offer(self, values: Vector | None, method: str) -> bool:
        """Returns whether they are a solution."""
        matrix = self.problem.matrix
        if values is None or not matrix.admits(values := matrix.rounded(values), 1e-6):
            return False
        if (objective := matrix.objective(values)) < self.best.objective:
            self._note(Outcome(method, values, objective))
        return True

    def prove(self, bound: float, method: str) -> None:
        if bound > self.best.bound:
            self._note(Outcome(method, bound=bound))

    @property
    def has_bound(self) -> bool:
        return self.best.bound > -math.inf

    @property
    def magnitude(self) -> float:
        """Of the objective. It is 0 while nothing is known."""
        return next((abs(each) for each in (self.best.objective, self.best.bound) if math.isfinite(each)), 0.0)

    def allowance(self, share_of_gap: float) -> float:
        """That share of the gap asked, in the objective's unit."""
        return share_of_gap * self.control.gap * self.magnitude

    def is_worth_beating(self, bound: float) -> bool:
        """Whether a part of the problem with this bound could hold a solution that matters."""
        return bound < self.best.objective - self.allowance(1)

    def within(self, share_of_time: float, most_s: float = math.inf) -> Control:
        return self.control.within(min(share_of_time * self.control.seconds_left, most_s))

    @property
    def cores(self) -> int:
        """For each side that is at work."""
        return max(CORES // max(len(self._working), 1), 1)

    @contextmanager
    def working(self) -> Iterator[None]:
        self._working.add(threading.current_thread())
        try:
            yield
        finally:
            self._working.discard(threading.current_thread())

    @contextmanager
    def for_share_of_time(self, share: float) -> Iterator[None]:
        """On one core, the methods take turns."""
        whole, self.control = self.control, self.within(share)
        with suppress(OutOfTime):
            yield
        self.control = whole

    def _note(self, news: Outcome) -> None:
        with self._lock:
            self.best = self.best.merged(news)
            self._send(News(self._stage, news))
            if self.best.is_settled(self.control.gap):
                self.control.interrupted.set()
