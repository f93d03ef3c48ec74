"""One pass of dynamic programming through a problem, or through what is left of it with some columns fixed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from optmodel.solvers.control import Control
from optmodel.solvers.matrix import Indices
from optmodel.solvers.multistage.automaton import Automaton
from optmodel.solvers.multistage.dp.arrays import Precision
from optmodel.solvers.multistage.dp.convex import ConvexPath, convex_path
from optmodel.solvers.multistage.dp.relaxation import Relaxation
from optmodel.solvers.multistage.dp.solve import Path, cheapest_path
from optmodel.solvers.multistage.logic import Logic
from optmodel.solvers.multistage.presolve import with_bounds_from
from optmodel.solvers.multistage.problem import Multistage
from optmodel.solvers.multistage.stores import Store
from optmodel.solvers.multistage.structure import Structure, automata_within
from optmodel.solvers.outcome import Vector

_HULL_NODES = 40
_MOST_RECOMMITTED_STATES = 1e6  # Few of them are alive at once.
_PACE_S_PER_STEP, _LEAST_PACE_S = 1.5e-3, 3.0


@dataclass(frozen=True)
class Kept:
    """What is part of the state. Several stores are kept as their sum."""

    stores: Sequence[Store]
    automata: Sequence[Automaton]


def pace_s(problem: Multistage) -> float:
    """What a method that is meant to be quick may take."""
    return max(_PACE_S_PER_STEP * problem.step_count, _LEAST_PACE_S)


def run_pass(
    problem: Multistage, kept: Kept, precision: Precision, control: Control, prices: Vector | None = None
) -> Path | None:
    control.check()
    prices = np.zeros(len(problem.first)) if prices is None else prices
    return cheapest_path(Relaxation(problem, kept.stores, kept.automata, prices), precision, control)


def run_convex_pass(problem: Multistage, store: Store, prices: Vector, control: Control) -> ConvexPath | None:
    relaxation = Relaxation(problem, [store], [], prices, with_surcharge=False)
    return (
        convex_path(relaxation.stages, relaxation.levels, _HULL_NODES, control) if relaxation.is_well_scaled else None
    )


def with_logic_met(
    structure: Structure,
    problem: Multistage,
    kept: Kept,
    values: Vector,
    precision: Precision,
    control: Control,
    prices: Vector | None = None,
) -> Vector:
    """Where a path misses logic that was not kept, another pass keeps it all, with the commitment fixed elsewhere."""
    values = with_idle_logic_filled(structure, values)
    missed = np.flatnonzero(problem.matrix.missed_rows(values) & structure.is_logic_row)
    if not len(missed):
        return values
    margin, columns = 2 * (problem.last - problem.first)[missed], structure.logic_columns
    is_near = problem.is_covered(problem.first[missed] - margin, problem.last[missed] + margin)
    rest = with_columns_fixed(problem, columns[~is_near[problem.step[columns]]], values)
    kept = Kept(kept.stores, automata_within(structure.logic, _MOST_RECOMMITTED_STATES))
    path = run_pass(rest, kept, precision, control.within(pace_s(problem)), prices)
    return values if path is None or path.values is None else with_idle_logic_filled(structure, path.values)


def with_idle_logic_filled(structure: Structure, values: Vector) -> Vector:
    """No pass follows the starts of a unit that pays nothing for them. They follow from where it is on."""
    if not structure.idle_logic:
        return values
    matrix, values = structure.problem.matrix, values.copy()
    rows = np.concatenate([each.rows for each in structure.idle_logic])
    given = np.concatenate([each.columns[:, each.in_stage].ravel() for each in structure.idle_logic])
    members, given = np.concatenate([each.members for each in structure.idle_logic]), given[given >= 0]
    implied = with_bounds_from(matrix.with_fixed(given, values[given]), rows)
    values[members] = implied.lower[members]
    return values


def with_columns_fixed(problem: Multistage, columns: Indices, values: Vector) -> Multistage:
    return problem.with_matrix(problem.matrix.with_fixed(columns, values[columns]))


def with_flows_fixed(problem: Multistage, stores: Sequence[Store], values: Vector) -> Multistage:
    """The stores take what they take in `values`, even where their levels there do not add up."""
    if not stores:
        return problem
    rows, levels = np.hstack([[store.rows, store.levels] for store in stores])
    matrix, at = problem.matrix.with_fixed(levels, values[levels]), values.copy()
    at[levels], lower, upper = matrix.lower[levels], matrix.row_lower.copy(), matrix.row_upper.copy()
    lower[rows] = upper[rows] = matrix.with_rows(rows).times(at)
    return problem.with_matrix(replace(matrix, row_lower=lower, row_upper=upper))


def without_logic(problem: Multistage, logic: Sequence[Logic]) -> Multistage:
    """These units run at any load, as the limits that their commitment sets within a step are lifted."""
    matrix, is_member = problem.matrix, np.zeros(len(problem.step), dtype=bool)
    for unit in logic:
        is_member[unit.members] = True
    rows = problem.near_rows[matrix.with_rows(problem.near_rows).rows_with(is_member)]
    rows = rows[matrix.row_lower[rows] < matrix.row_upper[rows]]  # An equation may define a flow.
    lower, upper = matrix.row_lower.copy(), matrix.row_upper.copy()
    lower[rows], upper[rows] = -np.inf, np.inf
    return problem.with_matrix(replace(matrix, row_lower=lower, row_upper=upper, integer=matrix.integer & ~is_member))


def with_logic_relaxed(problem: Multistage, logic: Sequence[Logic]) -> Multistage:
    """These units may be partly on."""
    integer = problem.matrix.integer.copy()
    for unit in logic:
        integer[unit.members] = False
    return problem.with_matrix(replace(problem.matrix, integer=integer))
