"""Check what a study says that it saves: each compared schedule, and the money year by year from the keys."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import pandas as pd

from optmodel.plant.audit import recompute
from optmodel.plant.audit.auditor import Auditor, Costs
from optmodel.plant.audit.billing import peak_charges, years_of
from optmodel.plant.audit.site import meters_of
from optmodel.result import Audit

if TYPE_CHECKING:
    from optmodel.plant.instance import Plant

_TOLERANCE = 1e-6


def present_value(plant: Plant, schedule: pd.DataFrame) -> tuple[Audit, float]:
    """Of the cost of operating so, year after year."""
    audit, costs = recompute(plant, schedule)
    return audit, _present_value(plant, costs)


def present_cost(keys: Any, size: float, terms: Any, price: float | None = None) -> float:
    """Of owning one unit or store. `price` is a catalogue's, in place of its `investment`."""
    price, grant, upkeep = _money(keys, size, price)
    life = keys.life_years or terms.years
    cost = paid = price - grant
    age = 0
    for year in range(1, terms.years + 1):
        age, due = age + 1, upkeep
        if year == terms.years:
            due -= paid * (life - age) / life
        elif age == life:
            age, paid, due = 0, price, due + price
        cost += due / (1 + terms.interest) ** year
    return float(cost)


def audit_savings(
    claimed: Mapping[str, Any],
    cases: Mapping[str, tuple[Plant, pd.DataFrame]],
    built: str,
    without: str | None,
    measured: str | None,
    new: Collection[str],
) -> Audit:
    """Check a summary against its cases, which are given by their labels, with the baseline first.

    A measured case is only priced: it is held to no rule.
    """
    baseline, costs, violations = next(iter(cases)), {}, list[str]()
    for label, (plant, schedule) in cases.items():
        audit, costs[label] = recompute(plant, schedule)
        if label != measured:
            spent = _heat_spent(plant, schedule) if label in (baseline, built, without) else ()
            violations += [f"{label}: {text}" for text in (*audit.violations, *spent)]
    plant, schedule = cases[built]
    figures = list(_levelised(claimed, plant, schedule, costs[built])) if plant.spec.economics else []
    checks = ["levelised cost of heat"] if figures else []
    if "savings" in claimed:
        has_new = all(getattr(_equipment(cases[baseline][0]).get(name), "size", 0) for name in new)
        compared = costs[baseline], costs[without] if without else None, costs[built]
        figures += _savings(claimed["savings"], plant, *compared, new, has_new and without is None)
        checks += ["the schedules compared", "savings"]
    noise = 1e-7 * max(sum(map(abs, each.values())) for each in costs.values()) / years_of(plant) + 1e-3
    for name, stated, found, scale in figures:
        if found is None:
            violations += [] if stated is None else [f"There is no {name}, though {stated:,.2f} is claimed."]
        elif stated is None or not math.isclose(stated, found, rel_tol=_TOLERANCE, abs_tol=noise * scale):
            claim = "none" if stated is None else f"{stated:,.2f}"
            violations.append(f"The {name} is {found:,.2f}, not the claimed {claim}.")
    return Audit(tuple(checks), tuple(violations))


_Figure = tuple[str, float | None, float | None, float]
"""Its name, what is claimed, what is found, and by how much it magnifies an error in a yearly cost."""


def _savings(
    claimed: Mapping[str, Any],
    plant: Plant,
    baseline: Costs,
    without: Costs | None,
    built: Costs,
    new: Collection[str],
    baseline_has_new: bool,
) -> Iterator[_Figure]:
    terms, bought = plant.spec.economics, [_equipment(plant)[name] for name in new]
    price, grant, upkeep = (sum(_money(keys, keys.size)[part] for keys in bought) for part in range(3))
    annual = _in_year(plant, baseline, 1) - _in_year(plant, built, 1) - (0 if baseline_has_new else upkeep)
    yield "yearly saving", claimed["annual"], annual, 1
    yield "sum of the savings by cause", sum(claimed["by_cause"].values()), annual, 1
    yield "investment", claimed["investment"], price, 0
    if without is None:
        return
    earned = _in_year(plant, without, 1) - _in_year(plant, built, 1) - upkeep
    yield "saving from the equipment", claimed["from_equipment"], earned, 1
    yield "saving from control", claimed["from_control"] or 0, annual - earned, 1
    if price > grant:  # As a yearly sum, since the years are unbounded where little is earned.
        payback = claimed["payback_years"]
        yield "earning that the payback implies", (price - grant) / payback if payback else 0, max(earned, 0), 1
    if terms:
        owning = sum(present_cost(keys, keys.size, terms) for keys in bought)
        npv = _present_value(plant, without) - _present_value(plant, built) - owning
        yield "NPV", claimed["npv"], npv, terms.years


