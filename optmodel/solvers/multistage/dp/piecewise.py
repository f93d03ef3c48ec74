"""Piecewise-linear functions of one variable, which may jump and have holes.

A function is an array with a row (left, right, value at left, slope) per piece, in rising order and without
overlap. It is infinite outside its pieces, and takes the lower value where two of them meet. An operation writes
its result to `out` and returns the number of pieces. It raises `OverflowError` where `out` may be too short.
"""

import numpy as np
from numpy.typing import NDArray

from optmodel.solvers.multistage.dp.compiling import ZERO, inner

Function = NDArray[np.float64]
LEFT, RIGHT, VALUE, SLOPE = range(4)


@inner
def value_at(f: Function, piece: int, x: float) -> float:
    return f[piece, VALUE] + f[piece, SLOPE] * (x - f[piece, LEFT])


@inner
def put(f: Function, piece: int, left: float, right: float, value: float, slope: float) -> None:
    f[piece, LEFT], f[piece, RIGHT], f[piece, VALUE], f[piece, SLOPE] = left, right, value, slope


@inner
def _reserve(out: Function, pieces: int) -> None:
    if pieces > len(out):
        raise OverflowError


@inner
def moved(f: Function, stretch: float, shift: float, lift: float, out: Function) -> int:
    """The graph of f with each point (x, y) moved to (stretch * x + shift, y + lift)."""
    _reserve(out, len(f))
    for i in range(len(f)):
        left, right = stretch * f[i, LEFT] + shift, stretch * f[i, RIGHT] + shift
        put(out, i, left, right, f[i, VALUE] + lift, f[i, SLOPE] / stretch)
    return len(f)


@inner
def added(f: Function, g: Function, out: Function) -> int:
    """f + g, where both are finite."""
    _reserve(out, len(f) + len(g))
    count, i, j = ZERO, ZERO, ZERO
    while i < len(f) and j < len(g):
        left, right = max(f[i, LEFT], g[j, LEFT]), min(f[i, RIGHT], g[j, RIGHT])
        if left < right:
            put(out, count, left, right, value_at(f, i, left) + value_at(g, j, left), f[i, SLOPE] + g[j, SLOPE])
            count += 1
        if f[i, RIGHT] <= right:
            i += 1
        else:
            j += 1
    return count


@inner
def _append(out: Function, count: int, left: float, right: float, value: float, slope: float) -> int:
    """Add a piece, as part of the last one where it only continues that line."""
    if left >= right:
        return count
    last = count - 1
    if count and out[last, RIGHT] == left and out[last, SLOPE] == slope:  # noqa: SIM102
        if abs(value_at(out, last, left) - value) <= 1e-15 * abs(value):
            out[last, RIGHT] = right
            return count
    put(out, count, left, right, value, slope)
    return count + 1


@inner
def minimum(f: Function, g: Function, shift: float, lift: float, out: Function) -> int:
    """The lower of f(x) and g(x - shift) + lift at every x. Pieces without width are lost."""
    _reserve(out, 4 * (len(f) + len(g)))
    count, i, j, x = ZERO, ZERO, ZERO, -np.inf
    while i < len(f) or j < len(g):
        f_left, f_right = (f[i, LEFT], f[i, RIGHT]) if i < len(f) else (np.inf, np.inf)
        g_left, g_right = (g[j, LEFT] + shift, g[j, RIGHT] + shift) if j < len(g) else (np.inf, np.inf)
        x = max(x, min(f_left, g_left))
        end = min(f_right if f_left <= x else f_left, g_right if g_left <= x else g_left)
        f_slope = f[i, SLOPE] if f_left <= x else 0.0
        g_slope = g[j, SLOPE] if g_left <= x else 0.0
        f_value = value_at(f, i, x) if f_left <= x else np.inf
        g_value = g[j, VALUE] + lift + g_slope * (x - g_left) if g_left <= x else np.inf
        if g_value < f_value or (g_value == f_value and g_slope < f_slope):
            f_value, g_value, f_slope, g_slope = g_value, f_value, g_slope, f_slope
        crossing = end
        if g_value - f_value < (f_slope - g_slope) * (end - x):
            crossing = min(end, x + (g_value - f_value) / (f_slope - g_slope))
        count = _append(out, count, x, crossing, f_value, f_slope)
        count = _append(out, count, crossing, end, g_value + g_slope * (crossing - x), g_slope)
        x = max(x, end)
        i += f_right <= x
        j += g_right <= x
    return count


@inner
def excess_over_line(f: Function, left: float, right: float, value: float, slope: float) -> float:
    """The most by which f lies above a line from `left` to `right`. It is infinite where f has a hole."""
    excess, x = -np.inf, left
    for i in range(len(f)):
        if f[i, RIGHT] > x:
            if f[i, LEFT] > x:
                break
            end = min(f[i, RIGHT], right)
            for at in (x, end):
                excess = max(excess, value_at(f, i, at) - value - slope * (at - left))
            if end == right:
                return excess
            x = end
    return np.inf


@inner
def lowest(f: Function) -> tuple[float, float]:
    """The least value, and where it is taken."""
    least, best = np.inf, np.nan
    for i in range(len(f)):
        x = f[i, LEFT] if f[i, SLOPE] >= 0 else f[i, RIGHT]
        if value_at(f, i, x) < least:
            least, best = value_at(f, i, x), x
    return least, best


@inner
def convex_hull(f: Function, out: Function) -> int:
    """The highest convex function that is nowhere above f."""
    _reserve(out, 2 * len(f))
    count, x, y = ZERO, f[0, LEFT], f[0, VALUE]
    for i in range(len(f)):
        for corner in (f[i, LEFT], f[i, RIGHT]):
            value = value_at(f, i, corner)
            if corner == x and value >= y:
                continue
            while count and value - y <= out[count - 1, SLOPE] * (corner - x):
                count, x, y = count - 1, out[count - 1, LEFT], out[count - 1, VALUE]
            if corner > x:
                put(out, count, x, corner, y, (value - y) / (corner - x))
                count += 1
            x, y = corner, value
    return count


@inner
def simplified(f: Function, tolerance: float, out: Function) -> int:
    """A function with fewer pieces on the same domain: never above f, and at most `tolerance` below."""
    _reserve(out, len(f))
    count, band, first = ZERO, tolerance / 4, ZERO
    while first < len(f):
        # Take pieces while one line through the first corner stays within the band of all their corners.
        left, value = f[first, LEFT], f[first, VALUE]
        flattest, steepest, last = -np.inf, np.inf, first
        for i in range(first, len(f)):
            if i > first and f[i, LEFT] != f[i - 1, RIGHT]:
                break
            for x in (f[i, LEFT], f[i, RIGHT]):
                if x > left:
                    rise = value_at(f, i, x) - value
                    flattest = max(flattest, (rise - band) / (x - left))
                    steepest = min(steepest, (rise + band) / (x - left))
            if flattest > steepest:
                break
            last = i
        # Replace them by their chord, lowered until no corner lies under it.
        right, slope, drop = f[last, RIGHT], f[first, SLOPE], 0.0
        if last > first:
            slope = (value_at(f, last, right) - value) / (right - left)
            for i in range(first, last + 1):
                for x in (f[i, LEFT], f[i, RIGHT]):
                    drop = max(drop, value + slope * (x - left) - value_at(f, i, x))
        put(out, count, left, right, value - drop, slope)
        count, first = count + 1, last + 1
    return count
