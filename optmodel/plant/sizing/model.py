"""Sizes and schedule in one MILP: for export, for `--method milp`, for a user's changes, and for every bound.

It is the dispatch model of the largest plant, with each open size a variable that limits its equipment. It errs
only on the hopeful side, so its bound holds, and it errs less the narrower the box of sizes that it is stated for.
"""

from __future__ import annotations

import numpy as np

from optmodel.errors import InputError
from optmodel.plant.instance import Plant
from optmodel.plant.model import purchase_blocks, state_plant
from optmodel.plant.sizing.dimension import Box, Dimension
from optmodel.plant.sizing.instance import Sizing
from optmodel.plant.sizing.prices import add_size
from optmodel.solvers.algebra import Block, Model, total
from optmodel.solvers.control import Control


def widest_plant(sizing: Sizing, box: Box) -> Plant:
    """One that can do all that the plant can at any sizes within the box, at levelised prices."""
    plant = sizing.levelised(sizing.at(tuple(each.largest for each in box)))
    purchases = plant.purchases
    loosened = {
        each.name: purchases[each.name].loosened(each.smallest, not each.required) for each in box if not each.is_fixed
    }
    plant = plant.with_purchases(loosened)
    for name in {name for each in box if not each.is_fixed for name in standbys_of(sizing.plant, each)}:
        # Small units leave load over, and large ones are sooner derated. No size between them needs it more.
        ends = zip(*((each.lowest, each.smallest, each.largest) for each in box), strict=True)
        bus = plant.bus_of(plant.producers[name])
        may_run = np.any([sizing.at(sizes).needs_standby(bus) for sizes in ends], axis=0)
        plant = plant.scaled("units", name, "availability", may_run.astype(float))
        plant = plant.with_keys("units", name, standby=False, constant=False)
    return plant


def standbys_of(plant: Plant, dimension: Dimension) -> list[str]:
    """The units that may run only when this one, with the other regular ones on its bus, is not enough."""
    unit = plant.producers.get(dimension.name)
    if unit is None or unit.standby:
        return []
    return [
        name for name, other in plant.producers.items() if other.standby and plant.bus_of(other) == plant.bus_of(unit)
    ]


def state_sizing(sizing: Sizing, box: Box, baseline_cost: float, control: Control) -> Model:
    """Maximise npv = worth_of_cost * (baseline_cost - cost) - present_cost."""
    plant = widest_plant(sizing, box)
    model = state_plant(plant, control)
    top, blocks = Block(model), purchase_blocks(model)
    for each in box:
        terms = add_size(blocks[each.name], each)
        if each.largest:
            plant.purchases[each.name].follow_size(blocks[each.name], plant, terms)
    for name in ("investment", "present_cost"):
        top.expression(name, total(blocks[each.name][name] for each in box))
    model.maximise(top.expression("npv", sizing.worth_of_cost * (baseline_cost - top["cost"]) - top["present_cost"]))
    return model


def why_no_bound(sizing: Sizing) -> str | None:
    """Why the model would not err on the hopeful side."""
    for future in sizing.futures:
        for each in sizing.dimensions:
            unit = future.plant.producers.get(each.name)
            if not (unit and unit.has_curve and each.smallest < each.largest):
                continue
            has_bonus = any(tariff.on == "fuel" and tariff.bonus_per_mwh for tariff in unit.tariffs)
            if not unit.burns or has_bonus or unit.fuel_cost_per_mwh(future.plant).min() < 0:
                return f"{each.name} has an open size and a part-load curve, and a worse efficiency might pay"
    return None


def check_one_model(sizing: Sizing) -> None:
    """Refuse what a MILP cannot state exactly."""
    if sizing.scenarios:
        raise InputError(
            f"{sizing.origin}: one linear model holds one scenario. Solve the instance with the default method, or "
            "remove [scenarios]."
        )
    for each in (each for each in sizing.dimensions if each.name not in sizing.spec.smallest):
        obstacle = each.purchase.beyond_one_model(each.smallest == each.largest, not each.required)
        if not each.is_fixed and standbys_of(sizing.plant, each):
            obstacle = "a standby boiler"
        if obstacle:
            raise InputError(
                f"{sizing.origin}: one linear model cannot hold the open size of {each.name} together with "
                f"{obstacle}. Solve the instance with the default method, or fix that size."
            )
