"""Solutions for problems too large for one dynamic programme: a store and a few units at a time, over all steps.

The other stores keep their flows, and the other units their commitment or, before their turn, its relaxation. All
that acts within a step stays free. So the first sweep builds a solution (relax-and-fix), and later ones improve it
(fix-and-optimise).
"""

from __future__ import annotations

import random
from collections.abc import Sequence
from dataclasses import replace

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
)
from optmodel.solvers.multistage.problem import Multistage
from optmodel.solvers.multistage.stores import Store
from optmodel.solvers.multistage.structure import Structure
from optmodel.solvers.outcome import Vector

Neighbourhood = tuple[Store | None, list[Logic]]

_CORRIDOR_STEPS = 10  # A seasonal level may stray by what it usually moves in so many steps.


def neighbourhoods(structure: Structure, most_states: int, rng: random.Random | None = None) -> list[Neighbourhood]:
    """Every store and every unit is in one at least. Without `rng`, the units with the longest memory go first."""
    found: list[Neighbourhood] = []
    for area in structure.areas:
        logic = sorted((each for each in area.logic if each.automaton), key=lambda each: -each.reach)
        if rng:
            rng.shuffle(logic)
        groups, states = [list[Logic]()], 1
        for unit in logic:
            assert unit.automaton
            if groups[-1] and states * unit.automaton.states > most_states:
                groups, states = [*groups, []], 1
            groups[-1].append(unit)
            states *= unit.automaton.states
        stores: list[Store | None] = [*(rng.sample(area.stores, len(area.stores)) if rng else area.stores)] or [None]
        found += [(stores[k % len(stores)], [*groups, *[[]] * k][k]) for k in range(max(len(stores), len(groups)))]
    return sorted(found, key=lambda each: each[0] not in structure.seasonal)


def built(
    structure: Structure,
    problem: Multistage,
    turns: Sequence[Neighbourhood],
    guide: Vector | None,
    prices: Vector,
    precision: Precision,
    control: Control,
) -> Vector | None:
    """Until its turn a store follows the guide, or stands idle, and a unit's logic is priced."""
    values, waiting, unvisited = guide, list(structure.logic), list(structure.stores)
    for store, logic in turns:
        waiting = [each for each in waiting if each not in logic]
        integer, own_prices = problem.matrix.integer.copy(), np.zeros_like(prices)
        for unit in waiting:
            integer[unit.members], own_prices[unit.rows] = False, prices[unit.rows]
        rest = problem.with_matrix(replace(problem.matrix, integer=integer))
        idle = [each for each in unvisited if each is not store and guide is None]
        rest = with_flows_fixed(rest, idle, None)
        if values is not None:
            rest = _around(structure, rest, values, [store, *idle], [*logic, *waiting])
        if store in structure.seasonal:
            assert store
            convex = run_convex_pass(rest, store, own_prices, control) if store in unvisited else None
            rest = _in_corridor(
                rest, store, convex.levels if convex else None if values is None else values[store.levels]
            )
        path = run_pass(rest, _kept(store, logic), precision, control, own_prices)
        if path is None or path.values is None:
            return None
        values, unvisited = path.values, [each for each in unvisited if each is not store]
    return None if values is None else with_idle_logic_filled(structure, values)


def improved(
    structure: Structure,
    problem: Multistage,
    turn: Neighbourhood,
    values: Vector,
    precision: Precision,
    control: Control,
) -> Vector:
    """It may come out missing the rows that no pass keeps, such as ramps."""
    store, logic = turn
    rest = _around(structure, problem, values, [store], logic)
    if store and store in structure.seasonal:
        rest = _in_corridor(rest, store, values[store.levels])
    path = run_pass(rest, _kept(store, logic), precision, control)
    return values if path is None or path.values is None else with_idle_logic_filled(structure, path.values)


def _kept(store: Store | None, logic: Sequence[Logic]) -> Kept:
    return Kept([store] if store else [], [each.automaton for each in logic if each.automaton])


def _around(
    structure: Structure, problem: Multistage, values: Vector, stores: Sequence[Store | None], logic: Sequence[Logic]
) -> Multistage:
    """With all stores and units fixed but these."""
    members = [each.members for each in structure.logic if each not in logic]
    rest = with_columns_fixed(problem, np.concatenate(members), values.round()) if members else problem
    return with_flows_fixed(rest, [each for each in structure.stores if each not in stores], values)


def _in_corridor(problem: Multistage, store: Store, levels: Vector | None) -> Multistage:
    """Over its whole range, the cost of a seasonal level has far too many ripples."""
    if levels is None:
        return problem
    lower, upper = problem.matrix.lower.copy(), problem.matrix.upper.copy()
    width = _CORRIDOR_STEPS * max(np.abs(np.diff(levels)).max(), (upper - lower)[store.levels].max() / len(levels))
    lower[store.levels] = np.clip(levels - width, lower[store.levels], upper[store.levels])
    upper[store.levels] = np.clip(levels + width, lower[store.levels], upper[store.levels])
    return problem.with_matrix(replace(problem.matrix, lower=lower, upper=upper))
