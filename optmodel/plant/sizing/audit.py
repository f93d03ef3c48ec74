"""Check a sizing: the sizes, both schedules of every scenario, and the objective worked out year by year."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd

from optmodel.plant.audit.savings import present_cost, present_value
from optmodel.result import Audit

if TYPE_CHECKING:
    from optmodel.plant.instance import Plant
    from optmodel.plant.sizing.instance import Sizing

    Scheduled = tuple[Plant, pd.DataFrame]


def audit_sizing(
    sizing: Sizing, sizes: Mapping[str, float], cases: Sequence[tuple[Scheduled | None, Scheduled]], claimed: float
) -> Audit:
    """`cases` has each scenario without and with the investment. Without the first, `claimed` is an annual cost."""
    terms = sizing.spec.economics
    equipment: dict[str, Any] = {**sizing.spec.units, **sizing.spec.stores}
    equipment |= {f"{name}.power": store.power for name, store in sizing.spec.stores.items() if store.power}
    violations, checks, owning = list[str](), dict[str, None](), 0.0
    for dimension in sizing.dimensions:
        size, catalogue = sizes[dimension.name], dimension.catalogue or {}
        if size in catalogue or (not catalogue and dimension.smallest <= size <= dimension.largest):
            owning += present_cost(equipment.pop(dimension.name), size, terms, catalogue.get(size))
        elif size or (dimension.required and dimension.largest):
            violations.append(f"{dimension.name}: a size of {size:g} {dimension.unit} is not on offer.")

    npvs, turnover = [], 0.0
    for name, (without, built) in zip(sizing.scenarios or [""], cases, strict=True):
        place = f"Scenario {name}: " if name else ""
        (before, cost_before), (after, cost_after) = (
            present_value(*without) if without else (Audit(), 0),
            present_value(*built),
        )
        violations += [f"{place}{text}" for text in after.violations]
        violations += [f"{place}Without the investment: {text}" for text in before.violations]
        checks |= dict.fromkeys(after.checks)
        npvs.append(cost_before - cost_after - owning)
        turnover = max(turnover, abs(cost_before), abs(cost_after))

    found, what = _mixed(npvs, sizing), "NPV"
    if cases[0][0] is None:
        existing = [keys for name, keys in equipment.items() if name not in sizes and hasattr(keys, "upkeep_share")]
        annuity = sum((1 + terms.interest) ** -year for year in range(1, terms.years + 1))
        found, what = (sum(present_cost(keys, keys.size, terms) for keys in existing) - found) / annuity, "annual cost"
    else:
        checks["the plant without the investment"] = None
    if not math.isclose(found, claimed, rel_tol=1e-6, abs_tol=1e-7 * turnover + 1e-3):
        violations.append(f"The {what} is {found:,.2f}, not the claimed {claimed:,.2f}.")
    return Audit((*checks, "sizes on offer", what), tuple(violations))


def _mixed(npvs: list[float], sizing: Sizing) -> float:
    """The CVaR is the best, over all thresholds, of the threshold less the weighted shortfalls below it."""
    weights = [sizing.spec.scenarios[name].weight for name in sizing.scenarios] or [1]
    pairs, risk = [(npv, weight / sum(weights)) for npv, weight in zip(npvs, weights, strict=True)], sizing.spec.risk
    cvar = max(at - sum(share * max(at - npv, 0) for npv, share in pairs) / risk.worst_share for at in npvs)
    return (1 - risk.aversion) * sum(npv * share for npv, share in pairs) + risk.aversion * cvar
