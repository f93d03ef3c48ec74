"""`load`, `build` and `solve`."""

from __future__ import annotations

import math
import os
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from optmodel.errors import InputError
from optmodel.inputs.instance import Instance
from optmodel.inputs.instance_file import read_document, with_overrides
from optmodel.result import FORMAT, Findings
from optmodel.solvers.cluster import on_scheduler
from optmodel.solvers.control import Control, OutOfTime, Progress
from optmodel.studies.kinds import KINDS
from optmodel.studies.links import with_links_followed

if TYPE_CHECKING:
    import pyomo.core as pyo

    from optmodel.report.page import Page

Source = str | os.PathLike[str] | Mapping[str, Any]

DEFAULT_GAP = 0.001
DEFAULT_TIME_LIMIT_S = 600.0
_KINDS_ON_A_CLUSTER = ("dispatch", "sizing")


@dataclass(kw_only=True)
class Result(Findings):
    """What `solve` found: `status`, `objective`, `bound`, `gap`, `absolute_gap`, `audit`, `summary` and `tables`."""

    def write(self, folder: str | os.PathLike[str]) -> Path:
        """Write the summary, the tables, the workbook and the report, and return the report's path.

        A result without a solution has only its summary, whose path is returned. Neither such a result nor
        one that failed its audit replaces sound results in the folder: that is an `InputError`.
        """
        from optmodel.report.files import write_results

        return write_results(self, self._page, Path(folder))

    @property
    def _page(self) -> Page | None:
        return None if self.objective is None else KINDS[self.kind]().describe(self)

    def _repr_html_(self) -> str:
        """A notebook shows the report inline."""
        from optmodel.report.notebook import inline_html

        return inline_html(self, self._page)


def load(source: Source, overrides: Mapping[str, Any] | None = None) -> Instance:
    """Read and check an instance: a TOML file, or a dict of the same keys with pandas Series for series.

    `overrides` sets keys by their dotted names, as in `{"stores.tank.capacity_mwh": 20}`.
    """
    document, folder, origin = read_source(source)
    return load_document(with_overrides(document, overrides or {}), folder, origin)


def read_source(source: Source) -> tuple[Mapping[str, Any], Path, str]:
    """The keys, the folder of the files that they name, and the name for messages."""
    if isinstance(source, Mapping):
        return source, Path(), "instance"
    return read_document(Path(source)), Path(source).parent, os.fspath(source)


def load_document(document: Mapping[str, Any], folder: Path, origin: str) -> Instance:
    from optmodel.inputs.section import suggestion

    if isinstance(version := document.get("format"), int) and version > FORMAT:
        raise InputError(f"{origin}: format {version} is newer than this optmodel reads. Upgrade optmodel.")
    kind = document.get("kind")
    if not isinstance(kind, str) or kind not in KINDS:
        fault = "is missing from the top of the file" if kind is None else f'"{kind}" is not known'
        raise InputError(f"{origin}: kind {fault}. {suggestion(str(kind), KINDS)}")
    document, warnings = with_links_followed(document, folder, origin)
    instance = KINDS[kind]().load(document, folder, origin)
    return replace(instance, warnings=(*instance.warnings, *warnings)) if warnings else instance


def build(instance: Instance) -> pyo.ConcreteModel:
    """The instance as an ordinary Pyomo model, to change and then pass to `solve`."""
    if not isinstance(instance, Instance):
        raise InputError("build takes an instance. Call optmodel.load first.")
    model = KINDS[instance.kind]().build(instance)
    model._instance = instance
    return model


def solve(
    problem: Instance | pyo.ConcreteModel,
    *,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = DEFAULT_TIME_LIMIT_S,
    method: str = "auto",
    scheduler: str | None = None,
) -> Result:
    """Solve an instance, or a model from `build`, whose variables then hold the solution.

    The search ends once it has proven the relative `gap`, after `time_limit` seconds (None for no limit) or on
    Ctrl-C, and keeps the best solution so far. An infeasible problem is a result, not an error.
    With the address of a Dask `scheduler`, its workers solve the dispatches of a plant.
    """
    return solve_within(problem, method, new_control(gap, time_limit), scheduler)


def new_control(gap: float, time_limit_s: float | None, listener: Callable[[Progress], None] | None = None) -> Control:
    if not 0 <= gap < 1:
        raise InputError(f"The gap ({gap}) should be a share from 0 up to 1: write 0.001 for 0.1 %.")
    if time_limit_s is not None and not time_limit_s > 0:
        raise InputError(f"The time limit ({time_limit_s}) should be a number of seconds above 0.")
    return Control(gap, time.monotonic() + (time_limit_s or math.inf), listener)


def solve_within(
    problem: Instance | pyo.ConcreteModel, method: str, control: Control, scheduler: str | None = None
) -> Result:
    from importlib.metadata import version

    from optmodel.inputs.section import suggestion

    began = time.monotonic()
    model = None if isinstance(problem, Instance) else problem
    instance = problem if model is None else getattr(model, "_instance", None)
    if not isinstance(instance, Instance):
        raise InputError("solve takes an instance from optmodel.load, or a model from optmodel.build.")
    study = KINDS[instance.kind]()
    if method not in study.methods:
        raise InputError(f'A {instance.kind} study has no method "{method}". {suggestion(method, study.methods)}')
    if scheduler is not None and instance.kind not in _KINDS_ON_A_CLUSTER:
        raise InputError(f"A {instance.kind} study runs on one machine. Leave out the scheduler, or use it in a sweep.")
    with (
        on_scheduler(scheduler, control) as shared,
        shared.stopping_on_interrupt(),
        shared.reporting_compiles() as reporting,
    ):
        try:
            findings = study.solve(instance, model, method, reporting)
        except OutOfTime:
            findings = instance.findings("no_solution", method)
    _note_compiling(findings, control)
    _note_early_stop(findings, control)
    findings.warnings = list(dict.fromkeys(findings.warnings))
    findings.versions = {package: version(package) for package in ("optmodel", "pyomo", *study.solvers)}
    findings.seconds = time.monotonic() - began
    return Result(**vars(findings))


def _note_compiling(findings: Findings, control: Control) -> None:
    if control.compile_seconds:
        findings.warnings.append(
            f"This run spent {math.ceil(control.compile_seconds)} s compiling the search, outside the time limit. "
            "Later runs reuse what was compiled, if it could be saved."
        )


def _note_early_stop(findings: Findings, control: Control) -> None:
    cause = "was interrupted" if control.interrupted.is_set() else "reached its time limit"
    if findings.status == "no_solution" and findings.explanation is None:
        findings.explanation = f"No solution: the search {cause} before it found one. Allow it more time."
    elif findings.status == "feasible" and control.expired:
        findings.warnings.append(f"The search {cause}. This is the best solution that it had found.")
