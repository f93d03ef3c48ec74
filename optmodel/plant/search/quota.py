"""The cheapest path that meets a quota over the whole horizon, such as a contractual wood share.

The quota is priced into the offers (Lagrangian relaxation). Every price gives a bound. Against the price, each
path is a line, and the next price to try is where the lines of a path that misses and one that meets cross.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from optmodel.plant.search.chain import Chain, Path
from optmodel.plant.search.piecewise import LEFT, SLOPE, VALUE
from optmodel.plant.search.recursion import cheapest_path

_MOST_PRICES = 25
_PROHIBITIVE = 1e4  # Times the dearest offer.


class _Line(NamedTuple):
    path: Path
    cost: float
    shortfall_mwh: float


class _OutOfReach(Exception):
    pass


def cheapest_paths(chain: Chain, send: Callable[[float | Path], None]) -> None:
    """Send the share of the work done now and then, and up to two paths: the last one meets the quota."""
    try:
        missing = _at_price(chain, 0.0, send)
        if missing.path.bound == np.inf or _meets(chain, missing):
            send(missing.path)
        else:
            _search_price(chain, missing, send)
    except _OutOfReach:
        return


def _search_price(chain: Chain, missing: _Line, send: Callable[[float | Path], None]) -> None:
    meeting = _at_price(chain, _PROHIBITIVE * max(np.abs(chain.pieces[..., SLOPE]).max(), 1), send)
    if not _meets(chain, meeting):
        free = chain.pieces * [1, 1, 0, 0]
        least = _at_price(chain._replace(pieces=free, start_cost=0 * chain.start_cost, tolerance=1e-8), 1.0, send)
        impossible = least.path.bound > 1e-6
        send(meeting.path._replace(bound=np.inf if impossible else max(meeting.path.bound, missing.path.bound)))
        return
    bound = missing.path.bound
    for _ in range(_MOST_PRICES):
        price = max((meeting.cost - missing.cost) / (missing.shortfall_mwh - meeting.shortfall_mwh), 0.0)
        hoped, line = missing.cost + price * missing.shortfall_mwh, _at_price(chain, price, send)
        bound = max(bound, line.path.bound)
        meeting, missing = (line, missing) if _meets(chain, line) else (meeting, line)
        if hoped - bound <= chain.tolerance * len(chain.demand_mwh):
            break
    for line in (missing, meeting):  # An LP can often mend the path that misses for less.
        send(line.path._replace(bound=bound))


def _meets(chain: Chain, line: _Line) -> bool:
    return line.shortfall_mwh <= 100 * chain.slack_mwh * len(chain.demand_mwh)


def _at_price(chain: Chain, price: float, send: Callable[[float | Path], None]) -> _Line:
    pieces, prices = chain.pieces.copy(), price * np.repeat(chain.shortfall_per_mwh, np.diff(chain.first_piece))
    pieces[..., VALUE] += prices * pieces[..., LEFT]
    pieces[..., SLOPE] += prices
    # Rounding grows with the price, and what is finer than the rounding cannot be simplified away.
    tolerance = max(chain.tolerance, 1000 * chain.slack_mwh * price)
    path = cheapest_path(chain._replace(pieces=pieces, tolerance=tolerance), send)
    if path is None:
        raise _OutOfReach
    shortfall_mwh = float(path.given_mwh.sum(axis=0) @ chain.shortfall_per_mwh)
    return _Line(path, path.bound - price * shortfall_mwh, shortfall_mwh)
