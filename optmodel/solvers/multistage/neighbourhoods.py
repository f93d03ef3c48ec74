"""Solutions for problems too large for one dynamic programme: a store and a few units at a time, over all steps.

The other stores keep their flows, and the other units their commitment or, before their turn, its relaxation. All
that acts within a step stays free. So the first sweep builds a solution (relax-and-fix), and later ones improve it
(fix-and-optimise).
"""

from __future__ import annotations

import random
from collections.abc import Sequence
from dataclasses import replace
from itertools import cycle

import numpy as np

from optmodel.solvers.control import Control
from optmodel.solvers.multistage.dp.arrays import Precision
from optmodel.solvers.multistage.logic import Logic
from optmodel.solvers.multistage.passes import (
    Kept,
    run_convex_pass,
    run_pass,
    with_columns_fixed,
    with_flows_fixed,
    with_idle_logic_filled,
    with_logic_relaxed,
    without_logic,
)
from optmodel.solvers.multistage.problem import Multistage
from optmodel.solvers.multistage.stores import Store
from optmodel.solvers.multistage.structure import Structure, states_of
from optmodel.solvers.multistage.windows import Linear
from optmodel.solvers.outcome import Vector

Neighbourhood = tuple[Store | None, list[Logic]]

_MOST_UNITS = 3  # Each doubles the LPs of a step.
_CORRIDOR_STEPS = 6  # A seasonal level may stray by what it usually moves in so many steps.


def neighbourhoods(structure: Structure, most_states: int, rng: random.Random | None = None) -> list[Neighbourhood]:
    """Every store and every unit is in one at least. Without `rng`, the units with the longest memory go first.

    A seasonal store has a turn of its own, and serves its units only where they have no other.
    """
    found: list[Neighbourhood] = [(store, []) for store in structure.seasonal]
    for area in structure.areas:
        logic = sorted((each for each in area.logic if each.automaton), key=lambda each: -each.reach)
        stores = [store for store in area.stores if store not in structure.seasonal]
        if rng:
            rng.shuffle(logic)
            rng.shuffle(stores)
        groups = _grouped(logic, most_states)
        groups += [[]] * (len(stores) - len(groups))
        found += zip(cycle(stores or area.stores or [None]), groups)
    return found or [(None, [])]


def mixed_neighbourhoods(structure: Structure, most_states: int, rng: random.Random) -> list[Neighbourhood]:
    """Units of different areas, so that one can stand in for another, with a store near one of them."""
    logic = [each for each in structure.logic if each.automaton]
    rng.shuffle(logic)
    stores = {unit: area.stores for area in structure.areas for unit in area.logic}
    groups = [group for group in _grouped(logic, most_states) if len(group) > 1]
    return [(rng.choice(stores[rng.choice(group)] or [None]), group) for group in groups]


def built(
    structure: Structure,
    problem: Multistage,
    turns: Sequence[Neighbourhood],
    guide: Linear,
    precision: Precision,
    control: Control,
) -> Vector | None:
    """The guide must meet the rows within a step. Until its turn a store follows it, and a unit is relaxed."""
    values, waiting = guide.values, list(structure.logic)
    for store, logic in turns:
        waiting = [each for each in waiting if each not in logic]
        relaxed, prices = _relaxed(problem, waiting, guide.prices)
        rest = _around(structure, relaxed, values, (store, logic), waiting)
        if store and store in structure.seasonal:
            convex = None if logic else run_convex_pass(rest, store, prices, control)
            rest = _in_corridor(rest, store, convex.levels if convex else values[store.levels])
        path = run_pass(rest, _kept(store, logic), precision, control, prices)
        if path is None or path.values is None:
            return None
        values = path.values
    return with_idle_logic_filled(structure, values)


def improved(
    structure: Structure,
    problem: Multistage,
    turn: Neighbourhood,
    values: Vector,
    precision: Precision,
    control: Control,
) -> Vector:
    """It may come out missing the rows that no pass keeps, such as ramps."""
    (store, logic), rest = turn, _around(structure, problem, values, turn)
    if store and store in structure.seasonal:
        rest = _in_corridor(rest, store, values[store.levels])
    path = run_pass(rest, _kept(store, logic), precision, control)
    return values if path is None or path.values is None else with_idle_logic_filled(structure, path.values)


def _grouped(logic: Sequence[Logic], most_states: int) -> list[list[Logic]]:
    groups: list[list[Logic]] = []
    for unit in logic:
        fitting = (each for each in groups if states_of(_kept(None, [*each, unit]).automata) <= most_states)
        if group := next((each for each in fitting if len(each) < _MOST_UNITS), None):
            group.append(unit)
        else:
            groups.append([unit])
    return groups


def _kept(store: Store | None, logic: Sequence[Logic]) -> Kept:
    return Kept([store] if store else [], [each.automaton for each in logic if each.automaton])


def _relaxed(problem: Multistage, logic: Sequence[Logic], prices: Vector) -> tuple[Multistage, Vector]:
    """With the prices of these units' logic alone. Where it has none, they run at any load."""
    own_prices = np.zeros_like(prices)
    for unit in logic:
        own_prices[unit.rows] = prices[unit.rows]
    return (with_logic_relaxed if own_prices.any() else without_logic)(problem, logic), own_prices


def _around(
    structure: Structure, problem: Multistage, values: Vector, turn: Neighbourhood, waiting: Sequence[Logic] = ()
) -> Multistage:
    """With the other stores and units fixed and, in a large network, all that is far from these."""
    store, logic = turn
    places = [structure.families_of(each) for each in (*logic, store) if each]
    is_fixed = structure.geography.is_remote_from(places if logic else [])
    for unit in structure.logic:
        is_fixed[unit.members] = unit not in logic and unit not in waiting
    rest = with_columns_fixed(problem, np.flatnonzero(is_fixed), values)
    return with_flows_fixed(rest, [each for each in structure.stores if each is not store], values)


def _in_corridor(problem: Multistage, store: Store, levels: Vector) -> Multistage:
    """Over its whole range, the cost of a seasonal level has far too many ripples."""
    lower, upper = problem.matrix.lower.copy(), problem.matrix.upper.copy()
    width = _CORRIDOR_STEPS * max(np.abs(np.diff(levels)).max(), (upper - lower)[store.levels].max() / len(levels))
    lower[store.levels] = np.clip(levels - width, lower[store.levels], upper[store.levels])
    upper[store.levels] = np.clip(levels + width, lower[store.levels], upper[store.levels])
    return problem.with_matrix(replace(problem.matrix, lower=lower, upper=upper))
