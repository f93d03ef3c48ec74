"""A first guide, within seconds: each step alone, with units that run at any load and stores as the last resort."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from optmodel.solvers.control import Control
from optmodel.solvers.multistage.dp.arrays import Precision
from optmodel.solvers.multistage.master import BoxedPrices, Proposals, likely_prices, master_of
from optmodel.solvers.multistage.passes import Kept, run_pass, with_flows_fixed, without_logic
from optmodel.solvers.multistage.problem import Multistage
from optmodel.solvers.multistage.repair import with_globals_fitted
from optmodel.solvers.multistage.stores import Store
from optmodel.solvers.multistage.structure import Structure
from optmodel.solvers.multistage.windows import Linear

THRIFT = 1.2
"""Prices so much higher than its own make a first solution likely to meet the coupling rows."""
_MOST_ROUNDS = 8
_CLOSE = 2e-3
_PRECISION = Precision(0.0, 1e-3, 1)


def merit_order(structure: Structure, control: Control) -> Linear | None:
    """Only the coupling rows get prices. None where the plant cannot run so."""
    whole, nothing = structure.problem, np.zeros(len(structure.problem.step))
    problem = _with_stores_as_last_resort(
        without_logic(whole, structure.logic + structure.idle_logic), structure.stores
    )
    coupling, prices = problem.coupling, np.zeros(len(whole.first))
    box, found = BoxedPrices(prices[whole.coupling_rows], likely_prices(coupling) / 4), []
    for _ in range(_MOST_ROUNDS):
        priced = problem.at_coupling_prices(box.centre)
        path = run_pass(priced, Kept([], []), _PRECISION, control)
        if path is None or path.values is None:
            return None
        found.append(values := path.values)
        cost, use = np.array([coupling.cost @ each for each in found]), np.array([*map(coupling.times, found)])
        links = coupling.with_columns(np.zeros(0, dtype=int), nothing)
        mix = box.step(master_of(links, Proposals(np.zeros(len(found), dtype=int), cost, use)), control)
        if mix and mix.is_feasible:
            prices[whole.coupling_rows] = box.centre
            if mix.objective + coupling.offset - priced.matrix.objective(values) <= _CLOSE * abs(mix.objective):
                break
    return Linear(with_globals_fitted(whole, values, control), prices)


def _with_stores_as_last_resort(problem: Multistage, stores: Sequence[Store]) -> Multistage:
    """They are never charged, and give whatever is asked of them at a price above any other."""
    matrix = with_flows_fixed(problem, stores, np.zeros(len(problem.step))).matrix
    lower, upper, prices = matrix.row_lower.copy(), matrix.row_upper.copy(), np.zeros(len(problem.first))
    dear = 2 * np.abs(matrix.cost[~problem.is_global]).max(initial=1)
    for store in stores:
        upper[store.rows[store.scale > 0]], lower[store.rows[store.scale < 0]] = np.inf, -np.inf
        prices[store.rows] = dear / store.scale
    cost = matrix.cost + matrix.worth(prices) * (matrix.lower < matrix.upper)
    return problem.with_matrix(replace(matrix, cost=cost, row_lower=lower, row_upper=upper))
