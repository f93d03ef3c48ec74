"""Benders cuts: how the optimum of a problem depends on a few global columns, its parameters."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from optmodel.solvers.control import Control
from optmodel.solvers.highs import Options, new_highs
from optmodel.solvers.jobs import Job
from optmodel.solvers.matrix import Indices, Matrix
from optmodel.solvers.multistage.presolve import with_bounds_from, without_fixed
from optmodel.solvers.multistage.problem import row_spans
from optmodel.solvers.outcome import Vector

Basis = tuple[NDArray[np.int8], NDArray[np.int8]]
"""The status of each column and row."""
Prices = Mapping[tuple[Any, int], Vector]
"""By parameter, and by which of the variables that it limits: what one more of it saves in each step."""

_FROM_A_BASIS: Options = {
    "solver": "simplex",
    "simplex_dual_edge_weight_strategy": 1,  # Devex: exact weights cost more than the solve.
}


@dataclass(frozen=True)
class Cut:
    """objective >= constant + sum(slope * parameter)"""

    constant: float
    slopes: Mapping[Any, float]

    def at(self, point: Mapping[Any, float]) -> float:
        return self.constant + sum(slope * point[name] for name, slope in self.slopes.items())


class Tangent(NamedTuple):
    """An LP's optimum at one point."""

    objective: float
    values: Vector
    duals: Vector
    basis: Basis | None


class Copied(NamedTuple):
    """A problem in which each step has its own copies of the parameters."""

    matrix: Matrix
    steps: Indices
    families: Indices
    slopes: dict[Any, float]
    """With any bound on that problem as its constant, these make a cut that holds within the parameters' bounds."""


