"""What an investment earns. Savings come at the end of each year, the first at today's prices."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

HOURS_PER_YEAR = 8760
_LONGEST_PAYBACK_YEARS = 200


@dataclass(frozen=True)
class Saving:
    """What one cause saves in the first year. An added cost is negative."""

    annual: float
    escalation: float = 0.0


@dataclass(frozen=True)
class Asset:
    """What owning one piece of equipment costs, at today's prices."""

    price: float
    grant: float = 0.0
    """Toward the first purchase only."""
    upkeep_per_year: float = 0.0
    life_years: int | None = None
    """None where it lasts just as long as the study."""

    @property
    def outlay(self) -> float:
        return self.price - self.grant

    def reinvestment_years(self, years: int) -> range:
        """It is bought again at the end of each of these years."""
        life = self.life_years or years
        return range(life, years, life)

    def residual_value(self, years: int) -> float:
        """At the end of the study: what was paid for it last, written off in a straight line over its life."""
        life = self.life_years or years
        return (self.price if life < years else self.outlay) * (-years % life) / life

    def present_cost(self, years: int, interest: float) -> float:
        again = sum(self.price * (1 + interest) ** -year for year in self.reinvestment_years(years))
        upkeep = self.upkeep_per_year * present_value_factor(years, interest)
        return float(self.outlay + again + upkeep - self.residual_value(years) * (1 + interest) ** -years)


def years_in(hours: float) -> float:
    """How many years a horizon stands for. Leap days do not make whole years longer."""
    years = hours / HOURS_PER_YEAR
    return round(years) if abs(years - round(years)) < 0.003 * round(years) else years


def present_value_factor(years: float, interest: float, escalation: float = 0.0) -> float:
    """What 1 a year is worth today: the inverse of the annuity factor."""
    if abs(interest - escalation) < 1e-9:
        return years / (1 + interest)
    return float((1 - ((1 + escalation) / (1 + interest)) ** years) / (interest - escalation))


def scaled_cost(size: Any, reference_size: float, reference_cost: float, exponent: float) -> Any:
    """A cost with economies of scale."""
    return reference_cost * (size / reference_size) ** exponent


def present_value(savings: Sequence[Saving], years: float, interest: float) -> float:
    return sum(s.annual * present_value_factor(years, interest, s.escalation) for s in savings)


def npv(assets: Sequence[Asset], savings: Sequence[Saving], years: int, interest: float) -> float:
    return present_value(savings, years, interest) - sum(asset.present_cost(years, interest) for asset in assets)


def irr(assets: Sequence[Asset], savings: Sequence[Saving], years: int) -> float | None:
    """The interest above which the investment loses money. None if there is none."""
    if sum(asset.outlay for asset in assets) <= 0:
        return None
    falling_rates = [1.25**power - 1 for power in range(60, -14, -1)]
    return _first_root(lambda rate: npv(assets, savings, years, rate), falling_rates)


def payback_years(investment: float, annual: float) -> float | None:
    """None stands for never."""
    if investment == 0 and annual >= 0:
        return 0.0
    return investment / annual if annual > 0 else None


def discounted_payback_years(
    assets: Sequence[Asset], savings: Sequence[Saving], years: int, interest: float
) -> float | None:
    """When the discounted cash flow, without any residual value, has made up for the outlay. None stands for never.

    That may be after the `years` of the study, beyond which nothing is bought again.
    """
    outlay, net = sum(asset.outlay for asset in assets), [*savings, Saving(-_upkeep_per_year(assets))]
    if outlay == 0:
        return payback_years(0, sum(saving.annual for saving in net))
    again = [(year, asset.price) for asset in assets for year in asset.reinvestment_years(years)]

    def balance(elapsed: float) -> float:
        paid = outlay + sum(price * (1 + interest) ** -year for year, price in again if year <= elapsed)
        return present_value(net, elapsed, interest) - paid

    return _first_root(balance, range(_LONGEST_PAYBACK_YEARS))


def appraise(
    causes: Mapping[str, Saving], assets: Sequence[Asset], co2_t: float | None, years: int | None, interest: float
) -> dict[str, Any]:
    """The `savings` of a summary, for any kind of study. What needs the study's `years` is None without them."""
    savings, by_cause = list(causes.values()), {cause: saving.annual for cause, saving in causes.items()}
    if upkeep := _upkeep_per_year(assets):
        by_cause["upkeep"] = by_cause.get("upkeep", 0) - upkeep
    annual = sum(by_cause.values())
    return {
        "annual": annual,
        "by_cause": by_cause,
        "co2_t": co2_t,
        "investment": sum(asset.price for asset in assets),
        "grant": sum(asset.grant for asset in assets),
        "upkeep_per_year": upkeep,
        "reinvestment": years and sum(asset.price * len(asset.reinvestment_years(years)) for asset in assets),
        "residual_value": years and sum(asset.residual_value(years) for asset in assets),
        "payback_years": payback_years(sum(asset.outlay for asset in assets), annual),
        "discounted_payback_years": years and discounted_payback_years(assets, savings, years, interest),
        "npv": years and npv(assets, savings, years, interest),
        "irr": years and irr(assets, savings, years),
        "lifetime_gain": years and npv(assets, savings, years, 0),
        "years": years,
        "interest": years and interest,
    }


def cash_flow(causes: Mapping[str, Saving], assets: Sequence[Asset], years: int, interest: float) -> dict[str, Any]:
    """The columns of a table with a row for the investment and one for each year. What is paid is negative."""
    elapsed, nothing = range(years + 1), [0.0] * years
    parts = {
        "investment": [0.0 - sum(asset.price for asset in assets), *nothing],
        "grant": [sum(asset.grant for asset in assets), *nothing],
        "saving": [0.0, *(sum(s.annual * (1 + s.escalation) ** k for s in causes.values()) for k in range(years))],
        "upkeep": [0.0, *[0.0 - _upkeep_per_year(assets)] * years],
        "reinvestment": [0.0 - sum(a.price for a in assets if year in a.reinvestment_years(years)) for year in elapsed],
        "residual_value": [*nothing, sum(asset.residual_value(years) for asset in assets)],
    }
    flows = [sum(row) for row in zip(*parts.values(), strict=True)]
    return {
        "year": list(elapsed),
        "cash_flow": flows,
        "cumulative": list(accumulate(flows)),
        "cumulative_discounted": list(accumulate(flow * (1 + interest) ** -year for year, flow in enumerate(flows))),
        **parts,
    }


def _upkeep_per_year(assets: Sequence[Asset]) -> float:
    return sum(asset.upkeep_per_year for asset in assets)


def _first_root(function: Callable[[float], float], grid: Sequence[float]) -> float | None:
    """Where a function that starts below zero first reaches it, along a grid and then by bisection."""
    reached = next((index for index, x in enumerate(grid) if function(x) >= 0), None)
    if not reached:
        return None
    below, above = grid[reached - 1], grid[reached]
    for _ in range(60):
        middle = (below + above) / 2
        below, above = (middle, above) if function(middle) < 0 else (below, middle)
    return above
