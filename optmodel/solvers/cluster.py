"""A Dask cluster, which solves matrices for a study that runs here."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from optmodel.errors import InputError, SolverError
from optmodel.solvers.control import Control, OutOfTime

Found = TypeVar("Found")

_CONNECT_S = 15
_ATTEMPTS = 3
_POLL_S = 0.2
_GRACE_S = 3.0  # For a search that ends at the deadline to send what it has.


def connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('A scheduler needs Dask. In a clone of optmodel, run: pip install ".[cluster]"') from None
    try:
        return Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). Start one with `dask scheduler`, and give the "
            "address that it prints."
        ) from None


@contextmanager
def on_scheduler(address: str | None, control: Control) -> Iterator[Control]:
    """A control whose solves go to the cluster, if there is an address."""
    if address is None:
        yield control
        return
    with connect(address) as client:
        if not (threads := sum(client.nthreads().values())):
            raise InputError(f"The scheduler at {address} has no workers. Start one with `dask worker {address}`.")
        yield replace(control, cluster=_Cluster(client, threads))


@dataclass(frozen=True)
class _Cluster:
    client: Any
    threads: int

    def call(self, function: Callable[..., Found], arguments: tuple[Any, ...], control: Control) -> Found:
        """Only arrays travel, so a worker needs neither the instance's files nor a user's code."""
        from distributed import KilledWorker

        for _ in range(_ATTEMPTS):  # A worker that is lost takes its copy of the arrays with it.
            control.check()
            if self.client.status != "running":
                break
            with suppress(CancelledError, KilledWorker, OSError):
                return self._attempt(function, _Parcel(arguments), control)
        raise SolverError("The cluster lost a solve. Check its scheduler and workers, or solve without one.")

    def _attempt(self, function: Callable[..., Found], parcel: _Parcel, control: Control) -> Found:
        (scattered,) = self.client.scatter([parcel], hash=False, timeout=_CONNECT_S)
        future = self.client.submit(_call, function, scattered, control.gap, control.seconds_left, pure=False)
        ended = threading.Event()
        future.add_done_callback(lambda _: ended.set())
        while not ended.wait(_POLL_S):
            if control.expired and not ended.wait(_GRACE_S):
                future.cancel()
                raise OutOfTime
        return future.result()


@dataclass(frozen=True)
class _Parcel:
    """Dask would take a bare tuple apart."""

    arguments: tuple[Any, ...]


def _call(function: Callable[..., Found], parcel: _Parcel, gap: float, seconds: float) -> Found:
    from distributed import get_worker

    worker, control = get_worker(), Control(gap).within(seconds)
    task = worker.state.tasks[worker.get_current_task()]

    def stop_if_cancelled() -> None:
        while not control.interrupted.wait(_POLL_S):
            if task.state == "cancelled":
                control.interrupted.set()

    threading.Thread(target=stop_if_cancelled, daemon=True).start()
    try:
        return function(*parcel.arguments, control)
    finally:
        control.interrupted.set()
