"""A bound from counting: n streams in g separate groups need at least n - g matches.

A group must balance by itself, which few sets of streams do. Branch and bound takes long to find that out.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from optmodel.hen.matches.intervals import Intervals
from optmodel.hen.pinch.problem_table import Values

Sets = NDArray[np.int64]
"""Sets of streams, with a bit for each."""

_MOST_STREAMS, _MOST_CANDIDATES, _MOST_GROUPS = 44, 200_000, 2000


@dataclass(frozen=True)
class Grouping:
    fewest_matches: int
    groups: tuple[frozenset[str], ...] = ()
    """A split into the most groups, where that is known."""


def finest_grouping(intervals: Intervals) -> Grouping:
    one_each = max(len(set(side) - intervals.soft) for side in (intervals.hot, intervals.cold))
    names = list(intervals.heat_kw)
    if intervals.soft or len(names) > _MOST_STREAMS or (groups := _possible_groups(intervals)) is None:
        return Grouping(one_each)
    finest: dict[int, list[int]] = {}
    for group in groups.tolist():  # A set's subsets are smaller numbers, and so come before it.
        subsets = groups[(groups & group == groups) & np.isin(groups ^ group, groups)].tolist()
        finest[group] = max(([*finest[subset], group ^ subset] for subset in subsets), key=len, default=[group])
    split = [frozenset(name for n, name in enumerate(names) if group >> n & 1) for group in finest[max(finest)]]
    return Grouping(max(one_each, len(names) - len(split)), tuple(split))


def _possible_groups(intervals: Intervals) -> Sets | None:
    """The sets that can do without the rest, and the rest without them, in rising order. None if too many."""
    signed_kw = np.array([kw if name in intervals.hot else -kw for name, kw in intervals.heat_kw.items()])
    cascades_kw, tolerance_kw = signed_kw.cumsum(axis=1), intervals.noise_kw
    # A group passes no heat at any pinch. One sum with unrelated weights tests all of them at once.
    ends = [part[-1] for part in intervals.parts]
    weights = np.sqrt(np.arange(2, len(ends) + 2) + np.pi)
    sets = _zero_sums(cascades_kw[:, ends] @ (weights / weights.sum()), tolerance_kw)
    if sets is None:
        return None
    passing_kw = (sets[:, None] >> np.arange(len(signed_kw)) & 1) @ cascades_kw
    fits = (passing_kw >= -tolerance_kw) & (passing_kw <= cascades_kw.sum(axis=0) + tolerance_kw)
    groups = np.union1d(sets[fits.all(axis=1) & (sets > 0)], [2 ** len(signed_kw) - 1])
    return groups if len(groups) <= _MOST_GROUPS else None


def _zero_sums(terms: Values, tolerance: float) -> Sets | None:
    """Meet in the middle: each sum of the first half's terms is looked up among those of the second."""
    half = len(terms) // 2
    first, second = _all_sums(terms[:half]), _all_sums(terms[half:])
    falling, rising = np.argsort(-first), np.argsort(second)  # Looking up in order is several times as fast.
    begins, ends = (np.searchsorted(second[rising], edge - first[falling]) for edge in (-tolerance, tolerance))
    counts = ends - begins
    if counts.sum() > _MOST_CANDIDATES:
        return None
    places = np.arange(counts.sum()) + np.repeat(ends - counts.cumsum(), counts)
    return np.repeat(falling, counts) | rising[places] << half


def _all_sums(terms: Values) -> Values:
    sums = np.zeros(1)
    for term in terms:
        sums = np.concatenate([sums, sums + term])
    return sums
