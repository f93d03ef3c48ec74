"""Solve a case in a process of its own, so that whatever happens to it stops nothing else."""

from __future__ import annotations

import gc
import json
import math
import tempfile
import time
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path

from optmodel.errors import InputError, OptmodelError
from optmodel.report.aims import Aim, aim_of
from optmodel.solvers.control import Control
from optmodel.solvers.jobs import Job, Pool, ProcessLost
from optmodel.studies.api import load_document, solve_within
from optmodel.studies.batch.case import NOT_RUN, Answer, Case
from optmodel.studies.extension import extensions_from, problem_with

_GRACE_S = 120  # Beyond the time limit, for reading the inputs and auditing.


def one_core_pool() -> Pool:
    return Pool(OPTMODEL_CORES="1", OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")


def run_case(case: Case, pool: Pool | None, is_cancelled: Callable[[], bool]) -> Answer:
    """Without a pool, the case gets a new process and all cores, and its memory is measured."""
    try:
        with suppress(ProcessLost):  # What killed it may have passed, so it gets a second try.
            return _attempt(case, pool, is_cancelled)
        return _attempt(case, pool, is_cancelled)
    except OptmodelError as error:
        return Answer("error", _cause_first(str(error)))


def _attempt(case: Case, pool: Pool | None, is_cancelled: Callable[[], bool]) -> Answer:
    began, peak_mb = time.monotonic(), 0.0
    patience = Control().within((case.options.time_limit_s or math.inf) + _GRACE_S)
    with (
        tempfile.TemporaryDirectory(prefix="optmodel-", ignore_cleanup_errors=True) as scratch,
        closing(Pool()) as own_pool,
        Job[Answer](_solve, case, Path(scratch), pool=pool or own_pool) as job,
    ):
        while not (answers := job.poll()):
            if is_cancelled():
                return NOT_RUN
            if patience.expired:
                return Answer("error", f"It was stopped {_GRACE_S} s after its time limit.")
            peak_mb = max(peak_mb, 0 if pool else resident_mb(job.pid))
        list(job.messages(patience))  # Once it has returned, its process can take the next case.
    return replace(answers[0], seconds=round(time.monotonic() - began, 3), peak_mb=round(peak_mb) or None)


def _cause_first(message: str) -> str:
    """A traceback ends with what went wrong."""
    *trace, cause = message.strip().splitlines()
    return "\n".join([cause, *trace])


def resident_mb(pid: int) -> float:
    """Of a process and all that it has started."""
    import psutil

    total = 0
    with suppress(psutil.Error):
        process = psutil.Process(pid)
        for each in (process, *process.children(recursive=True)):
            total += each.memory_info().rss
    return total / 1e6


def _solve(case: Case, folder: Path, send: Callable[[Answer], None]) -> None:
    gc.set_threshold(1_000_000)  # As on the command line.
    for file in (*case.files, *case.extensions):
        (folder / file.place).parent.mkdir(exist_ok=True)
        (folder / file.place).write_bytes(file.content)
    try:
        answer = _answer(case, folder)
    except InputError as error:
        message = str(error)
        for file in (*case.files, *case.extensions):
            message = message.replace(str(folder / file.place), file.given)
        answer = Answer("bad_input", message.replace(f"{folder}/", ""))
    gc.collect()
    send(answer)


def _answer(case: Case, folder: Path) -> Answer:
    from optmodel.report.strict_json import strict_json

    control = case.options.control()
    with extensions_from(folder / file.place for file in case.extensions) as extensions:
        instance = load_document(case.document, folder, case.origin)
        problem = problem_with(instance, extensions)
        result = solve_within(problem, case.options.method, control)
    if result.objective is not None and not result.audit.passed:
        return Answer("failed_audit", " ".join(result.audit.violations[:3]))
    aim = aim_of(result)
    if result.details.get("custom_objective"):
        from optmodel.solvers.compiler import only_objective

        aim = Aim("Objective", not only_objective(problem).is_minimizing(), is_money=False)
    message = (result.explanation or "") if result.objective is None else ""
    title = f"{aim.title}, {result.currency}" if aim.is_money else aim.title
    return Answer(result.status, message, json.loads(strict_json(result.summary)), title, aim.is_maximised)
