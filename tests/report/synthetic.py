"""Findings of a made-up plant, run by a simple rule so that every balance closes."""

import numpy as np
import pandas as pd

from optmodel.result import Audit, Findings

ON_THE_BUS = {"bus": "heat", "from_bus": "heat"}
ODD_NAMES = {
    "wood_boiler": '</script><script>window.hit=1</script>"Å"',
    "gas_boiler": "=1+1 <b>%{x}</b> [red]&amp;",
    "tank": "@tank.1, 'Säiliö' 蓄热",
    "wood": "-wood <!--<script>",
    "gas": "https://example.com/+gas",
}


def run_plant(load_mw, step_h):
    """Wood between 1.6 and 5.4 MW, cycling on a 30 MWh tank in summer; gas for the rest."""
    rows, level_mwh, on = [], 0.0, True
    for load in load_mw.tolist():
        level_mwh *= 0.999**step_h
        room_mw = (30 - level_mwh) / step_h
        on = load + room_mw >= 1.6 and (on or level_mwh < load * step_h)
        wood_mw = min(5.4, max(1.6, load + min(room_mw, 0.5))) * on
        net_mw = max(wood_mw - load, -level_mwh / step_h)
        level_mwh += net_mw * step_h
        rows.append((wood_mw, max(load + net_mw - wood_mw, 0), net_mw, level_mwh))
    return np.array(rows).T


