"""One instance, solved for many values of its keys."""

from __future__ import annotations

import os
import time
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from optmodel.errors import InputError
from optmodel.inputs.instance_file import with_overrides
from optmodel.studies.api import DEFAULT_GAP, DEFAULT_TIME_LIMIT_S, Result, Source, read_source
from optmodel.studies.batch.case import Answer, Options, Packer, entry_at
from optmodel.studies.batch.doubts import doubts
from optmodel.studies.batch.journal import Journal
from optmodel.studies.batch.plan import Plan, Variant, plan_of
from optmodel.studies.batch.results import answer_all, batch_result
from optmodel.studies.batch.runners import Runner

if TYPE_CHECKING:
    import pandas as pd

Name = str | os.PathLike[str]

_SAVINGS = ("annual", "investment", "payback_years", "npv", "irr", "co2_t")
_ALWAYS = ("objective", "bound", "gap", *(f"savings.{figure}" for figure in _SAVINGS))
_WHERE_KNOWN = (
    "baseline.name",
    "baseline.objective",
    "totals.co2_t",
    "totals.renewable_share",
    "hot_utility_kw",
    "cold_utility_kw",
    "annual_cost",
    "lcoh_per_mwh",
    *(f"uncertainty.{figure}" for figure in ("expected", "cvar", "chance_of_loss", "expected_regret")),
)


def sweep(
    source: Source,
    vary: Mapping[str, Iterable[Any]] | None = None,
    *,
    scenarios: Name | None = None,
    one_at_a_time: bool = False,
    columns: Sequence[str] = (),
    extend: Sequence[Name] = (),
    gap: float = DEFAULT_GAP,
    time_limit: float | None = DEFAULT_TIME_LIMIT_S,
    method: str = "auto",
    workers: int | None = None,
    scheduler: str | None = None,
    out: Name | None = None,
) -> Result:
    """Solve an instance for every combination of the values in `vary`, by dotted key. `tables["sweep"]` has the cases.

    The arguments are the options of `optmodel sweep`. With `out`, the results are written there, and cases that the
    folder already holds are not solved again.
    """
    plan = plan_of(_listed(vary or {}), Path(scenarios) if scenarios else None, one_at_a_time)
    options, runner = Options(method, gap, time_limit), Runner(workers=workers, scheduler=scheduler)
    result = run_sweep(source, {}, plan, columns, [*map(Path, extend)], options, runner, Path(out) if out else None)
    if out:
        result.write(out)
    return result


def run_sweep(
    source: Source,
    overrides: Mapping[str, Any],
    plan: Plan,
    columns: Sequence[str],
    extensions: Sequence[Path],
    options: Options,
    runner: Runner,
    out: Path | None,
) -> Result:
    began = time.monotonic()
    document, folder, origin = read_source(source)
    document, packer = with_overrides(document, overrides), Packer(folder, origin, extensions)
    cases = [packer.case(with_overrides(document, variant.changes), options) for variant in plan.variants]
    answers = answer_all(cases, [_label(variant) for variant in plan.variants], runner, Journal(out))
    if all(answer.status == "bad_input" for answer in answers):
        raise InputError(answers[0].message)
    telling = next((answer for answer in answers if answer.is_solved), answers[0])
    return batch_result(
        "sweep",
        str(document.get("name") or Path(origin).stem),
        answers,
        began,
        method=options.method,
        warnings=list(doubts(plan, columns, answers)),
        details={
            "varied": plan.keys,
            "one_at_a_time": plan.one_at_a_time,
            "columns": list(columns),
            "objective_title": telling.objective_title,
            "maximised": telling.is_maximised,
        },
        tables={"sweep": _table(document, plan, answers, columns).assign(case=[case.id for case in cases])},
    )


def _table(document: Mapping[str, Any], plan: Plan, answers: Sequence[Answer], columns: Sequence[str]) -> pd.DataFrame:
    """Where a case leaves a key alone, the table has what the instance says."""
    import pandas as pd

    keys, fields = plan.keys, _fields(answers, columns)
    table = pd.DataFrame(
        {
            **({} if variant.scenario is None else {"scenario": variant.scenario}),
            **{key: _cell(variant.changes.get(key, entry_at(document, key))) for key in keys},
            "status": answer.status,
            **{field: _cell(answer.field(field)) for field in fields if field not in keys},
            "seconds": answer.seconds,
            "message": answer.message,
        }
        for variant, answer in zip(plan.variants, answers, strict=True)
    )
    return table.astype({field: float for field in fields if table[field].isna().all()})


def _listed(vary: Mapping[str, Iterable[Any]]) -> dict[str, list[Any]]:
    for key, values in vary.items():
        if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
            raise InputError(f"vary gives {key} a single value. Give a list of them.")
    return {key: values.tolist() if hasattr(values, "tolist") else list(values) for key, values in vary.items()}


def _label(variant: Variant) -> str:
    changes = ", ".join(f"{key}={_cell(value)}" for key, value in variant.changes.items())
    return changes or str(variant.scenario)


def _fields(answers: Sequence[Answer], asked: Sequence[str]) -> list[str]:
    sizes = [f"sizes.{name}" for answer in answers for name in answer.field("sizes") or ()]
    known = [field for field in _WHERE_KNOWN if any(answer.field(field) is not None for answer in answers)]
    known += ["aim"] if len({answer.field("aim") for answer in answers} - {None}) > 1 else []
    return list(dict.fromkeys([*_ALWAYS, *known, *sizes, *asked]))


def _cell(value: Any) -> Any:
    return value if value is None or isinstance(value, int | float | str) else " ".join(str(value).split())
