"""One statement gives the matrix and the Pyomo model, and the two agree."""

import ast
import os
import random
import subprocess
import sys
from pathlib import Path
from typing import Literal

import numpy as np
import pyomo.core as pyo
import pytest

import optmodel
from optmodel.plant import components, solve
from optmodel.plant.components import commitment
from optmodel.plant.problem import Problem
from optmodel.solvers.control import Control
from optmodel.solvers.outcome import Outcome
from tests.plant.test_mill import accumulator, dryer, salt
from tests.plant.test_sites import ENGINE, PUMP, market, random_site, with_flexible_engine
from tests.plants import boiler, column, plant, solved, tank
from tests.seeds import seeds


class Kiln(optmodel.Unit):
    type: Literal["two_burner_kiln"]
    fuel: str

    def build(self, block, horizon):
        block.size = pyo.Var(bounds=(0, 2))
        block.fee = pyo.Param(initialize=1, mutable=True)
        block.burner = pyo.Var(["a", "b"], horizon.steps, bounds=(0, 1))
        block.fuel = pyo.Expression(horizon.steps, rule=lambda b, t: b.burner["a", t] + b.burner["b", t])
        block.heat = pyo.Expression(horizon.steps, rule=lambda b, t: 0.5 * b.fuel[t])
        block.extra_cost = pyo.Expression(horizon.steps, rule=lambda b, t: b.fee * b.heat[t] + 0.25)
        block.squared = pyo.Expression(horizon.steps, rule=lambda b, t: b.heat[t] ** 2)
        block.within_size = pyo.Constraint(horizon.steps, rule=lambda b, t: b.fuel[t] <= b.size)


class Follower(optmodel.Unit):
    type: Literal["follower"]

    def build(self, block, horizon):
        gas = block.model().units["gas"]
        block.heat = pyo.Var(horizon.steps, bounds=(0, 1))
        block.with_gas = pyo.Constraint(horizon.steps, rule=lambda b, t: b.heat[t] <= gas.heat[t])


KILN = {"type": "two_burner_kiln", "fuel": "wood"}


def any_plant(seed):
    rng = random.Random(seed)
    keys = with_flexible_engine(random_site(seed), rng)
    turbine = {"type": "turbine", "from_bus": "steam", "max_input_mw": 4, "power_per_input": 0.2}
    units = {
        "turbine": turbine | {"min_input_mw": rng.choice([0, 1]), "condensing": rng.random() < 0.5},
        "valve": {"type": "valve", "from_bus": "steam", "efficiency": 0.9},
        "steady": boiler(bus="steam", constant=True, availability="availability"),
        "rod": {"type": "electric_boiler", "max_mw": 1, "ramp_up_mw_per_h": 0.5},
        "waste": {"type": "waste_heat", "max_mw": 1, "cost_per_mwh": "price"},
        "kiln": KILN,
    }
    stores = {
        "accumulator": accumulator(40, from_bus="steam", wall_w_per_m2k=0.3),
        "salt": salt(20),
        "dryer": dryer(50, dries="gas", stock_m3=100, initial_mwh=1),
        "water": {"type": "hot_water", "volume_m3": 50, "hot_c": 90, "cold_c": 50},
        "pit": {"type": "seasonal_tank", "volume_m3": 500, "hot_c": 90, "cold_c": 40, "initial_mwh": 2},
    }
    keys["buses"] = {"heat": {}, "steam": {"carrier": "steam", "pressure_bar": 12}}
    keys["limits"] |= rng.choice([{}, {"min_renewable_share": 0.3}, {"max_starts": {"gas": 2}}])
    for group, further in (("units", units), ("stores", stores)):
        keys[group] |= {name: each for name, each in further.items() if rng.random() < 0.6}
    return keys


def dense(matrix):
    table = np.zeros((len(matrix.row_lower), len(matrix.cost)))
    table[matrix.rows, matrix.columns] = matrix.coefficients
    return table


def problem_of(instance, model=None):
    return Problem.of(instance, model, Control())


@pytest.mark.parametrize("seed", seeds(30, 300))
def test_the_arrays_equal_the_compiled_pyomo_model(seed):
    instance = optmodel.load(any_plant(seed))
    arrays, held = problem_of(instance), problem_of(instance, optmodel.build(instance).clone())
    ours, theirs, columns, rows = arrays.matrix, held.matrix, held.changes.columns, held.changes.rows
    assert (sorted(columns), sorted(rows)) == (list(range(len(theirs.cost))), list(range(len(theirs.row_lower))))
    for fields, places in (("cost lower upper integer", columns), ("row_lower row_upper", rows)):
        for field in fields.split():
            np.testing.assert_allclose(getattr(ours, field), getattr(theirs, field)[places], rtol=1e-12, err_msg=field)
    np.testing.assert_allclose(dense(ours), dense(theirs)[rows][:, columns], rtol=1e-12)
    assert ours.offset == pytest.approx(theirs.offset)
    assert ours.coefficients.all() and theirs.coefficients.all()
    assert np.array_equal([arrays.steps, arrays.families], [held.steps[columns], held.families[columns]])
    assert held.is_bounded_by_instance and held.changes.rows_as_built.all()


