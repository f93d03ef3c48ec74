"""The `water-tanks` study: the best tanks for each number of them, and the number that is worth building."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyomo.core as pyo

from optmodel.hen.water.audit import audit_water
from optmodel.hen.water.model import build_model
from optmodel.hen.water.schema import WaterSpec
from optmodel.hen.water.search import Problem, best_tanks_c
from optmodel.hen.water.system import WaterSystem, load_water
from optmodel.hen.water.tables import curve_table, mixing_table, stream_table, tank_table, use_table, water_kw
from optmodel.result import Findings
from optmodel.solvers.as_built import remember
from optmodel.solvers.control import Control, finite_or_none
from optmodel.solvers.outcome import Outcome

__all__ = ["WaterSpec", "build_water", "load_water", "solve_water"]


def build_water(system: WaterSystem) -> pyo.ConcreteModel:
    model = build_model(system)
    remember(model)
    return model


def solve_water(system: WaterSystem, model: pyo.ConcreteModel | None, method: str, control: Control) -> Findings:
    problem = Problem.of(system, build_model(system) if model is None else model, control)
    outcomes: dict[int, Outcome] = {}
    for count in problem.counts:
        control.report("Placing the tanks", done=len(outcomes) / len(problem.counts))
        outcomes[count] = problem.best_with(count, control)
    method = " + ".join(dict.fromkeys(part for each in outcomes.values() for part in each.method.split(" + ")))
    is_settled = all(outcome.is_settled(control.gap) for outcome in outcomes.values())
    if (best := _recommended(problem, outcomes)).values is None:
        findings = system.findings("infeasible" if is_settled else "no_solution", method)
        findings.explanation = _why_none(system) if is_settled else None
        return findings

    options = pd.DataFrame([_option(problem, count, outcome, control.gap) for count, outcome in outcomes.items()])
    tanks_c, freed_kw = problem.load(best.values)
    mixing = mixing_table(system, tanks_c)
    findings = system.findings("optimal" if is_settled else "feasible", method)
    findings.objective = problem.compiled.sign * best.objective + 0.0
    findings.bound = finite_or_none(problem.compiled.sign * best.bound + 0.0)
    findings.tables = {
        "options": options,
        "tanks": tank_table(system, tanks_c, mixing),
        "mixing": mixing,
        "streams": stream_table(system, freed_kw),
        "uses": use_table(system, freed_kw),
        "curves": curve_table(system, tanks_c, freed_kw),
    }
    findings.details = _details(system, findings.tables, freed_kw)
    findings.audit = audit_water(system, findings.tables, freed_kw)
    if not problem.frees_heat:
        findings.details["custom_objective"] = True
    return findings


def _recommended(problem: Problem, outcomes: Mapping[int, Outcome]) -> Outcome:
    """The fewest tanks that more of them improve on too little."""
    system, best = problem.system, min((outcome.objective for outcome in outcomes.values()), default=np.inf)
    least_gain_kw = system.spec.tanks.min_gain_share * max(system.most_freed_kw, 0) + system.noise_kw
    leeway = least_gain_kw if problem.frees_heat else 1e-9 * max(abs(best), 1)
    return next((outcome for outcome in outcomes.values() if outcome.objective <= best + leeway), Outcome(""))


def _option(problem: Problem, count: int, outcome: Outcome, gap: float) -> dict[str, Any]:
    """Where the streams cannot fill so few tanks, it is the tanks that lack the least."""
    system, freed_kw, lacking_kw = problem.system, np.nan, 0.0
    if outcome.values is not None:
        tanks_c, freed_kw = problem.load(outcome.values)
    else:
        tanks_c = best_tanks_c(system, count)
        lacking_kw = max(-system.freed_kw(tanks_c), 0.0)
    is_shown = outcome.values is not None or lacking_kw
    return {
        "tanks": count,
        "temperatures_c": " / ".join(f"{c:.10g}" for c in reversed(tanks_c)) if is_shown else "",
        "status": outcome.status(gap),
        "freed_kw": freed_kw,
        "share_of_most": freed_kw / system.most_freed_kw if system.most_freed_kw > 0 else np.nan,
        "freed_down_to_c": stream_table(system, freed_kw)["freed_down_to_c"].min() if freed_kw > 0 else np.nan,
        "lacking_kw": lacking_kw,
    }


def _details(system: WaterSystem, tables: Mapping[str, pd.DataFrame], freed_kw: float) -> dict[str, Any]:
    uses = tables["uses"]
    return {
        "tanks_c": tables["tanks"]["temperature_c"].tolist(),
        "freed_kw": freed_kw,
        "most_freed_kw": system.most_freed_kw,
        "freed_down_to_c": finite_or_none(tables["streams"]["freed_down_to_c"].min()),
        "water_kw": water_kw(system),
        "left_over_kw": float(tables["streams"]["left_over_kw"].sum()),
        "worth_per_year": dict(zip(uses["use"], uses["worth_per_year"].tolist(), strict=True)),
        "uses": system.spec.uses.model_dump(exclude_none=True),
        "electricity_price_per_mwh": system.spec.electricity_price_per_mwh,
        "fresh_water_c": system.spec.fresh_water_c,
        "min_approach_k": system.spec.min_approach_k,
    }


def _why_none(system: WaterSystem) -> str:
    if system.most_freed_kw < 0:
        bends_c = system.bends_c(system.spec.fresh_water_c, system.top_c)
        worst = int((system.offered_kw(bends_c) - system.needed_kw(bends_c)).argmin())
        return (
            f"Infeasible: with any number of tanks, the hot streams are {-system.most_freed_kw:,.1f} kW short of the "
            f"heat that takes the water above {bends_c[worst]:.4g} °C. Leave more hot streams to the water system, "
            "narrow min_approach_k, or take out the water that steam is to heat."
        )
    if (freed_kw := system.freed_kw(best_tanks_c(system, system.most_tanks))) < 0:
        enough = next(n for n in range(1, len(system.demands_c) + 1) if system.freed_kw(best_tanks_c(system, n)) >= 0)
        return (
            f"Infeasible: with tanks.max_count = {system.most_tanks}, so much water must be mixed down that the hot "
            f"streams are {-freed_kw:,.1f} kW short. Allow {enough} tanks."
        )
    return "Infeasible: the changes to the model leave no set of tanks that the hot streams can fill."
