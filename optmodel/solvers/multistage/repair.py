"""From values that miss some local rows to values that meet them all, and to the best ones of the same commitment."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from optmodel.solvers.control import Control
from optmodel.solvers.matrix import Indices, Matrix
from optmodel.solvers.multistage.presolve import reduced
from optmodel.solvers.multistage.problem import Multistage
from optmodel.solvers.multistage.windows import solve_integer, solve_linear, with_rest_fixed
from optmodel.solvers.outcome import Vector
from optmodel.solvers.parallel import in_parallel

_WINDOWS_PER_LP = 2
_MOST_FAILURES = 12  # Beyond so many windows without a solution, the values are not worth the time.
_MENDING_S, _MENDING_GAP = 2.0, 1e-3


def missed_local_rows(problem: Multistage, values: Vector) -> Indices:
    return np.flatnonzero(problem.matrix.missed_rows(values) & ~problem.is_coupling)


def with_globals_fitted(problem: Multistage, values: Vector, control: Control) -> Vector:
    """The cheapest global columns that suit the others, if any do."""
    columns = problem.free_globals
    if not len(columns):
        return values
    matrix = problem.matrix.with_rows(np.flatnonzero(problem.has_global & ~problem.is_coupling))
    found = solve_integer(matrix.with_columns(columns, values), 0, control.seconds_left).values
    if found is not None:
        values = values.copy()
        values[columns] = found
    return values


def polished_whole(matrix: Matrix, values: Vector, control: Control) -> Vector | None:
    """In one LP, which also moves the global columns and heeds the coupling rows."""
    if (smaller := reduced(matrix.with_integers_fixed(values))) is None:
        return None
    rest, columns, values = smaller
    if not len(columns):
        return None if rest.missed_rows(values[columns]).any() else values
    is_linear, seconds = not rest.integer.any(), min(control.seconds_left, _MENDING_S)
    found = solve_linear(rest, control) if is_linear else solve_integer(rest, 0, seconds)
    if found is None or found.values is None:
        return None
    values[columns] = found.values
    return values


def polished(
    problem: Multistage, values: Vector, control: Control, cores: int, shift: int = 0, only_faults: bool = False
) -> Vector | None:
    """Window by window. Where a window has no solution with the same commitment, HiGHS may change that."""
    values, missed, failed = values.copy(), missed_local_rows(problem, values), list[range]()
    is_faulty = problem.is_covered(problem.first[missed], problem.last[missed])
    is_faulty[problem.step[problem.matrix.integer & (np.abs(values - values.round()) > 1e-6)]] = True
    windows = [each for each in _between_faults(problem, missed, shift) if is_faulty[each].any() or not only_faults]

    def solve(steps: range) -> None:
        window = with_rest_fixed(problem, steps, values)
        if (found := polished_whole(window.matrix, values[window.columns], control)) is not None:
            values[window.columns] = found
        elif is_faulty[steps].any():
            failed.append(steps)

    for apart in (windows[::2], windows[1::2]):
        in_parallel(solve, apart, cores)
    control.check()
    if len(failed) > _MOST_FAILURES * max(1, len(windows) // 50):
        return None
    return values if all(_mend(problem, steps, values, control) for steps in failed) else None


def _mend(problem: Multistage, steps: range, values: Vector, control: Control) -> bool:
    """With the commitment free near what is missed, and then further from it."""
    missed = missed_local_rows(problem, values)
    missed = missed[(problem.last[missed] >= steps.start) & (problem.first[missed] < steps.stop)]
    for margin in (problem.window_steps // 6, problem.window_steps):
        control.check()
        is_near = problem.is_covered(problem.first[missed] - margin, problem.last[missed] + margin) | (not len(missed))
        window = with_rest_fixed(problem, problem.clipped(steps.start - margin, steps.stop + margin), values)
        own = values[window.columns]
        matrix = window.matrix.with_integers_fixed(np.where(is_near[problem.step[window.columns]], np.nan, own))
        tolerance = _MENDING_GAP * np.abs(matrix.cost * own).sum() / 10
        if (found := solve_integer(matrix, tolerance, min(control.seconds_left, _MENDING_S)).values) is not None:
            values[window.columns] = matrix.rounded(found)
            return True
    return False


def _between_faults(problem: Multistage, missed: Indices, shift: int) -> list[range]:
    """Windows whose seams keep clear of the missed rows."""
    starts = [each.start for each in problem.windows(_WINDOWS_PER_LP * problem.window_steps, shift=shift)[1:]]
    margin = problem.window_steps // 12
    clear = np.flatnonzero(~problem.is_covered(problem.first[missed] + 1 - margin, problem.last[missed] + margin))
    if len(clear) < len(starts):
        clear = np.flatnonzero(~problem.is_covered(problem.first[missed] + 1, problem.last[missed]))
    seams = np.append(clear, problem.step_count)[np.searchsorted(clear, starts)]
    return [range(*pair) for pair in pairwise(sorted({0, *seams.tolist(), problem.step_count}))]
