"""Turn a plant into chains, and a path through one back into the plant's decisions."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from optmodel.plant.components.boiler import Boiler
from optmodel.plant.instance import Plant
from optmodel.plant.schedule import Operation, without_noise
from optmodel.plant.search.chain import Chain, Path
from optmodel.solvers.outcome import Vector

Pieces = NDArray[np.float64]

# Work is states times steps; a million take about ten seconds.
_QUICK_WORK = 1e6
_MOST_WORK = 3e7
_MOST_STATES = 5000
_LEAST_RETENTION = 1e-3  # The way back divides by it, which magnifies rounding.
# The share of the gap that simplifying may use up at worst. Small chains can afford the very optimum.
_FINE_SHARE, _COARSE_SHARE, _MOST_FINE_WORK = 0.002, 0.3, 5e4


@dataclass(frozen=True)
class Attempt:
    chain: Chain
    proves_bound: bool
    """Whether the chain allows all that the plant does, so that its bound holds for the plant."""
    exact: bool = False
    """Whether it also allows no more, so that its path is a schedule of the plant."""


def attempts(plant: Plant, gap: float) -> list[Attempt]:
    """The chains worth solving, quickest first.

    A chain leaves out ramps and merges all stores. Where minimum times make too many states, one chain drops
    them, for a bound, and another lets units switch less often, for a schedule.
    """
    steps, units = len(plant.timeline), len(_switched(plant))
    if 2**units > _MOST_STATES or 2**units * steps > _MOST_WORK:
        return []
    loose = _chain(plant, gap, spill=True)
    if loose.retention < _LEAST_RETENTION:
        return []
    strict = _chain(plant, gap, spill=False) if _spill_mwh(plant) else loose
    ramps = any(b.ramp_up_mw_per_h or b.ramp_down_mw_per_h for b in plant.boilers.values())
    found = []
    states = _states(loose)
    if states * steps > _QUICK_WORK and states > 2**units:
        free = np.ones_like(loose.up_moves)
        found.append(Attempt(loose._replace(up_moves=free, down_moves=free), proves_bound=True))
        found.append(Attempt(_coarsened(strict), proves_bound=False))
    if states <= _MOST_STATES and states * steps <= _MOST_WORK:
        found.append(Attempt(loose, proves_bound=True, exact=len(plant.stores) <= 1 and not ramps))
        if strict is not loose:
            found.append(Attempt(strict, proves_bound=False))
    return found


def is_quick(plant: Plant) -> bool:
    """Whether one chain of little work gives the plant's optimum."""
    return any(attempt.exact for attempt in attempts(plant, gap=0)[:1])


def operation_of(plant: Plant, path: Path) -> Operation:
    """The decisions along a path. Several stores get none, as the path knows only their sum."""
    hours, operation = plant.timeline.step_h, Operation()
    given_mw = dict(zip(_offering(plant), path.given_mwh.T / hours, strict=False))
    for name, boiler in plant.boilers.items():
        operation[name] = {"heat": np.clip(given_mw[name], 0, boiler.max_mw)}
    for name, on in zip(_switched(plant), path.on.T, strict=True):
        operation[name]["on"] = on
    for name in plant.coolers:
        operation[name] = {"dumped": np.maximum(-given_mw[name], 0)}
    for name in plant.spec.demands.keys() & given_mw:
        operation[name] = {"unmet": np.maximum(given_mw[name], 0)}
    for name, store in plant.spec.stores.items():
        if len(plant.stores) <= 1:
            operation[name] = store.decisions_for(path.level_mwh, plant)
    return without_noise(operation)


def _switched(plant: Plant) -> dict[str, Boiler]:
    return {name: boiler for name, boiler in plant.boilers.items() if boiler.needs_switch}


def _offering(plant: Plant) -> list[str]:
    """The components that make offers, in the chain's order."""
    shedding = [name for name, demand in plant.spec.demands.items() if demand.unmet_price_per_mwh is not None]
    return list(dict.fromkeys([*_switched(plant), *plant.spec.units, *shedding]))


