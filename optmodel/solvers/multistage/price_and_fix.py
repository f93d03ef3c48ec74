"""Better prices for the rows that a dynamic programme cannot keep, such as a seasonal store's or ramps.

The LP relaxation prices them as if units could run at any part of their least load. So the commitment of a path is
fixed, and the LP that is left gives a solution and truer prices. Those overshoot, so the next are a mean of all.
"""

from __future__ import annotations

import math
from contextlib import suppress

import numpy as np

from optmodel.solvers.control import Control, OutOfTime
from optmodel.solvers.multistage.dp.arrays import Precision
from optmodel.solvers.multistage.dp.solve import Path
from optmodel.solvers.multistage.passes import Kept, pace_s, run_pass, with_logic_met
from optmodel.solvers.multistage.shared import DYNAMIC_PROGRAMMING, Shared
from optmodel.solvers.multistage.structure import Structure
from optmodel.solvers.multistage.windows import solve_linear
from optmodel.solvers.outcome import Vector

_MOST_ROUNDS, _PATIENCE = 40, 5
_SLIGHT_GAIN = 0.02  # Of the gap that is left.
_NODES = 100


def precision_of(shared: Shared) -> Precision:
    return Precision(shared.allowance(0.2) / shared.problem.step_count, 0.0, _NODES)


def priced_path(shared: Shared, kept: Kept, prices: Vector, control: Control) -> Path | None:
    if path := run_pass(shared.problem, kept, precision_of(shared), control, prices):
        shared.prove(path.bound, DYNAMIC_PROGRAMMING)
        shared.offer(path.values, DYNAMIC_PROGRAMMING)
    return path


def price_and_fix(shared: Shared, structure: Structure, kept: Kept, prices: Vector) -> Vector:
    """Returns the prices of its best bound."""
    problem, best_prices, best_bound, idle_rounds = shared.problem, prices, -math.inf, 0
    is_all_kept = len(kept.automata) == len(structure.logic)
    if is_all_kept:  # The minimum times that are left out seldom bind once starts are whole.
        prices = prices * ~structure.is_logic_row
    is_moved = ~structure.is_logic_row
    with suppress(OutOfTime):
        for done in range(_MOST_ROUNDS if is_all_kept else 1):
            before = shared.best
            path = priced_path(shared, kept, prices, shared.within(0.35))
            if path is None or path.values is None or not is_all_kept:
                break
            gain, best_prices = path.bound - best_bound, prices if path.bound > best_bound else best_prices
            best_bound, pace = max(best_bound, path.bound), shared.within(0.3, 2 * pace_s(problem))
            values = with_logic_met(structure, problem, kept, path.values, precision_of(shared), pace, prices)
            if (fixed := solve_linear(problem.matrix.with_integers_fixed(values), pace)) is None:
                break
            shared.offer(fixed.values, DYNAMIC_PROGRAMMING)
            gain = max(gain, 0) + np.nan_to_num(before.objective - shared.best.objective)
            idle_rounds = idle_rounds + 1 if gain < _SLIGHT_GAIN * (shared.best.objective - shared.best.bound) else 0
            if idle_rounds == _PATIENCE:
                break
            prices = np.where(is_moved, prices + (fixed.prices - prices) / (done + 2), prices)
    return best_prices