@dataclass(frozen=True)
class Parametric:
    matrix: Matrix
    steps: Indices
    families: Indices
    names: Sequence[Any]
    columns: Indices
    """Of the parameters, which cost nothing."""

    def tangent_at(self, point: Mapping[Any, float], basis: Basis | None, control: Control) -> Tangent | None:
        """Integers are relaxed. None where that LP has no optimum."""
        lower, upper = self.matrix.lower.copy(), self.matrix.upper.copy()
        lower[self.columns] = upper[self.columns] = [point[name] for name in self.names]
        return control.delegated(_solve, replace(self.matrix.relaxed(), lower=lower, upper=upper), basis)

    def cut_of(self, tangent: Tangent) -> Cut:
        slopes = -self.matrix.worth(tangent.duals)[self.columns]
        constant = tangent.objective - float(slopes @ tangent.values[self.columns])
        return Cut(constant, dict(zip(self.names, slopes.tolist(), strict=True)))

    def prices_of(self, tangent: Tangent) -> Prices:
        entries, groups, steps, keys = self._copies
        prices = np.zeros((len(keys), self.steps.max() + 1))
        np.add.at(prices, (groups, steps), tangent.duals[self.matrix.rows[entries]] * self.matrix.coefficients[entries])
        return dict(zip(keys, prices, strict=True))

    def with_copies(self, prices: Prices) -> Copied:
        """The Lagrangian relaxation of "all copies are equal". Any prices give a valid cut, good ones a tight one."""
        matrix, step_count = self.matrix, int(self.steps.max()) + 1
        entries, groups, steps, keys = self._copies
        places, copy_of_entry = np.unique(groups * step_count + steps, return_inverse=True)
        cost = np.concatenate([np.zeros(0), *(prices.get(key, np.zeros(step_count)) for key in keys)])[places]
        parameter = np.array([list(self.names).index(name) for name, _ in keys], dtype=int)[places // step_count]
        lower, upper = matrix.lower[self.columns][parameter], matrix.upper[self.columns][parameter]
        limits = np.where(
            matrix.coefficients[entries] > 0, *np.array([matrix.row_upper, matrix.row_lower])[:, matrix.rows[entries]]
        )
        can_hurt = np.bincount(copy_of_entry, np.isfinite(limits), len(places)) > 0
        lower = np.where(can_hurt | (cost > 0), lower, upper)

        columns = matrix.columns.copy()
        columns[entries] = len(matrix.cost) + copy_of_entry
        copied = matrix.with_fixed(self.columns, matrix.lower[self.columns])
        copied = copied.with_new_columns(cost, lower, upper, np.zeros(len(places), dtype=bool))
        copied = copied.with_entries(
            matrix.rows, columns, matrix.coefficients, np.array([matrix.row_lower, matrix.row_upper])
        )
        slopes = -np.bincount(parameter, cost, len(self.names))
        return Copied(
            without_fixed(copied),
            np.append(self.steps, places % step_count),
            np.append(self.families, self.families.max() + 1 + places // step_count),
            dict(zip(self.names, slopes.tolist(), strict=True)),
        )

    @cached_property
    def _copies(self) -> tuple[Indices, Indices, Indices, list[tuple[Any, int]]]:
        """The entries of the parameters, with the group and the step of each one's copy, and the key of each group.

        Rows share a copy where they limit the same variable, as a unit's least and greatest load do.
        """
        matrix, number = self.matrix, np.full(len(self.matrix.cost), -1)
        number[self.columns] = np.arange(len(self.columns))
        of_parameter, width = number[matrix.columns] >= 0, self.families.max() + 2
        entries = np.flatnonzero(of_parameter)
        limited = matrix.by_row(np.minimum, np.where(of_parameter, width - 1, self.families[matrix.columns]), 0)
        rows = matrix.rows[entries]
        pairs, groups = np.unique(number[matrix.columns[entries]] * width + limited[rows], return_inverse=True)
        owners = pairs // width
        ranks = np.arange(len(pairs)) - np.searchsorted(owners, owners)
        keys = [(self.names[owner], int(rank)) for owner, rank in zip(owners, ranks, strict=True)]
        return entries, groups, np.maximum(row_spans(matrix, self.steps)[1][rows], 0), keys


def _solve(matrix: Matrix, basis: Basis | None, control: Control) -> Tangent | None:
    with Job[Tangent | None](_run, matrix, basis) as job:
        return job.result(control)


def _run(matrix: Matrix, start: Basis | None, send: Callable[[Tangent | None], None]) -> None:
    """From a basis HiGHS does not presolve, so the rows that a parameter makes into bounds are taken out here."""
    from highspy import HighsBasis, HighsBasisStatus, HighsModelStatus

    part = without_fixed(matrix)
    lengths = np.diff(part.row_starts)
    short, long = np.flatnonzero(lengths == 1), np.flatnonzero(lengths > 1)
    bounded = with_bounds_from(part, short)
    start = start if start and (len(start[0]), len(start[1])) == (len(matrix.cost), len(long)) else None
    highs = new_highs(bounded.with_rows(long), 0, np.inf, _FROM_A_BASIS if start else None)
    if start:
        basis, statuses = HighsBasis(), {int(status): status for status in HighsBasisStatus.__members__.values()}
        basis.col_status, basis.row_status = ([statuses[status] for status in each.tolist()] for each in start)
        highs.setBasis(basis)
    highs.run()
    if highs.getModelStatus() != HighsModelStatus.kOptimal:
        return send(None)
    solution, basis, duals = highs.getSolution(), highs.getBasis(), np.zeros(len(lengths))
    duals[long], duals[short] = (
        solution.row_dual,
        _duals_of_bounds(bounded.with_rows(short), np.array(solution.col_dual)),
    )
    found = (
        np.array([status.value for status in each], dtype=np.int8) for each in (basis.col_status, basis.row_status)
    )
    objective, values = highs.getInfo().objective_function_value, np.array(solution.col_value)
    return send(Tangent(objective, values, duals, (next(found), next(found)) if basis.valid else None))


def _duals_of_bounds(rows: Matrix, reduced_costs: Vector) -> Vector:
    """Of rows of one column. A column's reduced cost goes to the last row that sets the bound which it presses on."""
    reduced = reduced_costs[rows.columns]
    duals = reduced / rows.coefficients
    implied = np.where(duals > 0, rows.row_lower, rows.row_upper) / rows.coefficients
    bound = np.where(reduced > 0, rows.lower[rows.columns], rows.upper[rows.columns])
    setting = np.flatnonzero(np.isclose(implied, bound, rtol=1e-12, atol=1e-12))[::-1]
    chosen = setting[np.unique(rows.columns[setting], return_index=True)[1]]
    return np.bincount(chosen, duals[chosen], len(duals)).astype(float)
