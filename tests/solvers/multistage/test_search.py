"""Every method of the search, with tiny windows, against plain HiGHS."""

import math
import random
from dataclasses import replace
from functools import partial

import numpy as np
import pyomo.core as pyo
import pytest

import optmodel
from optmodel.solvers.control import Control
from optmodel.solvers.highs import solve_matrix
from optmodel.solvers.multistage import search, shared
from optmodel.solvers.multistage.dp import recursion, solve
from optmodel.solvers.multistage.dp.arrays import Precision
from optmodel.solvers.multistage.passes import Kept, run_convex_pass, run_pass
from optmodel.solvers.multistage.prices import lagrangian_bound
from optmodel.solvers.multistage.solve import Request, solve_multistage
from optmodel.solvers.outcome import Outcome
from tests import networks
from tests.networks import changed_model
from tests.plants import boiler, plant, random_plant, tank
from tests.seeds import seeds
from tests.solvers.multistage.searching import (
    check_around_the_optimum,
    optimum_of,
    problem_of,
    searched,
    structure_of,
)

EXACT = Control(gap=0)


def cycling(steps):
    rng = random.Random(0)
    wood = {"min_mw": 4, "start_cost": 15, "min_up_h": 2}
    return plant([rng.uniform(0.5, 3) for _ in range(steps)], wood, stores={"tank": tank(6, loss_per_hour=0.01)})


def path_through(keys, precision):
    structure = structure_of(keys)
    return run_pass(structure.problem, Kept(structure.stores, structure.most_automata), precision, EXACT)


@pytest.mark.parametrize("seed", seeds(42, 560))
def test_the_whole_programme_keeps_the_optimum_between_bound_and_solution(seed):
    check_around_the_optimum(problem_of(changed_model(seed, 10)))
    assert len(recursion.advance.signatures) <= 1, "Arrays of another type make Numba compile it all again."


@pytest.mark.parametrize("seed", seeds(6, 140))
@pytest.mark.parametrize("by_programming", [True, False])
def test_the_methods_for_large_plants_keep_it_too(seed, by_programming):
    problem = problem_of(changed_model(seed, 24))
    found, optimum = check_around_the_optimum(problem, window_steps=3, whole=False, by_programming=by_programming)
    assert found.values is not None or optimum == math.inf or not problem.matrix.integer.any()


@pytest.mark.parametrize("seed", seeds(2, 14))
def test_on_one_core_the_methods_take_turns(seed, monkeypatch):
    for module in (search, shared):
        monkeypatch.setattr(module, "CORES", 1)
    found, _ = check_around_the_optimum(problem_of(changed_model(14 * seed + 1, 24)), window_steps=3, whole=False)
    assert found.values is not None


