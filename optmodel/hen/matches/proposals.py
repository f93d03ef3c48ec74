"""What passes between the model and the annealing, which runs in a process of its own and knows no Pyomo."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from optmodel.hen.matches.instance import Match
from optmodel.hen.matches.intervals import Intervals
from optmodel.hen.pinch.problem_table import Values

Transfers = dict[Match, Values]
"""The kW of each match in each interval."""


@dataclass(frozen=True)
class Request:
    intervals: Intervals
    matches: list[Match]
    """Those to choose from."""
    kept: set[Match]
    """Those that every proposal must have."""
    reserved_kw: Mapping[Match, Values]
    groups: tuple[frozenset[str], ...]
    """Sets of streams that could each do without the others."""
    seed: int
    effort: float


@dataclass(frozen=True)
class News:
    done: float
    """The share of the work that is spent."""
    is_quenched: bool
    """Whether the first, quick gains are over."""
    transfers: Transfers | None = None
    """A proposal, if there is a new one."""
