"""What the trials say beyond the best size: the curve, how flat its top is, and the sensitivity."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pandas as pd

from optmodel.economics import payback_years, years_in
from optmodel.plant.instance import Plant
from optmodel.plant.savings import Case, annual_cost, appraise, lcoh_per_mwh
from optmodel.plant.sizing.dimension import Sizes
from optmodel.plant.sizing.instance import with_demand_changed
from optmodel.plant.sizing.runner import Run, Runner
from optmodel.plant.sizing.trials import Trials
from optmodel.plant.solve import QUICK
from optmodel.solvers.outcome import Vector
from optmodel.solvers.parallel import in_parallel

_NEAR_BEST = {"within_1_percent": 0.01, "within_5_percent": 0.05}


def curve_table(trials: Trials, best: Sizes) -> pd.DataFrame:
    """Each dimension varied alone, with the others at their best. Over scenarios, the figures are weighted means."""
    sizing = trials.sizing
    points = [(axis, sizes) for axis in range(len(best)) for sizes in trials.along(axis, best)]
    _run_without_limits(trials, [sizes for _, sizes in points])
    rows = [
        {"name": sizing.dimensions[axis].name, "size": sizes[axis], **_figures(trials, sizes)}
        for axis, sizes in points
        if trials.value(sizes) > -math.inf
    ]
    return pd.DataFrame(rows).astype({key: float for key in ("payback_years", "renewable_share") if key in rows[0]})


def _run_without_limits(trials: Trials, shown: list[Sizes]) -> None:
    """So that sizes which cannot meet the limits have a place on the curves."""

    def run(task: tuple[Sizes, Runner]) -> Run:
        return task[1].without_limits(task[1].sizing.at(task[0]), trials.for_dispatch(task[1]))

    tasks = [(sizes, runner) for sizes in shown for runner in trials.runners if runner.runs[sizes].cost == math.inf]
    if trials.sizing.spec.limits and not trials.runners[0].held:
        for (sizes, runner), found in in_parallel(run, tasks, trials.threads).items():
            runner.runs[sizes] = found if found.missed else runner.runs[sizes]


def _figures(trials: Trials, sizes: Sizes) -> dict[str, Any]:
    sizing, assets = trials.sizing, trials.sizing.assets(sizes)
    runs, weights = [runner.runs[sizes] for runner in trials.runners], np.array(trials.weights)
    figures: dict[str, Any] = {"investment": sum(asset.price for asset in assets)}
    if trials.runners[0].baseline:
        saved = [
            (runner.baseline.cost_today - run.cost_today) / years_in(runner.sizing.plant.timeline.hours)
            for runner, run in zip(trials.runners, runs, strict=True)
            if runner.baseline
        ]
        annual = float(weights @ saved) - sum(asset.upkeep_per_year for asset in assets)
        payback = payback_years(sum(asset.outlay for asset in assets), annual)
        figures |= {"annual_saving": annual, "payback_years": payback, "npv": trials.value(sizes)}
    else:
        figures["annual_cost"] = sizing.annual_cost(trials.value(sizes))
    return figures | {
        "renewable_share": weights @ np.array([run.renewable_share for run in runs], dtype=float),
        "meets_limits": int(trials.meets_limits(sizes)),
        "co2_t": weights @ [run.co2_t for run in runs],
    }


def curve_details(trials: Trials, curve: pd.DataFrame) -> dict[str, Any]:
    details = {}
    for dimension in trials.sizing.dimensions:
        eligible = curve[(curve["name"] == dimension.name) & (curve["meets_limits"] == 1)]
        sizes, values = (
            eligible["size"].to_numpy(),
            (eligible["npv"] if "npv" in curve else -eligible["annual_cost"]).to_numpy(),
        )
        details[dimension.name] = {
            "first_within_limits": sizes[0] if trials.sizing.spec.limits and not dimension.is_fixed else None,
            **{key: _near_best(sizes, values, share, bool(dimension.catalogue)) for key, share in _NEAR_BEST.items()},
        }
    return details


def _near_best(sizes: Vector, npvs: Vector, share: float, discrete: bool) -> list[float]:
    """The unbroken span around the best size whose NPV is within a share of it, interpolated between trials."""
    best, least = int(npvs.argmax()), npvs.max() - share * abs(npvs.max())
    ends = []
    for stride in (-1, 1):
        last = best
        while 0 <= last + stride < len(sizes) and npvs[last + stride] >= least:
            last += stride
        beyond = last + stride
        if discrete or not 0 <= beyond < len(sizes) or 0 in sizes[[last, beyond]]:
            ends.append(float(sizes[last]))
        else:
            ends.append(float(np.interp(least, npvs[[beyond, last]], sizes[[beyond, last]])))
    return ends


def sensitivity_table(trials: Trials, best: Sizes) -> pd.DataFrame:
    """The best sizes in other futures of the likeliest scenario. The baseline is run again for each too."""
    runner, control = trials.runners[0], trials.for_dispatch(trials.runners[0])
    sizing, spec, assets = runner.sizing, runner.sizing.spec, runner.sizing.assets(best)
    futures = [("demand", change) for change in spec.demand_changes]
    futures += [(f"fuels.{name}", change) for name in spec.fuels for change in spec.price_changes]

    def row(future: tuple[str, float]) -> dict[str, Any]:
        bare, built = (_in_future(sizing.at(sizes), *future) for sizes in (sizing.nothing, best))
        run = runner.run(built, control)
        run = runner.without_limits(built, control) if run.operation is None and spec.limits else run
        figures: dict[str, Any] = {"varied": future[0], "change": future[1], "renewable_share": run.renewable_share}
        if run.operation is None:
            return figures
        after = Case("", built, run.operation)
        figures["annual_cost"] = annual_cost(after, assets, sizing.named(best))
        figures["lcoh_per_mwh"] = lcoh_per_mwh(after, assets, sizing.named(best))
        if runner.baseline and (before := runner.without_investment(bare, control, QUICK).operation):
            savings = appraise(Case("", bare, before), after, assets)
            figures |= {
                "annual_saving": savings["annual"],
                "payback_years": savings["payback_years"],
                "npv": savings["npv"],
            }
        return figures

    trials.control.report("Trying other demands and prices")
    figures = ["change", "annual_saving", "payback_years", "npv", "renewable_share", "annual_cost", "lcoh_per_mwh"]
    table = pd.DataFrame(in_parallel(row, futures, trials.threads).values(), columns=["varied", *figures])
    return table.astype(dict.fromkeys(figures, float))


def _in_future(plant: Plant, varied: str, change: float) -> Plant:
    if varied == "demand":
        return with_demand_changed(plant, change)
    fuel = varied.removeprefix("fuels.")
    return plant.scaled("fuels", fuel, plant.spec.fuels[fuel].price_key, 1 + change)
