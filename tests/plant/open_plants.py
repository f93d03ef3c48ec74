"""Random, synthetic plants with open sizes, and what brute force says of them."""

import math

import numpy as np
import pandas as pd
import pyomo.environ as pyo

import optmodel
from optmodel.plant.problem import Problem
from optmodel.solvers.control import Control
from optmodel.solvers.highs import solve_matrix

STUDY = {"kind": "sizing", "economics": {"years": 20, "interest": 0.05}, "demand_changes": [], "price_changes": []}
FUELS = {"wood": {"price_per_mwh": 17, "renewable": True}, "gas": {"price_per_mwh": 45, "co2_kg_per_mwh": 200}}
GAS = {"type": "boiler", "fuel": "gas", "efficiency": 0.9, "max_mw": 10}
WOOD = {"type": "boiler", "fuel": "wood", "efficiency": 0.85}


def series(values):
    return pd.Series(np.asarray(values, float), pd.date_range("2025-01-06", periods=len(values), freq="h"))


class _Draw:
    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)
        self.steps, self.has_rules = self.one_of(12, 16, 24), seed % 3 > 0

    def one_of(self, *options):
        return options[self.rng.integers(len(options))]

    def sometimes(self, chance, **keys):
        return keys if self.rng.random() < chance else {}

    def between(self, low, high):
        return series(self.rng.uniform(low, high, self.steps).round(2))

    def open_size(self, key, largest, price):
        size = self.one_of(
            {"min": 0, "max": largest},
            {"min": 0, "max": 4 * largest},
            {"min": largest / 4, "max": largest},
            {"choices": [largest / 5, largest / 2, largest]},
        )
        cost = price * largest * self.one_of(0.1, 0.5, 1, 1, 2, 30)
        curve = {"reference_size": largest, "reference_cost": cost, "exponent": self.one_of(1, 1, 0.6, 1.2)}
        return {
            key: size | self.sometimes(0.15, required=True),
            "investment": curve | self.sometimes(0.25, fixed_cost=cost / 5),
            **self.sometimes(0.15, grant=cost / 4, grant_share=0.1),
            **self.sometimes(0.15, upkeep_share=0.02, upkeep_per_year=cost / 100),
            **self.sometimes(0.15, life_years=self.one_of(8, 30)),
        }

    def rules(self):
        keys = self.sometimes(0.25, availability=series(self.rng.choice([1, 1, 1, 0.5, 0], self.steps)))
        if not self.has_rules:
            return keys | self.sometimes(0.1, ramp_up_mw_per_h=1.5)
        return (
            keys
            | self.sometimes(0.7, min_share=self.one_of(0.3, 0.6))
            | self.one_of({}, {}, {"start_cost": 30}, {"start_cost": 10, "min_up_h": 3}, {"constant": True})
        )

    def unit(self, name):
        if name == "wood":
            points = [{"load_share": 0, "efficiency": 0.7}, {"load_share": 1, "efficiency": 0.88}]
            keys = WOOD | self.sometimes(0.25 * self.has_rules, efficiency=None, part_load=points)
        elif name == "chp":
            keys = {"type": "chp", "fuel": "wood", "efficiency": 0.6, "power_to_heat": 0.4}
            keys |= self.sometimes(0.4, tail_mw=0.5)
        elif name == "pump":
            keys = {"type": "heat_pump", "cop": 3}
        else:
            keys = {"type": "waste_heat", "source_mw": self.between(1, 4)}
        keys = {key: value for key, value in keys.items() if value is not None}
        return keys | self.rules() | self.open_size("max_mw", 6, 1.5e6)

    def store(self):
        water = {"type": "hot_water", "hot_c": 90, "cold_c": 50, "insulation_mm": self.one_of(10, 200)}
        salt = {"type": "phase_change", "material": "kno3_nano2", "hot_c": 200, "cold_c": 120}
        dryer = {"type": "belt_dryer", "dries": "wood", "efficiency": 0.7, "wet_moisture": 0.55, "dried_moisture": 0.3}
        generic = {"type": "generic", "loss_per_hour": self.one_of(0, 0.02)}
        keys, size = self.one_of(
            (generic, ("capacity_mwh", 10, 6e4)),
            (generic | {"max_discharge_mw": 1.5}, ("capacity_mwh", 10, 6e4)),
            (water, ("volume_m3", 200, 3e3)),
            ({"type": "steam_accumulator", "full_bar": 20, "empty_bar": 5}, ("volume_m3", 150, 4e3)),
            (salt, ("volume_m3", 100, 6e3)),
            (dryer | {"stock_m3": 100}, ("area_m2", 40, 1e4)),
        )
        keys = keys | self.open_size(*size)
        return keys | self.sometimes(0.4 * bool(keys[size[0]].get("min", 1)), initial_mwh=0.5)


