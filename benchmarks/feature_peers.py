"""Solve the cases of feature_cases.py with the components of oemof.solph or PyPSA, and print their costs.

    python benchmarks/feature_peers.py {oemof,pypsa}

Neither peer forbids a flow both ways at once in a battery or a pipe. In these cases such a flow does not pay.
"""

import sys
from collections.abc import Iterator

import pandas as pd
from feature_cases import CASES, HOURS

OPTIONS = {"mip_rel_gap": 1e-8}


def hourly(value: float | pd.Series) -> pd.Series:
    return pd.Series(value, HOURS, dtype=float)


def buses_of(plant: dict) -> list[str]:
    return [*plant["buses"], *["electricity"] * ("grid" in plant)]


def loads_mw(plant: dict) -> Iterator[tuple[str, str, pd.Series]]:
    """A pipe's fixed loss is one more load."""
    yield from ((name, demand["bus"], demand["load_mw"]) for name, demand in plant["demands"].items())
    pipes = {name: unit for name, unit in plant["units"].items() if unit["type"] == "pipe"}
    yield from ((f"{name}_loss", pipe["from_bus"], hourly(pipe["loss_mw"])) for name, pipe in pipes.items())


def connections(grid: dict) -> Iterator[tuple[str, pd.Series, float]]:
    """A demand charge is the price of a connection that is sized for one month, and is open only in that month."""
    prices = grid.get("peak_price_per_mw_month", [0] * 12)
    for month in HOURS.month.unique():
        is_open = hourly(HOURS.month == month)
        yield f"buy_{month}", is_open, prices[month - 1] * (is_open / HOURS.days_in_month / 24).sum()


def prices(grid: dict) -> tuple[pd.Series, pd.Series]:
    return grid["buy_price_per_mwh"] + grid["buy_fee_per_mwh"], grid["sell_price_per_mwh"] - grid["sell_fee_per_mwh"]


def ways(pipe: dict) -> list[tuple[str, str]]:
    return [(pipe["from_bus"], pipe["bus"]), (pipe["bus"], pipe["from_bus"])]


def heat_price(plant: dict, unit: dict) -> float:
    return plant["fuels"][unit["fuel"]]["price_per_mwh"] / unit["efficiency"]


def with_oemof(plant: dict) -> float:
    from oemof.solph import Bus, EnergySystem, Flow, Investment, Model, NonConvex
    from oemof.solph.components import Converter, GenericStorage, Sink, Source

    system, buses = EnergySystem(timeindex=HOURS, infer_last_interval=True), {b: Bus(label=b) for b in buses_of(plant)}
    system.add(*buses.values())
    power = buses.get("electricity")
    for name, bus, load_mw in loads_mw(plant):
        system.add(Sink(label=name, inputs={buses[bus]: Flow(fix=load_mw.to_numpy(), nominal_capacity=1)}))
    if grid := plant.get("grid"):
        paid, earned = (price.to_numpy() for price in prices(grid))
        for name, is_open, price in connections(grid):
            flow = Flow(nominal_capacity=Investment(ep_costs=price), maximum=is_open.to_numpy(), variable_costs=paid)
            system.add(Source(label=name, outputs={power: flow}))
        sold = Flow(nominal_capacity=grid.get("max_sell_mw", 100), variable_costs=-earned)
        system.add(Sink(label="sell", inputs={power: sold}))
    for name, unit in plant["units"].items():
        bus, size = buses[unit["bus"]], {"nominal_capacity": unit["max_mw"]}
        if unit["type"] == "boiler":
            if "min_mw" in unit:
                size["minimum"] = unit["min_mw"] / unit["max_mw"]
                size["nonconvex"] = NonConvex(
                    startup_costs=unit["start_cost"],
                    shutdown_costs=unit["stop_cost"],
                    activity_costs=unit["cost_per_running_h"],
                )
            system.add(Source(label=name, outputs={bus: Flow(variable_costs=heat_price(plant, unit), **size)}))
        elif unit["type"] == "pv":
            system.add(Source(label=name, outputs={bus: Flow(maximum=unit["profile"].to_numpy(), **size)}))
        elif unit["type"] == "pipe":
            for source, sink in ways(unit):
                inputs = {buses[source]: Flow(variable_costs=unit["cost_per_mwh"], **size)}
                outputs, factors = {buses[sink]: Flow()}, {buses[sink]: unit["efficiency"]}
                system.add(Converter(f"{name}_to_{sink}", inputs=inputs, outputs=outputs, conversion_factors=factors))
        else:
            outputs, factors = {bus: Flow(**size)}, {bus: hourly(unit["cop"]).to_numpy()}
            if "from_bus" in unit:
                outputs[buses[unit["from_bus"]]], factors[buses[unit["from_bus"]]] = Flow(), factors[bus] - 1
            system.add(Converter(name, inputs={power: Flow()}, outputs=outputs, conversion_factors=factors))
    for name, store in plant["stores"].items():
        bus = buses[store["bus"]]
        given = Flow(nominal_capacity=store.get("max_discharge_mw"), variable_costs=store.get("cost_per_mwh", 0))
        system.add(
            GenericStorage(
                label=name,
                inputs={bus: Flow(nominal_capacity=store.get("max_charge_mw"))},
                outputs={bus: given},
                nominal_capacity=store["capacity_mwh"],
                min_storage_level=store.get("min_mwh", 0) / store["capacity_mwh"],
                loss_rate=store.get("loss_per_hour", 0),
                inflow_conversion_factor=store.get("charge_efficiency", 1),
                outflow_conversion_factor=store.get("discharge_efficiency", 1),
                balanced=True,
            )
        )
    model = Model(system)
    model.solve(solver="highs", cmdline_options=OPTIONS)
    return model.objective()


