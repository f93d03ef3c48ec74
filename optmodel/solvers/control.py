"""When a search must stop, and whom it tells how far it has come."""

from __future__ import annotations

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, Protocol, TypeVar

from optmodel.solvers.compile_time import COMPILE_TIME

Found = TypeVar("Found")

COMPILING = "Compiling the search, outside the time limit"


@dataclass(frozen=True)
class Progress:
    stage: str
    objective: float | None = None
    bound: float | None = None
    done: float | None = None
    """The share of the stage that is done, where that is known."""
    measure: str = "cost"
    """What the objective is called."""


class OutOfTime(Exception):
    """The time ran out, or the user interrupted, in a stage that has no partial answer to give."""


class Cluster(Protocol):
    @property
    def threads(self) -> int: ...

    def call(self, function: Callable[..., Found], arguments: tuple[Any, ...], control: Control) -> Found: ...


@dataclass(frozen=True)
class Control:
    gap: float = 0.001
    deadline: float = math.inf
    """On the clock of `time.monotonic`, which here stands still whenever Numba compiles."""
    listener: Callable[[Progress], None] | None = None
    interrupted: threading.Event = field(default_factory=threading.Event)
    cluster: Cluster | None = None
    _compiled_before_s: float = field(default_factory=lambda: COMPILE_TIME.seconds, repr=False)

    @property
    def compile_seconds(self) -> float:
        """Since the first control of this family was made. Its deadline has moved by as much."""
        return COMPILE_TIME.seconds - self._compiled_before_s

    @property
    def now(self) -> float:
        """On the clock of the deadline. Measure a method's pace by it."""
        return time.monotonic() - self.compile_seconds

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.interrupted.is_set() else max(0.0, self.deadline - self.now)

    @property
    def expired(self) -> bool:
        return self.seconds_left == 0

    def check(self) -> None:
        if self.expired:
            raise OutOfTime

    def within(self, seconds: float) -> Control:
        """For a stage that must leave time to the next."""
        return replace(self, deadline=min(self.deadline, self.now + seconds))

    def quiet(self, seconds: float = math.inf) -> Control:
        """For a side calculation: it reports nothing, and gets `seconds` at most."""
        return replace(self.within(seconds), listener=None)

    def with_grace(self, seconds: float) -> Control:
        """For the last step that secures a solution: it gets `seconds` even when the time is up."""
        if self.seconds_left > seconds:
            return self
        return replace(self, deadline=self.now + seconds, interrupted=threading.Event())

    def delegated(self, function: Callable[..., Found], *arguments: Any) -> Found:
        """`function(*arguments, control)`, on the cluster if there is one."""
        return self.cluster.call(function, arguments, self) if self.cluster else function(*arguments, self)

    def report(
        self,
        stage: str,
        objective: float = math.inf,
        bound: float = -math.inf,
        done: float | None = None,
        measure: str = "cost",
    ) -> None:
        if self.listener:
            self.listener(Progress(stage, finite_or_none(objective), finite_or_none(bound), done, measure))

    @contextmanager
    def reporting_compiles(self) -> Iterator[Control]:
        """A control whose listener hears of compiling in place of the stage, even from a quiet side calculation."""
        listener, latest = self.listener, Progress("Searching")

        def tell(progress: Progress | None = None) -> None:
            nonlocal latest
            latest = progress or latest
            if listener:
                listener(replace(latest, stage=COMPILING, done=None) if COMPILE_TIME.is_running else latest)

        with COMPILE_TIME.watched(tell):
            yield replace(self, listener=listener and tell)

    @contextmanager
    def stopping_on_interrupt(self) -> Iterator[None]:
        """Let a first Ctrl-C end the search as the time limit would. A second one aborts."""
        if threading.current_thread() is not threading.main_thread():
            yield
            return

        def stop(*_: object) -> None:
            if self.interrupted.is_set():
                raise KeyboardInterrupt
            self.interrupted.set()

        before = signal.signal(signal.SIGINT, stop)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, before)


def finite_or_none(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
