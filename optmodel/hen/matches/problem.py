"""The model as it is now, held against the model as it was built."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyomo.core as pyo

from optmodel.hen.matches.instance import Match
from optmodel.hen.matches.intervals import Intervals
from optmodel.hen.matches.proposals import Transfers
from optmodel.solvers.as_built import now_and_as_built
from optmodel.solvers.changes import Changes
from optmodel.solvers.compiler import Compiled
from optmodel.solvers.control import Control
from optmodel.solvers.highs import solve_with_integers
from optmodel.solvers.matrix import Indices
from optmodel.solvers.outcome import Outcome, Vector


@dataclass(frozen=True)
class Problem:
    intervals: Intervals
    model: pyo.ConcreteModel
    compiled: Compiled
    as_built: Compiled

    @classmethod
    def of(cls, intervals: Intervals, model: pyo.ConcreteModel, control: Control) -> Problem:
        return cls(intervals, model, *now_and_as_built(model, control))

    @cached_property
    def counts_matches(self) -> bool:
        """Whether the objective is still the count, and whole."""
        matrix = self.compiled.matrix
        return self._changes.keeps_objective and bool(matrix.integer[matrix.cost != 0].all())

    @property
    def is_bounded_by_instance(self) -> bool:
        """Whether a bound that was proven for the instance holds for the model."""
        return self.compiled is self.as_built or (self.counts_matches and self._changes.only_tightens)

    def open_and_kept(self) -> tuple[list[Match], set[Match]]:
        """The matches that the model allows, and those of them that it demands."""
        matrix, columns = self.compiled.matrix, self._match_columns
        allowed = [match for match in self.intervals.routes if matrix.upper[columns[match]] >= 1]
        return allowed, {m for m in allowed if matrix.lower[columns[m]] > 0 or m in self.intervals.required_kw}

    def with_whole_bound(self, outcome: Outcome) -> Outcome:
        """A count is whole, so a bound of 13.2 proves 14."""
        if not self.counts_matches or not math.isfinite(outcome.bound):
            return outcome
        objective = outcome.objective if outcome.values is None else float(round(outcome.objective))
        return replace(outcome, objective=objective, bound=min(float(math.ceil(outcome.bound - 1e-4)), objective))

    def outcome_of(self, transfers: Transfers, method: str, control: Control) -> Outcome:
        """Try a proposal itself, and else the model's own way to use the same matches."""
        matrix, values = self.compiled.matrix, self._values_of(transfers)
        if matrix.admits(values):
            return Outcome(method, values, matrix.objective(values))
        return replace(solve_with_integers(matrix, values, control), method=method)

    def transfers(self) -> Transfers:
        """Those of the solution in the model."""
        transfers = {pair: np.zeros(len(self.intervals)) for pair, match in self.model.match.items() if match.value}
        for pair, own_kw in transfers.items():
            for k in self.intervals.routes.get(pair, ()):
                own_kw[k] = self.model.transfer_kw[*pair, k].value
        return transfers

    def _values_of(self, transfers: Transfers) -> Vector:
        """NaN for the variables that a user added."""
        intervals, model = self.intervals, self.model
        values = np.full(len(self.compiled.variables), np.nan)
        values[self._transfer_columns] = 0
        values[list(self._match_columns.values())] = [match in transfers for match in self._match_columns]
        exchanged_kw = {name: np.zeros(len(intervals)) for name in intervals.heat_kw}
        for pair, own_kw in transfers.items():
            places = intervals.routes[pair]
            values[self.compiled.columns_of(model.transfer_kw[*pair, k] for k in places)] = own_kw[places]
            for name in pair:
                exchanged_kw[name] += own_kw
        used_kw, passed_kw = dict(exchanged_kw), {}
        for name in intervals.hot:  # It gives its hottest heat.
            given_kw = np.minimum(intervals.heat_kw[name].cumsum(), exchanged_kw[name].sum())
            used_kw[name], passed_kw[name] = np.diff(given_kw, prepend=0), given_kw - exchanged_kw[name].cumsum()
        skipped_kw = {name: intervals.heat_kw[name] - kw for name, kw in used_kw.items()}
        for variable, kw in ((model.passed_kw, passed_kw), (model.skipped_kw, skipped_kw)):
            values[self.compiled.columns_of(variable.values())] = [kw[name][k] for name, k in variable]
        return values

    @cached_property
    def _changes(self) -> Changes:
        return self.compiled.changes_since(self.as_built)

    @cached_property
    def _match_columns(self) -> dict[Match, int]:
        return dict(zip(self.model.match, self.compiled.columns_of(self.model.match.values()).tolist(), strict=True))

    @cached_property
    def _transfer_columns(self) -> Indices:
        return self.compiled.columns_of(self.model.transfer_kw.values())
