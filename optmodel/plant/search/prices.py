"""What each component offers the recursion in each step: its cost, or its weight in a quota, against its heat."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optmodel.plant.components.bus import ELECTRICITY
from optmodel.plant.components.producer import Producer
from optmodel.plant.instance import Plant
from optmodel.plant.schedule import Operation
from optmodel.plant.search.amendments import Quota
from optmodel.solvers.outcome import Vector

Pieces = NDArray[np.float64]
"""By step and piece: the left and right end in MWh, the cost at the left end, and the price."""


# A site that just covers its own use values electricity somewhere between selling and buying. The more prices
# are tried there, the tighter the bound; the work is prices times steps times sets of running units.
_MOST_PRICES, _MOST_PRICED_WORK = 17, 4e6


class Tariffs(NamedTuple):
    prices: list[Vector]
    """Of electricity, from that of a surplus to that of a deficit."""
    choice: NDArray[np.int8]
    """By step and set of running units, the price that applies, or else the likelier one."""
    pays_dearest: NDArray[np.bool_]
    """Likewise, whether the units may make a surplus or a deficit, and every price understates the bill."""
    is_exact: bool
    is_bound: bool
    """Whether they never overstate the bill."""


def switched(plant: Plant) -> dict[str, Producer]:
    return {name: unit for name, unit in plant.producers.items() if unit.is_committable}


def offering(plant: Plant) -> list[str]:
    """The components that make offers, in the chain's order."""
    shedding = [name for name, demand in plant.spec.demands.items() if demand.unmet_price_per_mwh is not None]
    return list(dict.fromkeys([*switched(plant), *plant.spec.units, *shedding]))


def cost_offers(plant: Plant, electricity_price: Vector, most_dumped_mw: float) -> list[Pieces]:
    """With all electricity at one price. The site's own use of it comes last, as an offer of no heat."""
    hours, nothing, offers = plant.timeline.step_h, plant.values(0), []
    # Among equal units the one listed first leads, and a standby goes last. A discount keeps the bound valid.
    last_first = sorted(plant.producers, key=lambda name: plant.producers[name].standby)[::-1]
    for name in offering(plant):
        if unit := plant.producers.get(name):
            heat = plant.values(unit.cost_per_mwh) - 1e-9 * last_first.index(name)
            fuel, electricity = unit.fuel_cost_per_mwh(plant), -electricity_price
            offers.append(_producer_offer(plant, unit, fuel * hours, heat * hours, electricity * hours, nothing))
        elif cooler := plant.coolers.get(name):
            most_mw = most_dumped_mw if cooler.max_mw is None else min(cooler.max_mw, most_dumped_mw)
            offers.append(line(plant.values(-most_mw * hours), nothing, -plant.values(cooler.price_per_mwh)))
        else:
            demand = plant.spec.demands[name]
            offers.append(
                line(nothing, plant.values(demand.load_mw) * hours, plant.values(demand.unmet_price_per_mwh or 0))
            )
    if (own_mw := plant.load_on_mw(ELECTRICITY)).any():
        offers.append(np.stack([nothing, nothing, electricity_price * own_mw * hours, nothing], axis=1)[:, None, :])
    return offers


def quota_weights(plant: Plant, quota: Quota, first_piece: NDArray[np.int64]) -> Pieces:
    """Shaped like all offers together, to be added to them."""
    nothing, weights = plant.values(0), np.zeros((len(plant.timeline), first_piece[-1], 4))
    for offer, name in enumerate(offering(plant)):
        if unit := plant.producers.get(name):
            fuel, heat, on = (each.get(name, nothing) for each in (quota.fuel, quota.heat, quota.on))
            own = slice(*first_piece[offer : offer + 2])
            weights[:, own, 2:] = _producer_offer(plant, unit, fuel, heat, nothing, on)[..., 2:]
    return weights


