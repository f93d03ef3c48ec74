"""The biochar study: choose among the options, and compare the choice with the CHP plant alone."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import pandas as pd
import pyomo.core as pyo

from optmodel import economics
from optmodel.equipment.biochar.appraisal import CAUSES, char_price_curves
from optmodel.equipment.biochar.audit import audit_biochar
from optmodel.equipment.biochar.basis import basis
from optmodel.equipment.biochar.instance import Biochar, load_biochar
from optmodel.equipment.biochar.model import build_biochar
from optmodel.equipment.biochar.process import convert, yield_curves
from optmodel.equipment.biochar.schema import BASE, CHP_ALONE, BiocharSpec
from optmodel.equipment.biochar.year import mean_weather
from optmodel.errors import InputError
from optmodel.result import Findings
from optmodel.solvers import highs
from optmodel.solvers.as_built import now_and_as_built
from optmodel.solvers.control import Control, finite_or_none

__all__ = ["BiocharSpec", "build_biochar", "load_biochar", "solve_biochar"]

_INFEASIBLE = (
    "Infeasible: the changes to the model rule out every option, even the CHP plant alone. Ease them. Note that "
    "model.investment includes the CHP plant; model.added_investment is the char plant's."
)


def solve_biochar(study: Biochar, model: pyo.ConcreteModel | None, method: str, control: Control) -> Findings:
    model = build_biochar(study) if model is None else model
    compiled, as_built = now_and_as_built(model, control)
    # Options can lie closer together than any gap, and the exact answer costs nothing.
    outcome = highs.solve_matrix(compiled.matrix, compiled.reporting(replace(control, gap=0)))
    findings = study.findings(outcome.status(control.gap), outcome.method)
    if outcome.values is None:
        findings.explanation = _INFEASIBLE if outcome.infeasible else None
        return findings

    compiled.load(outcome.values)
    spec, choice = study.spec, _choice(model)
    findings.objective = compiled.sign * compiled.matrix.objective(compiled.values()) + 0.0
    findings.bound = finite_or_none(compiled.sign * outcome.bound + 0.0)
    findings.details = _details(study, choice)
    findings.tables = {
        "returns": study.returns.copy(),
        "production": study.production.copy(),
        "operation": study.operation.copy(),
        "char_price": char_price_curves(spec, study.production, study.returns),
        "yields": yield_curves(spec.reactors, spec.fuel.dry_mj_per_kg, *mean_weather(spec.load_curve)),
    }
    _compare_with_baseline(findings, study, choice)
    if not compiled.changes_since(as_built).keeps_objective:
        findings.details["custom_objective"] = True
    is_free = "custom_objective" not in findings.details and as_built.changes_since(compiled).only_tightens
    findings.audit = audit_biochar(spec, findings, is_free)
    return findings


def _choice(model: pyo.ConcreteModel) -> str:
    built = {option: builds.value for option, builds in model.builds.items() if abs(builds.value) > 1e-6}
    if len(built) != 1 or abs(sum(built.values()) - 1) > 1e-6:
        raise InputError("The answer must be exactly one option. Keep model.one_option, and model.builds binary.")
    return next(iter(built))


def _details(study: Biochar, choice: str) -> dict[str, Any]:
    spec, ranked = study.spec, study.returns.dropna(subset="rank")
    weather = mean_weather(spec.load_curve)
    return {
        "choice": choice,
        "ranking": {scenario: rows["option"].tolist() for scenario, rows in ranked.groupby("scenario", sort=False)},
        "reactors": {
            process: {
                "char_t_per_h": reactor.char_t_per_h,
                "temperature_c": reactor.temperature_c,
                **{
                    key: float(value)
                    for key, value in vars(convert(reactor, spec.fuel.dry_mj_per_kg, *weather)).items()
                },
            }
            for process, reactor in spec.reactors.items()
        },
        "scenarios": {name: scenario.model_dump() for name, scenario in spec.all_scenarios.items()},
        "basis": basis(spec),
    }


def _compare_with_baseline(findings: Findings, study: Biochar, choice: str) -> None:
    """The savings are what the char plant adds. The site burns only wood, and no fuel that the char replaces counts."""
    terms, base = study.spec.economics, study.returns[study.returns["scenario"] == BASE].set_index("option")
    columns = [*CAUSES, "investment"]
    added = (base.loc[choice, columns] - base.loc[CHP_ALONE, columns]).astype(float).to_dict()
    causes = {cause: economics.Saving(added[cause]) for cause in CAUSES}
    assets = [economics.Asset(added["investment"])]
    findings.details["baseline"] = {"objective": float(base["npv"][CHP_ALONE]), "name": "The CHP plant alone"}
    findings.details["savings"] = economics.appraise(causes, assets, None, terms.years, terms.interest)
    flows = economics.cash_flow(causes, assets, terms.years, terms.interest)
    findings.tables["cash_flow"] = pd.DataFrame(flows)
