"""Variants of a plant for a comparison, and the same variants of a model that a user has changed."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from optmodel.plant.components.commitment import output_range
from optmodel.plant.instance import POWER, Plant
from optmodel.plant.problem import Problem
from optmodel.solvers.algebra import Block, Variable
from optmodel.solvers.algebra.rows import with_relations
from optmodel.solvers.matrix import Indices, Matrix


def may_spend_initial_heat(plant: Plant) -> bool:
    return any(store.initial_mwh > store.least_final_mwh for store in plant.spec.stores.values())


def with_stores_emptied(plant: Plant) -> Plant:
    """For stores that cannot be refilled: they have no initial heat to spend, above their least level."""
    stores = {
        name: store.model_copy(update={"initial_mwh": min(store.initial_mwh, plant.values(store.min_mwh)[-1])})
        for name, store in plant.spec.stores.items()
        if store.final == "free"
    }
    stores = plant.spec.stores | stores
    return plant.with_sections(stores=stores).with_stores_refilled()


def with_levels_of(problem: Problem, plant: Plant) -> Problem:
    """The model with the initial and the final levels that the stores have in `plant`."""
    matrix = problem.matrix
    lower, row_lower, row_upper = matrix.lower.copy(), matrix.row_lower.copy(), matrix.row_upper.copy()
    for name, store in plant.spec.stores.items():
        block, built = problem.blocks[name], problem.plant.spec.stores[name]
        levels, first = problem.columns_of(block, "level"), problem.rows_of(block, "energy_balance")[0]
        if store.least_final_mwh > built.least_final_mwh:
            lower[levels[-1]] = max(lower[levels[-1]], store.least_final_mwh)
        if first >= 0:
            factor = matrix.coefficients[(matrix.rows == first) & (matrix.columns == levels[0])].sum()
            more_mwh = store.retention(plant.timeline.step_h) * (store.initial_mwh - built.initial_mwh)
            row_lower[first] += factor * more_mwh
            row_upper[first] += factor * more_mwh
    return _changed_to(problem, plant, replace(matrix, lower=lower, row_lower=row_lower, row_upper=row_upper))


def switched_off(problem: Problem, names: Collection[str]) -> Problem:
    """The model without this equipment, and without the constraints, a user's too, that concern nothing else."""
    matrix, is_off = problem.matrix, np.zeros(len(problem.matrix.cost), dtype=bool)
    for variable in (variable for name in names for variable in _variables_of(problem, name)):
        columns = problem.matrix_columns(variable.columns)
        is_off[columns[columns >= 0]] = True
    is_its_own = matrix.rows_with(is_off) & ~matrix.rows_with(~is_off)
    for bus in Block(problem.stated).blocks("buses").values():
        rows = problem.rows_of(bus, "balance")
        is_its_own[rows[rows >= 0]] = False
    lower, upper = (np.where(is_off, 0.0, bounds) for bounds in (matrix.lower, matrix.upper))
    cost, (kept,) = matrix.cost.copy(), np.nonzero(np.append(is_off, False)[problem.changes.columns])
    cost[problem.changes.columns[kept]] = problem.changes.built.cost[kept]  # A forecast takes others for a user's.
    matrix = _lifted(replace(matrix, cost=cost, lower=lower, upper=upper), np.flatnonzero(is_its_own))
    return _with_standby_of(replace(problem, matrix=matrix), problem.plant.resized(dict.fromkeys(names, 0.0)))


def _variables_of(problem: Problem, name: str) -> list[Variable]:
    """Without its power, a store keeps the level that it has."""
    if name in problem.blocks:
        return list(problem.blocks[name].variables().values())
    variables = problem.blocks[store := name.removesuffix(POWER)].variables()
    holds_any = problem.plant.spec.stores[store].initial_mwh or problem.plant.spec.stores[store].min_mwh
    return [variable for key, variable in variables.items() if not (holds_any and key in ("level", "initial"))]


def _with_standby_of(problem: Problem, bare: Plant) -> Problem:
    """With fewer regular units, a standby unit may run in more steps."""
    matrix = problem.matrix
    for name, unit in bare.producers.items():
        block, available_mw = problem.blocks[name], unit.available_mw(bare)
        if not (freed := available_mw > problem.plant.producers[name].available_mw(problem.plant)).any():
            continue
        matrix = replace(matrix, upper=matrix.upper.copy())
        matrix.upper[problem.columns_of(block, unit.output)[freed]] = available_mw[freed]
        if "on" in block.variables():
            may_start = np.arange(len(freed)) >= (0 if unit.initial_on else unit.held_steps(bare.timeline))
            matrix.upper[problem.columns_of(block, "on")[freed & may_start]] = 1
            load = (output_range(block, unit)[1] <= available_mw * block["on"]).renumbered(problem.matrix_columns)
            matrix = with_relations(_lifted(matrix, problem.rows_of(block, "maximum_load")[freed]), [load])
    return _changed_to(problem, bare, matrix)


def _changed_to(problem: Problem, plant: Plant, matrix: Matrix) -> Problem:
    return replace(problem, plant=plant, matrix=matrix, changes=replace(problem.changes, now=matrix))


def _lifted(matrix: Matrix, rows: Indices) -> Matrix:
    row_lower, row_upper = matrix.row_lower.copy(), matrix.row_upper.copy()
    row_lower[rows[rows >= 0]], row_upper[rows[rows >= 0]] = -np.inf, np.inf
    return replace(matrix, row_lower=row_lower, row_upper=row_upper)
