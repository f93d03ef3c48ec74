"""Random small districts that mix tariffs, meters, cooling, pipes, stores and the costs of switching."""

import random

from tests.plants import boiler, plant, tank


def random_district(seed, steps=8, simple=False, share=0.3):
    """It can always run. A `simple` one is a single heat network, such as the rules can run."""
    rng = random.Random(seed)
    digits, step_minutes = rng.choice([0, 1, 3]), rng.choice([30, 60, 60, 720])
    step_h = step_minutes / 60

    def number(low, high):
        return round(rng.uniform(low, high), digits)

    def maybe(**keys):
        return {key: value for key, value in keys.items() if rng.random() < share}

    def beyond(**keys):
        return {} if simple else maybe(**keys)

    def producer(flows=(), holds_reserve=False, **keys):
        tariff = {"on": rng.choice(["output", *flows]), "bonus_per_mwh": number(1, 20)} | maybe(cost_per_mwh="spot")
        keys |= maybe(tariffs=[tariff | beyond(full_load_h=number(500, 4000))], start_cost=number(0, 9))
        keys |= maybe(min_share=0.3 if simple else rng.choice([0.3, "least"]), availability="fit")
        if rng.random() < share:
            keys |= maybe(
                stop_cost=number(0, 9), cost_per_running_h=number(0, 9), min_up_h=2 * step_h, initial_on=False
            )
            keys |= maybe(
                warm_start={"after_h": 2 * step_h, "cost": 12}, cold_start={"after_h": 3.5 * step_h, "cost": 25}
            )
            keys |= maybe(initial_h=step_h, count=2)
        if holds_reserve and "part_load" not in keys:
            reserve = {"up_price_per_mw_h": number(0, 30)} | maybe(down_price_per_mw_h=9, symmetric=True, max_mw=0.3)
            keys |= beyond(reserve=reserve)
        return {"max_mw": number(2, 5)} | keys | maybe(investment=100)

    def compressor(**keys):
        curve = [{"load_share": load, "cop_share": rng.uniform(0.6, 1.2)} for load in (0, 0.6, 1)]
        is_electric = keys["type"] == "heat_pump" or "from_bus" not in keys
        return producer(["electricity"] * is_electric, is_electric, **keys, **maybe(part_load=curve))

    def store(**keys):
        keys = tank(number(2, 6) * step_h) | keys | maybe(cost_per_mwh=number(0, 3), loss_per_hour=0.01, investment=50)
        keys |= beyond(charge_efficiency=0.9, discharge_efficiency=0.8, final="cyclic")
        keys |= beyond(availability="usable") | ({} if "loss_per_hour" in keys else beyond(min_mwh=0.4 * step_h))
        return keys | maybe(power={"max_mw": number(1, 3)} | maybe(investment=20))

    def meter():
        keys = maybe(sell_price_per_mwh="spot", sell_fee_per_mwh=2, buy_fee_per_mwh=9, co2_price_per_t=50)
        keys |= maybe(peak_price_per_mw_year=number(0, 9e4), peak_price_per_mw_month=number(0, 9e3))
        return {"buy_price_per_mwh": "spot", "co2_kg_per_mwh": 100} | keys

    buses = {"heat": {}} | beyond(east={}, cold={"carrier": "cold_water"})
    meters = beyond(apart=meter())
    metered = maybe(meter="apart") if meters else {}
    source = maybe(from_bus=rng.choice(list(buses)[1:])) if len(buses) > 1 else {}
    field = {"type": "solar_thermal", "area_m2": 4000, "irradiance": "light", "ambient_c": 5, "mean_c": 50}
    units = {"wood": producer(["fuel"], type="boiler", fuel="wood", efficiency=0.9), "gas": boiler("gas", max_mw=12)}
    units |= maybe(
        chp=producer(["fuel", "electricity"], True, type="chp", fuel="gas", efficiency=0.5, power_to_heat=0.8),
        pump=compressor(type="heat_pump", cop=3, **metered, **source),
        sun=field | {"optical_efficiency": 0.8, "a1_w_per_m2k": 3} | maybe(investment=70),
        mixed=producer(["fuel"], True, type="converter", fuel="wood", fuel_per_output=0.7, electricity_per_output=0.1),
    ) | beyond(pv=producer(["electricity"], True, type="pv", profile="fit"))
    stores = maybe(tank=store()) | beyond(battery=store(type="battery"))
    demands = {"town": {"load_mw": "load"} | maybe(price_per_mwh=40)} | maybe(site={"bus": "electricity", "load_mw": 1})
    demands |= {bus: {"bus": bus, "load_mw": "other", "unmet_price_per_mwh": 90} for bus in list(buses)[1:]}
    if "east" in buses:
        units["pipe"] = {"type": "pipe", "from_bus": "heat", "bus": "east", "max_mw": number(1, 4)}
        units["pipe"] |= maybe(both_ways=True, efficiency=0.9, loss_mw=0.1, cost_per_mwh=1, investment=30)
        units["waste"] = producer(type="source", bus="east", profile="fit")
    if "cold" in buses:
        units["chiller"] = compressor(type="chiller", cop=2, **maybe(from_bus="heat"))
        stores |= maybe(ice=store(bus="cold"))
    series = {
        "spot": [number(-10, 90) for _ in range(steps)],
        "other": [number(0, 3) for _ in range(steps)],
        "light": [max(number(-500, 900), 0) for _ in range(steps)],
        **{
            name: [rng.choice(choices) for _ in range(steps)]
            for name, choices in {"fit": [0, 0.4, 1, 1], "least": [0, 0.2, 0.6], "usable": [0.99, 1]}.items()
        },
    }
    parts = {"buses": buses, "meters": meters, "units": units, "stores": stores, "demands": demands, "series": series}
    keys = plant([number(1, 7) for _ in range(steps)], step_minutes=step_minutes, grid=meter(), **parts)
    keys["time"]["start"] = "2023-12-31T20:00"  # A week and a month end at midnight.
    keys["fuels"]["wood"] |= beyond(max_mwh_per_week=number(50, 400), max_mwh_per_month=number(300, 2000))
    keys["fuels"]["gas"] |= maybe(peak_price_per_mw_year=number(0, 5e4), peak_price_per_mw_month=number(0, 5e3))
    return keys | maybe(economics={"years": 10, "interest": 0.05}, limits={"max_co2_t": 1e4})
