"""Try one size at a time: for a plant under its rule, which gives no slopes, and for the curves of the report."""

from __future__ import annotations

import math
from itertools import pairwise, product, zip_longest

from optmodel.plant.sizing.dimension import Dimension, Sizes, moved, roundest
from optmodel.plant.sizing.trials import Trials

_ROUNDS = 3
_RESOLUTION = 0.01  # Of the best size.
_NEAR = 0.25  # A trial this near to a size stands in for it on a curve.
_MOST_COMBINATIONS = 60  # Catalogues with no more are tried in full.
_AROUND_BEST, _WHERE_UNBUILT = (0.5, 0.8, 1.25, 2), (0.02, 0.1, 0.3)  # Of the best size, and of the largest.


def climb(trials: Trials, centre: Sizes | None = None, resolution: float = _RESOLUTION) -> None:
    """Coordinate search, around `centre` or else over the whole ranges. It proves nothing."""
    dimensions, is_local = trials.sizing.dimensions, centre is not None
    scans = [dimension.scan() for dimension in dimensions]
    if all(dimension.catalogue for dimension in dimensions) and math.prod(map(len, scans)) <= _MOST_COMBINATIONS:
        trials.attempt(product(*scans))
        return
    # Begin with the others built, since one piece of equipment may pay only beside another.
    centre = centre or tuple(scan[len(scan) // 2] for scan in scans)
    for _ in range(_ROUNDS):
        before = centre = centre or tuple(scan[-1] for scan in scans)
        for axis, scan in enumerate(scans):
            trials.report("Trying sizes")
            sizes = _around(dimensions[axis], centre[axis]) if is_local else _coarse_to_fine(scan)
            if len(trials.along(axis, centre)) >= len(scan) and not is_local:  # Another method has outlined it.
                sizes = []
            trials.attempt(moved(centre, axis, size) for size in sizes)
            centre = _close_in(trials, axis, centre, resolution)
        if (centre := trials.best) == before:
            break


def outline(trials: Trials, is_proven: bool) -> None:
    """Try enough sizes on each axis through the best to draw its curve. One alone is closed in on, unless proven."""
    axes = [axis for axis, each in enumerate(trials.sizing.dimensions) if not each.is_fixed]
    trials.report("Drawing the curves")
    for _ in range(_ROUNDS):
        assert trials.best
        best, wanted = trials.best, []
        for axis in axes:
            dimension, tried = trials.sizing.dimensions[axis], [sizes[axis] for sizes in trials.along(axis, best)]
            sizes = dimension.scan() if len(axes) == 1 or dimension.catalogue else _around(dimension, best[axis])
            near = 0 if dimension.catalogue or len(axes) > 1 else _NEAR
            wanted += [
                moved(best, axis, size)
                for size in sizes
                if all(abs(size - old) > near * (size + dimension.middle) for old in tried)
            ]
        trials.attempt(wanted)
        if len(axes) == 1 and not is_proven:
            _close_in(trials, axes[0], best, _RESOLUTION)
        for axis in axes:
            _find_first_within_limits(trials, axis)
        if trials.best == best or len(axes) == 1:
            return


def _around(dimension: Dimension, size: float) -> list[float]:
    near = [size * factor for factor in _AROUND_BEST] if size else [dimension.largest * s for s in _WHERE_UNBUILT]
    return [dimension.lowest, *(dimension.nearest(roundest(each, 1.02 * each)) for each in near)]


def _coarse_to_fine(sizes: list[float]) -> list[float]:
    """The middle first, then the quarters, and so on: a scan that is cut short has still seen the whole range."""
    if not sizes:
        return []
    middle = len(sizes) // 2
    pairs = zip_longest(_coarse_to_fine(sizes[:middle]), _coarse_to_fine(sizes[middle + 1 :]))
    return [sizes[middle], *(size for pair in pairs for size in pair if size is not None)]


def _close_in(trials: Trials, axis: int, centre: Sizes, resolution: float) -> Sizes:
    """Halve the gaps beside the best size along one axis."""
    while True:
        tried = trials.along(axis, centre)
        best = max(tried, key=lambda sizes: (trials.meets_limits(sizes), trials.value(sizes)))
        if not trials.meets_limits(best):
            return tried[-1]
        halfway = [_halfway(trials, axis, *pair, resolution) for pair in pairwise(tried) if best in pair]
        if not any(halfway):
            return best
        trials.attempt(filter(None, halfway))


def _halfway(trials: Trials, axis: int, low: Sizes, high: Sizes, resolution: float) -> Sizes | None:
    middle = trials.sizing.dimensions[axis].between(low[axis], high[axis])
    return moved(low, axis, middle) if middle and high[axis] - low[axis] > resolution * high[axis] else None


def _find_first_within_limits(trials: Trials, axis: int) -> None:
    while trials.best and trials.sizing.spec.limits:
        tried = trials.along(axis, trials.best)
        first = next(index for index, sizes in enumerate(tried) if trials.meets_limits(sizes))
        halfway = _halfway(trials, axis, tried[first - 1], tried[first], _RESOLUTION) if first else None
        if halfway is None:
            break
        trials.attempt([halfway])
