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
from optmodel.solvers.matrix import Matrix
from optmodel.solvers.outcome import Outcome, Vector

Options = dict[str, bool | int | float | str]

METHOD = "milp"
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


def solve_with_switches(matrix: Matrix, values: Vector, control: Control) -> Outcome:
    """The best solution whose integers are as in `values`, where those are not NaN. It proves no bound."""
    switches = np.flatnonzero(matrix.integer & ~np.isnan(values))
    rest = matrix.with_fixed(switches, values[switches].round())
    # What remains is usually a quick LP. With integers left in it, it must not take the whole time.
    seconds = control.seconds_left / 3 + _GRACE_S if rest.integer.any() else math.inf
    grace = control.with_grace(_GRACE_S).quiet(seconds)
    found = solve_matrix(rest, replace(grace, gap=control.gap / 10))
    return replace(found, bound=-math.inf)


def _with_whole_values(matrix: Matrix, found: Outcome, control: Control) -> Outcome:
    """HiGHS takes 1e-6 for 0, which lets a little through a closed switch. Solve again with it shut."""
    if found.values is None or matrix.admits(matrix.rounded(found.values), 1e-6) or not matrix.integer.any():
        return found
    whole = solve_with_switches(matrix, found.values, control)
    if whole.values is None:
        return found
    return Outcome(found.method, whole.values, whole.objective, min(found.bound, whole.objective))


def _run(
    matrix: Matrix, gap: float, seconds: float, start: Vector | None, options: Options, send: Callable[[Outcome], None]
) -> None:
    highs = new_highs(matrix, gap, seconds)
    for name, value in options.items():
        highs.setOptionValue(name, value)
    if start is not None:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), matrix.rounded(start))
    if matrix.integer.any():
        _send_progress(highs, matrix, send)
    highs.run()
    send(_outcome(highs, matrix, seconds))


def new_highs(matrix: Matrix, gap: float, seconds: float) -> Any:
    import highspy

    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", gap)
    highs.setOptionValue("mip_abs_gap", 1e-8)
    highs.setOptionValue("time_limit", seconds)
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


def _outcome(highs: Any, matrix: Matrix, seconds: float) -> Outcome:
    from highspy import HighsModelStatus as Stop

    stop, info = highs.getModelStatus(), highs.getInfo()
    if stop in (Stop.kUnbounded, Stop.kUnboundedOrInfeasible):
        without_cost = new_highs(replace(matrix, cost=np.zeros_like(matrix.cost)), 0, seconds)
        without_cost.run()
        stop = without_cost.getModelStatus()
        if stop == Stop.kOptimal:
            raise InputError("The objective can improve without end. Bound the variables that were added to it.")
    if stop == Stop.kInfeasible:
        return Outcome(METHOD, bound=math.inf)
    if stop not in (Stop.kOptimal, Stop.kTimeLimit, Stop.kSolutionLimit):
        raise SolverError(f"HiGHS stopped with the status '{highs.modelStatusToString(stop)}'.")
    bound = info.mip_dual_bound if matrix.integer.any() else -math.inf
    if info.primal_solution_status != 2:  # 2 stands for feasible.
        return Outcome(METHOD, bound=bound)
    values = np.array(highs.getSolution().col_value)
    objective = matrix.objective(values)
    if stop == Stop.kOptimal and not matrix.integer.any():
        bound = objective
    return Outcome(METHOD, values, objective, min(bound, objective))
