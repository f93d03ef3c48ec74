"""What the objective of each kind of study measures."""

from dataclasses import dataclass, replace

from optmodel.result import Findings


@dataclass(frozen=True)
class Aim:
    """What an objective measures."""

    title: str
    is_maximised: bool = False
    is_money: bool = True


_YEARS_HEAT = Aim("Heat of the year, MWh", is_maximised=True, is_money=False)
_AIMS = {
    "dispatch": Aim("Cost"),
    "sizing": Aim("NPV", is_maximised=True),
    "tank-design": Aim("Lifetime cost"),
    "boiler-rating": Aim("Efficiency", is_maximised=True, is_money=False),
    "chp-cycle": _YEARS_HEAT,
    "biochar": Aim("NPV", is_maximised=True),
    "condenser-design": Aim("Yearly cash flow", is_maximised=True),
    "pinch": Aim("Cost of the utilities, or kW of heating", is_money=False),
    "min-matches": Aim("Matches", is_money=False),
    "hen-synthesis": Aim("Yearly cost"),
    "hen-retrofit": Aim("Yearly net benefit", is_maximised=True),
    "water-tanks": Aim("Freed heat, kW", is_maximised=True, is_money=False),
}


def aim_of(findings: Findings) -> Aim:
    """Of the objective as built."""
    if findings.kind == "sizing":
        aim = Aim("Annual cost") if findings.details.get("aim") == "annual_cost" else _AIMS["sizing"]
        return replace(aim, title=f"{aim.title} over the scenarios") if "uncertainty" in findings.details else aim
    is_condenser_rating = findings.kind == "condenser-design" and findings.details.get("optimised") is False
    return _YEARS_HEAT if is_condenser_rating else _AIMS[findings.kind]
