"""The infimal convolution of two piecewise-linear functions: h(x) is the least f(a) + g(b) with a + b = x."""

import numpy as np

from optmodel.solvers.multistage.dp.compiling import ZERO, inner
from optmodel.solvers.multistage.dp.piecewise import LEFT, RIGHT, SLOPE, VALUE, Function, minimum, put, value_at

_SEAM = 1e-11  # Of a value: a smaller jump between two pieces is rounding.


@inner
def convolved(f: Function, g: Function, spare: Function) -> tuple[int, int]:
    """It works in three `spare` functions. Returns which of them holds the result, and its length."""
    if 4 * (len(f) + len(g)) > spare.shape[1]:
        raise OverflowError
    if _convex_parts(f) * _convex_parts(g) <= 2 * len(g):
        return _by_convex_parts(f, g, spare)
    return _by_corners(f, g, spare)


@inner
def best_split(f: Function, stretch: float, g: Function, x: float, slack: float) -> tuple[float, float]:
    """The least f(a) + g(x - stretch * a), and its a. The argument of g may miss its piece by `slack`."""
    least, best = np.inf, np.nan
    for j in range(len(g)):
        from_a, to_a = (x - g[j, RIGHT]) / stretch, (x - g[j, LEFT]) / stretch
        for i in range(len(f)):
            low, high = max(f[i, LEFT], from_a), min(f[i, RIGHT], to_a)
            if low <= high + slack:
                a = min(low, f[i, RIGHT]) if f[i, SLOPE] >= stretch * g[j, SLOPE] else max(high, f[i, LEFT])
                total = value_at(f, i, a) + value_at(g, j, min(max(x - stretch * a, g[j, LEFT]), g[j, RIGHT]))
                if total < least:
                    least, best = total, a
    return least, best


@inner
def _convex_until(f: Function, first: int) -> int:
    """The end of the convex part that begins with this piece."""
    for i in range(first + 1, len(f)):
        if f[i, LEFT] != f[i - 1, RIGHT] or f[i, SLOPE] < f[i - 1, SLOPE]:
            return i
        if abs(f[i, VALUE] - value_at(f, i - 1, f[i, LEFT])) > _SEAM * (1 + abs(f[i, VALUE])):
            return i
    return len(f)


@inner
def _convex_parts(f: Function) -> int:
    count, first = ZERO, ZERO
    while first < len(f):
        count, first = count + 1, _convex_until(f, first)
    return count


@inner
def _by_convex_parts(f: Function, g: Function, spare: Function) -> tuple[int, int]:
    """Two convex functions are convolved by joining their pieces in the order of their slopes."""
    part, holder, count, g_first = spare[2], ZERO, ZERO, ZERO
    while g_first < len(g):
        f_first, g_end = ZERO, _convex_until(g, g_first)
        while f_first < len(f):
            f_end, i, j, size = _convex_until(f, f_first), f_first, g_first, ZERO
            x, y = f[i, LEFT] + g[j, LEFT], f[i, VALUE] + g[j, VALUE]
            while i < f_end or j < g_end:
                if j == g_end or (i < f_end and f[i, SLOPE] <= g[j, SLOPE]):
                    width, slope, i = f[i, RIGHT] - f[i, LEFT], f[i, SLOPE], i + 1
                else:
                    width, slope, j = g[j, RIGHT] - g[j, LEFT], g[j, SLOPE], j + 1
                put(part, size, x, x + width, y, slope)
                x, y, size = x + width, y + slope * width, size + 1
            count, holder = minimum(spare[holder, :count], part[:size], 0.0, 0.0, spare[1 - holder]), 1 - holder
            f_first = f_end
        g_first = g_end
    return holder, count


@inner
def _by_corners(f: Function, g: Function, spare: Function) -> tuple[int, int]:
    """At the best split, a is a corner of f or b is a corner of g."""
    holder, count = ZERO, ZERO
    for j in range(len(g)):
        left, right, value = g[j, LEFT], g[j, RIGHT], g[j, VALUE]
        if j == 0 or g[j - 1, RIGHT] != left or value_at(g, j - 1, left) > value + _SEAM * (1 + abs(value)):
            count, holder = minimum(spare[holder, :count], f, left, value, spare[1 - holder]), 1 - holder
        between = spare[2, : _from_corners(f, g, j, spare[2])]
        count = minimum(spare[holder, :count], between, 0.0, 0.0, spare[1 - holder])
        count = minimum(spare[1 - holder, :count], f, right, value_at(g, j, right), spare[holder])
    return holder, count


@inner
def _from_corners(f: Function, g: Function, j: int, out: Function) -> int:
    """The least of the copies of piece j of g that start at a corner of f.

    Only a corner where f - slope * x has a local minimum can win. The copies are parallel and equally
    long, so a later one that lies lower replaces all that follows its start.
    """
    slope, count = g[j, SLOPE], ZERO
    for i in range(len(f)):
        if f[i, SLOPE] >= slope:
            x, y = f[i, LEFT], f[i, VALUE]
            if i > 0 and f[i - 1, RIGHT] == x:
                before = value_at(f, i - 1, x)
                if before < y or (before == y and f[i - 1, SLOPE] >= slope):
                    continue
        else:
            x, y = f[i, RIGHT], value_at(f, i, f[i, RIGHT])
            if i + 1 < len(f) and f[i + 1, LEFT] == x and f[i + 1, VALUE] <= y:
                continue
        start, right, value = x + g[j, LEFT], x + g[j, RIGHT], y + g[j, VALUE]
        left = start
        while count and out[count - 1, RIGHT] > start:
            if value_at(out, count - 1, start) < value:
                left = out[count - 1, RIGHT]
                break
            if out[count - 1, LEFT] >= start:
                count -= 1
            else:
                out[count - 1, RIGHT] = start
        if left < right:
            put(out, count, left, right, value + slope * (left - start), slope)
            count += 1
    return count
