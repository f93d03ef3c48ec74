"""Solutions that meet the local rows, and the best that can be spliced from them within the coupling rows.

Wherever all of them hand the same state on to the next step, one can be continued by any other.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from optmodel.solvers.control import Control
from optmodel.solvers.matrix import Indices
from optmodel.solvers.multistage.master import BoxedPrices, Proposals, likely_prices, master_of
from optmodel.solvers.multistage.problem import Multistage
from optmodel.solvers.multistage.windows import solve_integer
from optmodel.solvers.outcome import Vector

_MOST_SOLUTIONS, _MOST_PIECES = 6, 150
_SAME = 1e-7
_SPLICE_S = 2.0


class Pool:
    def __init__(self, problem: Multistage, prices: Vector | None = None) -> None:
        """With `prices` of the coupling rows, it expects them to be nearly right."""
        self._problem, self._solutions, widths = problem, list[Vector](), likely_prices(problem.coupling)
        prices = np.zeros(len(widths)) if prices is None else prices
        self._box = BoxedPrices(prices, np.maximum(widths * np.where(prices == 0, 0.5, 0.1), np.abs(prices) / 5))
        links = problem.coupling.with_columns(np.zeros(0, dtype=int), np.zeros(len(problem.step)))
        self._links = replace(links, offset=problem.matrix.offset)
        self.hope = math.inf
        """The least cost of a mix that meets the coupling rows: no prices can prove more from these solutions."""

    @property
    def prices(self) -> Vector:
        """Of the coupling rows, for the next solution."""
        return self._box.centre

    def keep(self, values: Vector) -> None:
        """For the next splice."""
        if not any(np.array_equal(values, each) for each in self._solutions):
            self._solutions.append(values)

    def add(self, values: Vector, control: Control) -> Vector | None:
        """Returns the best splice, if any meets the coupling rows."""
        problem, is_global = self._problem, self._problem.is_global
        alike = [each for each in self._solutions if np.allclose(each[is_global], values[is_global], 0, _SAME)]
        solutions = np.array([*alike, values])
        piece = self._pieces(solutions)
        proposals, pieces = self._proposals(solutions, piece), int(piece.max()) + 1
        if not len(self.prices):
            weights = np.eye(len(solutions))[proposals.cost.reshape(-1, pieces).argmin(axis=0)].T
            self._solutions = [_mixed(solutions, weights, piece)]
            return self._solutions[0]

        mix = self._box.step(master_of(self._links, proposals), control)
        used = np.zeros(len(solutions)) if mix is None else mix.values.reshape(-1, pieces).sum(axis=1)
        used[-1] = np.inf
        self._solutions = list(solutions[np.sort(np.argsort(used, kind="stable")[-_MOST_SOLUTIONS:])])
        if mix is None or not mix.is_feasible:
            return None
        self.hope = mix.objective
        # Few solutions agree in more places, and so can be spliced more finely.
        choices = [solutions, *([solutions[used > 1e-6]] if (used <= 1e-6).any() else [])]
        found = [each for each in (self._spliced(some, control) for some in choices) if each is not None]
        return min(found, key=problem.matrix.objective, default=None)

    def _spliced(self, solutions: Vector, control: Control) -> Vector | None:
        """Pieces of the same commitment may also be mixed."""
        piece = self._pieces(solutions)
        differs = np.bincount(piece, self._problem.matrix.integer & (np.ptp(solutions, axis=0) > _SAME)) > 0
        master = master_of(self._links, self._proposals(solutions, piece), np.tile(differs, len(solutions)))
        tolerance = control.gap * abs(self.hope) / 50
        found = solve_integer(master, tolerance, min(_SPLICE_S, control.seconds_left + 0.2)).values
        return None if found is None else _mixed(solutions, master.rounded(found).reshape(-1, len(differs)), piece)

    def _pieces(self, solutions: Vector) -> Indices:
        """By column. Without coupling rows, there may be any number of them."""
        problem, differs = self._problem, (np.ptp(solutions, axis=0) > _SAME) & ~self._problem.is_global
        cuts = np.flatnonzero(~problem.is_covered(problem.step[differs] + 1, problem.held_until[differs])[1:]) + 1
        if len(self.prices):
            steps_differing = np.bincount(problem.step[differs], minlength=problem.step_count).astype(bool).cumsum()
            shares = steps_differing[cuts - 1] * _MOST_PIECES // max(steps_differing[-1], 1)
            cuts = cuts[np.diff(shares, prepend=0) > 0]
        return np.searchsorted(cuts, problem.step, side="right")

    def _proposals(self, solutions: Vector, piece: Indices) -> Proposals:
        coupling, pieces, rows = self._problem.coupling, int(piece.max()) + 1, len(self.prices)
        places = piece[coupling.columns] * rows + coupling.rows
        use = [np.bincount(places, coupling.coefficients * each[coupling.columns], pieces * rows) for each in solutions]
        cost = [np.bincount(piece, coupling.cost * each) for each in solutions]
        return Proposals(
            np.tile(np.arange(pieces), len(use)), np.ravel(cost), np.reshape(use, (len(use) * pieces, rows))
        )


def _mixed(solutions: Vector, weights: Vector, piece: Indices) -> Vector:
    return (solutions * weights[:, piece]).sum(axis=0)
