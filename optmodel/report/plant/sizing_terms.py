"""The words and amounts that the parts of a sizing report share."""

from __future__ import annotations

from optmodel.report.phrases import terms
from optmodel.report.quantities import Number, amount, rounded_amount
from optmodel.result import Findings


def is_least_cost(findings: Findings) -> bool:
    return findings.details["aim"] == "annual_cost"


def aim_name(findings: Findings) -> str:
    """Of what the sizes are chosen for, within a sentence."""
    name = "annual cost" if is_least_cost(findings) else "NPV"
    if uncertainty := findings.details.get("uncertainty"):
        return f"{'risk-weighted' if uncertainty['aversion'] else 'expected'} {name}"
    return name


def capitalised(text: str) -> str:
    return text[0].upper() + text[1:]


def money_unit(findings: Findings) -> str:
    return findings.currency + "/year" * is_least_cost(findings)


def money(findings: Findings, value: float) -> Number:
    """To the digits that the gap supports."""
    return rounded_amount(value, None if findings.details.get("custom_objective") else findings.absolute_gap)


def study_terms(findings: Findings) -> str:
    return terms(findings.details["economics"])


def built(findings: Findings) -> list[str]:
    return [name for name, size in findings.details["sizes"].items() if size]


def unit_of(findings: Findings, name: str) -> str:
    return findings.details["open_sizes"][name]["unit"]


def size_text(findings: Findings, name: str) -> str:
    return f"{amount(findings.details['sizes'][name])} {unit_of(findings, name)}"
