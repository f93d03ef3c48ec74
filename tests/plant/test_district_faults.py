"""What is said of a district that is described wrongly, cannot run, or has a schedule that breaks its keys."""

import pytest

import optmodel
from optmodel.errors import InputError
from optmodel.plant.audit import audit_schedule
from tests.plants import boiler, plant, solved, tank

BONUS = {"on": "fuel", "bonus_per_mwh": 2, "full_load_h": 2000}
FIELD = {"type": "solar_thermal", "area_m2": 900, "ambient_c": 9, "mean_c": 50, "optical_efficiency": 0.8}
FIELD |= {"a1_w_per_m2k": 3}
DISTRICT = plant(
    [1, 1, 3],
    buses={"heat": {}, "east": {}, "cold": {"carrier": "cold_water"}},
    demands={
        "town": {"load_mw": "load"},
        "east": {"bus": "east", "load_mw": 1},
        "labs": {"bus": "cold", "load_mw": 2},
        "site": {"bus": "electricity", "load_mw": 1},
    },
    grid={"buy_price_per_mwh": "spot"},
    meters={"apart": {"buy_price_per_mwh": 20}},
    units={
        "wood": boiler(max_mw=3, tariffs=[BONUS]),
        "sun": FIELD | {"irradiance": 500},
        "pipe": {"type": "pipe", "from_bus": "heat", "bus": "east", "max_mw": 2},
        "chiller": {"type": "chiller", "max_mw": 3, "cop": 4, "meter": "apart", "reserve": {"up_price_per_mw_h": 5}},
    },
    stores={"tank": tank(2), "battery": {"type": "battery", "capacity_mwh": 1}},
    series={"spot": [10, 90, 50], "rising": [0, 0, 9], "high": [0.9] * 3},
)
WHERE = {"ghi": 300, "latitude": 50, "longitude": 0}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"units.wood.tariffs": [{"on": "electricity"}]}, "units.wood.tariffs has one on electricity"),
        ({"units.wood.tariffs": [{"on": "fuel", "full_load_h": 9}]}, "full_load_h limits a bonus"),
        ({"units.wood.reserve": {}}, "units.wood.reserve needs electricity"),
        ({"units.wood.bus": "cold"}, "takes cooling, but the unit gives heat"),
        ({"units.wood.min_share": "high", "units.wood.min_mw": 1}, "cannot go with a min_share that varies"),
        ({"units.wood.start_cost": 9, "units.wood.warm_start": {"after_h": 2, "cost": 1}}, "cost no less"),
        ({"units.wood.count": 2, "units.wood_2": boiler()}, "has the name of units.wood"),
        ({"units.wood.count": 2, "baseline.wood.heat_mw": 1}, "identical units"),
        ({"units.chiller.bus": "heat"}, 'carrier = "cold_water"'),
        ({"units.chiller.from_bus": "cold"}, "from_bus is the cold bus"),
        ({"units.chiller.meter": "heat"}, "no electricity bus"),
        ({"units.pump": {"type": "heat_pump", "max_mw": 1, "cop": 3, "source_per_heat": 1}}, "needs a source"),
        ({"units.pump": {"type": "heat_pump", "max_mw": 1, "cop": 3, "from_bus": "heat"}}, "other than the one"),
        ({"units.mixed": {"type": "converter", "max_mw": 1, "fuel_per_output": 1}}, "units.mixed.fuel is missing"),
        ({"units.valve": {"type": "valve", "from_bus": "cold"}}, "should both carry heat"),
        ({"units.pipe.bus": "cold"}, "joins buses of one kind"),
        ({"units.pipe.bus": "heat"}, "which it feeds too"),
        ({"units.sun.ghi": 300}, "only one of them"),
        ({"units.sun.max_mw": 3}, "follows from the area"),
        ({"units.sun": FIELD | {"ghi": 300}}, "units.sun.latitude is missing"),
        ({"units.sun": FIELD | WHERE}, "units.sun: ghi needs"),
        ({"stores.battery.bus": "heat"}, "should carry power"),
        ({"stores.tank.min_mwh": 3}, "above the capacity"),
        ({"stores.tank.min_mwh": "rising"}, "stores.tank.min_mwh is 9 at 2024-01-01 02:00"),
        ({"stores.tank.min_mwh": 1.5, "stores.tank.availability": 0.5}, "above the 1 MWh"),
        ({"stores.tank.final": "cyclic", "stores.tank.initial_mwh": 1}, "chosen by the optimiser"),
        ({"meters.apart.bus": "electricity"}, r"has \[grid\] already"),
        ({"meters.apart.bus": "heat"}, "carries no electricity"),
        ({"grid.peak_price_per_mw_month": [1, 2]}, "grid.peak_price_per_mw_month"),
    ],
)
def test_bad_keys_are_refused_with_their_place(changes, message):
    with pytest.raises(InputError, match=message):
        optmodel.load(DISTRICT, changes)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"units.chiller.max_mw": 1}, ["demand for cooling exceeds all units", "Add a chiller"]),
        ({"units.chiller.min_share": 0.7}, ["more cooling is made", "units.chiller.min_share = 0.7"]),
        ({"units.chiller.min_share": "high"}, ["cooling", "units.chiller.min_share"]),
        ({"meters.apart.max_buy_mw": 0.1}, ["cooling", "meters.apart.max_buy_mw = 0.1"]),
        (
            {"demands.site.bus": "apart", "meters.apart.max_buy_mw": 0.1},
            ['bus "apart", the demand for electricity', "Let the grid give more"],
        ),
        ({"fuels.wood.max_mwh_per_week": 56}, ["fuels.wood.max_mwh_per_week = 56"]),
        ({"fuels.wood.max_mwh_per_month": [9] * 12}, ["fuels.wood.max_mwh_per_month"]),
        ({"units.pipe.max_mw": 0.5}, ['on bus "east"', "units.pipe.max_mw = 0.5"]),
        ({"units.pipe.from_bus": "east", "units.pipe.bus": "heat"}, ["units.pipe.both_ways = false"]),
        ({"stores.tank.min_mwh": 1.9}, ["stores.tank.min_mwh = 1.9"]),
        ({"stores.tank.power.max_mw": 0.1}, ["stores.tank.power"]),
        (
            {"stores.tank.min_mwh": 1, "stores.tank.initial_mwh": 0, "stores.tank.max_charge_mw": 0.5},
            ["stores.tank.min_mwh = 1", "stores.tank.max_charge_mw = 0.5"],
        ),
    ],
)
def test_an_infeasible_district_names_what_is_in_the_way(changes, words):
    result = optmodel.solve(optmodel.load(DISTRICT, changes))
    assert result.status == "infeasible"
    assert [word for word in words if word not in result.explanation] == [], result.explanation


