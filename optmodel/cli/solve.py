"""`optmodel solve`"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from optmodel.cli.delivery import deliver
from optmodel.cli.options import AsJson, Extensions, File, Gap, Method, Scheduler, Settings, TimeLimit, overrides_of
from optmodel.inputs.instance_file import with_overrides
from optmodel.studies.api import (
    DEFAULT_GAP,
    DEFAULT_TIME_LIMIT_S,
    load_document,
    new_control,
    read_source,
    solve_within,
)
from optmodel.studies.extension import extensions_from, problem_with
from optmodel.studies.kinds import FIRST_JOBS


def solve(
    file: File,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Folder for the results.", show_default="results/<name of FILE>"),
    ] = None,
    gap: Gap = DEFAULT_GAP,
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT_S,
    method: Method = "auto",
    scheduler: Scheduler = None,
    extend: Extensions = None,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Solve an instance, audit the answer and write the report."""
    from optmodel.cli.progress import progress_display
    from optmodel.solvers.jobs import warm_up
    from optmodel.solvers.parallel import alongside

    control = new_control(gap, time_limit)
    folder = out or Path("results", file.stem)
    document, beside, origin = read_source(file)
    document = with_overrides(document, overrides_of(settings))
    if method == "auto" and (first_jobs := FIRST_JOBS.get(str(document.get("kind")))):
        warm_up(*first_jobs)
    with extensions_from(extend) as extensions:
        instance = load_document(document, beside, origin)
        from optmodel.report.files import check_writable, load_writers

        check_writable(folder)
        problem = problem_with(instance, extensions)
        with alongside(load_writers), progress_display() as show:
            result = solve_within(problem, method, replace(control, listener=show), scheduler)
    deliver(result, folder, as_json)