def tariffs(plant: Plant) -> Tariffs:
    """While buying costs more than selling earns, any one price between the two understates the bill."""
    units, steps, grid = list(switched(plant)), len(plant.timeline), plant.spec.grid
    buys, either_way = np.zeros((2, steps, 2 ** len(units)), dtype=bool)
    if grid is None:
        return Tariffs([plant.values(0)], buys.astype(np.int8), either_way, is_exact=True, is_bound=True)
    ranges_mw = {name: _electricity_range_mw(plant, unit) for name, unit in plant.producers.items()}
    always_mw = sum((mw for name, mw in ranges_mw.items() if name not in units), np.zeros((2, steps)))
    earned, paid = grid.prices_per_mwh(plant)
    for running in range(buys.shape[1]):
        on_mw = sum(ranges_mw[name] for bit, name in enumerate(units) if running >> bit & 1)
        least_mw, most_mw = always_mw + on_mw - plant.load_on_mw(ELECTRICITY)
        buys[:, running] = least_mw + most_mw < 0
        either_way[:, running] = (least_mw < 0) & (most_mw > 0) & (earned != paid)
    pays_dearest = either_way & (earned < paid)[:, None]
    count = int(np.clip(_MOST_PRICED_WORK / buys.size, 2, _MOST_PRICES)) if pays_dearest.any() else 2
    return Tariffs(
        prices=list(np.linspace(earned, paid, count)),
        choice=(buys * (count - 1)).astype(np.int8),
        pays_dearest=pays_dearest,
        is_exact=not either_way.any() and grid.max_buy_mw is None and grid.max_sell_mw is None,
        is_bound=bool((either_way == pays_dearest).all()),
    )


def cheapest_modes(plant: Plant, operation: Operation) -> Operation:
    """What the producers decide besides their heat, at the price of electricity that their offers had."""
    tariff, steps = tariffs(plant), np.arange(len(plant.timeline))
    running = sum(operation[name]["on"].astype(int) << bit for bit, name in enumerate(switched(plant)))
    price, chosen = np.array(tariff.prices)[tariff.choice[steps, running], steps], Operation()
    for name, unit in plant.producers.items():
        modes, fuel_cost = unit.modes(operation[name]["heat"], plant), unit.fuel_cost_per_mwh(plant)
        best = np.nanargmin([fuel_cost * mode.fuel_mw - price * mode.electricity_mw for mode in modes], axis=0)
        decisions = chosen[name] = {key: plant.values(0) for mode in modes for key in mode.decisions}
        for index, mode in enumerate(modes):
            taken = (best == index) & (operation[name].get("on", 1) == 1)
            for key, values in mode.decisions.items():
                decisions[key][taken] = values[taken]
    return chosen


def line(left_mwh: Vector, right_mwh: Vector, price: Vector) -> Pieces:
    """An offer at one price, where nothing costs nothing."""
    return np.stack([left_mwh, right_mwh, price * left_mwh, price], axis=1)[:, None, :]


def _electricity_range_mw(plant: Plant, unit: Producer) -> Vector:
    """The least and the most that it makes in each step while it is on."""
    if not unit.electric:
        return np.zeros((2, len(plant.timeline)))
    most_mw = np.maximum(unit.available_mw(plant), unit.min_mw)
    made_mw = [mode.electricity_mw for mw in unit.corners_mw() for mode in unit.modes(np.minimum(mw, most_mw), plant)]
    return np.array([np.nanmin(made_mw, axis=0), np.nanmax(made_mw, axis=0)])


def _producer_offer(
    plant: Plant, unit: Producer, fuel: Vector, heat: Vector, electricity: Vector, on: Vector
) -> Pieces:
    """The weights are for a step at 1 MW, or switched on. Each heat is given in the mode that weighs least.

    A cost and a quota may so assume different modes, which only lowers their sum.
    """
    hours, available_mw = plant.timeline.step_h, unit.available_mw(plant)
    if unit.is_committable:  # An empty offer keeps the unit off.
        available_mw[available_mw == 0] = -1
        available_mw[: 0 if unit.initial_on else unit.held_steps(plant.timeline)] = -1

    def weight(heat_mw: Vector) -> Vector:
        by_mode = [fuel * mode.fuel_mw + electricity * mode.electricity_mw for mode in unit.modes(heat_mw, plant)]
        return heat * heat_mw + np.nanmin(by_mode, axis=0)

    pieces = []
    for low_mw, high_mw in list(pairwise(unit.corners_mw())) or [(unit.max_mw, unit.max_mw)]:
        low, high = weight(plant.values(low_mw)), weight(plant.values(high_mw))
        ends_mwh = plant.values(low_mw * hours), np.minimum(high_mw, available_mw) * hours
        pieces.append(np.stack([*ends_mwh, low + on, (high - low) / ((high_mw - low_mw) * hours or 1)], axis=1))
    return np.stack(pieces, axis=1)
