"""The audit catches a broken rule, and a falsified schedule."""

import numpy as np
import pytest

import optmodel
from optmodel.plant.audit import audit_schedule
from tests.plants import plant, solved, tank

KEYS = plant(
    [1, 1, 3, 8, 1, 0, 4],
    {"min_mw": 2, "start_cost": 5},
    series={"flat": [3] * 7},
    stores={"tank": tank(2, initial_mwh=1, final="free")},
)


@pytest.fixture(scope="module")
def result():
    return solved(KEYS)


@pytest.mark.parametrize(
    ("key", "value", "check"),
    [
        ("units.wood.min_mw", 4.5, "load range"),
        ("units.wood.availability", 0.9, "availability"),
        (
            "units.wood.maintenance",
            [{"start": "2024-01-01T03:59", "end": "2024-01-01T04:00"}],
            "availability",
        ),
        ("units.wood.standby", True, "standby"),
        ("units.wood.min_up_h", 7, "minimum up and down times"),
        ("units.wood.ramp_up_mw_per_h", 0.1, "ramp limits"),
        ("units.wood.ramp_down_mw_per_h", 0.1, "ramp limits"),
        ("units.wood.efficiency", 0.9, "fuel use"),
        ("units.wood.start_cost", 6, "not the claimed"),
        ("fuels.gas.co2_price_per_t", 1, "not the claimed"),
        ("stores.tank.capacity_mwh", 1.9, "store capacity"),
        ("stores.tank.loss_per_hour", 0.001, "store balance"),
        ("stores.tank.max_discharge_mw", 1.9, "store rates"),
        ("stores.tank.final", "initial", "final level"),
        ("demands.town.load_mw", "flat", "heat balance"),
        ("time.start", "2024-01-02", "time steps"),
    ],
)
def test_a_schedule_fails_against_a_stricter_plant(result, key, value, check):
    audit = audit_schedule(optmodel.load(KEYS, {key: value}), result.tables["schedule"], result.objective)
    assert not audit.passed
    assert check in " ".join(audit.violations)


@pytest.mark.parametrize("error", [0.001, np.nan])
def test_no_cell_can_be_changed_unnoticed(result, error):
    instance = optmodel.load(KEYS)
    for name in result.tables["schedule"].columns[1:]:
        for step in range(7):
            schedule = result.tables["schedule"].astype({name: float})
            schedule.loc[step, name] += error
            assert not audit_schedule(instance, schedule, result.objective).passed, (name, step)
