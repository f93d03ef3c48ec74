"""Random plants with several buses and units of a user's own, and what a user may do to their models."""

import random
from typing import Literal

import pyomo.core as pyo

import optmodel
from tests.plants import boiler, random_plant, tank


class Furnace(optmodel.Unit):
    """Its commitment is written in one of the textbook's ways, none of them that of the built-in units."""

    type: Literal["furnace"]
    style: int
    up: int

    def build(self, block, horizon):
        steps = horizon.steps
        block.heat, block.on = pyo.Var(steps, bounds=(0, 2)), pyo.Var(steps, domain=pyo.Binary)
        block.start = pyo.Var(steps, domain=pyo.NonNegativeReals if self.style == 0 else pyo.UnitInterval)
        block.rules = rules = pyo.ConstraintList()
        block.extra_cost = pyo.Expression(steps, rule=lambda b, t: 8 * b.heat[t] + 7 * b.start[t] + b.on[t])
        if self.style == 1:
            block.stop = pyo.Var(steps, bounds=(0, 1))
        for t in steps:
            rise, ahead = block.on[t] - (block.on[t - 1] if t else 0), steps[t : t + self.up]
            rules.add(block.heat[t] >= 1.5 * block.on[t])
            rules.add(block.heat[t] <= 2 * block.on[t] - (0.3 * block.start[t] if self.style == 3 else 0))
            if self.style == 1:
                rules.add(block.start[t] - block.stop[t] == rise)
                rules.add(sum(block.stop[s] for s in steps[max(t - self.up + 1, 0) : t + 1]) <= 1 - block.on[t])
            else:
                rules.add(block.start[t] >= rise)
                rules.add(sum(block.on[s] for s in ahead) >= len(ahead) * rise)


class Bunker(optmodel.Unit):
    """A store that loses heat on its way in, and whose level limits its discharge."""

    type: Literal["bunker"]

    def build(self, block, horizon):
        steps = horizon.steps
        block.into, block.out, block.level = (pyo.Var(steps, bounds=(0, most)) for most in (1, 2, 3))
        block.heat = pyo.Expression(steps, rule=lambda b, t: b.out[t] - b.into[t])
        block.kept = pyo.Constraint(
            steps, rule=lambda b, t: 2 * b.level[t] == 2 * (b.level[t - 1] if t else 1) + 1.8 * b.into[t] - 2 * b.out[t]
        )
        block.flow = pyo.Constraint(steps, rule=lambda b, t: b.out[t] <= 0.5 + 0.5 * b.level[t])


def random_network(seed, steps):
    rng, keys = random.Random(-seed), random_plant(seed, steps=steps, stores=seed % 3 > 0)
    units, stores, series = keys["units"], keys["stores"], keys["series"]
    units["gas"], keys["buses"] = boiler("gas", max_mw=10), {"heat": {}}
    for bus in ("hill", "port")[: rng.choice([0, 1, 1, 2])]:
        keys["buses"][bus], series[bus] = {}, [round(rng.uniform(0, 3), 1) for _ in range(steps)]
        keys["demands"][bus] = {"bus": bus, "load_mw": bus}
        pipe = {"type": "valve", "max_input_mw": rng.choice([0.3, 1, 5]), "efficiency": rng.choice([1, 0.9])}
        units[f"to {bus}"] = pipe | {"from_bus": "heat", "bus": bus}
        units[f"{bus} gas"] = boiler("gas", bus=bus)
        further = {
            f"from {bus}": pipe | {"from_bus": bus, "bus": "heat"},
            f"{bus} wood": boiler(bus=bus, min_mw=2, start_cost=rng.choice([0, 12]), min_down_h=rng.choice([0, 2])),
            f"{bus} furnace": {"type": "furnace", "bus": bus, "style": rng.randrange(4), "up": rng.randint(1, 3)},
        }
        units |= {name: unit for name, unit in further.items() if rng.random() < 0.45}
        if rng.random() < 0.5:
            stores[f"{bus} tank"] = tank(3, bus=bus, loss_per_hour=0.01, from_bus=rng.choice([bus, bus, "heat"]))
    if rng.random() < 0.4:
        series["spot"] = [round(rng.uniform(-10, 90)) for _ in range(steps)]
        keys["grid"] = {"buy_price_per_mwh": "spot", "sell_price_per_mwh": "spot", "buy_fee_per_mwh": 15}
        units["pump"] = {"type": "heat_pump", "cop": 3, "max_mw": 2, "min_mw": rng.choice([0, 1])}
        units["engine"] = boiler("gas", efficiency=0.5, min_mw=2, max_mw=3, start_cost=5)
        units["engine"] |= {"type": "chp", "power_to_heat": 0.8}
    if rng.random() < 0.3:
        units["furnace"] = {"type": "furnace", "style": rng.randrange(4), "up": rng.randint(1, 3)}
    if rng.random() < 0.15:
        units["bunker"] = {"type": "bunker"}
    if rng.random() < 0.25:
        stores["pit"] = tank(9, initial_mwh=2, max_charge_mw=0.4, max_discharge_mw=0.4, loss_per_hour=0.002)
    return keys | {"limits": rng.choice([{}, {}, {}, {"max_fuel_mwh": {"wood": steps}}, {"min_renewable_share": 0.7}])}


