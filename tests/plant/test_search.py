"""The search and its bound against the plain model and against brute force."""

import itertools
import math
import random

import pytest

import optmodel
from optmodel.plant import dispatch
from optmodel.plant.solve import best_operation
from optmodel.solvers.control import Control, OutOfTime
from optmodel.solvers.multistage import structure
from tests.plants import boiler, column, plant, random_plant, solved, tank
from tests.seeds import seeds
from tests.shared_data import SHARED, needs_shared
from tests.solvers.multistage.searching import check_around_the_optimum, problem_of


def check_against_the_plain_model(keys):
    instance = optmodel.load(keys)
    plain, auto = (optmodel.solve(instance, gap=0, method=method) for method in ("milp", "auto"))
    assert auto.status == plain.status
    optimum = check_around_the_optimum(problem_of(keys))[1]
    if plain.status == "optimal":
        assert auto.objective == pytest.approx(optimum, rel=1e-6, abs=1e-4)
        assert auto.audit.passed and plain.audit.passed


@pytest.mark.parametrize("seed", seeds(40, 120))
def test_random_plants_agree_with_the_plain_model(seed):
    check_against_the_plain_model(random_plant(seed))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(1000, 1400))
def test_longer_random_plants_agree_with_the_plain_model(seed):
    check_against_the_plain_model(random_plant(seed, steps=24))


@pytest.mark.parametrize("seed", seeds(8, 60))
def test_a_first_pass_without_minimum_times_keeps_its_promises(seed, monkeypatch):
    monkeypatch.setattr(structure, "_QUICK_WORK", 14 * 8)
    check_around_the_optimum(problem_of(random_plant(seed)))


@pytest.mark.parametrize("seed", range(10))
def test_every_on_off_pattern_by_brute_force(seed):
    rng = random.Random(seed)
    load, up, down = [rng.choice([1, 2, 3, 6]) for _ in range(9)], rng.randint(1, 4), rng.randint(1, 4)

    def cost(on):
        spans = [(state, len(list(run))) for state, run in itertools.groupby(on)]
        ended = spans[:-1] if on[0] else spans[1:-1]
        if any(length < (up if state else down) for state, length in ended):
            return math.inf
        wood = [min(mw, 5) * state for mw, state in zip(load, on, strict=True)]
        return math.inf if 1 in wood else 30 * sum(load) - 20 * sum(wood) + 45 * sum(s for s, _ in spans)

    result = solved(plant(load, {"min_mw": 2, "start_cost": 45, "min_up_h": up, "min_down_h": down}))
    assert result.method == "dynamic-programming"
    assert result.objective == pytest.approx(min(map(cost, itertools.product((0, 1), repeat=9))))


def test_levels_too_scattered_for_dynamic_programming_go_to_the_plain_model():
    # Fixed outputs alone reach only single levels, and twice as many with every step.
    keys = plant([1] * 18, {"min_mw": 5}, stores={"tank": tank(500, loss_per_hour=0.03)})
    del keys["units"]["gas"]
    assert solved(keys).method == "milp"
    assert best_operation(optmodel.load(keys), Control(gap=0)).bound == pytest.approx(solved(keys).objective)


@needs_shared
@pytest.mark.parametrize(
    ("name", "lowest", "highest"), [("one-boiler", 274_433, 274_469), ("two-boilers", 1_142_671, 1_142_679)]
)
def test_measured_years_end_within_their_reference_values(name, lowest, highest):
    result = optmodel.solve(optmodel.load(SHARED / "benchmarks" / f"{name}.toml"))
    assert (result.status, result.method, result.audit.passed) == ("optimal", "dynamic-programming", True)
    assert lowest <= result.bound <= result.objective <= highest


def test_among_equal_boilers_the_first_leads_and_a_standby_goes_last():
    gas = boiler("gas", max_mw=2)
    units = {"spare": gas | {"standby": True}, "wood": boiler(min_mw=1), "first": gas, "second": gas}
    result = solved(plant([6, 8, 10], units=units))
    assert [column(result, f"{name}.heat_mw") for name in ("first", "second", "spare")] == [
        [1, 2, 2],
        [0, 1, 2],
        [0, 0, 1],
    ]


