"""What an investment earns. Savings come at the end of each year, the first at today's prices."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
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
        again = sum(self.price / (1 + interest) ** year for year in self.reinvestment_years(years))
        upkeep = self.upkeep_per_year * present_value_factor(years, interest)
        return float(self.outlay + again + upkeep - self.residual_value(years) / (1 + interest) ** years)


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


def npv(investment: float, savings: Sequence[Saving], years: float, interest: float) -> float:
    return sum(s.annual * present_value_factor(years, interest, s.escalation) for s in savings) - investment


def irr(investment: float, savings: Sequence[Saving], years: float) -> float | None:
    """The interest above which the investment loses money. None if there is none."""
    if investment <= 0:
        return None
    falling_rates = [1.25**power - 1 for power in range(60, -14, -1)]
    return _first_root(lambda rate: npv(investment, savings, years, rate), falling_rates)


def payback_years(investment: float, annual: float) -> float | None:
    """None stands for never."""
    if investment == 0 and annual >= 0:
        return 0.0
    return investment / annual if annual > 0 else None


def discounted_payback_years(investment: float, savings: Sequence[Saving], interest: float) -> float | None:
    """When the NPV reaches zero, which may be after the plant's life. None stands for never."""
    if investment == 0:
        return payback_years(0, sum(saving.annual for saving in savings))
    return _first_root(lambda years: npv(investment, savings, years, interest), range(_LONGEST_PAYBACK_YEARS))


def appraise(
    causes: Mapping[str, Saving], investment: float, co2_t: float | None, years: int | None, interest: float
) -> dict[str, Any]:
    """The `savings` of a summary, for any kind of study. What needs the plant's life is None without one."""
    savings = list(causes.values())
    annual = sum(saving.annual for saving in savings)
    return {
        "annual": annual,
        "by_cause": {cause: saving.annual for cause, saving in causes.items()},
        "co2_t": co2_t,
        "investment": investment,
        "payback_years": payback_years(investment, annual),
        "discounted_payback_years": years and discounted_payback_years(investment, savings, interest),
        "npv": years and npv(investment, savings, years, interest),
        "irr": years and irr(investment, savings, years),
        "lifetime_gain": years and npv(investment, savings, years, 0),
        "years": years,
        "interest": years and interest,
    }


def cash_flow(causes: Mapping[str, Saving], investment: float, years: int, interest: float) -> dict[str, Any]:
    """The columns of a table with a row for the investment and one for each year."""
    savings, elapsed = list(causes.values()), range(years + 1)
    yearly = [sum(s.annual * (1 + s.escalation) ** year for s in savings) for year in range(years)]
    return {
        "year": list(elapsed),
        "cash_flow": [-investment, *yearly],
        "cumulative": [npv(investment, savings, year, 0) for year in elapsed],
        "cumulative_discounted": [npv(investment, savings, year, interest) for year in elapsed],
    }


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
