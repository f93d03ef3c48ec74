"""What a study found, as plain data: the one thing that reports are made from."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 1
"""The version of instance files and of stored results."""

Status = Literal["optimal", "feasible", "infeasible", "no_solution"]


def relative_gap(objective: float | None, bound: float | None) -> float | None:
    """How far the objective can be from the optimum, as a share of itself (of 1, where it is smaller)."""
    if objective is None or bound is None:
        return None
    return abs(objective - bound) / max(abs(objective), 1.0)


@dataclass(frozen=True)
class Audit:
    """The verdict of a check that uses neither the model nor the solver."""

    checks: tuple[str, ...] = field(default=(), repr=False)
    """The rules that were checked, in a planner's words."""
    violations: tuple[str, ...] = ()

    @property
    def passed(self) -> bool:
        return bool(self.checks) and not self.violations


@dataclass(kw_only=True)
class Findings:
    """The answer to one study. Without a solution `objective` is None and `explanation` says why."""

    kind: str
    name: str
    currency: str
    status: Status
    method: str
    objective: float | None = None
    bound: float | None = None
    explanation: str | None = None
    audit: Audit = field(default_factory=Audit)
    warnings: list[str] = field(default_factory=list)
    details: dict[str, Any] = field(default_factory=dict, repr=False)
    """The entries of the summary that belong to this kind of study."""
    tables: dict[str, pd.DataFrame] = field(default_factory=dict, repr=False)
    seconds: float = 0.0
    versions: dict[str, str] = field(default_factory=dict, repr=False)
    input_hash: str = field(default="", repr=False)

    @property
    def gap(self) -> float | None:
        return relative_gap(self.objective, self.bound)

    @property
    def absolute_gap(self) -> float | None:
        """In the objective's unit. It still says something where sales bring a net cost near zero."""
        return None if self.objective is None or self.bound is None else abs(self.objective - self.bound)

    @property
    def summary(self) -> dict[str, Any]:
        """The content of `summary.json`."""
        return {
            "format": FORMAT,
            "kind": self.kind,
            "name": self.name,
            "status": self.status,
            "objective": self.objective,
            "bound": self.bound,
            "gap": self.gap,
            "absolute_gap": self.absolute_gap,
            "currency": self.currency,
            "method": self.method,
            "seconds": round(self.seconds, 3),
            "explanation": self.explanation,
            "audit": {
                "passed": self.audit.passed,
                "checks": list(self.audit.checks),
                "violations": list(self.audit.violations),
            },
            "warnings": self.warnings,
            **self.details,
            "tables": list(self.tables),
            "versions": self.versions,
            "input_hash": self.input_hash,
        }
