"""Run a function in a process of its own, so that a deadline holds whatever the function does.

`multiprocessing` would import the user's script again in every child, and a thread cannot be stopped.
"""

from __future__ import annotations

import atexit
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, Generic, Self, TypeVar
from weakref import WeakKeyDictionary

from optmodel.errors import SolverError
from optmodel.solvers.compile_time import COMPILE_TIME
from optmodel.solvers.control import Control, OutOfTime

Message = TypeVar("Message")
Process = subprocess.Popen[bytes]

ALL_CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
_asked = os.environ.get("OPTMODEL_CORES", "")
CORES = max(int(_asked), 1) if _asked.isdecimal() else min(ALL_CORES, 4)
"""How many jobs to run at once."""

_POLL_S = 0.05
_ENVIRONMENT = {
    "OPENBLAS_NUM_THREADS": "1",  # Jobs share the cores already, and idle BLAS threads spin on import.
    "MALLOC_ARENA_MAX": "2",  # With an arena for each thread, glibc keeps what every one of them has freed.
}


class ProcessLost(SolverError):
    """A job's process was killed, or crashed."""


class Pool:
    """Idle processes. Starting one costs more than solving a small model, so they are reused."""

    def __init__(self, **environment: str) -> None:
        self._environment = environment
        self.forget()

    def forget(self) -> None:
        self._lock = threading.Lock()
        self._idle: list[Process] = []
        self._warming: list[tuple[str, Process]] = []
        self._has_run: WeakKeyDictionary[Process, set[str]] = WeakKeyDictionary()

    def warm_up(self, module: str, count: int) -> None:
        with self._lock:
            ready = [each for each in self._idle if any(name.startswith(f"{module}:") for name in self._has_run[each])]
            ready += [process for name, process in self._warming if name == module]
            self._warming += [(module, self._new_process(module)) for _ in range(count - len(ready))]

    def take(self, function: str) -> Process:
        """If possible, one that has run this function, and so has loaded its libraries."""
        with self._lock:
            self._idle.sort(key=lambda process: function in self._has_run[process])
            for warm in [entry for entry in self._warming if entry[0] == function.partition(":")[0]][:1]:
                self._warming.remove(warm)
                self._idle.append(warm[1])
            while self._idle and self._idle[-1].poll() is not None:
                _close(self._idle.pop())
            process = self._idle.pop() if self._idle else self._new_process()
            self._has_run.setdefault(process, set()).add(function)
            return process

    def give_back(self, process: Process) -> None:
        with self._lock:
            self._idle.append(process)

    def close(self) -> None:
        with self._lock:
            while self._idle:
                _close(self._idle.pop())
            while self._warming:
                _close(self._warming.pop()[1])

    def _new_process(self, *modules: str) -> Process:
        # Python itself ignores an entry that is not a string.
        paths = [*(path for path in sys.path if isinstance(path, str) and path), str(Path(__file__).parents[2])]
        return subprocess.Popen(
            [sys.executable, "-P", "-m", "optmodel.solvers.worker", str(os.getpid()), *modules],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=_ENVIRONMENT | os.environ | self._environment | {"PYTHONPATH": os.pathsep.join(paths)},
            # Ctrl-C is for the parent, which decides what to keep.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )


_POOL = Pool()
atexit.register(_POOL.close)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_POOL.forget)


def warm_up(module: str, count: int = 1) -> None:
    """Import a module in new processes, kept for the first jobs that are functions of it. On one core, do nothing."""
    if CORES > 1:
        _POOL.warm_up(module, min(count, CORES))


class Job(Generic[Message]):
    """Runs `function(*arguments, send)`. Leaving the `with` block kills it if it still runs.

    It starts at once or, where there is only one core to use, when the caller begins to wait for it.
    """

    def __init__(self, function: Callable[..., None] | str, *arguments: Any, pool: Pool = _POOL) -> None:
        """`function` may be given as "module:name", which spares this process the import."""
        name = function if isinstance(function, str) else f"{function.__module__}:{function.__name__}"
        self._pool, self._process = pool, pool.take(name)
        self._replies: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        self._finished = False
        request = pickle.dumps((name, arguments), pickle.HIGHEST_PROTOCOL)
        self._courier = threading.Thread(target=self._exchange, args=(request,), daemon=True)
        if CORES > 1:
            self._start()

    @property
    def pid(self) -> int:
        return self._process.pid

    def messages(self, control: Control) -> Iterator[Message]:
        """What the function sends, until it returns or the time is up."""
        self._start()
        while not self._finished and not (control.expired and self._replies.empty()):
            yield from self.poll()

    def poll(self) -> list[Message]:
        """The next message, if one comes within a moment."""
        self._start()
        try:
            kind, content = self._replies.get(timeout=_POLL_S)
        except queue.Empty:
            return []
        if kind == "failed":
            raise content
        self._finished = kind == "finished"
        return [] if self._finished else [content]

    def result(self, control: Control) -> Message:
        """The one message of a function that has nothing to give before it ends."""
        for message in self.messages(control):
            return message
        raise OutOfTime

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._courier.ident is None:
            self._pool.give_back(self._process)
            return
        self._courier.join(_POLL_S)  # A job that is about to end need not cost a process.
        while not self._replies.empty():
            self._finished = self._replies.get()[0] == "finished"
        if self._finished:
            self._pool.give_back(self._process)
        else:
            self._process.kill()
            self._courier.join()
            _close(self._process)

    def _start(self) -> None:
        if self._courier.ident is None:
            self._courier.start()

    def _exchange(self, request: bytes) -> None:
        assert self._process.stdin and self._process.stdout
        try:
            self._process.stdin.write(request)
            self._process.stdin.flush()
            kind = "message"
            while kind not in ("finished", "failed"):
                kind, content = pickle.load(self._process.stdout)
                if kind == "compiling":
                    COMPILE_TIME.hold(self, content)
                else:
                    self._replies.put((kind, content))
        except (EOFError, OSError, pickle.UnpicklingError):
            error = ProcessLost("The solver's process ended early. It may have run out of memory.")
            self._replies.put(("failed", error))
        finally:
            COMPILE_TIME.hold(self, False)


def _close(process: Process) -> None:
    process.kill()
    with suppress(OSError), process:  # Closes the pipes and waits.
        pass
