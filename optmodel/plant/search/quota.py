"""The cheapest path that meets quotas over the whole horizon, such as a wood share or a number of starts.

A quota is priced into the offers (Lagrangian relaxation). Every price gives a bound. Against the price, each
path is a line, and the next price to try is where the lines of a path that misses and one that meets cross.
Several quotas are priced one after the other.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from optmodel.plant.search.chain import Chain, ChainQuota, Path
from optmodel.plant.search.piecewise import LEFT, RIGHT, SLOPE, VALUE
from optmodel.plant.search.recursion import cheapest_path

Send = Callable[[float | Path], None]

_MOST_PRICES = 25
_PROHIBITIVE = 1e4  # Times the dearest offer, for the largest weight.
_IMPOSSIBLE = 1e-6


class _Line(NamedTuple):
    path: Path
    cost: float
    excess: float
    price: float


class _OutOfReach(Exception):
    pass


def cheapest_paths(chain: Chain, quotas: Sequence[ChainQuota], send: Send) -> None:
    """Send the share of the work done now and then, and a few paths: the last is the likeliest to meet all quotas."""
    try:
        paths, offset, waiting = [_solved(chain, send)], 0.0, list(quotas)
        bound = paths[0].bound
        while bound < np.inf and (missed := [k for k, q in enumerate(waiting) if _excess(chain, q, paths[-1]) > 0]):
            quota = waiting.pop(missed[0])
            missing, meeting, priced_bound = _search_price(chain, quota, paths[-1], send)
            paths, bound = [missing.path, meeting.path], max(bound, priced_bound + offset)
            chain, offset = _priced(chain, quota, meeting.price), offset - meeting.price * quota.most
            paths[-1] = paths[-1]._replace(bound=meeting.path.bound + meeting.price * quota.most)
    except _OutOfReach:
        return
    for path in paths:  # An LP can often mend the path that misses for less.
        send(path._replace(bound=bound))


def _search_price(chain: Chain, quota: ChainQuota, unpriced: Path, send: Send) -> tuple[_Line, _Line, float]:
    """The paths on either side of the best price, and the bound."""
    missing = _Line(unpriced, unpriced.bound, _excess(chain, quota, unpriced), 0.0)
    dearest = max(np.abs(chain.pieces[..., SLOPE]).max(), 1) * max(chain.demand_mwh.max(), 1)
    weight = max(np.abs(quota.pieces[..., SLOPE]).max(), np.abs(quota.pieces).max() / 1e3, *abs(quota.start), 1e-9)
    meeting = _at_price(chain, quota, _PROHIBITIVE * dearest / weight, send)
    if meeting.excess > 0:
        free = chain._replace(pieces=chain.pieces * [1, 1, 0, 0], start_cost=0 * chain.start_cost, tolerance=1e-8)
        impossible = _at_price(free, quota, 1 / weight, send).path.bound > _IMPOSSIBLE
        return missing, meeting, np.inf if impossible else max(meeting.path.bound, unpriced.bound)
    bound = unpriced.bound
    for _ in range(_MOST_PRICES):
        price = max((meeting.cost - missing.cost) / (missing.excess - meeting.excess), 0.0)
        hoped, line = missing.cost + price * missing.excess, _at_price(chain, quota, price, send)
        bound = max(bound, line.path.bound)
        meeting, missing = (meeting, line) if line.excess > 0 else (line, missing)
        if hoped - bound <= chain.tolerance * len(chain.demand_mwh):
            break
    return missing, meeting, bound


def _excess(chain: Chain, quota: ChainQuota, path: Path) -> float:
    """By how much a path misses a quota, if by more than rounding can explain."""
    total = np.maximum(np.diff(path.on, axis=0, prepend=chain.initially_on[None, :]), 0).sum(axis=0) @ quota.start
    for offer, given_mwh in enumerate(path.given_mwh.T):
        own = slice(*chain.first_piece[offer : offer + 2])
        ends_mwh, weights = chain.pieces[:, 0, own], quota.pieces[:, 0, own]
        taken_mwh = np.maximum(np.minimum(given_mwh[:, None], ends_mwh[..., RIGHT]) - ends_mwh[..., LEFT], 0)
        by_step = weights[:, 0, VALUE] + (weights[..., SLOPE] * taken_mwh).sum(axis=1)
        total += by_step @ path.on[:, offer] if offer < path.on.shape[1] else by_step.sum()
    rounding = 100 * chain.slack_mwh * len(chain.demand_mwh) * np.abs(quota.pieces[..., SLOPE]).max()
    excess = float(total - quota.most)
    return excess if excess > rounding else min(excess, 0.0)


def _priced(chain: Chain, quota: ChainQuota, price: float) -> Chain:
    # Rounding grows with the price, and what is finer than the rounding cannot be simplified away.
    rounding = 1000 * chain.slack_mwh * price * max(np.abs(quota.pieces[..., SLOPE]).max(), *abs(quota.start), 0)
    return chain._replace(
        pieces=chain.pieces + price * quota.pieces,
        start_cost=chain.start_cost + price * quota.start,
        tolerance=float(max(chain.tolerance, rounding)),
    )


def _at_price(chain: Chain, quota: ChainQuota, price: float, send: Send) -> _Line:
    path = _solved(_priced(chain, quota, price), send)
    path, excess = path._replace(bound=path.bound - price * quota.most), _excess(chain, quota, path)
    return _Line(path, path.bound - price * excess, excess, price)


def _solved(chain: Chain, send: Send) -> Path:
    if (path := cheapest_path(chain, send)) is None:
        raise _OutOfReach
    return path
