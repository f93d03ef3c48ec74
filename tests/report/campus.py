"""A made-up plant with one of everything, on synthetic series."""

import numpy as np

from tests.plants import boiler, plant, tank


def campus(hours, start="2024-05-25"):
    hour = np.arange(hours)
    day, spell = np.sin((hour - 7) * np.pi / 12), np.cos(hour / 40)
    series = {
        "cold": 2 + 1.2 * day + 0.4 * spell,
        "sun": day.clip(0) * (0.75 + 0.25 * spell),
        "light": 900 * day.clip(0),
        "spot": 70 - 80 * day.clip(0) * spell + 25 * np.sin(hour * np.pi / 6),
    }
    bonus = {"on": "electricity", "bonus_per_mwh": 40, "full_load_h": 2000}
    curve = {"optical_efficiency": 0.8, "a1_w_per_m2k": 3, "ambient_c": 15, "mean_c": 60}
    pipe = {"type": "pipe", "from_bus": "centre", "bus": "harbour", "max_mw": 2, "efficiency": 0.97, "loss_mw": 0.02}
    keys = plant(
        (4 - 1.5 * day + spell).tolist(),
        name="A campus (synthetic)",
        series={name: values.tolist() for name, values in series.items()},
        buses={"centre": {}, "harbour": {}, "sewage": {}, "chilled": {"carrier": "cold_water"}},
        grid={
            "buy_price_per_mwh": "spot",
            "sell_price_per_mwh": "spot",
            "buy_fee_per_mwh": 20,
            "peak_price_per_mw_month": 900,
            "max_sell_mw": 1,
        },
        meters={"pumps": {"buy_price_per_mwh": 45}},
        demands={
            "town": {"load_mw": "load", "price_per_mwh": 12},
            "docks": {"load_mw": 1.5, "bus": "harbour"},
            "labs": {"load_mw": "cold", "bus": "chilled", "unmet_price_per_mwh": 900},
            "offices": {"load_mw": 1.2, "bus": "electricity"},
        },
        units={
            "wood": boiler(max_mw=2, efficiency=0.85),
            "engine": boiler(
                "gas",
                type="chp",
                efficiency=0.5,
                power_to_heat=0.8,
                max_mw=2,
                tariffs=[bonus],
                reserve={"up_price_per_mw_h": 8},
            ),
            "peak": boiler("gas", efficiency=0.9),
            "field": {"type": "solar_thermal", "area_m2": 4000, "irradiance": "light", "bus": "harbour", **curve},
            "effluent": {"type": "waste_heat", "max_mw": 1, "bus": "sewage"},
            "pump": {
                "type": "heat_pump",
                "cop": 3.5,
                "max_mw": 1,
                "from_bus": "sewage",
                "bus": "harbour",
                "meter": "pumps",
                "renewable": True,
            },
            "recovery": {"type": "heat_pump", "cop": 4, "max_mw": 1, "from_bus": "chilled"},
            "chiller": {"type": "chiller", "cop": 5, "max_mw": 2},
            "absorber": {"type": "chiller", "cop": 0.7, "max_mw": 1, "from_bus": "centre"},
            "roofs": {"type": "pv", "max_mw": 4, "profile": "sun"},
            "to_harbour": pipe | {"both_ways": True},
            "fans": {"type": "cooler", "price_per_mwh": 1},
        },
        stores={
            "tank": tank(10, loss_per_hour=0.002),
            "ice": tank(4, bus="chilled", loss_per_hour=0.01),
            "battery": {"type": "battery", "capacity_mwh": 2},
        },
    )
    keys["time"]["start"] = start
    keys["fuels"]["gas"]["peak_price_per_mw_year"] = 2000
    return keys


def cooling_only(**sections):
    keys = plant([1, 3], buses={"cold": {"carrier": "cold_water"}}, fuels={}, grid={"buy_price_per_mwh": 100})
    return keys | {"units": {"chiller": {"type": "chiller", "cop": 4, "max_mw": 5}}} | sections