@pytest.mark.parametrize("seed", seeds(24, 240))
def test_one_store_and_whatever_acts_within_a_step_is_solved_exactly(seed):
    keys, rng = random_plant(seed, steps=12, stores=seed % 2, ramps=False), random.Random(seed)
    keys["buses"], keys["demands"]["town"]["bus"] = {"heat": {}, "town": {}}, "town"
    keys["units"]["pipe"] = {"type": "valve", "from_bus": "heat", "bus": "town", "efficiency": 0.9, "max_input_mw": 6}
    keys["units"]["furnace"] = {"type": "furnace", "style": rng.randrange(3), "up": 2, "bus": "town"}
    keys["units"]["gas"], keys["units"]["peak"] = boiler("gas", max_mw=10), boiler("gas", bus="town")
    model = optmodel.build(optmodel.load(keys))
    not_at_once = partial(networks.not_together, most_lag=0)
    change = [networks.short_runs, networks.whole_batches, networks.most_heat, not_at_once][seed // 2 % 4]
    change(model, model.units["boiler 0"], rng)
    found, optimum = check_around_the_optimum(problem_of(model))
    assert (found.bound, found.objective) == pytest.approx((optimum, optimum), rel=1e-6, abs=1e-4)


def test_a_reserve_that_depends_on_the_commitment_is_kept_exactly():
    model = optmodel.build(optmodel.load(cycling(20)))
    level, on = model.stores["tank"].level, model.units["wood"].on
    model.reserve = pyo.Constraint(range(2, 20), rule=lambda _, t: level[t] >= 2 * (1 - on[t]))
    found, optimum = check_around_the_optimum(problem_of(model))
    assert found.status(1e-6) == "optimal" and optimum > optimum_of(problem_of(cycling(20))) + 1


def test_branching_on_a_peak_proves_the_gap():
    model = optmodel.build(optmodel.load(cycling(30)))
    networks.peak_charge(model, model.units["gas"], random.Random(1))
    assert check_around_the_optimum(problem_of(model), gap=1e-3)[0].status(1e-3) == "optimal"


@pytest.mark.parametrize("seed", seeds(8, 40))
def test_simplifying_and_few_nodes_only_lower_the_bound(seed):
    keys = random_plant(seed)
    precisions = Precision(0.0, 0.0, 1000), Precision(2.0, 0.0, 1000), Precision(0.0, 0.0, 2, 3)
    exact, rough, hurried = (path_through(keys, each).bound for each in precisions)
    assert exact - 14 * 2.1 <= rough <= exact + 1e-6 and hurried <= exact + 1e-6


def test_blocks_that_were_not_kept_are_worked_out_again(monkeypatch):
    kept = path_through(cycling(60), Precision(0.0, 1e-4, 10))
    monkeypatch.setattr(solve, "_FIRST_BLOCK_STEPS", 1)
    monkeypatch.setattr(solve, "_MOST_KEPT_BYTES", 0)
    redone = path_through(cycling(60), Precision(0.0, 1e-4, 10))
    assert kept.bound == redone.bound < math.inf
    assert np.array_equal(kept.values, redone.values)


def test_a_pass_that_cannot_finish_is_dropped():
    structure, ticks = structure_of(cycling(200)), iter(range(1000))

    class Slow(Control):
        now = property(lambda _: next(ticks))

    assert run_pass(structure.problem, Kept(structure.stores, []), Precision(0.0, 0.0, 1), Slow(deadline=60)) is None
    assert next(ticks) < 60


@pytest.mark.parametrize("seed", range(10))
def test_the_convex_programme_gives_the_prices_and_levels_of_the_lp(seed):
    rng = random.Random(seed)
    pit = tank(12, loss_per_hour=rng.choice([0, 0.02]), initial_mwh=3, max_charge_mw=2, max_discharge_mw=1.5)
    keys = plant([rng.uniform(0, 9) for _ in range(40)], stores={"pit": pit})
    structure, optimum = structure_of(keys), optimum_of(problem_of(keys))
    problem, (store,), prices = structure.problem, structure.stores, np.zeros(len(structure.problem.first))
    path = run_convex_pass(problem, store, prices, EXACT)
    prices[store.rows] = -path.worth / store.scale
    assert run_pass(problem, Kept([], []), Precision(0.0, 0.0, 1), EXACT, prices).bound == pytest.approx(optimum)
    assert solve_matrix(problem.matrix.with_fixed(store.levels, path.levels), EXACT).objective == pytest.approx(optimum)
    assert lagrangian_bound(problem.matrix, prices) <= optimum


def test_windows_close_most_of_the_gap_from_both_sides():
    problem = problem_of(cycling(36))
    matrix = problem.matrix
    all_off = matrix.with_fixed(np.flatnonzero(matrix.integer), np.zeros(matrix.integer.sum()))
    relaxed, best, poor = (solve_matrix(each, EXACT) for each in (matrix.relaxed(), matrix, all_off))
    found, _ = searched(problem, 12, known=Outcome("given", poor.values, poor.objective), by_programming=False)
    assert found.objective - best.objective <= 0.1 * (poor.objective - best.objective)
    assert best.objective - found.bound <= 0.75 * (best.objective - relaxed.objective)


def test_areas_that_hardly_trade_are_bounded_each_by_its_own_programme():
    keys = cycling(48)
    keys["buses"], keys["demands"]["hill"] = {"heat": {}, "hill": {}}, {"bus": "hill", "load_mw": "load"}
    for group in ("units", "stores"):
        keys[group] |= {f"hill {name}": each | {"bus": "hill"} for name, each in keys[group].items()}
    keys["units"]["pipe"] = {"type": "valve", "from_bus": "heat", "bus": "hill", "max_input_mw": 1e-4}
    found, _ = searched(problem_of(keys), 4, gap=1e-3, whole=False)
    assert found.status(1e-3) == "optimal"
    assert found.objective == pytest.approx(2 * optimum_of(problem_of(cycling(48))), rel=1e-3)


def test_a_budget_moves_to_the_window_that_gains_most():
    """Its one start is worth 80 in the first step and 100 in the last, and no window holds both."""
    model = optmodel.build(optmodel.load(plant([4, *[0] * 22, 5], {"min_mw": 4})))
    model.one_start = pyo.Constraint(expr=sum(model.units["wood"].start.values()) <= 1)
    problem = problem_of(model)
    poor = solve_matrix(problem.matrix.with_fixed(problem.columns_of(problem.blocks["wood"], "on")[:1], [1]), EXACT)
    found, _ = searched(problem, 4, known=Outcome("given", poor.values, poor.objective), by_programming=False)
    assert (poor.objective, found.objective) == pytest.approx((190, 170))


def test_an_interrupt_keeps_the_best_so_far():
    control = Control(gap=0, listener=lambda progress: progress.objective and control.interrupted.set())
    problem = problem_of(cycling(200))
    request = Request(problem.matrix, problem.steps, problem.families, 8)
    found = solve_multistage(replace(request, by_programming=False), control)
    assert found.status(0) == "feasible" and problem.matrix.admits(found.values)


@pytest.mark.parametrize("bound", [100.1, math.inf])
def test_a_bound_above_a_solution_is_an_error(bound):
    solution = Outcome("a", np.zeros(1), objective=100)
    assert solution.merged(Outcome("b", bound=100 + 1e-6)).bound == 100
    with pytest.raises(optmodel.SolverError, match="claims a bound"):
        solution.merged(Outcome("b", bound=bound))


@pytest.mark.parametrize("seed", seeds(4, 21))
def test_a_global_column_in_a_coupling_row_keeps_the_bound(seed):
    """Each lot of wood costs 378, and what it earns shows only in the price of the limit."""
    rng = random.Random(seed)
    keys = plant([rng.uniform(1, 6) for _ in range(80)], {"min_mw": 2, "start_cost": 15}, stores={"tank": tank(4)})
    model = optmodel.build(optmodel.load(keys))
    model.lots = pyo.Var(bounds=(0, 20), domain=pyo.Integers if seed % 2 else pyo.Reals)
    model.supply = pyo.Constraint(expr=sum(model.units["wood"].heat.values()) <= 50 + 25 * model.lots)
    networks.add_cost(model, 378 * model.lots)
    check_around_the_optimum(problem_of(model), gap=1e-3, thorough=False)


@pytest.mark.parametrize("factor", [1e6, 9e7, 3.6e9])
def test_a_quantity_in_tiny_units_cuts_nothing_off(factor):
    model = optmodel.build(optmodel.load(plant([30, 1, 40], {"min_mw": 2}), {"units.gas.max_mw": 50}))
    model.tiny = pyo.Var(model.steps, domain=pyo.NonNegativeReals)
    model.defined = pyo.Constraint(model.steps, rule=lambda m, t: m.tiny[t] == factor * m.units["gas"].heat[t])
    assert optmodel.solve(model, gap=0).objective == pytest.approx(10 * 10 + 61 * 30)


@pytest.mark.parametrize("by_step", [False, True])
def test_allowances_may_be_bought_and_sold_without_limit(by_step):
    model = optmodel.build(optmodel.load(plant([6, 1] * 40, {"min_mw": 2})))
    model.trade = pyo.Var(["buy", "sell"], model.steps if by_step else [0], domain=pyo.NonNegativeReals)
    bought, sold = sum(model.trade["buy", :]), sum(model.trade["sell", :])
    model.allowed = pyo.Constraint(expr=sum(model.units["gas"].heat.values()) <= 10 + bought - sold)
    networks.add_cost(model, 8 * bought - 5 * sold)
    assert optmodel.solve(model, gap=0).objective == pytest.approx(200 * 10 + 80 * 30 + 70 * 8)


def test_variables_that_are_tied_in_some_steps_only_may_be_fractional():
    """Three halves make x1 + x2 + x3 reach 1.5, where whole values reach 1."""
    model = optmodel.build(optmodel.load(plant([3] * 5, {"min_mw": 2})))
    x, y = model.x, model.y = [pyo.Var(model.steps, bounds=(0, 1)) for _ in range(2)]
    z, rules = model.z, model.rules = pyo.Var(model.steps, domain=pyo.Binary), pyo.ConstraintList()
    for rule in (x[1] + x[2] <= z[1], x[2] + x[3] <= z[2], y[1] + y[2] + y[3] <= z[3], x[1] == y[1], x[3] == y[3]):
        rules.add(rule)
    networks.add_cost(model, -10 * (x[1] + x[2] + x[3]))
    assert check_around_the_optimum(problem_of(model))[1] == pytest.approx(150 - 15)