def test_a_leaky_store_makes_room_faster_than_it_may_be_discharged():
    leaky = tank(4.2, initial_mwh=4, loss_per_hour=0.5, max_discharge_mw=0, final="free")
    keys = plant([0, 0, 0, 0, 1], {"min_mw": 5}, stores={"leaky": leaky, "tight": tank(0.1, max_discharge_mw=0)})
    assert solved(keys, {"fuels.gas.price_per_mwh": 100}).objective == pytest.approx(50)


@pytest.mark.parametrize("seed", seeds(6, 100))
def test_merged_stores_with_slow_pipes_keep_their_bound(seed):
    keys = random_plant(seed, stores=2)
    keys["stores"] = {name: store | {"max_discharge_mw": 0.1 * (seed % 3)} for name, store in keys["stores"].items()}
    check_against_the_plain_model(keys)


def with_a_slow_store(seed, steps):
    rng, keys = random.Random(seed), random_plant(seed, steps=steps, stores=seed % 2 + 1)
    keys["units"]["gas"] = boiler("gas", max_mw=10)
    pipes = {"max_charge_mw": rng.choice([0.1, 2, None]), "max_discharge_mw": 0.1}
    level = {"initial_mwh": rng.choice([0, 4, 8]), "final": rng.choice(["free", "initial"])}
    keys["stores"]["tank 0"]["capacity_mwh"] += 1
    keys["stores"]["pit"] = tank(8, loss_per_hour=rng.choice([0, 0.01]), **pipes, **level)
    return keys | {"limits": rng.choice([{}, {}, {"min_renewable_share": 0.3}])}


@pytest.mark.parametrize("seed", seeds(4, 80))
def test_a_priced_store_keeps_the_optimum_between_bound_and_schedule(seed):
    check_around_the_optimum(problem_of(with_a_slow_store(seed, steps=24)), window_steps=3)


def test_a_slow_store_is_priced_where_merging_it_would_prove_little():
    """Merged with the tank, the pit would seem to cover every peak."""
    stores = {"tank": tank(1), "pit": tank(400, max_charge_mw=1, max_discharge_mw=0.5)}
    instance = optmodel.load(plant([2, 2, 2, 2, 9] * 42, {"min_mw": 1}, stores=stores))
    result = optmodel.solve(instance)
    assert (result.status, result.audit.passed) == ("optimal", True) and "milp" not in result.method
    assert result.objective == pytest.approx(42 * (14.5 * 10 + 2.5 * 30))


@pytest.mark.parametrize("loss_per_hour", [0.24, 0.9, 1 - 1e-15])
def test_a_store_that_loses_almost_everything_in_a_step(loss_per_hour):
    store = tank(30, initial_mwh=1, loss_per_hour=loss_per_hour)
    check_against_the_plain_model(plant([2, 9, 0.5, 3], {"min_mw": 1}, step_minutes=1440, stores={"tank": store}))


@pytest.mark.parametrize(("method", "status"), [("auto", "feasible"), ("milp", "no_solution")])
def test_a_search_that_finds_nothing_in_time_falls_back_on_the_rule(method, status, monkeypatch):
    def out_of_time(*_, **__):
        raise OutOfTime

    monkeypatch.setattr(dispatch, "solve_problem", out_of_time)
    result = optmodel.solve(optmodel.load(plant([1, 3], {"min_mw": 2})), method=method)
    assert (result.status, result.audit.passed) == (status, method == "auto")
    if method == "auto":
        assert (result.method, result.objective) == ("rules", pytest.approx(60))
        strict = plant([1, 3], {"min_mw": 2}, limits={"min_renewable_share": 0.9})
        assert optmodel.solve(optmodel.load(strict)).status == "no_solution"