@pytest.fixture(scope="module")
def result():
    return solved(DISTRICT)


@pytest.mark.parametrize(
    ("key", "value", "check"),
    [
        ("units.wood.tariffs", [BONUS | {"full_load_h": 1900}], "full-load hours"),
        ("units.wood.min_share", "high", "load range"),
        ("units.wood.cold_start", {"after_h": 9, "cost": 1}, "not the claimed"),
        ("units.wood.cost_per_running_h", 1, "not the claimed"),
        ("units.sun.a1_w_per_m2k", 4, "availability"),
        ("units.pipe.max_mw", 0.9, "pipe capacity"),
        ("units.pipe.efficiency", 0.9, "pipe losses"),
        ("units.chiller.cop", 3, "electricity use"),
        ("units.chiller.min_mw", 1, "reserve"),
        ("units.chiller.reserve.symmetric", True, "symmetric reserve"),
        ("units.chiller.meter", "electricity", "electricity balance"),
        ("demands.labs.load_mw", 2.1, "cooling balance"),
        ("demands.town.price_per_mwh", 1, "not the claimed"),
        ("fuels.wood.max_mwh_per_week", 100, "fuel supply"),
        ("fuels.wood.peak_price_per_mw_month", 100, "not the claimed"),
        ("meters.apart.peak_price_per_mw_year", 1000, "not the claimed"),
        ("meters.apart.max_buy_mw", 0.4, "grid limits"),
        ("stores.battery.availability", 0.9, "store capacity"),
        ("stores.battery.min_mwh", 0.1, "least level"),
        ("stores.battery.power.max_mw", 0.5, "store power"),
        ("stores.battery.charge_efficiency", 0.9, "store balance"),
    ],
)
def test_a_schedule_fails_against_a_stricter_district(result, key, value, check):
    audit = audit_schedule(optmodel.load(DISTRICT, {key: value}), result.tables["schedule"], result.objective)
    assert check in " ".join(audit.violations)


def test_the_audit_does_not_trust_the_profile_of_collectors(result):
    instance = optmodel.load(DISTRICT).with_keys("units", "sun", optical_efficiency=0.7)
    assert "collector curve" in " ".join(
        audit_schedule(instance, result.tables["schedule"], result.objective).violations
    )
