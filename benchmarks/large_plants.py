"""Write a seeded, invented network on the shipped synthetic loads and prices, to try the search on a large plant.

python benchmarks/large_plants.py FILE.toml --buses 10 --units 30 --stores 5 --seed 1

Its buses form a tree of pipes. One store is seasonal, the wood boilers have ramp limits, and straw has a yearly limit.
"""

import argparse
import json
import random
from pathlib import Path

LOADS = Path(__file__).resolve().parents[1] / "instances/loads"


def committable_unit(rng: random.Random, mw: float) -> dict:
    engine = {"type": "chp", "fuel": "gas", "efficiency": 0.48, "power_to_heat": round(rng.uniform(0.8, 0.95), 2)}
    ramps = {"ramp_up_mw_per_h": mw / 4, "ramp_down_mw_per_h": mw / 4}
    wood = {"type": "boiler", "fuel": "wood", "efficiency": round(rng.uniform(0.88, 1), 2), **ramps}
    straw = {"type": "boiler", "fuel": "straw", "efficiency": 0.88}
    pump = {"type": "heat_pump", "cop": round(rng.uniform(2.7, 3.3), 2)}
    choices = [
        engine | {"min_share": 0.6, "start_cost": 20 * mw, "min_up_h": 2},
        wood | {"min_share": 0.35, "start_cost": 45 * mw, "min_up_h": 12, "min_down_h": 8},
        straw | {"min_share": 0.35, "start_cost": 40 * mw, "min_up_h": 6, "min_down_h": 4},
        pump | {"min_share": 0.35, "start_cost": 6 * mw, "min_up_h": 3},
        pump | {"min_share": 0.35, "start_cost": 6 * mw},
    ]
    return rng.choice(choices) | {"max_mw": mw}


def network(buses: int, units: int, stores: int, seed: int) -> dict:
    rng = random.Random(seed)
    gwh = {f"area_{k}": rng.choice([20, 40, 60, 120]) for k in range(buses)}
    names, series, equipment = list(gwh), {"spot": {"file": str(LOADS / "electricity-price-synthetic.csv")}}, {}
    for k, bus in enumerate(names):
        series[bus] = {"file": str(LOADS / f"labidi-plant-{k % 2 + 1}-synthetic.csv"), "scale_to_mwh": 1000 * gwh[bus]}
        equipment[f"peak_{k}"] = {
            "type": "boiler",
            "bus": bus,
            "fuel": "gas",
            "efficiency": 0.9,
            "max_mw": gwh[bus] / 2,
        }
        if k:
            pipe, other = (
                {"type": "valve", "max_input_mw": rng.choice([3, 6, 12]), "efficiency": 0.97},
                rng.choice(names[:k]),
            )
            equipment[f"to_{k}"] = pipe | {"from_bus": other, "bus": bus}
            equipment[f"from_{k}"] = pipe | {"from_bus": bus, "bus": other}
    for k in range(units):
        bus = names[k % buses]
        equipment[f"unit_{k}"] = committable_unit(rng, round(gwh[bus] * rng.uniform(0.04, 0.09), 1)) | {"bus": bus}
    tanks = {
        f"tank_{bus}": {"bus": bus, "capacity_mwh": gwh[bus], "loss_per_hour": 6e-4} for bus in names[: stores - 1]
    }
    tanks["pit"] = {"capacity_mwh": 20_000, "max_charge_mw": 25, "max_discharge_mw": 25, "loss_per_hour": 5e-5}
    return {
        "kind": "dispatch",
        "name": f"{units} committable units on {buses} buses (synthetic)",
        "series": series,
        "buses": {bus: {} for bus in names},
        "demands": {f"town_{bus}": {"bus": bus, "load_mw": bus} for bus in names},
        "grid": {"buy_price_per_mwh": "spot", "sell_price_per_mwh": "spot", "buy_fee_per_mwh": 25},
        "fuels": {"gas": {"price_per_mwh": 42}, "wood": {"price_per_mwh": 24}, "straw": {"price_per_mwh": 17}},
        "limits": {"max_fuel_mwh": {"straw": 100 * sum(gwh.values())}},
        "units": equipment,
        "stores": {name: {"type": "generic", **keys} for name, keys in tanks.items()},
    }


def as_toml(value: object) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {as_toml(inner)}" for key, inner in value.items()) + "}"
    return json.dumps(value)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("file", type=Path)
    for option, default in {"--buses": 10, "--units": 30, "--stores": 5, "--seed": 1}.items():
        parser.add_argument(option, type=int, default=default)
    options = parser.parse_args()
    keys = network(options.buses, options.units, options.stores, options.seed)
    options.file.write_text("".join(f"{key} = {as_toml(value)}\n" for key, value in keys.items()), encoding="utf-8")
