"""The dispatch study: solve, audit and account."""

from __future__ import annotations

import pyomo.core as pyo

from optmodel.plant.accounts import Accounts
from optmodel.plant.audit import audit_schedule
from optmodel.plant.infeasibility import explain_infeasibility
from optmodel.plant.instance import Plant
from optmodel.plant.schedule import schedule_table
from optmodel.plant.search.solve import Solved, solve_model
from optmodel.result import Findings
from optmodel.solvers.control import Control, finite_or_none


def solve_dispatch(plant: Plant, model: pyo.ConcreteModel | None, method: str, control: Control) -> Findings:
    solved = solve_model(plant, model, control, plain=method == "milp")
    outcome, sign = solved.outcome, solved.compiled.sign
    findings = plant.findings(outcome.status(control.gap), outcome.method)
    findings.objective = finite_or_none(sign * outcome.objective)
    findings.bound = finite_or_none(sign * outcome.bound)
    if outcome.infeasible:
        findings.explanation = explain_infeasibility(plant, control) or _blame_changes(solved)
    if solved.operation is None:
        return findings

    control.report("Auditing")
    schedule = schedule_table(plant, solved.operation)
    accounts = Accounts(plant, schedule)
    findings.audit = audit_schedule(plant, schedule, solved.plant_cost)
    findings.tables = {"schedule": schedule, "monthly": accounts.monthly()}
    findings.details = accounts.details()
    if model is not None and not solved.compiled.has_objective_of(solved.as_built):
        findings.details["custom_objective"] = True
    return findings


def _blame_changes(solved: Solved) -> str:
    if solved.compiled is solved.as_built:
        return "Infeasible: the plant misses its demand by less than a watt. Give a limit a little more room."
    added = dict.fromkeys(row.parent_component().name for row in solved.compiled.added_since(solved.as_built))
    suspects = f"the added constraints ({', '.join(added)}) and " if added else ""
    return (
        "Infeasible: the plant can run as its instance states it, but not with the changes to its model. "
        f"Look at {suspects}any bounds or values that were fixed."
    )