def dispatch_findings(days=365, step_minutes=60, zone=None, start="2017-01-01", names=None, **changes):
    keys = ("wood_boiler", "gas_boiler", "tank", "wood", "gas")
    wood_boiler, gas_boiler, tank, wood, gas = ((names or {}).get(key, key) for key in keys)
    step, step_h = pd.Timedelta(minutes=step_minutes), step_minutes / 60
    time = pd.date_range(start, periods=days * 1440 // step_minutes, freq=step, tz=zone)
    day = np.arange(len(time)) * step_h / 24
    weather = 3.4 + 2.5 * np.cos((day - 20) / 58.1) + 0.35 * np.sin(day / 1.7) * np.cos(day / 5)
    load_mw = weather * (1 + 0.2 * np.sin(2 * np.pi * day - 1) + 0.1 * np.sin(4 * np.pi * day))
    wood_mw, gas_mw, net_mw, level_mwh = run_plant(load_mw, step_h)

    schedule = {"time": time, "town.load_mw": load_mw}
    steps = {"demand_mwh": load_mw * step_h, "cost": 0.0, "co2_t": gas_mw / 0.9 * step_h * 0.2}
    units, fuels = {}, {}
    for name, fuel, heat_mw, price in ((wood_boiler, wood, wood_mw, 17), (gas_boiler, gas, gas_mw, 40)):
        on = (heat_mw > 1e-9).astype(int)
        starts, fuel_mwh = np.diff(on, prepend=0) == 1, heat_mw / 0.9 * step_h
        schedule |= {f"{name}.heat_mw": heat_mw, f"{name}.on": on, f"{name}.fuel_mw": heat_mw / 0.9}
        steps |= {f"{fuel}.fuel_mwh": fuel_mwh, f"{fuel}.fuel_cost": fuel_mwh * price}
        steps |= {f"{name}.heat_mwh": heat_mw * step_h, f"{name}.starts": starts}
        steps["cost"] += fuel_mwh * price + 50 * starts
        renewable = fuel == wood
        units[name] = {"type": "boiler", "fuel": fuel, "renewable": renewable, "max_mw": 5.4}
        units[name] |= ON_THE_BUS | {"makes_heat": True}
        units[name] |= {
            "heat_mwh": heat_mw.sum() * step_h,
            "hours_on": on.sum() * step_h,
            "starts": starts.sum(),
        }
        fuels[fuel] = {"renewable": renewable, "fuel_mwh": fuel_mwh.sum(), "cost": fuel_mwh.sum() * price}
        fuels[fuel]["co2_t"] = 0.0 if renewable else steps["co2_t"].sum()
    charge_mw, discharge_mw = np.maximum(net_mw, 0), np.maximum(-net_mw, 0)
    schedule |= {f"{tank}.charge_mw": charge_mw, f"{tank}.discharge_mw": discharge_mw}
    schedule[f"{tank}.level_mwh"] = level_mwh

    months = time.tz_localize(None).to_numpy().astype("datetime64[M]").astype(str)
    monthly = pd.DataFrame(steps).groupby(months).sum().reset_index(names="month")
    wood_mwh = monthly[f"{wood_boiler}.heat_mwh"]
    monthly["renewable_share"] = wood_mwh / (wood_mwh + monthly[f"{gas_boiler}.heat_mwh"])
    cost, demand_mwh = monthly["cost"].sum(), monthly["demand_mwh"].sum()
    heat_mwh, starts = (sum(unit[key] for unit in units.values()) for key in ("heat_mwh", "starts"))
    details = {
        "period": {
            "start": time[0].isoformat(),
            "end": (time[-1] + step).isoformat(),
            "step_minutes": step_minutes,
            "hours": 24.0 * days,
        },
        "totals": {
            "cost": cost,
            "demand_mwh": demand_mwh,
            "heat_mwh": heat_mwh,
            "fuel_mwh": heat_mwh / 0.9,
            "co2_t": monthly["co2_t"].sum(),
            "renewable_share": wood_mwh.sum() / heat_mwh,
            "starts": starts,
            "unmet_mwh": 0.0,
            "dumped_mwh": 0.0,
        },
        "costs": {
            "fuel": cost - 50 * starts,
            "co2": 0.0,
            "starts": 50.0 * starts,
            "cooling": 0.0,
            "unmet": 0.0,
        },
        "demands": {"town": {"bus": "heat", "load_mwh": demand_mwh, "peak_mw": load_mw.max(), "unmet_mwh": 0.0}},
        "buses": {"heat": {"carrier": "hot_water"}},
        "flows": [
            {"from": source, "to": target, "carrier": carrier, "column": column, "mwh": schedule[column].sum() * step_h}
            for source, target, carrier, column in (
                (f"fuels.{wood}", f"units.{wood_boiler}", "fuel", f"{wood_boiler}.fuel_mw"),
                (f"fuels.{gas}", f"units.{gas_boiler}", "fuel", f"{gas_boiler}.fuel_mw"),
                (f"units.{wood_boiler}", "buses.heat", "hot_water", f"{wood_boiler}.heat_mw"),
                (f"units.{gas_boiler}", "buses.heat", "hot_water", f"{gas_boiler}.heat_mw"),
                ("buses.heat", f"stores.{tank}", "hot_water", f"{tank}.charge_mw"),
                (f"stores.{tank}", "buses.heat", "hot_water", f"{tank}.discharge_mw"),
                ("buses.heat", "demands.town", "hot_water", "town.load_mw"),
            )
        ],
        "limits_reached": {},
        "fuels": fuels,
        "units": units,
        "stores": {
            tank: {
                **ON_THE_BUS,
                "type": "generic",
                "fuel": None,
                "makes_heat": False,
                "capacity_mwh": 30.0,
                "charged_mwh": charge_mw.sum() * step_h,
                "discharged_mwh": discharge_mw.sum() * step_h,
                "lost_mwh": net_mw.sum() * step_h - level_mwh[-1],
            }
        },
    }
    fields = {
        "kind": "dispatch",
        "name": "A wood boiler, gas and a tank",
        "currency": "EUR",
        "status": "optimal",
        "method": "milp",
        "objective": cost,
        "bound": cost * (1 - 0.00072),
        "audit": Audit(checks=("Heat balances in every step", "Boilers stay within their limits")),
        "details": details,
        "tables": {"schedule": pd.DataFrame(schedule), "monthly": monthly},
        "seconds": 4.2,
        "versions": {"optmodel": "0.1.0", "highs": "1.11.0"},
        "input_hash": "0123456789abcdef" * 4,
    }
    return Findings(**fields | changes)
