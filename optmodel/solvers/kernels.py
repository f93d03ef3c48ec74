"""Inner loops compiled with Numba. Importing this takes about a second, so leave it to the job that runs them.

Kernels release the GIL, so threads can run them side by side. Time limits stand still while one is being compiled.
"""

import hashlib
import inspect
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import njit
from numba.core import event, registry
from numba.extending import is_jitted

from optmodel.solvers.compile_time import COMPILE_TIME

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True, "nogil": True}


def compiled(function: Function, **options: Any) -> Function:
    """Cached beside its module, or else in the user's cache. Where neither can be written, each process compiles it.

    A change to any module of its package, or of a package whose kernels it imports by name, compiles it anew.
    """
    options = _OPTIONS | options
    try:
        kernel = njit(function, cache=True, **options)
    except RuntimeError:
        return cast(Function, njit(function, **options))
    with suppress(AttributeError):  # Numba watches the function's own file only, and has no public way to add others.
        index = kernel._cache._cache_file
        index._source_stamp = (index._source_stamp, _OPTIONS, [*map(_digest, _folders_behind(function))])
    return cast(Function, kernel)


def internal(function: Function, **options: Any) -> Function:
    """For what only compiled code calls: without a wrapper for Python, the first run compiles sooner."""
    return cast(Function, njit(function, no_cpython_wrapper=True, **_OPTIONS | options))


def _folders_behind(function: Callable[..., Any]) -> list[Path]:
    files, pending = set(), [function]
    while pending:
        function = pending.pop()
        if (file := inspect.getfile(function)) not in files:
            files.add(file)
            pending += [value.py_func for value in function.__globals__.values() if is_jitted(value)]
    return sorted({Path(file).parent for file in files})


@cache
def _digest(folder: Path) -> str:
    sources = (path.read_bytes() for path in sorted(folder.glob("*.py")) if path.is_file())
    return hashlib.sha256(b"".join(sources)).hexdigest()


class _CompileTimer(event.Listener, threading.local):
    """From a thread's first miss of the cache until it leaves the compiler's lock, when the code has been saved."""

    depth = 0

    def on_start(self, news: Any) -> None:
        self.depth += 1
        if news.kind == "numba:compile":
            COMPILE_TIME.hold(threading.current_thread(), True)

    def on_end(self, news: Any) -> None:
        self.depth -= 1
        if self.depth <= 0:
            COMPILE_TIME.hold(threading.current_thread(), False)


_TIMER = _CompileTimer()
event.register("numba:compile", _TIMER)
event.register("numba:compiler_lock", _TIMER)
# Numba would leave this half of its imports to the first call, where a process that warms up could not do it ahead.
registry.cpu_target.target_context.refresh()