def _chain(plant: Plant, gap: float, spill: bool) -> Chain:
    timeline, hours = plant.timeline, plant.timeline.step_h
    switched, stores = _switched(plant).values(), plant.stores.values()
    capacity_mwh = sum(store.full_mwh for store in stores)
    most_mw = plant.load_mw.max() + sum(boiler.max_mw for boiler in plant.boilers.values())
    offers = [_offer(plant, name, most_mw + capacity_mwh / hours) for name in _offering(plant)]
    spill_mwh = _spill_mwh(plant) if spill else 0.0
    if spill_mwh:
        offers.append(_line(plant.values(-spill_mwh), plant.values(0), plant.values(0)))
    pieces = np.concatenate(offers, axis=1)
    shortfalls, shortfall_per_mwh = plant.spec.limits.shortfall_per_mwh(plant), np.zeros(len(offers))
    shortfall_per_mwh[: len(_offering(plant))] = [shortfalls.get(name, 0) for name in _offering(plant)]
    must_run = np.zeros((len(timeline), len(switched)), dtype=bool)
    for unit, boiler in enumerate(switched):
        must_run[: boiler.held_steps(timeline), unit] = boiler.initial_on

    def most_moved_mwh(key: str) -> float:
        rates_mw = [math.inf if getattr(store, key) is None else getattr(store, key) for store in stores]
        return float(sum(min(mw * hours, s.full_mwh) for mw, s in zip(rates_mw, stores, strict=True)))

    slack_mwh = 1e-12 * max(capacity_mwh, most_mw * hours, 1)
    prices = np.abs(pieces[:, :, 3])
    cheapest = min((price for price in prices.mean(axis=0) if price > 0), default=1.0)
    step_cost = cheapest * plant.load_mw.mean() * hours
    work = len(timeline) * math.prod(b.up_steps(timeline) + b.down_steps(timeline) for b in switched)
    share_of_gap = _FINE_SHARE if work <= _MOST_FINE_WORK else _COARSE_SHARE
    return Chain(
        pieces=pieces,
        first_piece=np.cumsum([0, *(offer.shape[1] for offer in offers)], dtype=np.int64),
        shortfall_per_mwh=shortfall_per_mwh,
        demand_mwh=plant.load_mw * hours,
        must_run=must_run,
        initially_on=np.array([boiler.initial_on for boiler in switched], dtype=bool),
        start_cost=np.array([boiler.start_cost for boiler in switched], dtype=float),
        up_moves=np.array([boiler.up_steps(timeline) for boiler in switched], dtype=np.int64),
        down_moves=np.array([boiler.down_steps(timeline) for boiler in switched], dtype=np.int64),
        steps_per_move=np.ones(len(switched), dtype=np.int64),
        retention=max((store.retention(hours) for store in stores), default=1.0),
        capacity_mwh=float(capacity_mwh),
        most_charged_mwh=most_moved_mwh("max_charge_mw"),
        most_discharged_mwh=most_moved_mwh("max_discharge_mw") + spill_mwh,  # No rate limits a loss.
        initial_mwh=float(sum(store.initial_mwh for store in stores)),
        least_final_mwh=float(sum(store.least_final_mwh for store in stores)),
        slack_mwh=float(slack_mwh),
        tolerance=float(max(share_of_gap * gap * step_cost, 1000 * slack_mwh * cheapest)),
    )


def _spill_mwh(plant: Plant) -> float:
    """The most that the stores can lose in a step beyond what the best of them would."""
    stores, hours = plant.stores.values(), plant.timeline.step_h
    best = max((store.retention(hours) for store in stores), default=1.0)
    return sum((best - store.retention(hours)) * store.full_mwh for store in stores)


def _offer(plant: Plant, name: str, most_dumped_mw: float) -> Pieces:
    hours, nothing = plant.timeline.step_h, plant.values(0)
    if name in plant.boilers:
        # Among equal boilers the one listed first leads, and a standby goes last. A discount keeps the bound valid.
        last_first = sorted(plant.boilers, key=lambda other: plant.boilers[other].standby)[::-1]
        return _boiler_offer(plant, plant.boilers[name], discount=1e-9 * last_first.index(name))
    if name in plant.coolers:
        cooler = plant.coolers[name]
        most_mw = most_dumped_mw if cooler.max_mw is None else min(cooler.max_mw, most_dumped_mw)
        return _line(plant.values(-most_mw * hours), nothing, -plant.values(cooler.price_per_mwh))
    demand = plant.spec.demands[name]
    return _line(nothing, plant.values(demand.load_mw) * hours, plant.values(demand.unmet_price_per_mwh or 0))


def _line(left_mwh: Vector, right_mwh: Vector, price: Vector) -> Pieces:
    """An offer at one price, where nothing costs nothing."""
    return np.stack([left_mwh, right_mwh, price * left_mwh, price], axis=1)[:, None, :]


def _boiler_offer(plant: Plant, boiler: Boiler, discount: float) -> Pieces:
    hours, available_mw = plant.timeline.step_h, boiler.available_mw(plant)
    if boiler.needs_switch:  # An empty offer keeps the unit off.
        available_mw[available_mw == 0] = -1
        available_mw[: 0 if boiler.initial_on else boiler.held_steps(plant.timeline)] = -1
    fuel_cost = plant.spec.fuels[boiler.fuel].cost_per_mwh(plant)
    corners_mw = boiler.curve_mw()[0].tolist() if boiler.part_load else [boiler.min_mw, boiler.max_mw]
    pieces = []
    for low_mw, high_mw in list(pairwise(corners_mw)) or [(boiler.max_mw, boiler.max_mw)]:
        low, high = (fuel_cost * boiler.fuel_mw(plant.values(mw), plant) for mw in (low_mw, high_mw))
        price = (high - low) / (high_mw - low_mw or 1) - discount
        ends_mwh = plant.values(low_mw * hours), np.minimum(high_mw, available_mw) * hours
        pieces.append(np.stack([*ends_mwh, low * hours, price], axis=1))
    return np.stack(pieces, axis=1)


def _states(chain: Chain) -> int:
    return math.prod((chain.up_moves + chain.down_moves).tolist())


def _coarsened(chain: Chain) -> Chain:
    """Let the units with the longest minimum times switch less often, until the chain is quick."""
    coarse, every = chain, chain.steps_per_move
    while _states(coarse) * len(chain.demand_mwh) > _QUICK_WORK or _states(coarse) > _MOST_STATES:
        rings = coarse.up_moves + coarse.down_moves
        if rings.max() <= (6 if _states(coarse) <= 50 else 2):  # Any coarser would spoil the schedule.
            break
        every = every + (np.arange(len(every)) == rings.argmax())
        up, down = -(-chain.up_moves // every), -(-chain.down_moves // every)
        coarse = chain._replace(up_moves=up, down_moves=down, steps_per_move=every)
    return coarse
