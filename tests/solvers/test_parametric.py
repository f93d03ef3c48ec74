"""Cuts against HiGHS, on a store whose capacity and whose boiler's size are the parameters."""

from dataclasses import replace

import numpy as np
import pytest

import optmodel
from optmodel.plant.sizing.split import Split
from optmodel.solvers.control import Control
from optmodel.solvers.highs import solve_matrix
from optmodel.solvers.multistage.dp.surcharge import Surcharge
from optmodel.solvers.multistage.presolve import presolved
from optmodel.solvers.multistage.problem import Multistage
from optmodel.solvers.multistage.structure import Structure
from optmodel.solvers.parametric import Cut
from tests.plants import plant, tank
from tests.seeds import seeds
from tests.solvers.multistage.searching import check_around_the_optimum

STEPS = 12


def open_split(rng, **rules):
    price = {"investment": {"reference_size": 1, "reference_cost": 1000}}
    wood = {"max_mw": {"min": 2, "max": 7, "required": True}} | price | rules
    store = tank({"min": 1, "max": 9, "required": True}, loss_per_hour=rng.choice([0, 0.03]), **price)
    study = {"kind": "sizing", "economics": {"years": 10, "interest": 0}, "stores": {"tank": store}}
    sizing = optmodel.load(plant(rng.uniform(0.5, 9, STEPS).round(2).tolist(), wood, **study))
    return Split.stated_for(sizing, sizing.dimensions, Control())


def random_point(split, rng):
    return split.columns.point(tuple(rng.uniform(each.smallest, each.largest) for each in split.sizing.dimensions))


def optimum_at(operation, point):
    fixed = operation.matrix.with_fixed(operation.columns, np.array([point[name] for name in operation.names]))
    return solve_matrix(fixed, Control(gap=0)).objective


def with_random_prices(split, rng):
    operation = split.operation
    prices = operation.prices_of(operation.tangent_at(random_point(split, rng), None, Control()))
    return operation.with_copies({key: rng.uniform(0, 8, STEPS) * (rng.random(STEPS) < 0.7) for key in prices})


@pytest.mark.parametrize("seed", seeds(1, 20))
def test_a_cut_is_tight_at_its_point_and_lies_under_the_optimum_elsewhere(seed):
    rng = np.random.default_rng(seed)
    split, basis = open_split(rng), None
    operation, points = split.operation, [random_point(split, rng) for _ in range(4)]
    optima = [optimum_at(operation, point) for point in points]
    for point, optimum in zip(points, optima, strict=True):
        tangent = operation.tangent_at(point, basis, Control())
        cut, basis = operation.cut_of(tangent), tangent.basis
        assert cut.at(point) == pytest.approx(optimum)
        assert all(cut.at(other) <= least + 1e-6 for other, least in zip(points, optima, strict=True))


@pytest.mark.parametrize("seed", seeds(1, 20))
def test_copies_at_the_prices_of_a_tangent_lose_nothing_in_an_lp(seed):
    rng = np.random.default_rng(seed)
    split = open_split(rng)
    operation, point = split.operation, random_point(split, rng)
    tangent = operation.tangent_at(point, None, Control())
    copied = operation.with_copies(operation.prices_of(tangent))
    cut = Cut(solve_matrix(copied.matrix, Control(gap=0)).bound, copied.slopes)
    assert cut.at(point) == pytest.approx(tangent.objective)


@pytest.mark.parametrize("seed", seeds(1, 20))
def test_copies_at_any_prices_give_a_bound_under_on_off_rules(seed):
    rng = np.random.default_rng(seed)
    split = open_split(rng, min_share=0.6, start_cost=15)
    copied = with_random_prices(split, rng)
    cut = Cut(solve_matrix(copied.matrix, Control(gap=0)).bound, copied.slopes)
    for point in (random_point(split, rng) for _ in range(3)):
        assert cut.at(point) <= optimum_at(split.operation, point) + 1e-6


@pytest.mark.parametrize("seed", seeds(2, 40))
def test_dynamic_programming_with_a_surcharge_agrees_with_highs(seed):
    rng = np.random.default_rng(seed)
    split = open_split(rng, min_share=0.6, start_cost=15)
    copied = with_random_prices(split, rng)
    stated = Multistage.of(presolved(copied.matrix), copied.steps, copied.families, 72)
    assert Surcharge(stated, *Structure(stated).stores)
    problem = replace(split.posed(copied.matrix), steps=copied.steps, families=copied.families)
    found, optimum = check_around_the_optimum(problem)
    assert (found.objective, found.bound) == pytest.approx((optimum, optimum), rel=1e-5)
