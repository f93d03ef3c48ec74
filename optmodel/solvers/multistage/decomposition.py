"""Price the coupling rows and the global columns of an LP: its windows make proposals to a master (Dantzig-Wolfe)."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from optmodel.solvers.control import Control
from optmodel.solvers.matrix import Mask, Matrix
from optmodel.solvers.multistage.master import BoxedPrices, Proposals, likely_prices, master_of
from optmodel.solvers.multistage.problem import Multistage
from optmodel.solvers.multistage.windows import Linear, solve_integer, solve_linear, with_rest_priced
from optmodel.solvers.outcome import Vector
from optmodel.solvers.parallel import in_parallel

_MOST_ROUNDS = 40
_SHARE_OF_GAP, _LEAST_GAP = 0.2, 1e-4
_FAR = 1e6  # For the copy of a global column that has no bound.


class Decomposition:
    """The master owns the global columns. Its rows are the coupling rows, those of global columns alone, and one
    for each window's copy of a global column, which must agree with it."""

    def __init__(self, problem: Multistage, steps: list[range], prices: Vector) -> None:
        matrix, nothing = problem.matrix, np.zeros(len(problem.step))
        self._problem, self._globals = problem, np.flatnonzero(problem.is_global)
        self._rows = np.flatnonzero(problem.is_coupling | (problem.has_global & (problem.last < 0)))
        self._prices, shared = prices.copy(), matrix.with_rows(self._rows)
        self._prices[self._rows] = 0
        priced = matrix.priced(self._prices)
        self._windows = [with_rest_priced(problem, each, self._prices, priced.cost) for each in steps]
        self._is_own = [problem.step[w.columns] >= each.start for w, each in zip(self._windows, steps, strict=True)]
        self._uses = [shared.with_columns(window.columns, nothing) for window in self._windows]
        self._copies = [np.flatnonzero(problem.is_global[window.columns]) for window in self._windows]
        self._first_copy = len(self._rows) + np.cumsum([0, *map(len, self._copies)])

        copied = np.concatenate([w.columns[own] for w, own in zip(self._windows, self._copies, strict=True)])
        worth = np.concatenate([w.matrix.cost[own] for w, own in zip(self._windows, self._copies, strict=True)])
        links, may_fall_short = shared.with_columns(self._globals, nothing), only_helps(problem)[copied]
        self._links = replace(links, offset=matrix.offset).with_entries(
            np.append(links.rows, len(self._rows) + np.arange(len(copied))),
            np.append(links.columns, np.searchsorted(self._globals, copied)),
            np.append(links.coefficients, np.ones(len(copied))),
            np.hstack([[links.row_lower, links.row_upper], [0 * worth, np.where(may_fall_short, np.inf, 0)]]),
        )
        centre = np.append(prices[self._rows], np.where(may_fall_short, np.maximum(worth, 0), worth))
        widths = np.maximum(likely_prices(shared) / 10, np.abs(prices[self._rows]) / 5)
        self._box = BoxedPrices(centre, np.append(widths, np.maximum(np.abs(worth), 1)))
        self._rounds: list[list[Linear]] = []

    def optimum(self, control: Control, cores: int) -> Linear | None:
        """The best prices met, and the master's mix."""
        best_bound, best, mixed = -math.inf, None, None
        proposals: list[tuple[int, float, Vector]] = []
        for _ in range(_MOST_ROUNDS):
            prices = self._box.centre
            solved = in_parallel(lambda number: self._solve(number, control), range(len(self._windows)), cores)
            control.check()
            if len(found := list(filter(None, solved.values()))) < len(solved):
                break
            self._rounds.append(found)
            proposals += [self._proposal(number, each.values) for number, each in enumerate(found)]
            own = self._links.priced(prices)
            bound = own.objective(own.cheapest_values())
            bound += sum(cost - float(use @ prices) for _, cost, use in proposals[-len(found) :])
            if best is None or bound > best_bound:
                best_bound, best = bound, self._all_prices(prices, found)
            master = master_of(self._links, Proposals(*map(np.array, zip(*proposals, strict=True))))
            if (mix := self._box.step(master, control)) is None:
                break
            mixed = master, mix.values
            enough = _SHARE_OF_GAP * max(control.gap, _LEAST_GAP) * abs(mix.objective)
            if mix.is_feasible and mix.objective - best_bound <= enough:
                break
        return None if best is None or mixed is None else Linear(self._values(*mixed, control), best)

    def _solve(self, number: int, control: Control) -> Linear | None:
        matrix, prices, copies = self._windows[number].matrix, self._box.centre, self._copies[number]
        cost = matrix.cost - self._is_own[number] * self._uses[number].worth(prices[: len(self._rows)])
        lower, upper = matrix.lower.copy(), matrix.upper.copy()
        cost[copies] = prices[slice(*self._first_copy[number : number + 2])]
        lower[copies], upper[copies] = (
            np.nan_to_num(each[copies], posinf=_FAR, neginf=-_FAR) for each in (lower, upper)
        )
        start = self._rounds[-1][number] if self._rounds else None
        return solve_linear(replace(matrix, cost=cost, lower=lower, upper=upper), control, start)

    def _proposal(self, number: int, values: Vector) -> tuple[int, float, Vector]:
        use, copies, cost = np.zeros(self._first_copy[-1]), self._copies[number], self._windows[number].matrix.cost
        use[: len(self._rows)] = self._uses[number].times(values * self._is_own[number])
        use[slice(*self._first_copy[number : number + 2])] = -values[copies]
        return number, float(cost @ values - cost[copies] @ values[copies]), use

    def _values(self, master: Matrix, mix: Vector, control: Control) -> Vector:
        """Global integers, such as a choice of size, are made whole."""
        whole = solve_integer(master, 0, control.seconds_left / 10).values if master.integer.any() else None
        values, mix = np.zeros(len(self._problem.step)), mix if whole is None else master.rounded(whole)
        values[self._globals], weights = np.split(mix, [len(self._globals)])
        for number, own in enumerate(weights.reshape(-1, len(self._windows)).T):
            mixed = own @ np.array([found[number].values for found in self._rounds[: len(own)]])
            values[self._windows[number].columns[self._is_own[number]]] = mixed[self._is_own[number]]
        return values

    def _all_prices(self, of_links: Vector, found: list[Linear]) -> Vector:
        prices = self._prices.copy()
        prices[self._rows] = of_links[: len(self._rows)]
        for window, own in zip(self._windows, found, strict=True):
            prices[window.rows] = own.prices
        return prices


def only_helps(problem: Multistage) -> Mask:
    """By column, whether more of it makes no local row harder to meet, as with a peak or a size."""
    part = problem.matrix.with_rows(np.flatnonzero(problem.has_global & ~problem.is_coupling & (problem.last >= 0)))
    limit = np.where(part.coefficients > 0, part.row_upper[part.rows], part.row_lower[part.rows])
    return np.bincount(part.columns, np.isfinite(limit), len(part.cost)) == 0
