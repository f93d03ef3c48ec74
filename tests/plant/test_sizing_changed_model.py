"""A changed sizing model that is too long for the extensive form."""

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest

import optmodel

STEPS = 240


def changed_model(seed):
    rng = np.random.default_rng(seed)
    times = pd.date_range("2025-01-01", periods=STEPS, freq="h")
    load_mw = pd.Series(5 + 2.5 * np.sin(np.arange(STEPS) * np.pi / 12) + rng.random(STEPS), times)
    price = {"reference_size": 10, "reference_cost": 200_000, "exponent": 1}
    keys = {
        "kind": "sizing",
        "demands": {"town": {"load_mw": load_mw}},
        "fuels": {"wood": {"price_per_mwh": 17}, "gas": {"price_per_mwh": 40}},
        "units": {
            "wood": {"type": "boiler", "fuel": "wood", "efficiency": 0.9, "min_mw": 3, "max_mw": 6, "start_cost": 50},
            "gas": {"type": "boiler", "fuel": "gas", "efficiency": 0.9, "max_mw": 10},
        },
        "stores": {"tank": {"type": "generic", "capacity_mwh": {"choices": [4, 8, 16]}, "investment": price}},
        "economics": {"years": 20, "interest": 0.05},
    }
    model = optmodel.build(optmodel.load(keys))
    model.shallow = pyo.Constraint(model.steps, rule=lambda m, t: m.stores["tank"].level[t] <= 6)
    return model


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_the_search_agrees_with_the_plain_model(seed):
    plain, found = (optmodel.solve(changed_model(seed), method=method) for method in ("milp", "auto"))
    assert found.summary["method"] == "size-search"
    assert found.audit.passed
    assert found.tables["schedule"]["tank.level_mwh"].max() <= 6 + 1e-6
    assert found.objective == pytest.approx(plain.objective, rel=2e-3)
    assert found.bound >= plain.objective * (1 - 1e-6)
