"""Ways to run a plant, side by side, what one saves against another, and what its heat costs."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import pandas as pd

from optmodel import economics
from optmodel.economics import Asset
from optmodel.plant.accounts import Accounts
from optmodel.plant.audit import audit_schedule
from optmodel.plant.instance import Plant
from optmodel.plant.schedule import Operation, schedule_table
from optmodel.result import Audit, Findings

_NEARLY_A_YEAR = 0.98
_NOISE_MWH = 1e-4
_RETURNS = ("payback_years", "discounted_payback_years", "npv", "irr", "lifetime_gain")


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

    @cached_property
    def transitions(self) -> pd.DataFrame:
        """By month, the starts and stops of the units for which switching matters."""
        monthly = self.accounts.monthly().set_index("month")
        names = [name for name, unit in self.plant.producers.items() if unit.is_committable]
        return pd.DataFrame(
            {name: monthly[f"{name}.starts"] + monthly[f"{name}.stops"] for name in names}, monthly.index
        )

    def sheds_more_than(self, other: Case) -> bool:
        return self.accounts.unmet_mwh > other.accounts.unmet_mwh * (1 + 1e-6) + _NOISE_MWH

    def enter_in(self, findings: Findings) -> None:
        """Make this case the answer."""
        findings.tables |= {"schedule": self.schedule, "monthly": self.accounts.monthly()}
        findings.details |= self.accounts.details()


def short_horizon_warnings(plant: Plant) -> list[str]:
    """For any study that turns its horizon into yearly figures."""
    if economics.years_in(plant.timeline.hours) >= _NEARLY_A_YEAR:
        return []
    return [f"The horizon of {plant.timeline.hours:,g} h is scaled up to a year, as if it were typical."]


def appraise(baseline: Case, case: Case, assets: Sequence[Asset]) -> dict[str, Any]:
    """The `savings` of the summary, where all of the difference is the equipment's."""
    terms, years = case.plant.spec.economics, economics.years_in(case.plant.timeline.hours)
    co2_t = (baseline.accounts.co2_t - case.accounts.co2_t) / years
    savings = economics.appraise(
        _causes(baseline, case), assets, co2_t, terms.years if terms else None, terms.interest if terms else 0
    )
    return savings | {"from_equipment": savings["annual"], "from_control": 0.0, "co2_t_from_equipment": co2_t}


def enter_savings(
    findings: Findings,
    cases: list[Case],
    answer: Case,
    assets: Sequence[Asset],
    without: Case | Literal["baseline"] | None = "baseline",
) -> None:
    """Compare the cases, the first of which is the baseline.

    The assets earn what the answer saves against `without`: the plant without them, under the answer's control.
    """
    baseline, terms = cases[0], answer.plant.spec.economics
    without = baseline if isinstance(without, str) else without
    savings = appraise(baseline, answer, assets)
    if without is None:
        savings |= dict.fromkeys((*_RETURNS, "from_equipment", "from_control", "co2_t_from_equipment"))
    elif without is not baseline:
        savings = appraise(without, answer, assets) | {key: savings[key] for key in ("annual", "by_cause", "co2_t")}
        savings["from_control"] = savings["annual"] - savings["from_equipment"]
    findings.details["baseline"] = {"objective": baseline.accounts.cost, "name": baseline.label}
    findings.details["savings"] = savings
    findings.tables["comparison"] = pd.DataFrame([_figures(case, baseline) for case in cases])
    findings.tables["transitions"] = _transitions(cases)
    if terms and without:
        flows = economics.cash_flow(_causes(without, answer), assets, terms.years, terms.interest)
        findings.tables["cash_flow"] = pd.DataFrame(flows)
    if assets or round(savings["annual"], 2):
        findings.warnings += short_horizon_warnings(answer.plant)
    if shedding := next((case for case in (without, baseline) if case and case.sheds_more_than(answer)), None):
        findings.warnings.append(
            f"{_causes(shedding, answer)['unmet'].annual:,.0f} {findings.currency} of the yearly saving is the price "
            f'of load that goes unmet in the case "{shedding.label}". It is only as real as unmet_price_per_mwh.'
        )


def annual_cost(case: Case, assets: Sequence[Asset], new: Collection[str] = ()) -> float:
    """The constant yearly sum with the present value of operating the plant and of owning all its equipment.

    `assets` are those of the new equipment. A purchase exists already if it has no `investment` and is not in `new`.
    """
    plant, terms = case.plant, case.plant.spec.economics
    assert terms
    existing = [each for name, each in plant.purchases.items() if each.investment is None and name not in new]
    owned = [*assets, *(each.asset_at(each.size) for each in existing)]
    costs = list(_yearly(plant, case.accounts.costs_by_cause()).values())
    present_cost = economics.present_value(costs, terms.years, terms.interest)
    present_cost += sum(asset.present_cost(terms.years, terms.interest) for asset in owned)
    return present_cost / terms.present_value_factor()


def lcoh_per_mwh(case: Case, assets: Sequence[Asset], new: Collection[str] = ()) -> float | None:
    """The levelised cost of the heat delivered, without the site's own electricity bill and the heat sold."""
    accounts, years = case.accounts, economics.years_in(case.plant.timeline.hours)
    return (
        accounts.delivered_mwh
        and (annual_cost(case, assets, new) * years - accounts.not_of_heat) / accounts.delivered_mwh
    )


def enter_costs(findings: Findings, case: Case, assets: Sequence[Asset], new: Collection[str] = ()) -> None:
    """Without [economics] there are none."""
    if case.plant.spec.economics:
        findings.details["annual_cost"] = annual_cost(case, assets, new)
        findings.details["lcoh_per_mwh"] = lcoh_per_mwh(case, assets, new)
        findings.warnings += short_horizon_warnings(case.plant)


def _causes(baseline: Case, case: Case) -> dict[str, economics.Saving]:
    before, after = baseline.accounts.costs_by_cause(), case.accounts.costs_by_cause()
    return _yearly(case.plant, {cause: before.get(cause, 0) - after.get(cause, 0) for cause in after | before})


def _yearly(plant: Plant, by_cause: dict[str, float]) -> dict[str, economics.Saving]:
    """From sums over the horizon."""
    escalation = {f"fuels.{name}": fuel.escalation for name, fuel in plant.spec.fuels.items()}
    years = economics.years_in(plant.timeline.hours)
    return {cause: economics.Saving(money / years, escalation.get(cause, 0.0)) for cause, money in by_cause.items()}


def _figures(case: Case, baseline: Case) -> dict[str, Any]:
    accounts, share = case.accounts, case.accounts.renewable_share
    return {
        "case": case.label,
        "cost": accounts.cost,
        "annual_saving": (baseline.accounts.cost - accounts.cost) / economics.years_in(case.plant.timeline.hours),
        "co2_t": accounts.co2_t,
        "renewable_share": share,
        "fossil_share": None if share is None else 1 - share,
        "transitions": int(case.transitions.to_numpy().sum()),
    }


def _transitions(cases: list[Case]) -> pd.DataFrame:
    tables = {case.label: case.transitions.add_suffix(".transitions") for case in cases}
    return pd.concat(tables, names=["case"]).fillna(0).astype(int).reset_index()
