"""The choice of tanks as a path of steps, from the fresh water's temperature to the hottest demand."""

from __future__ import annotations

from itertools import combinations
from typing import Any

import pyomo.core as pyo

from optmodel.hen.water.system import WaterSystem
from optmodel.solvers.compiler import building


def build_model(system: WaterSystem) -> pyo.ConcreteModel:
    """`tank[c]` is 1 for a tank at c °C, and `step[a, b]` where water is heated from a to b with none between."""
    levels_c = system.levels_c
    fresh_c, top_c = levels_c[0], levels_c[-1]
    model = pyo.ConcreteModel("water-tanks")
    with building():
        model.temperatures = pyo.Set(initialize=levels_c[1:])
        model.steps = pyo.Set(initialize=list(combinations(levels_c, 2)), dimen=2)
        model.tank = pyo.Var(model.temperatures, within=pyo.Binary)
        model.step = pyo.Var(model.steps, within=pyo.Binary)
        model.tank_count = pyo.Var(within=pyo.Integers, bounds=(1, system.most_tanks))
        model.freed_kw = pyo.Var(within=pyo.NonNegativeReals)
        model.counted = pyo.Constraint(expr=model.tank_count == sum(model.tank.values()))
        model.top_tank = pyo.Constraint(expr=model.tank[top_c] == 1)

        @model.Constraint(model.temperatures)
        def filled(model: pyo.ConcreteModel, b: float) -> Any:
            return sum(model.step[a, b] for a in levels_c if a < b) == model.tank[b]

        @model.Constraint(levels_c[:-1])
        def heated_further(model: pyo.ConcreteModel, a: float) -> Any:
            return sum(model.step[a, b] for b in levels_c if b > a) == (1 if a == fresh_c else model.tank[a])

        _add_approach(model, system)
        model.objective = pyo.Objective(expr=model.freed_kw, sense=pyo.maximize)
    return model


def _add_approach(model: pyo.ConcreteModel, system: WaterSystem) -> None:
    """A long step needs hotter heat than its demands do, and so locks up heat that could have been freed.

        freed + locked[t] <= most_freed,  where  locked[t] = sum(locks[a, b] * step[a, b] for a <= t < b)

    One step passes each temperature t. The sum is kept as a running one, which keeps the matrix sparse.
    """
    levels_c = system.levels_c
    most_kw = system.most_freed_kw
    locks_kw = (most_kw - system.freed_by_step_kw).clip(min=0).tolist()
    model.locked_kw = pyo.Var(levels_c[:-1], within=pyo.NonNegativeReals)

    @model.Constraint(levels_c[:-1])
    def locking(model: pyo.ConcreteModel, t: float) -> Any:
        n = levels_c.index(t)
        begun_kw = sum(locks_kw[n][m] * model.step[t, b] for m, b in enumerate(levels_c) if b > t)
        ended_kw = sum(locks_kw[m][n] * model.step[a, t] for m, a in enumerate(levels_c) if a < t)
        return model.locked_kw[t] == (model.locked_kw[levels_c[n - 1]] if n else 0) + begun_kw - ended_kw

    @model.Constraint(levels_c[:-1])
    def approach(model: pyo.ConcreteModel, t: float) -> Any:
        return model.freed_kw + model.locked_kw[t] <= most_kw
