"""The process at the other end of a `Job`: requests on standard input, replies on standard output.

Only the main thread reads, and only between jobs. On Windows, loading a native library such as NumPy's hangs for as
long as another thread waits in a read of standard input.
"""

import gc
import os
import pickle
import pkgutil
import sys
import threading
import time
import traceback
from contextlib import suppress
from typing import Any

from optmodel.errors import OptmodelError, SolverError
from optmodel.solvers.compile_time import COMPILE_TIME

_WATCH_S = 0.2


def serve(parent_pid: int, modules: list[str]) -> None:
    """`modules` are imported ahead of the first request."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    for descriptor in (0, 1):  # A job must not eat a request, nor a solver's banner get among the replies.
        os.dup2(nowhere, descriptor)
    sending = threading.Lock()

    def reply(kind: str, content: Any = None) -> None:
        data = pickle.dumps((kind, content), pickle.HIGHEST_PROTOCOL)
        with sending:
            try:
                replies.write(data)
                replies.flush()
            except OSError:  # The parent is gone.
                os._exit(0)

    threading.Thread(target=_exit_with, args=(parent_pid,), daemon=True).start()
    gc.set_threshold(100_000)  # Importing Numba makes a great many objects, and none is garbage.
    with COMPILE_TIME.watched(lambda: reply("compiling", COMPILE_TIME.is_running)):
        for module in modules:
            with suppress(Exception):  # The job that needs it will report the fault.
                pkgutil.resolve_name(module)
        while requests.peek(1):
            try:
                name, arguments = pickle.load(requests)
                pkgutil.resolve_name(name)(*arguments, lambda message: reply("message", message))
            except OptmodelError as error:
                reply("failed", error)
                break
            except Exception:
                reply("failed", SolverError(traceback.format_exc()))
                break
            reply("finished")
    os._exit(0)


def _exit_with(parent_pid: int) -> None:
    """Even in the middle of a solve."""
    time.sleep(_WATCH_S)  # So a short job does not wait for the import.
    import psutil

    with suppress(psutil.NoSuchProcess):
        parent = psutil.Process(parent_pid)
        while parent.is_running() and (psutil.WINDOWS or parent.status() != psutil.STATUS_ZOMBIE):
            time.sleep(_WATCH_S)
    os._exit(0)


if __name__ == "__main__":
    serve(int(sys.argv[1]), sys.argv[2:])