def with_pypsa(plant: dict) -> float:
    import pypsa

    network = pypsa.Network()
    network.set_snapshots(HOURS)
    network.add("Bus", buses_of(plant))
    for name, bus, load_mw in loads_mw(plant):
        network.add("Load", name, bus=bus, p_set=load_mw)
    if grid := plant.get("grid"):
        paid, earned = prices(grid)
        for name, is_open, price in connections(grid):
            sized = {"p_nom_extendable": True, "capital_cost": price, "p_max_pu": is_open}
            network.add("Generator", name, bus="electricity", marginal_cost=paid, **sized)
        backward = {"p_nom": grid.get("max_sell_mw", 100), "p_min_pu": -1, "p_max_pu": 0}
        network.add("Generator", "sell", bus="electricity", marginal_cost=earned, **backward)
    for name, unit in plant["units"].items():
        if unit["type"] == "boiler":
            network.add(
                "Generator",
                name,
                bus=unit["bus"],
                p_nom=unit["max_mw"],
                marginal_cost=heat_price(plant, unit),
                committable="min_mw" in unit,
                p_min_pu=unit.get("min_mw", 0) / unit["max_mw"],
                start_up_cost=unit.get("start_cost", 0),
                shut_down_cost=unit.get("stop_cost", 0),
                stand_by_cost=unit.get("cost_per_running_h", 0),
                up_time_before=0,
            )
        elif unit["type"] == "pv":
            network.add("Generator", name, bus=unit["bus"], p_nom=unit["max_mw"], p_max_pu=unit["profile"])
        elif unit["type"] == "pipe":
            keys = {"p_nom": unit["max_mw"], "efficiency": unit["efficiency"], "marginal_cost": unit["cost_per_mwh"]}
            for source, sink in ways(unit):
                network.add("Link", f"{name}_to_{sink}", bus0=source, bus1=sink, **keys)
        else:  # A link's capacity is that of its input.
            cop = hourly(unit["cop"])
            keys = {"p_nom": unit["max_mw"], "p_max_pu": 1 / cop, "efficiency": cop}
            keys |= {"bus2": unit["from_bus"], "efficiency2": cop - 1} if "from_bus" in unit else {}
            network.add("Link", name, bus0="electricity", bus1=unit["bus"], **keys)
    for name, store in plant["stores"].items():
        if store["type"] == "battery":
            network.add(
                "StorageUnit",
                name,
                bus=store["bus"],
                p_nom=store["max_discharge_mw"],
                p_min_pu=-store["max_charge_mw"] / store["max_discharge_mw"],
                max_hours=store["capacity_mwh"] / store["max_discharge_mw"],
                efficiency_store=store["charge_efficiency"],
                efficiency_dispatch=store["discharge_efficiency"],
                marginal_cost=store["cost_per_mwh"],
                cyclic_state_of_charge=True,
            )
        else:
            keys = {"e_nom": store["capacity_mwh"], "e_min_pu": store.get("min_mwh", 0) / store["capacity_mwh"]}
            network.add("Store", name, bus=store["bus"], standing_loss=store["loss_per_hour"], e_cyclic=True, **keys)
    outcome = network.optimize(solver_name="highs", io_api="direct", solver_options=OPTIONS | {"output_flag": False})
    assert outcome == ("ok", "optimal"), outcome
    return network.objective


if __name__ == "__main__":
    solve = {"oemof": with_oemof, "pypsa": with_pypsa}[sys.argv[1]]
    for name, plant in CASES.items():
        print(f"{name:15}{solve(plant):12.3f}", flush=True)
