"""A first guide, within seconds: each step alone, with idle stores and units that run at any load."""

from __future__ import annotations

import numpy as np

from optmodel.solvers.control import Control
from optmodel.solvers.multistage.dp.arrays import Precision
from optmodel.solvers.multistage.master import BoxedPrices, Proposals, likely_prices, master_of
from optmodel.solvers.multistage.passes import Kept, run_pass, with_flows_fixed, without_logic
from optmodel.solvers.multistage.repair import with_globals_fitted
from optmodel.solvers.multistage.structure import Structure
from optmodel.solvers.multistage.windows import Linear

_MOST_ROUNDS = 8
_CLOSE = 2e-3
_PRECISION = Precision(0.0, 1e-3, 1)


def merit_order(structure: Structure, control: Control) -> Linear | None:
    """Only the coupling rows get prices. None where the plant cannot run so."""
    whole, nothing = structure.problem, np.zeros(len(structure.problem.step))
    problem = with_flows_fixed(without_logic(whole, structure.logic + structure.idle_logic), structure.stores, nothing)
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
