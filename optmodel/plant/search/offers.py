"""Turn a plant into chains, and a path through one back into the plant's decisions."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from optmodel.plant.components.store import Store
from optmodel.plant.instance import Plant
from optmodel.plant.schedule import Operation, with_grid, without_noise
from optmodel.plant.search.amendments import Quota, limit_quotas
from optmodel.plant.search.chain import Chain, ChainQuota, Path
from optmodel.plant.search.prices import (
    Pieces,
    Tariffs,
    cheapest_modes,
    cost_offers,
    line,
    offering,
    quota_weights,
    switched,
    tariffs,
)

# Work is states times steps; a million take about ten seconds.
_QUICK_WORK = 1e6
_MOST_WORK = 3e7
_MOST_STATES = 5000
_PASSES_PER_QUOTA = 8
_LEAST_RETENTION = 1e-3  # The way back divides by it, which magnifies rounding.
# The share of the gap that simplifying may use up at worst. Small chains can afford the very optimum.
_FINE_SHARE, _COARSE_SHARE, _MOST_FINE_WORK = 0.002, 0.3, 5e4


@dataclass(frozen=True)
class Attempt:
    chain: Chain
    quotas: list[ChainQuota]
    proves_bound: bool
    """Whether the chain allows all that the plant does, so that its bound holds for the plant."""
    exact: bool = False
    """Whether it also allows no more, so that its path is a schedule of the plant."""


def attempts(plant: Plant, gap: float, added: Sequence[Quota] = (), further: Sequence[Pieces] = ()) -> list[Attempt]:
    """The chains worth solving, quickest first. `further` offers stand for what is not part of `plant`.

    A chain leaves out ramps and merges all stores. Where minimum times make too many states, one chain drops
    them, for a bound, and another lets units switch less often, for a schedule.
    """
    steps, units = len(plant.timeline), len(switched(plant))
    if not plant.fits_recursion or 2**units > _MOST_STATES or 2**units * steps > _MOST_WORK:
        return []
    tariff = tariffs(plant)
    loose = _chain(plant, tariff, further, gap, spill=True)
    if loose.retention < _LEAST_RETENTION:
        return []
    strict = _chain(plant, tariff, further, gap, spill=False) if _spill_mwh(plant) else loose
    quotas = [*limit_quotas(plant), *added]
    ramps = any(unit.ramp_up_mw_per_h or unit.ramp_down_mw_per_h for unit in plant.producers.values())

    def attempt(chain: Chain, proves_bound: bool, exact: bool = False) -> Attempt:
        return Attempt(
            chain, [_in_chain_terms(plant, q, chain) for q in quotas], proves_bound and tariff.is_bound, exact
        )

    found, states = [], _states(loose)
    if states * steps > _QUICK_WORK and states > 2**units:
        free = np.ones_like(loose.up_moves)
        found += [attempt(loose._replace(up_moves=free, down_moves=free), True), attempt(_coarsened(strict), False)]
        if len(plant.stores) > 1:  # Merging them leaves a gap anyway, so the windows put the time to better use.
            return found
    if states <= _MOST_STATES and states * steps * (_PASSES_PER_QUOTA * len(quotas) or 1) <= _MOST_WORK:
        found.append(attempt(loose, True, exact=len(plant.stores) <= 1 and tariff.is_exact and not (ramps or further)))
        if strict is not loose and len(found) == 1:
            found.append(attempt(strict, False))
    return found


def is_quick(plant: Plant) -> bool:
    """Whether one chain of little work gives the plant's optimum."""
    return any(attempt.exact for attempt in attempts(plant, gap=0)[:1])


def operation_of(plant: Plant, path: Path) -> Operation:
    """The decisions along a path. Several stores get none, as the path knows only their sum."""
    hours, operation = plant.timeline.step_h, Operation()
    given_mw = dict(zip(offering(plant), path.given_mwh.T / hours, strict=False))
    for name, boiler in plant.producers.items():
        operation[name] = {"heat": np.clip(given_mw[name], 0, boiler.max_mw)}
    for name, on in zip(switched(plant), path.on.T, strict=True):
        operation[name]["on"] = on
    if not plant.is_simple:
        operation = {name: operation[name] | own for name, own in cheapest_modes(plant, operation).items()}
    for name in plant.coolers:
        operation[name] = {"dumped": np.maximum(-given_mw[name], 0)}
    for name in plant.spec.demands.keys() & given_mw:
        operation[name] = {"unmet": np.maximum(given_mw[name], 0)}
    for name, store in plant.spec.stores.items():
        if len(plant.stores) <= 1:
            operation[name] = store.decisions_for(path.level_mwh, plant)
    return without_noise(with_grid(operation, plant))


