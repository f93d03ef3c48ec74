"""What each unit's heat costs in each step, and how far it pays to fill the stores with it."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from optmodel.plant.components.bus import ELECTRICITY
from optmodel.plant.components.producer import Producer
from optmodel.plant.instance import Plant
from optmodel.plant.rules.equipment import NOISE_MW, SimulatedStore
from optmodel.plant.rules.outlook import Outlook
from optmodel.solvers.outcome import Vector

_KNOWN_H = 24
_DECIMALS = 6  # Costs that agree to so many are a tie.


class _Offers(NamedTuple):
    """By unit and step."""

    cost_per_mwh: Vector
    heat_mw: Vector
    """What is available, within the grid's limits."""
    power_per_heat: Vector


def prices_change_the_order(plant: Plant) -> bool:
    units = [unit for unit in plant.producers.values() if unit.max_mw]
    prices = [price for unit in units for price in (unit.fuel_cost_per_mwh(plant), unit.other_cost_per_mwh(plant))]
    if plant.spec.grid and any(unit.electric for unit in units):
        prices += plant.spec.grid.prices_per_mwh(plant)
    if not any(np.ptp(price) for price in prices):
        return False
    costs = _offers(plant, units).cost_per_mwh
    return any(((cost < costs).any(axis=1) & (cost > costs).any(axis=1)).any() for cost in costs)


