"""Sizes and schedule in one MILP: for export, for `--method milp`, and for a user's changes.

It is the dispatch model of the largest plant, with each open size a variable that limits its equipment. It errs
only on the hopeful side, so its bound holds: prices are straight between points of their curve, and a hot-water
tank may lose as little as the largest would.
"""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from optmodel.errors import InputError
from optmodel.plant.components.vessel import Vessel
from optmodel.plant.instance import Plant
from optmodel.plant.model import component_blocks, state_plant
from optmodel.plant.problem import Problem
from optmodel.plant.sizing.dimension import Dimension
from optmodel.plant.sizing.instance import Sizes, Sizing
from optmodel.solvers.algebra import Block, Model, Relation, total
from optmodel.solvers.control import Control
from optmodel.solvers.outcome import Vector

_SEGMENTS = 64  # Over three decades they miss the curve by 0.04 % at most.


def widest_plant(sizing: Sizing) -> Plant:
    """The largest sizes with the smallest minimum loads, at levelised prices."""
    plant = sizing.levelised(sizing.plant)
    for dimension in sizing.dimensions:
        if (boiler := plant.producers.get(dimension.name)) and boiler.min_share:
            plant = plant.with_keys("units", dimension.name, min_mw=boiler.min_share * dimension.smallest)
    return plant


def state_sizing(sizing: Sizing, baseline_cost: float, control: Control) -> Model:
    """Maximise npv = worth_of_cost * (baseline_cost - cost) - investment."""
    plant = widest_plant(sizing)
    model = state_plant(plant, control)
    top, blocks = Block(model), component_blocks(model)
    for dimension in sizing.dimensions:
        block = blocks[dimension.name]
        _add_size(block, dimension)
        if not dimension.is_fixed:
            (limit_boiler if dimension.name in plant.producers else _limit_store)(block, plant, dimension)
    investment = top.expression("investment", total(blocks[each.name]["investment"] for each in sizing.dimensions))
    model.maximise(top.expression("npv", sizing.worth_of_cost * (baseline_cost - top["cost"]) - investment))
    return model


def check_linear(sizing: Sizing) -> None:
    """Refuse what a MILP cannot state for an open size."""
    for dimension in sizing.dimensions:
        if dimension.name not in sizing.spec.smallest and (obstacle := _obstacle(sizing.plant, dimension)):
            raise InputError(
                f"{sizing.origin}: one linear model cannot hold the open size of {dimension.name} together with "
                f"{obstacle}. Solve the instance with the default method, or fix that size."
            )


def _obstacle(plant: Plant, dimension: Dimension) -> str | None:
    boiler = plant.producers.get(dimension.name)
    initial_state = boiler.initial_on if boiler else plant.spec.stores[dimension.name].initial_mwh
    if initial_state and not dimension.required:
        return "an initial state"
    if dimension.is_fixed:
        return None
    if boiler is None:
        return "a standing loss" if isinstance(plant.spec.stores[dimension.name], Vessel) else None
    if boiler.constant and boiler.min_mw and isinstance(boiler.availability, str):
        return "a constant output, a minimum load and a varying availability"
    if boiler.has_curve:
        return "a part-load curve"
    if boiler.min_share and (boiler.ramp_up_mw_per_h or boiler.ramp_down_mw_per_h):
        return "min_share with ramp limits"
    if not boiler.standby and any(other.standby for other in plant.producers.values()):
        return "a standby boiler"
    return None


def chosen_sizes(problem: Problem, values: Vector, sizing: Sizing) -> Sizes:
    sizes = []
    for dimension in sizing.dimensions:
        size, chosen = (values[problem.columns_of(problem.blocks[dimension.name], name)] for name in ("size", "chosen"))
        ends = _segments(dimension)[chosen.argmax()]
        sizes.append(float(np.clip(size[0], *ends)) if chosen.max() > 0.5 else 0.0)
    return tuple(sizes)


