"""The search, as one job: dynamic programming through the whole, then solutions and bounds side by side."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress

import highspy  # noqa: F401 (so that a process which warms up has loaded it)

from optmodel.solvers.control import Control, OutOfTime
from optmodel.solvers.jobs import CORES
from optmodel.solvers.multistage.dual import Dual
from optmodel.solvers.multistage.merit_order import merit_order
from optmodel.solvers.multistage.presolve import presolved
from optmodel.solvers.multistage.prices import is_one_lp
from optmodel.solvers.multistage.primal import Primal
from optmodel.solvers.multistage.problem import Multistage
from optmodel.solvers.multistage.shared import News, Shared
from optmodel.solvers.multistage.solve import Request
from optmodel.solvers.multistage.structure import Structure
from optmodel.solvers.multistage.whole import solve_whole
from optmodel.solvers.multistage.windows import Linear


def search(request: Request, gap: float, seconds: float, send: Callable[[News], None]) -> None:
    problem = Multistage.of(presolved(request.matrix), request.steps, request.families, request.window_steps)
    shared = Shared(problem, Control(gap).within(seconds), request.known, send)
    structure = Structure(problem) if request.by_programming else None
    with suppress(OutOfTime):
        if structure:
            with suppress(OutOfTime):
                solve_whole(shared, structure)
        shared.control.check()
        is_linear = not problem.matrix.integer.any()
        if is_linear and (is_one_lp(problem) or not structure or len(structure.stores) < 2):
            return
        if problem.step_count >= problem.window_steps and (request.thorough or shared.best.values is None):
            _side_by_side(shared, structure, request.thorough)


def _side_by_side(shared: Shared, structure: Structure | None, thorough: bool) -> None:
    """Each side gets half of the cores, or all of them once the other has ended."""
    sides: list[Future[None]] = []
    guide: Future[Linear | None] = Future()

    def cores() -> int:
        return CORES if any(side.done() for side in sides) else max(CORES // 2, 1)

    primal, dual = Primal(shared, structure, cores), Dual(shared, structure, cores)
    rough = structure and merit_order(structure, shared.control)

    def find_solutions() -> None:
        if rough:
            primal.build_first(rough, guide.done)
        if found := guide.result():
            primal.build_from(found)
            if thorough:
                primal.improve(found)

    def prove_bounds() -> None:
        found = None
        try:
            found = dual.guide(rough)
        finally:
            guide.set_result(found)
        if found and thorough:
            dual.tighten(lambda: primal.coupling_prices)

    with ThreadPoolExecutor(2) as pool:
        sides += [pool.submit(_stopping_all_on_error, side, shared) for side in (find_solutions, prove_bounds)]
    for side in sides:
        side.result()


def _stopping_all_on_error(part: Callable[[], None], shared: Shared) -> None:
    try:
        with suppress(OutOfTime):
            part()
    except BaseException:
        shared.control.interrupted.set()
        raise