def add_cost(model, cost):
    model.objective.expr = model.objective.expr + cost


def unchanged(model, unit, rng):
    pass


def few_starts(model, unit, rng):
    model.few_starts = pyo.Constraint(expr=sum(unit.start[t] for t in model.steps) <= rng.randint(1, 3))


def exact_heat(model, unit, rng):
    model.exact_heat = pyo.Constraint(
        expr=sum(unit.heat[t] for t in model.steps) == rng.uniform(0.5, 1.5) * len(unit.heat)
    )


def far_steps(model, unit, rng):
    model.alike = pyo.Constraint(range(3), rule=lambda _, t: unit.heat[t] == unit.heat[len(model.steps) - 4 + t])


def peak_charge(model, unit, rng):
    model.peak = pyo.Var()
    model.below_peak = pyo.Constraint(model.steps, rule=lambda _, t: unit.heat[t] <= model.peak)
    add_cost(model, rng.uniform(5, 100) * model.peak)


def whole_size(model, unit, rng):
    model.size = pyo.Var(domain=pyo.NonNegativeIntegers)
    model.below_size = pyo.Constraint(model.steps, rule=lambda _, t: unit.heat[t] <= 1.7 * model.size)
    add_cost(model, rng.uniform(5, 100) * model.size)


def most_heat(model, unit, rng):
    model.objective.deactivate()
    model.most_heat = pyo.Objective(expr=sum(unit.heat.values()) - 3 * sum(unit.start.values()), sense=pyo.maximize)


def reserve(model, unit, rng):
    if (store := next(iter(model.stores.values()), None)) is not None:
        spare = rng.choice([lambda t: 0, lambda t: unit.on[t], lambda t: 2 * unit.on[t] - 0.3 * unit.heat[t]])
        model.reserve = pyo.Constraint(list(model.steps)[3:], rule=lambda _, t: store.level[t] + spare(t) >= 0.5)
        add_cost(model, rng.uniform(-1, 1) * sum(store.level.values()))


def rules_lifted(model, unit, rng):
    unit.on  # noqa: B018 (a unit gets its commitment on first use)
    rows = [row for block in (unit, *model.stores.values()) for row in block.component_data_objects(pyo.Constraint)]
    for row in rng.sample(rows, 4):
        if "net_flow" not in row.name:
            row.deactivate()
    add_cost(model, rng.uniform(-20, 5) * sum(unit.start.values()))


def values_fixed(model, unit, rng):
    unit.on[rng.randrange(len(model.steps))].fix(0)
    unit.start[rng.randrange(len(model.steps))].setub(rng.choice([0, 0.5]))
    unit.heat[rng.randrange(len(model.steps))].setub(1)


def short_runs(model, unit, rng):
    longest = rng.randint(2, 4)
    steps = list(model.steps)[longest:]
    model.rest = pyo.Constraint(steps, rule=lambda _, t: sum(unit.on[t - k] for k in range(longest + 1)) <= longest)


def not_together(model, unit, rng, most_lag=1):
    gas, key, lag = model.units["gas"], rng.choice(["on", "start"]), rng.randint(0, most_lag)
    pair = [getattr(each, key) for each in (unit, gas)]
    model.apart = pyo.Constraint(list(model.steps)[1:], rule=lambda _, t: pair[0][t] + pair[1][t - lag] <= 1)


def whole_batches(model, unit, rng):
    model.batches = pyo.Var(model.steps, domain=pyo.NonNegativeIntegers)
    model.in_batches = pyo.Constraint(model.steps, rule=lambda m, t: unit.heat[t] <= 1.3 * m.batches[t])
    add_cost(model, 4 * sum(model.batches.values()))


def wear(model, unit, rng):
    model.change, steps = pyo.Var(model.steps, domain=pyo.NonNegativeReals), list(model.steps)[1:]
    model.wear = pyo.Constraint(
        (-1, 1), steps, rule=lambda m, k, t: m.change[t] >= k * (unit.heat[t] - unit.heat[t - 1])
    )
    add_cost(model, 3 * sum(model.change.values()))


CHANGES = [
    *(unchanged, few_starts, exact_heat, far_steps, peak_charge, whole_size, most_heat),
    *(reserve, rules_lifted, values_fixed, short_runs, not_together, whole_batches, wear),
]


def changed_model(seed, steps):
    model, rng = optmodel.build(optmodel.load(random_network(seed, steps))), random.Random(seed)
    CHANGES[seed % len(CHANGES)](model, model.units["boiler 0"], rng)
    return model
