"""Small plants for tests. Wood heat costs 10 and gas heat 30 per MWh, so that sums can be done by hand."""

import random

import optmodel


def boiler(fuel="wood", **keys):
    return {"type": "boiler", "fuel": fuel, "max_mw": 5} | ({} if "part_load" in keys else {"efficiency": 1}) | keys


def tank(capacity_mwh, **keys):
    return {"type": "generic", "capacity_mwh": capacity_mwh, **keys}


def plant(load_mw, wood=None, step_minutes=60, **sections):
    """The keys of a plant with a 5 MW wood boiler, changed by `wood`, and a 10 MW gas boiler."""
    return {
        "kind": "dispatch",
        "time": {"start": "2024-01-01", "step_minutes": step_minutes},
        "demands": {"town": {"load_mw": "load"}},
        "fuels": {
            "wood": {"price_per_mwh": 10, "renewable": True},
            "gas": {"price_per_mwh": 30, "co2_kg_per_mwh": 200},
        },
        "units": {"wood": boiler(**wood or {}), "gas": boiler("gas", max_mw=10)},
        **sections,
        "series": {"load": list(load_mw), **sections.get("series", {})},
    }


def solved(keys, overrides=None, method="auto"):
    result = optmodel.solve(optmodel.load(keys, overrides), gap=0, method=method)
    assert result.status == "optimal", result.explanation
    assert result.audit.passed, result.audit.violations
    return result


def column(result, name):
    return result.tables["schedule"][name].round(6).tolist()


def random_plant(seed, steps=14, stores=None, ramps=None):
    """Any mix of the rules. Round numbers make the ties at which a search most easily slips."""
    rng = random.Random(seed)
    digits, step_minutes = rng.choice([0, 1, 3]), rng.choice([15, 60, 60, 120])
    ramps = rng.random() < 0.25 if ramps is None else ramps

    def number(low, high):
        return round(rng.uniform(low, high), digits)

    def sometimes(share, **keys):
        return keys if rng.random() < share else {}

    def random_boiler():
        max_mw, step_h = number(2, 6), step_minutes / 60
        keys = {"max_mw": max_mw, "min_mw": rng.choice([0, max_mw, number(1, 2), number(1, 2)])}
        curve = [{"load_share": share, "efficiency": rng.uniform(0.6, 1)} for share in (0, 0.5, 0.8, 1)]
        keys |= sometimes(0.3, part_load=curve) or {"efficiency": rng.choice([1, 0.85, "efficiency"])}
        keys |= sometimes(0.7, start_cost=number(0, 40))
        keys |= sometimes(0.4, min_up_h=number(0, 4) * step_h) | sometimes(0.4, min_down_h=number(0, 4) * step_h)
        keys |= sometimes(0.3, initial_on=True) | sometimes(0.3, initial_h=number(0, 2) * step_h)
        keys |= sometimes(0.2, availability="availability") | sometimes(0.1, standby=True)
        if ramps:
            keys |= sometimes(0.7, ramp_up_mw_per_h=number(1, 3)) | sometimes(0.7, ramp_down_mw_per_h=number(1, 3))
        return boiler(rng.choice(["wood", "chips"]), **keys)

    def random_store():
        keys = sometimes(0.6, loss_per_hour=rng.choice([0.001, 0.05, 0.5])) | sometimes(0.5, final="free")
        keys |= sometimes(0.3, max_charge_mw=number(1, 3)) | sometimes(0.3, max_discharge_mw=number(0, 3))
        capacity_mwh = number(0, 8)
        return tank(capacity_mwh, initial_mwh=rng.choice([0, capacity_mwh / 2, capacity_mwh]), **keys)

    units = {f"boiler {k}": random_boiler() for k in range(rng.randint(1, 3))}
    units |= sometimes(0.85, gas=boiler("gas", max_mw=10))
    units |= sometimes(0.25, cooler={"type": "cooler", "price_per_mwh": 2} | sometimes(0.5, max_mw=1))
    keys = plant(
        [number(0, 7) for _ in range(steps)],
        step_minutes=step_minutes,
        units=units,
        stores={f"tank {k}": random_store() for k in range(rng.choice([0, 1, 1, 1, 2]) if stores is None else stores)},
        demands={"town": {"load_mw": "load"} | sometimes(0.25, unmet_price_per_mwh=45)},
        series={
            "price": [number(-5, 40) for _ in range(steps)],
            "efficiency": [rng.uniform(0.7, 1) for _ in range(steps)],
            "availability": [rng.choice([0, 0.6, 1, 1, 1, 1]) for _ in range(steps)],
        },
    )
    keys["fuels"]["chips"] = {"price_per_mwh": rng.choice([12, "price"]), "renewable": True}
    return keys
