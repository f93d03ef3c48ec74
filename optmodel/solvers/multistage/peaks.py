"""Find the peaks of a problem that follow each other in time, and search them period by period."""

from __future__ import annotations

import numpy as np

from optmodel.solvers.control import Control
from optmodel.solvers.multistage.decomposition import only_helps
from optmodel.solvers.multistage.dp.arrays import Precision
from optmodel.solvers.multistage.dp.peaks import Peak, bound_with_peaks
from optmodel.solvers.multistage.dp.relaxation import Relaxation
from optmodel.solvers.multistage.passes import Kept
from optmodel.solvers.multistage.problem import Multistage


def successive_peaks(problem: Multistage) -> list[Peak]:
    """The longest run of them whose steps do not overlap. Each takes the steps up to the next."""
    matrix, found = problem.matrix, list[tuple[int, int, int]]()
    is_peak = only_helps(problem) & (matrix.cost > 0) & ~matrix.integer & np.isfinite(matrix.upper - matrix.lower)
    entries = np.flatnonzero(problem.is_global[matrix.columns])
    for column in problem.free_globals[is_peak[problem.free_globals]]:
        rows = matrix.rows[entries[matrix.columns[entries] == column]]
        if len(rows) and (problem.first[rows] == problem.last[rows]).all() and problem.first[rows].min() >= 0:
            found.append((int(problem.last[rows].max()), int(problem.first[rows].min()), int(column)))
    ends, columns = [-1], list[int]()
    for last, first, column in sorted(found, key=lambda each: (each[0], -each[1], -matrix.cost[each[2]])):
        if first > ends[-1]:
            ends, columns = [*ends, last], [*columns, column]
    ends[-1] = problem.step_count - 1
    return [
        Peak(column, range(before + 1, last + 1), matrix.lower[column], matrix.upper[column], matrix.cost[column])
        for column, before, last in zip(columns, ends, ends[1:], strict=False)
    ]


def search_peaks(
    problem: Multistage, peaks: list[Peak], kept: Kept, precision: Precision, tolerance: float, control: Control
) -> tuple[float, Multistage] | None:
    """A bound, and the problem with the peaks fixed at the best values found."""
    relaxation = Relaxation(problem, kept.stores, kept.automata, np.zeros(len(problem.first)))
    if (found := bound_with_peaks(relaxation, precision, peaks, tolerance, control)) is None:
        return None
    columns = np.array([peak.column for peak in peaks])
    return found[0], problem.with_matrix(problem.matrix.with_fixed(columns, np.array(found[1])))
