"""Check a sizing: both schedules, the sizes, and the NPV worked out year by year."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import pandas as pd

from optmodel.plant.audit import recompute
from optmodel.result import Audit

if TYPE_CHECKING:
    from optmodel.plant.instance import Plant
    from optmodel.plant.sizing.instance import Sizing


def audit_sizing(
    sizing: Sizing,
    sizes: dict[str, float],
    baseline: tuple[Plant, pd.DataFrame],
    built: tuple[Plant, pd.DataFrame],
    claimed_npv: float,
) -> Audit:
    (before, before_costs), (after, after_costs) = recompute(*baseline), recompute(*built)
    violations = [*after.violations, *(f"Without the investment: {text}" for text in before.violations)]
    npv = 0.0
    for dimension in sizing.dimensions:
        size, curve, catalogue = sizes[dimension.name], dimension.curve, dimension.catalogue or {}
        if size in catalogue:
            npv -= catalogue[size]
        elif curve and dimension.smallest <= size <= dimension.largest:
            npv -= curve.reference_cost * (size / curve.reference_size) ** curve.exponent
        elif size or dimension.required:
            violations.append(f"{dimension.name}: a size of {size:g} {dimension.unit} is not on offer.")

    terms, horizon_years = sizing.spec.economics, sizing.plant.timeline.hours / 8760
    if abs(horizon_years / max(round(horizon_years), 1) - 1) < 0.003:  # Whole years, but for leap days.
        horizon_years = round(horizon_years)
    for fuel in before_costs.keys() | after_costs.keys():
        saving = (before_costs.get(fuel, 0) - after_costs.get(fuel, 0)) / horizon_years
        growth = 1 if fuel is None else 1 + sizing.spec.fuels[fuel].escalation
        npv += sum(saving * growth**year / (1 + terms.interest) ** (year + 1) for year in range(terms.years))
    noise = 1e-7 * terms.years / horizon_years * sum(map(abs, before_costs.values())) + 1e-3
    if not math.isclose(npv, claimed_npv, rel_tol=1e-6, abs_tol=noise):
        violations.append(f"The NPV is {npv:,.2f}, not the claimed {claimed_npv:,.2f}.")
    return Audit((*after.checks, "the plant without the investment", "sizes on offer", "NPV"), tuple(violations))