def open_plant(seed):
    """Two seeds in three have on/off rules."""
    draw = _Draw(seed)
    load_mw = draw.between(1, 8)
    names = draw.rng.permutation(["wood", "chp", "pump", "flue", "tank", "spare"])[: draw.one_of(1, 1, 1, 2, 2, 3, 4)]
    stores = {str(name): draw.store() for name in names if name in ("tank", "spare")}
    units = {str(name): draw.unit(name) for name in names if name not in stores}
    is_new_site = bool(units) and draw.rng.random() < 0.2
    units["gas"] = GAS | ({"max_mw": 5} if is_new_site else draw.sometimes(0.15, standby=True))
    if stores or draw.rng.random() < 0.3:
        units["old"] = WOOD | {"max_mw": 4} | draw.sometimes(0.8 * draw.has_rules, min_mw=2.5, start_cost=20)
    if draw.rng.random() < 0.2:
        stores["old_tank"] = {"type": "generic", "capacity_mwh": 3, "initial_mwh": 1}
    price = draw.between(10, 130)
    keys = STUDY | {
        "demands": {"town": {"load_mw": load_mw} | draw.sometimes(0.15, unmet_price_per_mwh=200)},
        "fuels": FUELS,
        "grid": {"buy_price_per_mwh": price, "sell_price_per_mwh": price, "buy_fee_per_mwh": 10},
        "units": units,
        "stores": stores,
    }
    if draw.rng.random() < 0.2:
        keys["buses"] = {"town": {}, "works": {}}
        keys["demands"]["works"] = {"load_mw": draw.between(0, 3), "bus": "works"}
        units["works_gas"] = GAS | {"bus": "works"}
        (units | stores)[names[-1]]["bus"] = "works"
    limits = draw.one_of({"max_co2_t": float(load_mw.sum()) * draw.one_of(0.02, 0.08)}, {"min_renewable_share": 0.7})
    return keys | draw.sometimes(0.3, limits=limits)


def changed_model(keys, seed):
    """With one of the changes that users make."""
    model = optmodel.build(optmodel.load(keys))
    first, gas = model._sizing.dimensions[0], model.units["gas"].heat
    block = (model.units if first.name in keys["units"] else model.stores)[first.name]
    match seed % 5:
        case 0:
            model.budget = pyo.Constraint(expr=model.investment <= first.price(first.largest) / 5)
        case 1:
            model.quiet = pyo.Constraint(model.steps, rule=lambda _, t: gas[t] <= 4.5)
        case 2:
            objective = next(model.component_data_objects(pyo.Objective))
            objective.expr = objective.expr - 3e4 * sum(gas[t] for t in model.steps)
        case 3:
            block.size.fix(first.centre)
        case 4:
            model.tied = pyo.Constraint(expr=gas[3] <= 2 + 4 * block.size / first.largest)
    return model


def present_cost(sizing, sizes):
    """Of the investment and of running the plant, by a plain dispatch. Infinite where that has no solution."""
    found = solve_matrix(Problem.of(sizing.at(sizes), None, Control()).matrix, Control(gap=0))
    return sizing.worth_of_cost * found.objective + sizing.present_cost(sizes)


def grid_around(sizing, best, seed):
    """Sizes from all over the ranges, and others that differ from `best` in one size."""
    rng, dimensions = np.random.default_rng(seed), sizing.dimensions
    grid = {tuple(each.largest for each in dimensions), tuple(each.lowest for each in dimensions)}
    grid |= {tuple(float(rng.choice(each.scan()[:8])) for each in dimensions) for _ in range(6)}
    for axis, each in enumerate(dimensions if best else ()):
        near = [each.nearest(factor * (best[axis] or each.middle)) for factor in (0.6, 0.95, 1.05, 1.6)]
        grid |= {(*best[:axis], size, *best[axis + 1 :]) for size in (each.lowest, *near)}
    return sorted(grid)


def check_against_brute_force(keys, result, seed):
    """Returns by what share of its objective the grid beats the result."""
    sizing = optmodel.load(keys)
    best = result.objective is not None and tuple(result.summary["sizes"][each.name] for each in sizing.dimensions)
    least, sizes = min((present_cost(sizing, sizes), sizes) for sizes in grid_around(sizing, best, seed))
    if not best:
        assert least == math.inf, f"{result.status}, but {sizes} have a solution"
        return 0.0
    assert result.audit.passed, result.audit.violations
    scale = 1 if result.summary["aim"] == "npv" else sizing.spec.economics.present_value_factor()
    missed = (present_cost(sizing, best) - least) / scale if least < math.inf else 0.0
    noise = 2e-6 * abs(least) / scale if least < math.inf else 0.0
    assert missed <= abs(result.bound - result.objective) + noise, f"{sizes} beat the bound"
    return (missed - noise) / max(abs(result.objective), 1)


def check_against_each_other(*results):
    for one in results:
        for other in (each for each in results if each.objective is not None):
            assert one.status != "infeasible"
            if one.bound is not None:
                sign = 1 if one.summary["aim"] == "npv" or one.summary.get("custom_objective") else -1
                assert sign * (other.objective - one.bound) <= 1e-5 * abs(other.objective) + 10
