"""The sizes of pipes, collectors, batteries and their power, by hand and against brute force."""

import random

import pytest
from pytest import approx

import optmodel
from optmodel.plant.sizing import search
from tests.plant.districts import random_district
from tests.plant.open_plants import check_against_brute_force
from tests.plants import boiler, plant, tank
from tests.seeds import seeds

# Four hours stand for a year, and one year without interest is the whole life.
STUDY = {"kind": "sizing", "economics": {"years": 1, "interest": 0}, "demand_changes": [], "price_changes": []}
TIMES_A_YEAR = 8760 / 4


def priced(cost_in_four_hours):
    return {"investment": {"reference_size": 1, "reference_cost": cost_in_four_hours * TIMES_A_YEAR, "exponent": 1}}


def up_to(largest):
    return {"min": 0, "max": largest}


def check(keys, method, sizes, gain_in_four_hours):
    result = optmodel.solve(optmodel.load(keys | STUDY), gap=1e-5, method="milp" if method == "milp" else "auto")
    assert result.status == "optimal" and result.audit.passed, result.audit.violations
    assert result.summary["sizes"] == approx(sizes, rel=1e-4)
    assert result.objective == approx(gain_in_four_hours * TIMES_A_YEAR, rel=1e-4)


@pytest.fixture(params=["milp", "one model", "search"])
def method(request, monkeypatch):
    if request.param == "search":
        monkeypatch.setattr(search, "_FEW_STEPS", 0)
    return request.param


def test_a_pipe_carries_the_load_of_three_hours_in_four(method):
    """An hour of wood for gas saves 20 a MW, so a MW at 50 needs three hours."""
    pipe = {"type": "pipe", "from_bus": "west", "bus": "heat", "max_mw": up_to(5), **priced(50)}
    keys = plant([1, 2, 3, 4], {"bus": "west"}, buses={"heat": {}, "west": {}})
    keys["units"]["main"] = pipe
    check(keys, method, {"main": 2}, 7 * 20 - 2 * 50)


def test_a_collector_field_just_covers_the_brightest_hour(method):
    """A m² gives 0.8 and 0.4 kWh in place of gas, which is worth 0.036, or 0.012 once the first is curtailed."""
    field = {"type": "solar_thermal", "irradiance": "light", "ambient_c": 10, "mean_c": 60, "optical_efficiency": 0.8}
    field |= {"a1_w_per_m2k": 0, "area_m2": up_to(9000), **priced(0.02)}
    keys = plant([2] * 4, units={"sun": field, "gas": boiler("gas")}, series={"light": [0, 1000, 500, 0]})
    check(keys, method, {"sun": 2500}, 3 * 30 - 50)


def test_the_capacity_and_the_power_of_a_battery_are_sized_apart(method):
    """It takes the two dear hours' 2 MWh in the two cheap ones, and that needs only 1 MW."""
    battery = {"type": "battery", "charge_efficiency": 1, "discharge_efficiency": 1, "capacity_mwh": up_to(9)}
    battery |= {**priced(30), "power": {"max_mw": up_to(5), **priced(40)}}
    keys = plant([1] * 4, stores={"battery": battery}, grid={"buy_price_per_mwh": "spot"})
    keys["series"]["spot"] = [10, 10, 110, 110]
    keys["demands"]["site"] = {"bus": "electricity", "load_mw": 1}
    check(keys, method, {"battery": 2, "battery.power": 1}, 200 - 60 - 40)


def test_a_cyclic_tank_starts_full_to_cut_a_peak_charge(method):
    """Each MWh saves 20 of fuel and 10 of the charge, until the first hour needs no gas."""
    keys = plant([7, 1, 1, 1], stores={"tank": tank(up_to(9), final="cyclic", **priced(25))})
    keys["fuels"]["gas"]["peak_price_per_mw_year"] = 10 * TIMES_A_YEAR
    check(keys, method, {"tank": 2}, 2 * (20 + 10 - 25))


def test_a_bonus_for_full_load_hours_grows_with_the_size(method):
    """A MW earns 20 in each hour that it runs, and the bonus for one hour in four whether it runs or not."""
    bonus = {"on": "output", "bonus_per_mwh": 15, "full_load_h": TIMES_A_YEAR}
    keys = plant([1, 2, 3, 4], {"max_mw": up_to(5), "tariffs": [bonus], **priced(50)})
    check(keys, method, {"wood": 3}, 9 * 20 + 3 * 15 - 3 * 50)


def open_district(seed):
    """One or two of its sizes are open."""
    rng, keys = random.Random(seed), random_district(seed, share=0.45)
    stores = keys["stores"].values()
    parts = [unit for name, unit in keys["units"].items() if name != "gas" and "count" not in unit]
    parts += [*stores, *(store["power"] for store in stores if "power" in store)]
    for part in rng.sample(parts, min(len(parts), rng.choice([1, 2]))):
        key = next(key for key in ("capacity_mwh", "area_m2", "max_mw") if key in part)
        curve = {"reference_size": part[key], "reference_cost": rng.choice([2e4, 2e5, 1e6]), "exponent": 1}
        part |= {key: up_to(2 * part[key]), "investment": curve}
        part.pop("initial_on", None)
    return keys | STUDY | {"economics": {"years": 10, "interest": 0.05}}


@pytest.mark.parametrize("seed", seeds(0, 24))
def test_no_sizes_of_a_district_beat_the_bound(seed, monkeypatch):
    monkeypatch.setattr(search, "_FEW_STEPS", 100 * (seed % 2))
    keys = open_district(seed)
    result = optmodel.solve(optmodel.load(keys), gap=0.01, time_limit=20)
    assert result.audit.passed, result.audit.violations
    if result.bound is None:
        assert "part-load curve" in result.summary["no_bound"]
    else:
        check_against_brute_force(keys, result, seed)
