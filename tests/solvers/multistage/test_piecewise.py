"""Operations on piecewise-linear functions, against their definitions at random points."""

import numpy as np
import pytest

from optmodel.solvers.kernels import compiled
from optmodel.solvers.multistage.dp import convolution, piecewise


@compiled
def operated(f, g, spare, out):
    """The convolution, that simplified, and the hull of f. Only compiled code can call them."""
    holder, size = convolution.convolved(f, g, spare)
    piecewise.moved(spare[holder, :size], 1.0, 0.0, 0.0, out[0])
    return size, piecewise.simplified(out[0, :size], 0.5, out[1]), piecewise.convex_hull(f, out[2])


def function(rng, pieces, convex):
    edges = np.sort(rng.uniform(0, 10, pieces + 1))
    if convex:
        slopes = np.sort(rng.uniform(-2, 2, pieces))
        return np.column_stack([edges[:-1], edges[1:], np.append(0, slopes * np.diff(edges)).cumsum()[:-1], slopes])
    rows = np.column_stack([edges[:-1], edges[1:], rng.uniform(0, 5, pieces), rng.uniform(-2, 2, pieces)])
    return rows[(rng.random(pieces) < 0.8) | (np.arange(pieces) == 0)]


def at(f, x):
    return min((value + slope * (x - left) for left, right, value, slope in f if left <= x <= right), default=np.inf)


@pytest.mark.parametrize("seed", range(40))
def test_convolution_is_the_best_split_and_what_simplifies_it_stays_below(seed):
    rng = np.random.default_rng(seed)
    f, g, out = function(rng, 12, seed % 2), function(rng, 4, seed % 4 < 2), np.empty((3, 999, 4))
    h, rough, hull = (own[:size] for own, size in zip(out, operated(f, g, np.empty_like(out), out), strict=True))
    for x in rng.uniform(0, 20, 50):
        splits = [a + nudge for a in (*f[:, :2].flat, *(x - g[:, :2]).flat) for nudge in (-1e-10, 1e-10)]
        assert at(h, x) == pytest.approx(min((at(f, a) + at(g, x - a) for a in splits), default=np.inf), abs=1e-7)
        assert at(h, x) - 0.5 <= at(rough, x) <= at(h, x) + 1e-12
        assert at(hull, x) <= at(f, x) + 1e-12
    assert (np.diff(hull[:, 3]) > 0).all()
    assert [at(hull, x) for x in hull[:, 0]] == pytest.approx([at(f, x) for x in hull[:, 0]])
