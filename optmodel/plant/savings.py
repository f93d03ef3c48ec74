"""Ways to run a plant, side by side, and what the last saves against the first."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from optmodel import economics
from optmodel.plant.accounts import Accounts
from optmodel.plant.audit import audit_schedule
from optmodel.plant.instance import Plant
from optmodel.plant.schedule import Operation, schedule_table
from optmodel.result import Audit, Findings


@dataclass(frozen=True, eq=False)
class Case:
    """One plant, run in one way."""

    label: str
    plant: Plant
    operation: Operation

    @cached_property
    def schedule(self) -> pd.DataFrame:
        return schedule_table(self.plant, self.operation)

    @cached_property
    def accounts(self) -> Accounts:
        return Accounts(self.plant, self.schedule)

    @cached_property
    def audit(self) -> Audit:
        return audit_schedule(self.plant, self.schedule, self.accounts.cost)

    def enter_in(self, findings: Findings) -> None:
        """Make this case the answer."""
        findings.tables |= {"schedule": self.schedule, "monthly": self.accounts.monthly()}
        findings.details |= self.accounts.details()


def appraise(baseline: Case, case: Case, investment: float) -> dict[str, Any]:
    """The `savings` of the summary."""
    terms, years = case.plant.spec.economics, economics.years_in(case.plant.timeline.hours)
    co2_t = (baseline.accounts.co2_t - case.accounts.co2_t) / years
    return economics.appraise(
        _causes(baseline, case), investment, co2_t, terms.years if terms else None, terms.interest if terms else 0
    )


def enter_savings(findings: Findings, cases: list[Case], answer: Case, investment: float) -> None:
    """Compare the cases, the first of which is the baseline."""
    baseline, terms = cases[0], answer.plant.spec.economics
    findings.details["baseline"] = {"objective": baseline.accounts.cost, "name": baseline.label}
    findings.details["savings"] = appraise(baseline, answer, investment)
    findings.tables["comparison"] = pd.DataFrame([_figures(case, baseline) for case in cases])
    findings.tables["transitions"] = _transitions(cases)
    if terms:
        flows = economics.cash_flow(_causes(baseline, answer), investment, terms.years, terms.interest)
        findings.tables["cash_flow"] = pd.DataFrame(flows)


def _causes(baseline: Case, case: Case) -> dict[str, economics.Saving]:
    before, after = baseline.accounts.costs_by_cause(), case.accounts.costs_by_cause()
    escalation = {f"fuels.{name}": fuel.escalation for name, fuel in case.plant.spec.fuels.items()}
    years = economics.years_in(case.plant.timeline.hours)
    return {
        cause: economics.Saving((before[cause] - cost) / years, escalation.get(cause, 0.0))
        for cause, cost in after.items()
    }


def _figures(case: Case, baseline: Case) -> dict[str, Any]:
    accounts, share = case.accounts, case.accounts.renewable_share
    return {
        "case": case.label,
        "cost": accounts.cost,
        "annual_saving": (baseline.accounts.cost - accounts.cost) / economics.years_in(case.plant.timeline.hours),
        "co2_t": accounts.co2_t,
        "renewable_share": share,
        "fossil_share": None if share is None else 1 - share,
        "transitions": int(_monthly_transitions(case).to_numpy().sum()),
    }


def _monthly_transitions(case: Case) -> pd.DataFrame:
    """Starts and stops of the boilers for which switching matters."""
    monthly = case.accounts.monthly().set_index("month")
    names = [name for name, boiler in case.plant.producers.items() if boiler.is_committable]
    return pd.DataFrame({name: monthly[f"{name}.starts"] + monthly[f"{name}.stops"] for name in names}, monthly.index)


def _transitions(cases: list[Case]) -> pd.DataFrame:
    tables = {case.label: _monthly_transitions(case).add_suffix(".transitions") for case in cases}
    return pd.concat(tables, names=["case"]).fillna(0).astype(int).reset_index()