def _chain(plant: Plant, tariff: Tariffs, further: Sequence[Pieces], gap: float, spill: bool) -> Chain:
    timeline, hours = plant.timeline, plant.timeline.step_h
    units, stores = switched(plant).values(), plant.stores.values()
    capacity_mwh = sum(store.full_mwh for store in stores)
    most_mw = plant.load_mw.max() + sum(boiler.max_mw for boiler in plant.producers.values())
    most_mw += sum(np.abs(offer[..., :2]).max() for offer in further) / hours
    spill_mwh = _spill_mwh(plant) if spill else 0.0
    spilling = [line(plant.values(-spill_mwh), plant.values(0), plant.values(0))] if spill_mwh else []
    offers = [
        [*cost_offers(plant, price, most_mw + capacity_mwh / hours), *spilling, *further] for price in tariff.prices
    ]
    pieces = np.stack([np.concatenate(own, axis=1) for own in offers], axis=1)
    must_run = np.zeros((len(timeline), len(units)), dtype=bool)
    for unit, boiler in enumerate(units):
        must_run[: boiler.held_steps(timeline), unit] = boiler.initial_on
    most_charged_mwh, most_discharged_mwh = most_moved_mwh(stores, hours)
    slack_mwh = 1e-12 * max(capacity_mwh, most_mw * hours, 1)
    cheapest = min((price for price in np.abs(pieces[:, 0, :, 3]).mean(axis=0) if price > 1e-6), default=1.0)
    step_cost = cheapest * plant.load_mw.mean() * hours
    work = len(timeline) * math.prod(b.up_steps(timeline) + b.down_steps(timeline) for b in units)
    share_of_gap = _FINE_SHARE if work <= _MOST_FINE_WORK else _COARSE_SHARE
    return Chain(
        pieces=pieces,
        first_piece=np.cumsum([0, *(offer.shape[1] for offer in offers[0])], dtype=np.int64),
        tariff=tariff.choice,
        pays_dearest=tariff.pays_dearest,
        demand_mwh=plant.load_mw * hours,
        must_run=must_run,
        initially_on=np.array([boiler.initial_on for boiler in units], dtype=bool),
        start_cost=np.array([boiler.start_cost for boiler in units], dtype=float),
        up_moves=np.array([boiler.up_steps(timeline) for boiler in units], dtype=np.int64),
        down_moves=np.array([boiler.down_steps(timeline) for boiler in units], dtype=np.int64),
        steps_per_move=np.ones(len(units), dtype=np.int64),
        retention=max((store.retention(hours) for store in stores), default=1.0),
        capacity_mwh=float(capacity_mwh),
        most_charged_mwh=most_charged_mwh,
        most_discharged_mwh=most_discharged_mwh + spill_mwh,  # No rate limits a loss.
        initial_mwh=float(sum(store.initial_mwh for store in stores)),
        least_final_mwh=float(sum(store.least_final_mwh for store in stores)),
        slack_mwh=float(slack_mwh),
        tolerance=float(max(share_of_gap * gap * step_cost, 1000 * slack_mwh * cheapest)),
    )


def most_moved_mwh(stores: Collection[Store], hours: float) -> tuple[float, float]:
    """What stores can take, and what they can give, in one step."""

    def moved_mwh(store: Store, limit_mw: float | None) -> float:
        return store.full_mwh if limit_mw is None else min(limit_mw * hours, store.full_mwh)

    return (
        math.fsum(moved_mwh(store, store.max_charge_mw) for store in stores),
        math.fsum(moved_mwh(store, store.max_discharge_mw) for store in stores),
    )


def _spill_mwh(plant: Plant) -> float:
    """The most that the stores can lose in a step beyond what the best of them would."""
    stores, hours = plant.stores.values(), plant.timeline.step_h
    best = max((store.retention(hours) for store in stores), default=1.0)
    return sum((best - store.retention(hours)) * store.full_mwh for store in stores)


def _in_chain_terms(plant: Plant, quota: Quota, chain: Chain) -> ChainQuota:
    """What the chain does not know, such as electricity bought, is left out, which only eases the quota."""
    start = np.array([quota.start.get(name, 0.0) for name in switched(plant)], dtype=float)
    return ChainQuota(quota_weights(plant, quota, chain.first_piece)[:, None], start, quota.most)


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