def with_sizes_chosen(problem: Problem, values: Vector, sizing: Sizing, sizes: Sizes) -> Vector:
    """With the binary variables set that choose these sizes."""
    values = values.copy()
    for dimension, size in zip(sizing.dimensions, sizes, strict=True):
        holding = next((k for k, (low, high) in enumerate(_segments(dimension)) if low <= size <= high), None)
        columns = problem.columns_of(problem.blocks[dimension.name], "chosen")
        values[columns] = [k == holding for k in range(len(columns))]
    return values


def exact_losses(model: Model, sizing: Sizing, sizes: Sizes) -> list[Relation]:
    """What pins the sizes, and gives each hot-water tank the loss of its own size. Empty if there is none."""
    hours, blocks, relations = sizing.plant.timeline.step_h, component_blocks(model), []
    for name, store in sizing.at(sizes).spec.stores.items():
        if "extra_loss" in (block := blocks[name]):
            share = sizing.plant.spec.stores[name].retention(hours) - store.retention(hours) if store.size else 0
            relations.append(block["extra_loss"] == share * block["level"].before(store.initial_mwh))
    if not relations:
        return []
    return relations + [blocks[name]["size"] == size for name, size in sizing.named(sizes).items()]


def _segments(dimension: Dimension) -> list[tuple[float, float]]:
    if dimension.catalogue or dimension.is_fixed:
        return [(size, size) for size in dimension.catalogue or [dimension.largest]]
    return list(pairwise(np.geomspace(dimension.smallest, dimension.largest, _SEGMENTS + 1).tolist()))


def _add_size(block: Block, dimension: Dimension) -> None:
    """One segment of the price curve is chosen, or none, and the size lies some way along it.

    size = sum(low[k] * chosen[k] + (high[k] - low[k]) * along[k]),    along[k] <= chosen[k]
    """
    segments = _segments(dimension)
    low, high = np.array(segments, dtype=float).T
    at_low, at_high, halfway = (
        np.array([dimension.price(size) for size in at]) for at in (low, high, (low + high) / 2)
    )
    # Where the curve bends upward its chord lies above it, by little more than it does halfway.
    excess = np.maximum((at_low + at_high) / 2 - halfway, 0)
    chosen = block.binary("chosen", keys=range(len(segments)))
    along = block.variable("along", upper=1, keys=range(len(segments)))
    size = block.scalar("size", upper=dimension.largest)
    block.constraint("one_size", chosen.sum().between(dimension.required, 1))
    block.constraint("within_segment", along <= chosen)
    block.constraint("size_on_curve", size == (chosen * low + along * (high - low)).sum())
    block.expression("investment", (chosen * (at_low - 1.01 * excess) + along * (at_high - at_low)).sum())


def limit_boiler(block: Block, plant: Plant, dimension: Dimension) -> None:
    """min_share * size * on[t] <= heat[t] <= availability[t] * size"""
    boiler, heat, size = plant.producers[dimension.name], block["heat"], block["size"]
    block.constraint("within_size", heat <= size * plant.values(boiler.availability))
    least_mw = boiler.min_share * (size - dimension.largest * (1 - block["on"])) if boiler.min_share else 0.0
    block.constraint("minimum_share", heat >= least_mw, where=boiler.min_share > 0)


def _limit_store(block: Block, plant: Plant, dimension: Dimension) -> None:
    """Capacity and rates follow the size. A tank smaller than the largest may lose up to its larger share."""
    store, hours = plant.spec.stores[dimension.name], plant.timeline.step_h
    mwh_per_size = store.full_mwh / store.size
    store.follow_size(block, block["size"], hours)
    smaller = [(store.resized(low), high) for low, high in _segments(dimension)]
    most_mwh = [(store.retention(hours) - low.retention(hours)) * mwh_per_size * high for low, high in smaller]
    if max(most_mwh) > 0:
        block.get_constraint("energy_balance").add_to_body(block.variable("extra_loss", upper=max(most_mwh)))