def test_each_variable_over_the_steps_is_one_family():
    instance = optmodel.load(plant([3, 1, 4, 1, 5], {"constant": True}), {"units.kiln": KILN})
    model = optmodel.build(instance)
    model.x, model.peaks = pyo.Var(range(2), model.steps), pyo.Var(["day", "night"])
    problem = problem_of(instance, model)
    steps = [problem.steps[problem.families == family].tolist() for family in np.unique(problem.families)]
    assert sorted(steps) == [[-1]] * 4 + [[0, 1, 2, 3, 4]] * 6


def test_running_totals_take_over_from_long_sums(monkeypatch):
    keys = plant([3, 3, 1, 3, 3, 3, 1, 3], {"min_mw": 2, "min_up_h": 3, "min_down_h": 2})
    assert optmodel.build(optmodel.load(keys)).units["wood"].component("starts_so_far") is None
    summed = solved(keys, method="milp").objective
    monkeypatch.setattr(commitment, "_MOST_SUMMED_STARTS", 2 * 8)
    assert len(optmodel.build(optmodel.load(keys)).units["wood"].starts_so_far) == 8
    assert solved(keys, method="milp").objective == solved(keys).objective == pytest.approx(summed)


def test_a_held_model_follows_its_named_expressions():
    model = optmodel.build(optmodel.load(plant([7, 7]), {"units.kiln": KILN}))
    result = optmodel.solve(model)
    assert (column(result, "kiln.heat_mw"), column(result, "kiln.squared")) == ([1, 1], [1, 1])
    model.units["kiln"].fee = 20
    assert column(optmodel.solve(model), "kiln.heat_mw") == [0, 0]
    model.units["wood"].cost.expr += 100 * model.units["wood"].heat[0]
    assert column(optmodel.solve(model), "wood.heat_mw") == [0, 5]


def test_a_clone_gets_its_own_parts_on_first_use():
    model = optmodel.build(optmodel.load(plant([6, 1, 6])))
    clone = model.clone()
    clone.once = pyo.Constraint(expr=sum(clone.units["gas"].start.values()) <= 1)
    assert column(optmodel.solve(clone), "gas.on") == [1, 1, 1]
    assert model.units["gas"].component("on") is None
    assert column(optmodel.solve(model), "gas.on") == [1, 0, 1]
    assert model.units["gas"].start[0].model() is model


def test_an_own_unit_may_use_the_units_before_it():
    result = solved(plant([1]), {"units.follower.type": "follower", "fuels.gas.price_per_mwh": 15})
    assert column(result, "follower.heat_mw") == [0.5]


def buying_and_selling(instance, model):
    """The optimum, with a further 0.5 MW bought and sold in each step at a fee of 20."""
    problem = problem_of(instance, model)
    best = solve.solve_problem(problem, Control(gap=0), "milp")
    values = best.values.copy()
    for name in ("bought", "sold"):
        values[problem.columns_of(problem.blocks["grid"], name)] += 0.5
    assert problem.matrix.admits(values)
    return problem, Outcome(best.method, values, problem.matrix.objective(values), best.bound)


def test_an_incumbent_that_buys_and_sells_at_once_is_netted(monkeypatch):
    instance = optmodel.load(market([2, 2], [0, 10], engine=ENGINE, pump=PUMP))
    _, wasteful = buying_and_selling(instance, None)
    monkeypatch.setattr(solve, "solve_matrix", lambda *_: wasteful)
    result = optmodel.solve(instance, method="milp")
    assert (result.status, result.audit.violations) == ("optimal", ())
    assert result.objective == pytest.approx(wasteful.objective - 20)


@pytest.mark.parametrize("change", ["constraint", "objective"])
def test_flows_stay_where_netting_would_break_the_model_or_cost_more(change):
    instance = optmodel.load(market([2, 2], [0, 10], engine=ENGINE, pump=PUMP))
    model = optmodel.build(instance)
    _, wasteful = buying_and_selling(instance, model)
    if change == "constraint":
        model.contract = pyo.Constraint(expr=model.grid.sold[0] >= 0.5)
    else:
        model.objective.expr -= 100 * model.grid.sold[0]
    assert problem_of(instance, model).netted(wasteful) is wasteful


def test_a_plant_without_extensions_is_solved_without_pyomo():
    keys = plant([3, 1], {"min_mw": 2}, stores={"tank": tank(2)}, marginal_prices=True)
    solving = f"optmodel.solve(optmodel.load({keys})).audit.passed"
    code = f"import sys, optmodel; assert {solving}; assert 'pyomo' not in sys.modules"
    this_tree = {"PYTHONPATH": str(Path(optmodel.__file__).parents[1])}
    subprocess.run([sys.executable, "-c", code], check=True, env=os.environ | this_tree)


def test_no_component_imports_the_plant_even_for_its_types():
    for file in Path(components.__file__).parent.glob("*.py"):
        nodes = ast.walk(ast.parse(file.read_text(encoding="utf-8")))
        modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
        assert not modules & {"optmodel.plant.instance", "optmodel.plant.schema"}, file.name
