"""The search by windows, with tiny windows, against plain HiGHS."""

import math
import random
import time
from dataclasses import replace

import numpy as np
import pyomo.core as pyo
import pytest

import optmodel
from optmodel.plant.solve import solve_model
from optmodel.solvers.compiler import compile_linear
from optmodel.solvers.control import Control
from optmodel.solvers.highs import solve_matrix
from optmodel.solvers.outcome import Outcome
from optmodel.solvers.steps import GLOBAL, steps_and_families
from optmodel.solvers.windows.layout import Layout
from optmodel.solvers.windows.search import solve_by_windows
from tests.plants import plant, random_plant, tank
from tests.seeds import seeds

EXACT = Control(gap=0)


def layout_of(model, window_steps):
    compiled = compile_linear(model, EXACT)
    return Layout.of(compiled.matrix, steps_and_families(compiled.variables, len(model.steps))[0], window_steps)


def built(keys):
    return optmodel.build(optmodel.load(keys))


def cycling(steps):
    rng = random.Random(0)
    wood = {"min_mw": 4, "start_cost": 15, "min_up_h": 2}
    return plant([rng.uniform(0.5, 3) for _ in range(steps)], wood, stores={"tank": tank(6, loss_per_hour=0.01)})


def add_cost(model, cost):
    model.objective.expr = model.objective.expr + cost


def unchanged(model, unit, rng):
    pass


def few_starts(model, unit, rng):
    starts = sum(unit.start[t] for t in model.steps)
    model.few_starts = pyo.Constraint(expr=starts <= rng.randint(1, 3))


def exact_heat(model, unit, rng):
    model.exact_heat = pyo.Constraint(expr=sum(unit.heat[t] for t in model.steps) == rng.uniform(10, 30))


def far_steps(model, unit, rng):
    model.alike = pyo.Constraint(range(3), rule=lambda _, t: unit.heat[t + 2] == unit.heat[t + 13])


def peak_charge(model, unit, rng):
    model.peak = pyo.Var()
    model.below_peak = pyo.Constraint(model.steps, rule=lambda _, t: unit.heat[t] <= model.peak)
    add_cost(model, rng.uniform(5, 100) * model.peak)


def whole_size(model, unit, rng):
    model.size = pyo.Var(domain=pyo.NonNegativeIntegers)
    model.below_size = pyo.Constraint(model.steps, rule=lambda _, t: unit.heat[t] <= 1.7 * model.size)
    add_cost(model, rng.uniform(5, 100) * model.size)


def most_heat(model, unit, rng):
    few_starts(model, unit, rng)
    model.objective.deactivate()
    model.most_heat = pyo.Objective(expr=sum(unit.heat.values()), sense=pyo.maximize)


CHANGES = [unchanged, few_starts, exact_heat, far_steps, peak_charge, whole_size, most_heat]


@pytest.mark.parametrize("seed", seeds(7, 280))
def test_the_optimum_lies_between_bound_and_solution(seed):
    model, rng = built(random_plant(seed, steps=18)), random.Random(seed)
    CHANGES[seed % len(CHANGES)](model, model.units["boiler 0"], rng)
    layout = layout_of(model, rng.randint(3, 5))
    best, reports = solve_matrix(layout.matrix, EXACT), []
    found = solve_by_windows(layout, replace(EXACT, listener=reports.append))
    if best.infeasible:
        assert found.values is None
        return
    noise = 1e-5 * max(1, abs(best.objective))
    assert layout.matrix.admits(found.values)
    assert -math.inf < found.bound <= best.objective + noise
    assert found.objective >= best.objective - noise
    assert all(report.bound is None or report.bound <= best.objective + noise for report in reports)


def test_windows_close_most_of_the_gap_from_both_sides():
    layout = layout_of(built(cycling(24)), 8)
    matrix = layout.matrix
    all_off = matrix.with_fixed(np.flatnonzero(matrix.integer), np.zeros(matrix.integer.sum()))
    relaxed, best, poor = (solve_matrix(problem, EXACT) for problem in (matrix.relaxed(), matrix, all_off))
    found = solve_by_windows(layout, EXACT, Outcome("given", poor.values, poor.objective))
    assert found.objective - best.objective <= 0.1 * (poor.objective - best.objective)
    assert best.objective - found.bound <= 0.5 * (best.objective - relaxed.objective)


def test_a_budget_moves_to_the_window_that_gains_most():
    """Its one start is worth 80 in the first step and 100 in the last, and no window holds both."""
    model = built(plant([4, *[0] * 22, 5], {"min_mw": 4}))
    wood = model.units["wood"]
    model.one_start = pyo.Constraint(expr=sum(wood.start.values()) <= 1)
    layout = layout_of(model, 4)
    early = compile_linear(model, EXACT).columns_of([wood.on[0]])
    poor = solve_matrix(layout.matrix.with_fixed(early, np.ones(1)), EXACT)
    found = solve_by_windows(layout, EXACT, Outcome("given", poor.values, poor.objective))
    assert (poor.objective, found.objective) == pytest.approx((190, 170))


def test_steps_are_found_in_any_index():
    model = pyo.ConcreteModel()
    model.steps = pyo.RangeSet(0, 9)
    model.flow = pyo.Var(["a", "b"], model.steps, range(2))
    model.hour = pyo.Block(model.steps, rule=lambda block, _: block.add_component("x", pyo.Var()))
    model.size = pyo.Var(range(3))
    model.objective = pyo.Objective(expr=model.size[0])
    compiled = compile_linear(model, EXACT)
    columns = compiled.columns_of([model.flow["b", 7, 1], model.hour[4].x, model.size[2]])
    assert steps_and_families(compiled.variables, 10)[0][columns].tolist() == [7, 4, GLOBAL]


def test_an_interrupt_keeps_the_best_so_far():
    control = Control(gap=0, listener=lambda progress: progress.objective and control.interrupted.set())
    layout, began = layout_of(built(cycling(48)), 8), time.monotonic()
    found = solve_by_windows(layout, control)
    assert found.status(0) == "feasible"
    assert layout.matrix.admits(found.values)
    assert time.monotonic() - began < 10


def test_a_long_horizon_gets_a_quick_schedule_from_windows():
    model = built(plant([3, 1, 1, 6] * 55, {"min_mw": 2, "start_cost": 5}))
    _, found = solve_model(model._plant, model, Control(gap=0.2), thorough=False, recursion=False)
    assert found.method == "windows"
    assert found.values is not None
