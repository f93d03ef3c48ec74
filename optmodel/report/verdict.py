"""How far an answer can be trusted, in the same words on the page, in the workbook and in the terminal."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

from optmodel.report.aims import aim_of
from optmodel.report.quantities import Number, decimals_for
from optmodel.result import Findings
from optmodel.wording import listed

Tone = Literal["good", "caution", "bad"]

MOST_VIOLATIONS_SHOWN = 10


@dataclass(frozen=True)
class Verdict:
    tone: Tone
    title: str
    detail: str
    items: tuple[str, ...] = ()


def verdicts(findings: Findings) -> list[Verdict]:
    """The status and the audit; a failed audit comes first."""
    if findings.audit.passed:
        return [_status(findings), _audit(findings)]
    return [_audit(findings), _status(findings)]


def is_proven(findings: Findings) -> bool:
    """Whether a report may call the answer the best."""
    return findings.status == "optimal" and findings.audit.passed


def provenance(findings: Findings) -> list[tuple[str, str]]:
    """What it takes to trace or repeat the run, as labels and values."""
    proof = [
        ("Proven bound", "none" if findings.bound is None else str(Number(findings.bound, 2))),
        ("Gap", "unknown" if findings.gap is None else f"{gap_text(findings.gap)}{_in_amount(findings)}"),
    ]
    answer = [("Status", findings.status), ("Objective", str(Number(findings.objective, 2)))]
    entries = [
        *([] if findings.objective is None else answer if _is_calculation(findings) else answer + proof),
        ("Method", findings.method),
        ("Run time", f"{findings.seconds:,.1f} s"),
        ("Versions", ", ".join(f"{name} {version}" for name, version in findings.versions.items())),
        ("Input hash", findings.input_hash),
    ]
    return [(label, value) for label, value in entries if value]


def _status(findings: Findings) -> Verdict:
    if _is_calculation(findings):
        return Verdict("good", "Calculated", "The inputs leave nothing to choose, so there is no gap to prove.")
    if is_proven(findings):
        return Verdict("good", "Optimal", _proof(findings))
    if findings.status == "optimal":
        return Verdict("caution", "Unconfirmed", "The solver claims a proof that the audit does not back.")
    return Verdict("caution", "Feasible, not proven best", f"{_doubt(findings)} {findings.explanation or ''}".strip())


def _is_calculation(findings: Findings) -> bool:
    return findings.details.get("optimised") is False or bool(findings.details.get("diagnosis_only"))


def _proof(findings: Findings) -> str:
    if findings.gap is None:
        return f"Proven within the gap asked{_given_sizes(findings)}."
    distance = f"within {gap_text(findings.gap)}{_in_amount(findings)} of" if _rounded_up(findings.gap) else "to be"
    return f"Proven {distance} the best possible{_given_sizes(findings)}."


def _doubt(findings: Findings) -> str:
    if findings.gap is not None:
        better = f"{gap_text(findings.gap)} better{_in_amount(findings)}"
        return f"A solution up to {better} may exist{_given_sizes(findings)}."
    if findings.details.get("foresight"):
        return "The plant is run with limited foresight, as an operator would run it."
    return "How much better one could do is unknown."


def _in_amount(findings: Findings) -> str:
    """The absolute gap in brackets, rounded up like the share. Empty where the gap is closed."""
    amount = findings.absolute_gap
    if not amount or not math.isfinite(amount) or not _rounded_up(findings.gap or 0):
        return ""
    decimals = min(decimals_for(amount), 2)
    shown = Number(max(math.ceil(amount * 10**decimals - 1e-6), 1) / 10**decimals, decimals)
    is_money = aim_of(findings).is_money and not findings.details.get("custom_objective")
    return f" ({shown} {findings.currency})" if is_money else f" ({shown} in the objective's unit)"


def _given_sizes(findings: Findings) -> str:
    """A size that is only just large enough for a limit lies outside the proof."""
    if not (names := findings.details.get("smallest")):
        return ""
    return f" with {listed(names)} held at {'this size' if len(names) == 1 else 'these sizes'}; others may earn more"


def _audit(findings: Findings) -> Verdict:
    audit = findings.audit
    if audit.passed:
        return Verdict("good", "Audit passed", "Rechecked against the inputs, without the solver.")
    if not audit.violations:
        return Verdict("bad", "Not audited", "Nothing has checked these results. Do not rely on them.")
    shown = audit.violations[:MOST_VIOLATIONS_SHOWN]
    if hidden := len(audit.violations) - len(shown):
        shown += (f"... and {hidden} more, listed in summary.json.",)
    return Verdict("bad", "Audit failed", "Do not use these results. An independent check found:", shown)


def gap_text(gap: float) -> str:
    return str(Number(_rounded_up(gap), decimals=2, percent=True))


def _rounded_up(gap: float) -> float:
    """To a hundredth of a percent, so as never to claim more than was proven."""
    return math.ceil(gap * 1e4 - 1e-6) / 1e4 if math.isfinite(gap) else gap
