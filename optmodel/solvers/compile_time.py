"""The time that Numba spends compiling, in this process or in its jobs. No time limit counts it.

A limit that stopped the compiler would leave nothing in the cache, and so stop it again in every later run.
"""

import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress


class Stopwatch:
    """It runs for as long as anything holds it, so what overlaps counts once."""

    def __init__(self) -> None:
        self._seconds = 0.0
        self.forget()

    def forget(self) -> None:
        self._lock = threading.RLock()
        self._holders: set[object] = set()
        self._watchers: list[Callable[[], None]] = []
        self._since = 0.0

    @property
    def is_running(self) -> bool:
        return bool(self._holders)

    @property
    def seconds(self) -> float:
        with self._lock:
            return self._seconds + (time.monotonic() - self._since if self._holders else 0.0)

    def hold(self, holder: object, is_held: bool) -> None:
        with self._lock:
            was_running = self.is_running
            self._seconds, self._since = self.seconds, time.monotonic()
            (self._holders.add if is_held else self._holders.discard)(holder)
            if self.is_running != was_running:
                for watcher in self._watchers:
                    watcher()

    @contextmanager
    def watched(self, watcher: Callable[[], None]) -> Iterator[None]:
        """`watcher` is called when it starts and when it stops, from the thread that caused that."""
        with self._lock:
            self._watchers.append(watcher)
        try:
            yield
        finally:
            with self._lock, suppress(ValueError):  # A fork forgets them.
                self._watchers.remove(watcher)


COMPILE_TIME = Stopwatch()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=COMPILE_TIME.forget)
