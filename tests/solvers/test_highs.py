"""What the code relies on in HiGHS and in Pyomo's linear expressions."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import highspy
import numpy as np
import pyomo.core as pyo
import pytest

from optmodel.errors import InputError, SolverError
from optmodel.solvers.compiler import compile_linear
from optmodel.solvers.control import Control
from optmodel.solvers.highs import new_highs, outcome_of, solve_matrix
from optmodel.solvers.multistage.windows import solve_linear

EXACT = Control(gap=0)


def relaxed(matrix):
    with ThreadPoolExecutor(1) as own_thread:
        return own_thread.submit(solve_linear, matrix, EXACT).result()


def knapsack(offset=0.0):
    rng, model = np.random.default_rng(0), pyo.ConcreteModel()
    weights = rng.uniform(1, 9, (5, 30))
    model.x = pyo.Var(range(30), domain=pyo.Binary)
    model.room = pyo.Constraint(range(5), rule=lambda m, k: sum(w * m.x[i] for i, w in enumerate(weights[k])) <= 60)
    worth = sum(w * model.x[i] for i, w in enumerate(weights.sum(axis=0) + rng.uniform(0, 3, 30)))
    model.objective = pyo.Objective(expr=worth + offset, sense=pyo.maximize)
    return model


def matrix_of(model):
    return compile_linear(model, EXACT).matrix


def in_new_thread(function):
    """A thread's first run fixes how many threads HiGHS uses there, and other tests run it with its default."""
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(function).result()


def test_a_run_of_the_user_with_more_threads_does_not_disturb_a_solve():
    matrix = matrix_of(knapsack())

    def solve_after_own_run():
        assert new_highs(matrix, 0.5, math.inf, {"threads": 3}).run() == highspy.HighsStatus.kOk
        return solve_matrix(matrix, Control(gap=0.1))

    assert in_new_thread(solve_after_own_run).status(0.1) == "optimal"


def test_an_option_that_highs_does_not_know_is_an_error():
    with pytest.raises(SolverError, match="refused the option mip_max_knots"):
        solve_matrix(matrix_of(knapsack()), EXACT, options={"mip_max_knots": 1})


@pytest.mark.parametrize("offset", [-150, 0, 1e4])
def test_gap_and_bound_count_the_constant_of_the_objective(offset):
    found = solve_matrix(matrix_of(knapsack(offset)), Control(gap=0.1))
    assert found.status(0.1) == "optimal"
    assert found.objective - 0.1 * abs(found.objective) <= found.bound <= found.objective


def test_a_limit_on_nodes_keeps_solution_and_bound():
    matrix = matrix_of(knapsack())
    found = solve_matrix(matrix, EXACT, options={"mip_max_nodes": 1})
    assert found.status(0) == "feasible"
    assert matrix.objective(relaxed(matrix).values) <= found.bound < found.objective


@pytest.mark.parametrize("relaxed", [False, True])
def test_a_run_without_time_proves_nothing(relaxed):
    matrix = matrix_of(knapsack())
    matrix = matrix.relaxed() if relaxed else matrix
    highs = new_highs(matrix, 0, 0.0)
    in_new_thread(highs.run)
    assert highs.getModelStatus() == highspy.HighsModelStatus.kTimeLimit
    assert outcome_of(highs, matrix).bound == -math.inf


def test_numerical_trouble_keeps_the_solution_but_not_the_bound(monkeypatch):
    matrix = matrix_of(knapsack())
    highs = new_highs(matrix, 0.5, math.inf)
    assert in_new_thread(highs.run) == highspy.HighsStatus.kOk
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: highspy.HighsModelStatus.kUnknown)
    found = outcome_of(highs, matrix)
    assert matrix.admits(found.values)
    assert found.bound == -math.inf


def test_unbounded_is_told_from_infeasible():
    model = pyo.ConcreteModel()
    model.free, model.x, model.y = pyo.Var(), pyo.Var(domain=pyo.Binary), pyo.Var(domain=pyo.Binary)
    model.sum = pyo.Constraint(expr=2 * model.x + 2 * model.y == 2)
    model.objective = pyo.Objective(expr=model.free)
    matrix = matrix_of(model)
    with pytest.raises(InputError, match="without end"):
        solve_matrix(matrix, EXACT)
    assert solve_matrix(replace(matrix, row_lower=np.ones(1), row_upper=np.ones(1)), EXACT).infeasible


def test_an_lp_with_a_long_column_is_solved_to_a_vertex_with_prices():
    model = pyo.ConcreteModel()
    model.peak = pyo.Var()
    model.below = pyo.Constraint(range(3000), rule=lambda m, t: m.peak >= t)
    model.objective = pyo.Objective(expr=2 * model.peak)
    assert new_highs(matrix_of(model), 0, math.inf).getOptionValue("solver")[1] == "ipx"
    found = relaxed(matrix_of(model))
    assert (found.values[0], found.prices[-1]) == (2999, 2)


def test_a_price_is_positive_at_a_lower_limit_and_negative_at_an_upper_one():
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(), pyo.Var()
    model.least, model.most = pyo.Constraint(expr=model.x >= 1), pyo.Constraint(expr=model.y <= 1)
    model.objective = pyo.Objective(expr=2 * model.x - 3 * model.y)
    assert relaxed(matrix_of(model)).prices.tolist() == [2, -3]


@pytest.mark.parametrize("values", [[1, 3, 7], [0, 2, 4], [0.5, 1.5]])
def test_a_domain_with_holes_is_not_taken_for_continuous(values):
    model = knapsack()
    model.sizes = pyo.Set(initialize=values)
    model.size = pyo.Var(domain=model.sizes)
    with pytest.raises(InputError, match="size has a domain with holes"):
        matrix_of(model)


def test_nested_expressions_read_as_pyomo_evaluates_them():
    model = pyo.ConcreteModel()
    x = model.x = pyo.Var(range(3), initialize={0: 2.0, 1: -3.0, 2: 7.0})
    model.p = pyo.Param(initialize=1.5, mutable=True)
    model.inner = pyo.Expression(expr=x[0] - 2 * x[1] + 4)
    model.constant = pyo.Expression(expr=3)
    x[2].fix()
    nested = 3 * (model.inner - (x[1] + model.p)) - model.inner / 4 + model.p * x[0] + x[2] * x[1] - model.constant
    model.objective = pyo.Objective(expr=-2.5 * nested + np.float64(2) * model.inner)
    compiled = compile_linear(model, EXACT)
    assert compiled.matrix.objective(compiled.values()) == pytest.approx(pyo.value(model.objective))