def outlook(plant: Plant, units: list[Producer], stores: list[SimulatedStore]) -> Outlook:
    timeline, offers = plant.timeline, _offers(plant, units)
    stride, day_steps = max(60 // timeline.step_minutes, 1), timeline.steps_covering(_KNOWN_H)
    order = np.argsort(offers.cost_per_mwh, axis=0, kind="stable")
    worth = _mean_ahead(_marginal_cost(plant, units, offers, order), day_steps)
    worth *= min((store.retention for store in stores if store.capacity_mwh), default=1) ** (day_steps / 2)
    least_mw, most_mw = _power_range_mw(plant)
    dumping = np.max([plant.values(0), *(plant.values(each.price_per_mwh) for each in plant.coolers.values())], axis=0)
    return Outlook(
        step_h=timeline.step_h,
        stride=stride,
        day_steps=day_steps,
        order=order.T.tolist(),
        cost_per_mwh=offers.cost_per_mwh.T.tolist(),
        offered_mw=offers.heat_mw.T.tolist(),
        power_per_heat=offers.power_per_heat.T.tolist(),
        power_range_mw=list(zip(least_mw.tolist(), most_mw.tolist(), strict=True)),
        fill_mwh=_fill_levels_mwh(plant, offers, stores, worth, stride, day_steps).T.tolist(),
        worth_per_mwh=worth.tolist(),
        dumping_per_mwh=dumping.tolist(),
    )


def _power_range_mw(plant: Plant) -> tuple[Vector, Vector]:
    """The least and the most electricity that the units may make together."""
    grid, own_mw = plant.spec.grid, plant.load_on_mw(ELECTRICITY)
    limits_mw = (grid.max_buy_mw, grid.max_sell_mw) if grid else (0.0, 0.0)
    buy_mw, sell_mw = (math.inf if mw is None else mw for mw in limits_mw)
    return own_mw - buy_mw, own_mw + sell_mw


def _offers(plant: Plant, units: list[Producer]) -> _Offers:
    """Net costs at full load. Electricity is priced at the meter, as the site and the cheaper units leave it."""

    def by_unit(rows: list[Vector]) -> Vector:
        return np.reshape(rows, (len(units), len(plant.timeline)))

    def running_cost(unit: Producer) -> Vector:
        fuel_per_heat = unit.fuel_mw(plant.values(unit.max_mw), plant) / (unit.max_mw or 1)
        return fuel_per_heat * unit.fuel_cost_per_mwh(plant) + unit.other_cost_per_mwh(plant)

    own_cost, heat_mw = by_unit([running_cost(u) for u in units]), by_unit([u.available_mw(plant) for u in units])
    power_per_heat = by_unit([u.electricity_mw(plant.values(u.max_mw or 1), plant) / (u.max_mw or 1) for u in units])
    if not plant.spec.grid or not power_per_heat.any():
        return _Offers(own_cost.round(_DECIMALS), heat_mw, power_per_heat)

    (earned, paid), own_mw = plant.spec.grid.prices_per_mwh(plant), plant.load_on_mw(ELECTRICITY)
    (least_mw, most_mw), steps = _power_range_mw(plant), np.arange(len(plant.timeline))

    def income(made_mw: Vector) -> Vector:
        return (made_mw - own_mw) * np.where(made_mw > own_mw, earned, paid)

    cost, made_mw, last = np.full_like(own_cost, math.inf), plant.values(0), plant.values(-math.inf)
    for _ in units:
        power_mw = np.clip(
            power_per_heat * heat_mw, np.minimum(least_mw - made_mw, 0), np.maximum(most_mw - made_mw, 0)
        )
        allowed_mw = np.divide(power_mw, power_per_heat, out=heat_mw.copy(), where=power_per_heat != 0)
        priced_mw = np.maximum(allowed_mw, 1e-3)  # A unit that can give nothing still has a place in the order.
        net = own_cost - (income(made_mw + power_per_heat * priced_mw) - income(made_mw)) / priced_mw
        cheapest = np.where(cost == math.inf, net, math.inf).argmin(axis=0), steps
        # What is cheap only thanks to the unit before it stays behind that unit.
        helped = net[cheapest] < last - 10**-_DECIMALS
        cost[cheapest] = last = np.where(helped, last + 10 ** (1 - _DECIMALS), net[cheapest])
        heat_mw[cheapest], made_mw = allowed_mw[cheapest], made_mw + power_mw[cheapest]
    return _Offers(cost.round(_DECIMALS), heat_mw, power_per_heat)


def _marginal_cost(plant: Plant, units: list[Producer], offers: _Offers, order: np.ndarray) -> Vector:
    """That of the last unit which the load calls for, without any store."""
    min_mw, steps = np.array([unit.min_mw for unit in units]), np.arange(len(plant.timeline))
    marginal, left_mw = plant.values(0), plant.load_mw
    for i in order:
        heat_mw = offers.heat_mw[i, steps] * (min_mw[i] <= plant.load_mw)
        marginal = np.where((left_mw > NOISE_MW) & (heat_mw > 0), offers.cost_per_mwh[i, steps], marginal)
        left_mw = left_mw - heat_mw
    return marginal


def _mean_ahead(values: Vector, count: int) -> Vector:
    """Over each step and those that follow it, as far as the horizon goes."""
    firsts = np.arange(len(values))
    ends, sums = np.minimum(firsts + count, len(values)), np.append(0, values.cumsum())
    return np.asarray((sums[ends] - sums[firsts]) / (ends - firsts))


def _fill_levels_mwh(
    plant: Plant, offers: _Offers, stores: list[SimulatedStore], worth: Vector, stride: int, day_steps: int
) -> Vector:
    """For each unit and step, the level that the stores need to get through the next day on heat that is no dearer.

    It is worked out backwards from the day's end, by when heat that costs less than it is worth should fill them.
    """
    cost, stores = offers.cost_per_mwh, [store for store in stores if store.capacity_mwh]
    if not stores:
        return np.zeros_like(cost)
    count, capacity_mwh = len(plant.timeline), sum(store.capacity_mwh for store in stores)
    retention = max(sum(store.retention * store.capacity_mwh for store in stores) / capacity_mwh, 1e-6)
    charge_mw, discharge_mw = sum(s.charge_mw for s in stores), sum(s.discharge_mw for s in stores)
    standing_mw, reserve_mwh = sum(s.standing_loss_mw for s in stores), np.sum([s.reserve_mwh for s in stores], axis=0)
    load_mw, steps = _mean_ahead(plant.load_mw, stride), np.arange(count)

    is_cheap = ((cost < worth - 10**-_DECIMALS) | (cost <= 0)) & (steps + day_steps < count - 1)
    level_mwh = np.where(is_cheap, capacity_mwh, reserve_mwh[np.minimum(steps + day_steps, count - 1)])
    for ahead in reversed(range(1, min(day_steps + 1, count), stride)):
        now, then = slice(count - ahead), slice(ahead, None)
        supply_mw = np.zeros_like(cost[:, now])
        for later_cost, heat_mw in zip(cost[:, then], offers.heat_mw[:, then], strict=True):
            supply_mw += heat_mw * (later_cost * retention**ahead <= cost[:, now])
        spanned = np.minimum(stride, count - steps[then])
        drawn_mw = np.clip(load_mw[then] - supply_mw, -charge_mw, discharge_mw) + standing_mw
        needed_mwh = (level_mwh[:, now] + drawn_mw * spanned * plant.timeline.step_h) / retention**spanned
        level_mwh[:, now] = np.clip(needed_mwh, reserve_mwh[ahead - 1 : -1], capacity_mwh)
    return level_mwh
