"""Two-week cases on synthetic series, each for a few features that oemof.solph and PyPSA have too.

python benchmarks/feature_cases.py    # prints optmodel's costs; feature_peers.py prints those of the peers
"""

import numpy as np
import pandas as pd

HOURS = pd.date_range("2025-01-25", periods=336, freq="h")  # A week of January and one of February.


def wave(mean: float, daily: float, peak_hour: float, slow: float, slow_h: float) -> pd.Series:
    hour = np.arange(len(HOURS))
    swings = daily * np.cos(2 * np.pi * (hour - peak_hour) / 24) + slow * np.sin(2 * np.pi * hour / slow_h)
    return pd.Series(mean + swings, HOURS)


def boiler(fuel: str, max_mw: float, bus: str = "heat", **keys: float) -> dict:
    return {"type": "boiler", "bus": bus, "fuel": fuel, "efficiency": 0.9, "max_mw": max_mw, **keys}


def store(bus: str, capacity_mwh: float, **keys: object) -> dict:
    return {"type": "generic", "bus": bus, "capacity_mwh": capacity_mwh, "final": "cyclic", **keys}


def plant(buses: dict, loads_mw: dict, **sections: dict) -> dict:
    return {
        "kind": "dispatch",
        "buses": buses,
        "demands": {f"{bus}_load": {"bus": bus, "load_mw": load_mw} for bus, load_mw in loads_mw.items()},
        "fuels": {"wood": {"price_per_mwh": 20}, "gas": {"price_per_mwh": 45}},
        **sections,
    }


HEAT_MW, POWER_MW, SPOT = wave(4, 1.5, 7, 2, 130), wave(2, 0.8, 15, 0.4, 77), wave(70, 35, 19, 25, 101)
GRID = {"buy_price_per_mwh": SPOT, "buy_fee_per_mwh": 30, "sell_price_per_mwh": SPOT, "sell_fee_per_mwh": 4}
BATTERY = store("electricity", 6, type="battery", charge_efficiency=0.93, discharge_efficiency=0.9, cost_per_mwh=3)
BATTERY |= {"max_charge_mw": 1.5, "max_discharge_mw": 2}
PIPE = {"type": "pipe", "from_bus": "heat", "bus": "east", "both_ways": True, "max_mw": 1.5, "efficiency": 0.94}

CASES = {
    "battery-pv": plant(
        {"heat": {}},
        {"heat": HEAT_MW, "electricity": POWER_MW},
        grid=GRID | {"max_sell_mw": 1},
        units={
            "gas_boiler": boiler("gas", 10),
            "roofs": {"type": "pv", "bus": "electricity", "max_mw": 9, "profile": wave(0, 0.7, 12, 0.25, 90).clip(0)},
        },
        stores={"battery": BATTERY},
    ),
    "pipe-store": plant(
        {"heat": {}, "east": {}},
        {"heat": HEAT_MW, "east": wave(2.5, 1, 18, -1.4, 130)},
        units={
            "west_wood": boiler("wood", 4),
            "west_gas": boiler("gas", 10),
            "east_wood": boiler("wood", 2.5, "east"),
            "east_gas": boiler("gas", 10, "east"),
            "main": PIPE | {"loss_mw": 0.05, "cost_per_mwh": 0.8},
        },
        stores={"tank": store("heat", 15, min_mwh=4, loss_per_hour=0.002)},
    ),
    "heat-recovery": plant(
        {"heat": {}, "cold": {"carrier": "cold_water"}},
        {"heat": HEAT_MW, "cold": wave(3, 2, 15, 0.8, 110)},
        grid=GRID,
        units={
            "gas_boiler": boiler("gas", 10),
            "recovery": {"type": "heat_pump", "bus": "heat", "from_bus": "cold", "max_mw": 4, "cop": 3.2},
            "chiller": {"type": "chiller", "bus": "cold", "max_mw": 4, "cop": wave(5, -0.8, 15, 0.3, 110)},
        },
        stores={"cold_tank": store("cold", 10, loss_per_hour=0.003)},
    ),
    "switching": plant(
        {"heat": {}},
        {"heat": HEAT_MW},
        units={
            "wood_boiler": boiler("wood", 6, min_mw=3, start_cost=60, stop_cost=45, cost_per_running_h=25),
            "gas_boiler": boiler("gas", 10),
        },
        stores={"tank": store("heat", 2, loss_per_hour=0.002)},
    ),
    "demand-charge": plant(
        {"heat": {}},
        {"heat": HEAT_MW, "electricity": POWER_MW},
        grid=GRID | {"peak_price_per_mw_month": [12000, 7000, *[0] * 10]},
        units={"gas_boiler": boiler("gas", 10), "pump": {"type": "heat_pump", "bus": "heat", "max_mw": 5, "cop": 3}},
        stores={"battery": BATTERY},
    ),
}

if __name__ == "__main__":
    import optmodel

    for name, keys in CASES.items():
        result = optmodel.solve(optmodel.load(keys), gap=1e-8)
        print(f"{name:15}{result.objective:12.3f}  {result.status}, audit passed: {result.audit.passed}")
