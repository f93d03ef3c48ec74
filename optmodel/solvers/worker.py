"""The process at the other end of a `Job`: requests on standard input, replies on standard output."""

import os
import pickle
import pkgutil
import queue
import sys
import threading
import traceback
from typing import Any

from optmodel.errors import OptmodelError, SolverError


def serve() -> None:
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # A solver's banner must not get among the replies.
    requests: queue.SimpleQueue[tuple[str, tuple[Any, ...]]] = queue.SimpleQueue()
    sending = threading.Lock()

    def listen() -> None:
        try:
            while True:
                requests.put(pickle.load(sys.stdin.buffer))
        finally:  # The parent is gone: stop even in the middle of a solve.
            os._exit(0)

    def reply(kind: str, content: Any = None) -> None:
        with sending:
            replies.write(pickle.dumps((kind, content), pickle.HIGHEST_PROTOCOL))
            replies.flush()

    threading.Thread(target=listen, daemon=True).start()
    while True:
        name, arguments = requests.get()
        try:
            pkgutil.resolve_name(name)(*arguments, lambda message: reply("message", message))
        except OptmodelError as error:
            reply("failed", error)
        except Exception:
            reply("failed", SolverError(traceback.format_exc()))
        else:
            reply("finished")


if __name__ == "__main__":
    serve()
