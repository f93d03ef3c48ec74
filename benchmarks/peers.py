"""Solve a dispatch instance with oemof.solph or PyPSA, and print the outcome as JSON.

    python benchmarks/peers.py {oemof,pypsa} INSTANCE GAP SECONDS

It knows the keys of a simple hourly plant: one load file, boilers of constant efficiency, generic stores.
"""

import json
import sys
import tomllib
from pathlib import Path

import pandas as pd


def read_load_mw(plant: dict, folder: Path) -> pd.Series:
    (demand,) = plant["demands"].values()
    series = plant["series"][demand["load_mw"]]
    table = pd.read_csv(folder / series["file"], sep=None, engine="python", index_col=0, parse_dates=True)
    load_mw = table[series["column"]].asfreq("h")
    return load_mw * series.get("scale_to_mwh", load_mw.sum()) / load_mw.sum()


def heat_price(plant: dict, unit: dict) -> float:
    return plant["fuels"][unit["fuel"]]["price_per_mwh"] / unit["efficiency"]


def with_oemof(plant: dict, load_mw: pd.Series, options: dict) -> dict:
    from oemof import solph

    system = solph.EnergySystem(timeindex=load_mw.index, infer_last_interval=True)
    heat = solph.Bus(label="heat")
    demand = solph.Flow(fix=load_mw.to_numpy(), nominal_capacity=1)
    system.add(heat, solph.components.Sink(label="demand", inputs={heat: demand}))
    for name, unit in plant["units"].items():
        switch = {}
        if "min_mw" in unit:
            starts = solph.NonConvex(startup_costs=unit["start_cost"], initial_status=0)
            switch = {"minimum": unit["min_mw"] / unit["max_mw"], "nonconvex": starts}
        flow = solph.Flow(nominal_capacity=unit["max_mw"], variable_costs=heat_price(plant, unit), **switch)
        system.add(solph.components.Source(label=name, outputs={heat: flow}))
    for name, store in plant["stores"].items():
        system.add(
            solph.components.GenericStorage(
                label=name,
                inputs={heat: solph.Flow()},
                outputs={heat: solph.Flow()},
                nominal_capacity=store["capacity_mwh"],
                loss_rate=store["loss_per_hour"],
                initial_storage_level=store["initial_mwh"] / store["capacity_mwh"],
                balanced=store["final"] == "initial",
            )
        )
    model = solph.Model(system)
    model.solve(solver="highs", allow_nonoptimal=True, cmdline_options=options)
    found = model.solver_results
    return {"objective": found["best_feasible_objective"], "bound": found["best_objective_bound"]}


def with_pypsa(plant: dict, load_mw: pd.Series, options: dict) -> dict:
    import pypsa

    network = pypsa.Network()
    network.set_snapshots(load_mw.index)
    network.add("Bus", "heat")
    network.add("Load", "demand", bus="heat", p_set=load_mw)
    for name, unit in plant["units"].items():
        network.add(
            "Generator",
            name,
            bus="heat",
            p_nom=unit["max_mw"],
            marginal_cost=heat_price(plant, unit),
            committable="min_mw" in unit,
            p_min_pu=unit.get("min_mw", 0) / unit["max_mw"],
            start_up_cost=unit.get("start_cost", 0),
            up_time_before=0,
        )
    for name, store in plant["stores"].items():
        network.add(
            "Store",
            name,
            bus="heat",
            e_nom=store["capacity_mwh"],
            standing_loss=store["loss_per_hour"],
            e_initial=store["initial_mwh"],
        )
    network.optimize(solver_name="highs", io_api="direct", solver_options=options | {"output_flag": False})
    found = network.model.solver_model.getInfo()
    return {"objective": found.objective_function_value, "bound": found.mip_dual_bound}


if __name__ == "__main__":
    tool, file, gap, seconds = sys.argv[1:]
    plant = tomllib.loads(Path(file).read_text(encoding="utf-8"))
    options = {"mip_rel_gap": float(gap), "time_limit": float(seconds)}
    solve = {"oemof": with_oemof, "pypsa": with_pypsa}[tool]
    print(json.dumps(solve(plant, read_load_mw(plant, Path(file).parent), options)))
