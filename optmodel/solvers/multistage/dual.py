"""The search for a bound: prices from the LP, dynamic programming at those prices, and MILPs of windows.

Each is a Lagrangian relaxation, which holds at any prices.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from optmodel.solvers.matrix import Indices
from optmodel.solvers.multistage.area_bound import bound_by_areas
from optmodel.solvers.multistage.passes import (
    Kept,
    run_convex_pass,
    with_flows_fixed,
    with_logic_relaxed,
    without_logic,
)
from optmodel.solvers.multistage.price_and_fix import price_and_fix, priced_path
from optmodel.solvers.multistage.prices import is_one_lp, lagrangian_bound, relaxed_optimum, with_seams_mended
from optmodel.solvers.multistage.shared import WINDOWS, Shared
from optmodel.solvers.multistage.structure import Structure, states_of
from optmodel.solvers.multistage.window_bound import WindowBound
from optmodel.solvers.multistage.windows import Linear
from optmodel.solvers.outcome import Vector

_FEWEST_WINDOWS = 3  # With fewer, HiGHS does better on the whole.


class Dual:
    def __init__(self, shared: Shared, structure: Structure | None) -> None:
        """Without a `structure`, it works by windows alone."""
        self._shared, self._structure = shared, structure
        self._problem = self._within_sight = shared.problem
        self._prices = np.zeros(len(shared.problem.first))
        self._seasonal = structure.seasonal if structure and not is_one_lp(shared.problem) else []

    def guide(self, rough: Linear | None) -> Linear | None:
        """Prices for all rows, and values that suit them. None where the relaxation has no optimum."""
        shared, problem, structure = self._shared, self._problem, self._structure
        shared.announce("Pricing the plant")
        if rough:
            self._prices = rough.prices.copy()
        if rough and (priced := self._price_seasonal_stores(rough.values)):
            self._within_sight = problem.without_rows(np.concatenate(priced))
        found = relaxed_optimum(self._within_sight, self._prices, shared.control, shared.cores)
        if found is None:
            return None
        self._prices = found.prices.copy()
        shared.prove(lagrangian_bound(problem.matrix, self._prices), WINDOWS)
        self._price_seasonal_stores(None)
        if structure and self._seasonal and not structure.logic:  # No LP knows what whole numbers cost in a stage.
            kept = self._one_programme(structure)
            path = kept and priced_path(shared, kept, self._prices, shared.within(0.2))
            if kept and len(kept.stores) <= 1 and path and path.values is not None:
                return Linear(path.values, self._prices.copy())
        return found

    def tighten(self, coupling_prices: Callable[[], Vector]) -> None:
        """`coupling_prices` are those that the solutions call for: an LP may not feel a limit on starts at all."""
        shared, problem = self._shared, self._problem
        shared.announce("Proving a bound")
        self._prices = with_seams_mended(self._within_sight, self._prices, shared.control, shared.cores)
        shared.prove(lagrangian_bound(problem.matrix, self._prices), WINDOWS)
        length, windows = problem.window_steps, None
        while True:
            if self._has_repriced(coupling_prices()) or windows is None:
                self._by_programmes()
                windows = WindowBound(shared, self._prices)
            if _FEWEST_WINDOWS * length > problem.step_count or not problem.matrix.integer.any():
                return
            windows.tighten(length)
            length *= 2

    def _price_seasonal_stores(self, values: Vector | None) -> list[Indices]:
        """The other stores are priced, or else run as in `values`. Returns the rows that it has priced."""
        priced = []
        for number, store in enumerate(self._seasonal):
            assert self._structure
            others = [each for each in self._structure.stores if each not in self._seasonal[: number + 1]]
            problem, logic = self._problem, self._structure.logic
            if values is None:
                problem = with_logic_relaxed(problem, logic)
            else:
                problem = with_flows_fixed(without_logic(problem, logic), others, values)
            if path := run_convex_pass(problem, store, self._prices, self._shared.control):
                self._prices[store.rows] = -path.worth / store.scale
                priced.append(store.rows)
        return priced

    def _has_repriced(self, wanted: Vector) -> bool:
        problem, shared, rows = self._problem, self._shared, self._problem.coupling_rows
        added = np.zeros_like(self._prices)
        added[rows] = np.where(self._prices[rows] == 0, wanted, 0)
        if shared.best.values is None or not added.any():
            return False
        priced = self._within_sight.with_matrix(problem.matrix.priced(added))
        if found := relaxed_optimum(priced, self._prices, shared.control, shared.cores):
            self._prices = found.prices + added
        return found is not None

    def _one_programme(self, structure: Structure) -> Kept | None:
        """With the seasonal stores priced. None where stores or units of several areas would have to be."""
        quick = [store for store in structure.stores if store not in self._seasonal]
        busy = [area for area in structure.areas if area.logic or set(area.stores) & set(quick)]
        is_all_kept = len(structure.quick_automata) == len(structure.logic)
        return Kept(quick, structure.quick_automata) if len(busy) <= 1 or (is_all_kept and len(quick) <= 1) else None

    def _by_programmes(self) -> None:
        shared, structure = self._shared, self._structure
        if structure is None:
            return
        if (kept := self._one_programme(structure)) is None:
            bound_by_areas(shared, structure, self._seasonal, self._prices)
            if len(structure.quick_automata) == len(structure.logic):
                # The stores of the other areas, such as a battery, are priced.
                busiest = max(structure.areas, key=lambda area: len(area.logic))
                stores = [store for store in busiest.stores if store not in self._seasonal]
                priced_path(shared, Kept(stores, structure.quick_automata), self._prices, shared.within(0.2))
            return
        prices = price_and_fix(shared, structure, kept, self._prices)
        if len(kept.automata) < len(structure.logic) == len(structure.start_automata):
            prices = price_and_fix(shared, structure, kept := Kept(kept.stores, structure.start_automata), self._prices)
        if states_of(structure.most_automata) > states_of(kept.automata):
            priced_path(shared, Kept(kept.stores, structure.most_automata), prices, shared.within(0.4))