def _levelised(claimed: Mapping[str, Any], plant: Plant, schedule: pd.DataFrame, costs: Costs) -> Iterator[_Figure]:
    terms, hours = plant.spec.economics, plant.timeline.step_minutes / 60
    assert terms
    owning = sum(present_cost(keys, keys.size, terms) for keys in _equipment(plant).values())
    annual = (_present_value(plant, costs) + owning) / sum((1 + terms.interest) ** -(k + 1) for k in range(terms.years))
    yield "annual cost", claimed["annual_cost"], annual, terms.years
    books, years, sales = Auditor(plant, schedule), years_of(plant), 0.0
    loads_mw: dict[str, Any] = defaultdict(lambda: books.given(0.0))
    heat_mwh = cooling_mwh = 0.0
    for name, demand in plant.spec.demands.items():
        load_mw, bus = books.given(demand.load_mw), books.bus(demand)
        met_mwh = (load_mw - books.flow(name, "unmet_mw")) * hours
        loads_mw[bus] += load_mw
        sales += met_mwh @ books.given(demand.price_per_mwh)
        heat_mwh += met_mwh.sum() * (books.kind(bus) == "heat")
        cooling_mwh += load_mw.sum() * hours * (books.kind(bus) == "cooling")
    bill = sum(
        loads_mw[bus] @ books.column(name, "buy_price_per_mwh") * hours + peak_charges(plant, meter, loads_mw[bus])
        for name, (meter, bus) in meters_of(plant).items()
    )
    if cooling_mwh:  # No key says how heat and cooling share the cost.
        yield "levelised cost of heat", claimed["lcoh_per_mwh"], None, 0
    elif heat_mwh > 1e-3:
        lcoh = (annual * years - bill + sales) / heat_mwh
        yield "levelised cost of heat", claimed["lcoh_per_mwh"], lcoh, terms.years * years / heat_mwh


def _heat_spent(plant: Plant, schedule: pd.DataFrame) -> Iterator[str]:
    """No figure may rest on a store's initial heat, whatever its `final` says. A cyclic one has none to spend."""
    for name, store in plant.spec.stores.items():
        if (spent_mwh := store.initial_mwh - schedule[f"{name}.level_mwh"].iloc[-1]) > 1e-3 * max(store.initial_mwh, 1):
            yield f"{name} ends {spent_mwh:.4g} MWh emptier than it began."


def _equipment(plant: Plant) -> dict[str, Any]:
    """The keys of all that can be bought."""
    powers = {f"{name}.power": store.power for name, store in plant.spec.stores.items()}
    members = {**plant.spec.units, **plant.spec.stores, **powers}
    return {name: keys for name, keys in members.items() if hasattr(keys, "upkeep_share")}


def _money(keys: Any, size: float, price: float | None = None) -> tuple[float, float, float]:
    """The price, the grant and the yearly upkeep."""

    def at_size(cost: Any) -> float:
        if not size or not hasattr(cost, "reference_cost"):
            return float(size and (cost or 0))
        return float(cost.fixed_cost + cost.reference_cost * (size / cost.reference_size) ** cost.exponent)

    price = at_size(keys.investment) if price is None else price
    grant = min(price, keys.grant + price * keys.grant_share)
    return price, grant, at_size(keys.upkeep_per_year) + price * keys.upkeep_share


def _in_year(plant: Plant, costs: Costs, year: int) -> float:
    growth = {fuel: 1 if fuel is None else 1 + plant.spec.fuels[fuel].escalation for fuel in costs}
    return float(sum(cost * growth[fuel] ** (year - 1) for fuel, cost in costs.items()) / years_of(plant))


def _present_value(plant: Plant, costs: Costs) -> float:
    terms = plant.spec.economics
    assert terms
    return sum(_in_year(plant, costs, year) / (1 + terms.interest) ** year for year in range(1, terms.years + 1))
