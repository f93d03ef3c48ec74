"""The best tanks for each number of them: by a recursion that is exact, and by HiGHS where the model was changed."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pyomo.core as pyo

from optmodel.hen.pinch.problem_table import Values
from optmodel.hen.water.system import WaterSystem
from optmodel.solvers.as_built import now_and_as_built
from optmodel.solvers.compiler import Compiled
from optmodel.solvers.control import Control
from optmodel.solvers.highs import solve_matrix, solve_with_integers
from optmodel.solvers.outcome import Outcome, Vector

METHOD = "recursion"


def best_tanks_c(system: WaterSystem, count: int) -> list[float]:
    """The path of `count` steps whose worst step frees the most, by dynamic programming.

    Many paths usually tie. Tanks at the demands' temperatures come first, since they need no mixing, and then
    even steps.
    """
    freed_kw, levels_c = system.freed_by_step_kw, np.array(system.levels_c)
    best_kw = freed_kw[0]
    for _ in range(count - 1):
        best_kw = np.minimum(best_kw[:, None], freed_kw).max(axis=0)
    unevenness = ((levels_c - levels_c[:, None]) / np.ptp(levels_c)) ** 2
    bother = np.where(freed_kw >= best_kw[-1] - system.noise_kw, unevenness, np.inf)
    return levels_c[_shortest_path(bother + ~np.isin(levels_c, system.demands_c), count)].tolist()


def _shortest_path(lengths: Values, count: int) -> list[int]:
    """From the first node to the last in `count` steps, without the first."""
    shortest, origins = lengths[0], []
    for _ in range(count - 1):
        origins.append((shortest[:, None] + lengths).argmin(axis=0))
        shortest = (shortest[:, None] + lengths).min(axis=0)
    path = [len(lengths) - 1]
    for origin in reversed(origins):
        path.insert(0, int(origin[path[0]]))
    return path


@dataclass(frozen=True)
class Problem:
    """The model as it is now, and as it was before a user could change it."""

    system: WaterSystem
    model: pyo.ConcreteModel
    compiled: Compiled
    as_built: Compiled

    @classmethod
    def of(cls, system: WaterSystem, model: pyo.ConcreteModel, control: Control) -> Problem:
        return cls(system, model, *now_and_as_built(model, control))

    @property
    def frees_heat(self) -> bool:
        """Whether that is still the objective."""
        return self.compiled.changes_since(self.as_built).keeps_objective

    @property
    def counts(self) -> range:
        """The numbers of tanks that the model allows."""
        matrix, column = self.compiled.matrix, self.compiled.columns_of([self.model.tank_count])[0]
        fewest, most = max(matrix.lower[column], 1), min(matrix.upper[column], len(self.model.tank))
        return range(math.ceil(fewest), math.floor(most) + 1)

    def best_with(self, count: int, control: Control) -> Outcome:
        compiled, tanks_c = self.compiled, best_tanks_c(self.system, count)
        matrix = compiled.matrix.with_fixed(compiled.columns_of([self.model.tank_count]), np.array([float(count)]))
        freed_kw, best = self.system.freed_kw(tanks_c), Outcome(METHOD)
        if self.frees_heat and compiled.changes_since(self.as_built).only_tightens:
            best = Outcome(METHOD, bound=-freed_kw if freed_kw >= 0 else math.inf)
        if best.infeasible:
            return best
        values = self._values_of(tanks_c)
        if matrix.admits(values):
            best = best.merged(Outcome(METHOD, values, matrix.objective(values)))
        elif not control.expired:
            best = best.merged(replace(solve_with_integers(matrix, values, control), method=METHOD))
        return best if best.is_settled(control.gap) else solve_matrix(matrix, control.quiet(), best)

    def load(self, values: Vector) -> tuple[list[float], float]:
        """Put a solution into the model, and give its tanks and its freed heat."""
        self.compiled.load(values)
        return [c for c, tank in self.model.tank.items() if tank.value], self.model.freed_kw.value

    def _values_of(self, tanks_c: Sequence[float]) -> Vector:
        """NaN for the variables that a user added."""
        system, model = self.system, self.model
        steps = list(pairwise([system.spec.fresh_water_c, *tanks_c]))
        level = {c: n for n, c in enumerate(system.levels_c)}
        locked_kw = {
            t: system.most_freed_kw - system.freed_by_step_kw[level[a], level[b]]
            for a, b in steps
            for t in system.levels_c[level[a] : level[b]]
        }
        values = np.full(len(self.compiled.variables), np.nan)
        for variable, assigned in (
            (model.tank, [c in tanks_c for c in model.tank]),
            (model.step, [step in steps for step in model.step]),
            (model.locked_kw, list(locked_kw.values())),
            (model.tank_count, [len(tanks_c)]),
            (model.freed_kw, [system.freed_kw(tanks_c)]),
        ):
            values[self.compiled.columns_of(variable.values())] = np.array(assigned, float)
        return values
