"""HiGHS, in a process of its own: it can overrun its time limit by minutes."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from optmodel.errors import InputError, SolverError
from optmodel.solvers.control import Control
from optmodel.solvers.jobs import Job
from optmodel.solvers.matrix import Indices, Matrix
from optmodel.solvers.outcome import Outcome, Vector

Options = dict[str, bool | int | float | str]

METHOD = "milp"
_OPTIONS: Options = {
    "output_flag": False,
    "threads": 1,  # By default every job would start threads for half of the machine's cores.
    "mip_abs_gap": 1e-8,
}
_LONG_COLUMN = 2000
_GRACE_S = 2.0
_STAGE = "Searching with HiGHS"


def solve_matrix(
    matrix: Matrix, control: Control, known: Outcome | None = None, options: Options | None = None
) -> Outcome:
    """Minimise. A `known` solution is the start, and a known bound counts toward the gap.

    `options` are HiGHS's own. With "mip_max_nodes", unlike with a deadline, it stops at the same point every time.
    """
    best = Outcome(METHOD) if known is None else known.merged(Outcome(METHOD))
    if control.expired:
        return known or best
    control.report(_STAGE, best.objective, best.bound)
    with Job[Outcome](_run, matrix, control.gap, control.seconds_left, best.values, options or {}) as job:
        for news in job.messages(control):
            if news.values is not None and not matrix.admits(news.values):
                news = Outcome(METHOD, bound=news.bound)
            best = best.merged(news)
            control.report(_STAGE, best.objective, best.bound)
            if known is not None and best.is_settled(control.gap):
                break
    return _with_whole_values(matrix, best, control)


def solve_each(matrices: list[Matrix], control: Control, options: Options) -> list[Outcome]:
    """Small problems, in one job."""
    with Job[list[Outcome]](_run_each, matrices, control.gap, 0.9 * control.seconds_left, options) as job:
        return job.result(control)


def _run_each(
    matrices: list[Matrix], gap: float, seconds: float, options: Options, send: Callable[[list[Outcome]], None]
) -> None:
    found = []
    for matrix in matrices:
        highs = new_highs(matrix, gap, seconds / len(matrices), options)
        highs.run()
        found.append(outcome_of(highs, matrix))
    send(found)


def solve_with_integers(matrix: Matrix, values: Vector, control: Control) -> Outcome:
    """The best solution whose integers are as in `values`, where those are not NaN. It proves no bound."""
    rest = matrix.with_integers_fixed(values.round())
    # What remains is usually a quick LP. With integers left in it, it must not take the whole time.
    seconds = control.seconds_left / 3 + _GRACE_S if rest.integer.any() else math.inf
    grace = control.with_grace(_GRACE_S).quiet(seconds)
    found = solve_matrix(rest, replace(grace, gap=control.gap / 10))
    return replace(found, bound=-math.inf)


def _with_whole_values(matrix: Matrix, found: Outcome, control: Control) -> Outcome:
    """HiGHS takes 1e-6 for 0, which lets a little through a closed switch. Solve again with it shut."""
    if found.values is None or matrix.admits(matrix.rounded(found.values), 1e-6) or not matrix.integer.any():
        return found
    whole = solve_with_integers(matrix, found.values, control)
    if whole.values is None:
        return found
    return Outcome(found.method, whole.values, whole.objective, min(found.bound, whole.objective))


def _run(
    matrix: Matrix, gap: float, seconds: float, start: Vector | None, options: Options, send: Callable[[Outcome], None]
) -> None:
    from highspy import HighsModelStatus as Stop

    highs = new_highs(matrix, gap, seconds, options)
    if start is not None:
        set_start(highs, matrix.rounded(start))
    if matrix.integer.any():
        _send_progress(highs, matrix, send)
    highs.run()
    stop, found = highs.getModelStatus(), outcome_of(highs, matrix)
    if stop in (Stop.kUnbounded, Stop.kUnboundedOrInfeasible):
        found = _unless_unbounded(matrix, seconds)
    elif not (_ended_in_order(highs) or found.values is not None or start is not None):
        raise SolverError(f"HiGHS stopped with the status '{highs.modelStatusToString(stop)}'.")
    send(found)


def _unless_unbounded(matrix: Matrix, seconds: float) -> Outcome:
    """Where the relaxation has no lower bound, the problem is unbounded if it has any solution at all."""
    costless = new_highs(replace(matrix, cost=np.zeros_like(matrix.cost)), 0, seconds)
    costless.run()
    found = outcome_of(costless, matrix)
    if found.values is not None:
        raise InputError("The objective can improve without end. Bound the variables that were added to it.")
    return found if found.infeasible else Outcome(METHOD)


def new_highs(matrix: Matrix, gap: float, seconds: float, options: Options | None = None) -> Any:
    """HiGHS in this process, ready to run. Like a result's gap, `gap` is a share of the solution's objective.

    Run it inside a `Job` only: it refuses a thread in which the user has run HiGHS with another number of threads.
    """
    import highspy

    highs = highspy.Highs()
    usual: Options = {"mip_rel_gap": gap, "time_limit": seconds, "solver": _lp_method(matrix)}
    for name, value in (_OPTIONS | usual | (options or {})).items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:  # It would go on without a word.
            raise SolverError(f"HiGHS {highs.version()} refused the option {name} = {value!r}. Upgrade highspy.")
    status = highs.passModel(
        len(matrix.cost),
        len(matrix.row_lower),
        len(matrix.coefficients),
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        matrix.offset,
        matrix.cost,
        matrix.lower,
        matrix.upper,
        matrix.row_lower,
        matrix.row_upper,
        matrix.row_starts,
        matrix.columns,
        matrix.coefficients,
        matrix.integer.astype(np.int32),
    )
    if status == highspy.HighsStatus.kError:
        raise SolverError("HiGHS refused the model. Look for a size or a price that is far too large.")
    return highs


def _lp_method(matrix: Matrix) -> str:
    """The interior-point method for an LP with a long column, such as one output for every step of a year.

    Such a column can make every simplex iteration dense. Crossover still gives a vertex and its basis.
    """
    lengths = np.bincount(matrix.columns, minlength=len(matrix.cost))[matrix.lower < matrix.upper]
    return "ipx" if lengths.max(initial=0) > _LONG_COLUMN and not matrix.integer.any() else "choose"


def set_start(highs: Any, values: Vector, columns: Indices | None = None) -> None:
    """For all columns, or for some: HiGHS then tries to complete it. It ignores a start that it cannot use."""
    columns = np.arange(len(values)) if columns is None else columns
    highs.setSolution(len(values), columns.astype(np.int32), values)


def _send_progress(highs: Any, matrix: Matrix, send: Callable[[Outcome], None]) -> None:
    """Pass on every solution as it is found, so that none is lost when the process has to be killed."""
    bound_sent_at = time.monotonic()

    def on_solution(event: Any) -> None:
        values = np.array(event.data_out.mip_solution)
        send(Outcome(METHOD, values, matrix.objective(values)))

    def on_pause(event: Any) -> None:
        nonlocal bound_sent_at
        bound = event.data_out.mip_dual_bound
        if time.monotonic() - bound_sent_at > 0.5 and math.isfinite(bound):
            bound_sent_at = time.monotonic()
            send(Outcome(METHOD, bound=bound))

    highs.cbMipImprovingSolution.subscribe(on_solution)
    highs.cbMipInterrupt.subscribe(on_pause)


def outcome_of(highs: Any, matrix: Matrix, method: str = METHOD) -> Outcome:
    """What a run has found and proven. After numerical trouble, or where it is unbounded, it has proven nothing."""
    from highspy import HighsModelStatus as Stop
    from highspy import kSolutionStatusFeasible

    stop, info, is_lp = highs.getModelStatus(), highs.getInfo(), not matrix.integer.any()
    if stop == Stop.kInfeasible:
        return Outcome(method, bound=math.inf)
    bound = info.mip_dual_bound if _ended_in_order(highs) and not is_lp else -math.inf
    if info.primal_solution_status != kSolutionStatusFeasible:
        return Outcome(method, bound=bound)
    values = np.array(highs.getSolution().col_value)
    objective = matrix.objective(values)
    return Outcome(method, values, objective, objective if is_lp and stop == Stop.kOptimal else min(bound, objective))


def _ended_in_order(highs: Any) -> bool:
    """A limit on nodes or on solutions is reported as `kSolutionLimit`."""
    from highspy import HighsModelStatus as Stop

    return highs.getModelStatus() in (Stop.kOptimal, Stop.kInfeasible, Stop.kTimeLimit, Stop.kSolutionLimit)
