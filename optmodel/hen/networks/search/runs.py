"""What the search hands to its worker processes."""

from __future__ import annotations

import time
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from optmodel.hen.networks.network import Network, Place
from optmodel.hen.networks.search.board import Packing
from optmodel.hen.networks.site import Site
from optmodel.solvers.control import Control

_RUNGS = 100
_SECONDS_BETWEEN_NEWS = 2


class Run(NamedTuple):
    """One annealing."""

    start: Network
    seed: int
    moves: int
    hottest: float
    coldest: float
    """A temperature is the rise in annual cost that is accepted one time in e."""
    free_changes: int = 0
    change_price: float = 0.0
    """Charged for each change beyond the free ones. The way to a good design often leads through a larger one."""
    late_price: float = 0.0
    """Charged on the investment beyond the payback limit. Small first steps need to break that limit."""


def anneal_all(
    site: Site, closed: Collection[Place], runs: Sequence[Run], send: Callable[[list[Network]], None]
) -> None:
    """Send, now and then and at the end, all that was found: the best of each run for each number of changes."""
    from optmodel.hen.networks.search.annealing import anneal  # Only a worker loads Numba.

    packing, found, sent_at = Packing(site, closed), list[Network](), time.monotonic()
    board = packing.board()
    for run in runs:
        for layouts in anneal(board, packing.layout(run.start), run, _RUNGS if site.shells else 1):
            if time.monotonic() - sent_at > _SECONDS_BETWEEN_NEWS:
                send([*found, *map(packing.network, layouts)])
                sent_at = time.monotonic()
        found += map(packing.network, layouts)
    send(found)


def polish_one(site: Site, network: Network, send: Callable[[list[Network]], None]) -> None:
    from optmodel.hen.networks.polish import polish

    send(list(filter(None, [polish(site, network, Control())])))


def screen_some(site: Site, count: int, send: Callable[[list[Network]], None]) -> None:
    """HiGHS chooses structures, and Ipopt their duties."""
    from optmodel.hen.networks.polish import polish
    from optmodel.hen.networks.screening import screen
    from optmodel.hen.networks.superstructure import build_superstructure

    found: list[Network] = []
    for network in screen(build_superstructure(site), site, Control(), count):
        found += filter(None, [polish(site, network, Control())])
        send(found)
