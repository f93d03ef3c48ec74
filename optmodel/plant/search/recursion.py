"""Dynamic programming over the on/off state and the store level, without a grid.

For each state, the least cost of having reached a level is a piecewise-linear function of that level. One
step convolves it with the cost of the heat on offer. Simplifying only ever lowers these functions and keeps
their domains, so their least final value is a lower bound, and the way back from it is a feasible schedule.

A committable unit moves round a ring of `up_moves` on-positions and then `down_moves` off-positions, and may
stay only at the last of each. A state is the position of every unit, as the digits of one number.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from optmodel.plant.search.chain import Chain, Path
from optmodel.plant.search.piecewise import (
    LEFT,
    RIGHT,
    SLOPE,
    VALUE,
    Function,
    best_split,
    clipped,
    convolved,
    maximum,
    minimum,
    moved,
    simplified,
    value_at,
)
from optmodel.solvers.kernels import compiled, internal

Ends = NDArray[np.int64]

_FUNCTIONS_PER_BLOCK = 20_000
_MOST_KEPT_BYTES = 250e6  # Blocks beyond this are worked out again on the way back.
_USUAL_PIECES = 500  # Above this a function is simplified more coarsely, which only weakens the bound.
_MOST_PIECES = 5000  # Holes cannot be simplified away, so past this the recursion gives up.


def cheapest_path(chain: Chain, report_done: Callable[[float], None]) -> Path | None:
    """Without regard to the quota. None where the functions grow out of reach."""
    steps, units = chain.must_run.shape
    states = int(np.prod(chain.up_moves + chain.down_moves))
    path = Path(np.inf, np.zeros((steps, units)), np.zeros((steps, len(chain.first_piece) - 1)), np.zeros(steps))
    block_steps = max(_FUNCTIONS_PER_BLOCK // states, int(steps**0.5), 1)

    pieces, ends = _before_first_step(chain, states)
    blocks, kept_bytes = [], 0
    for first in range(0, steps, block_steps):
        last = min(first + block_steps, steps)
        history = _advance(chain, first, last, pieces, ends)
        if len(history[1]) <= (last - first + 1) * states:
            return None
        kept_bytes += history[0].nbytes
        blocks.append((first, last, pieces, ends, history if kept_bytes < _MOST_KEPT_BYTES else None))
        ends = history[1][-states - 1 :]
        pieces, ends = history[0][ends[0] :].copy(), ends - ends[0]
        report_done(last / steps)

    bound, state, level = _cheapest_end(chain, pieces, ends)
    while blocks and bound < np.inf:
        first, last, pieces, ends, kept = blocks.pop()
        history = kept or _advance(chain, first, last, pieces, ends)
        state, level = _retrace(chain, first, last, *history, state, level, path)
    return path._replace(bound=bound)


def _before_first_step(chain: Chain, states: int) -> tuple[Function, Ends]:
    rings = chain.up_moves + chain.down_moves
    positions = np.where(chain.initially_on, chain.up_moves, rings) - 1
    state = positions @ (np.cumprod(rings) // rings)
    level = [[chain.initial_mwh - chain.slack_mwh, chain.initial_mwh + chain.slack_mwh, 0, 0]]
    return np.array(level, dtype=float), (np.arange(states + 1) > state).astype(np.int64)


def _cheapest_end(chain: Chain, pieces: Function, ends: Ends) -> tuple[float, int, float]:
    best = (np.inf, 0, 0.0)
    for state in range(len(ends) - 1):
        cost = clipped(pieces[ends[state] : ends[state + 1]], chain.least_final_mwh - chain.slack_mwh, np.inf)
        for piece in range(len(cost)):
            for level in cost[piece, [LEFT, RIGHT]]:
                best = min(best, (value_at(cost, piece, level), state, level))
    return best


@internal
def _running(chain: Chain, state: int) -> int:
    """The units that are on in a state, as bits."""
    running = 0
    for unit in range(len(chain.up_moves)):
        state, position = divmod(state, chain.up_moves[unit] + chain.down_moves[unit])
        if position < chain.up_moves[unit]:
            running |= 1 << unit
    return running


@internal
def _ways_in(chain: Chain, unit: int, state: int) -> tuple[int, float, bool]:
    """The state from which one unit moves into this one, that move's cost, and whether it can also stay."""
    stride = 1
    for earlier in range(unit):
        stride *= chain.up_moves[earlier] + chain.down_moves[earlier]
    ring = chain.up_moves[unit] + chain.down_moves[unit]
    position = state // stride % ring
    can_stay = position == chain.up_moves[unit] - 1 or position == ring - 1
    if position == 0:
        return state + (ring - 1) * stride, chain.start_cost[unit], can_stay
    return state - stride, 0.0, can_stay


@internal
def _offer(chain: Chain, t: int, tariff: int, offer: int) -> Function:
    pieces = chain.pieces[t, tariff]
    first = last = chain.first_piece[offer]
    while last < chain.first_piece[offer + 1] and pieces[last, LEFT] <= pieces[last, RIGHT]:
        last += 1
    return pieces[first:last]


@internal
def _with_offer(chain: Chain, cost: Function, offer: Function) -> Function:
    return simplified(convolved(cost, offer), chain.tolerance / 100)


@internal
def _nothing(chain: Chain) -> Function:
    cost = np.empty((1, 4))
    cost[0, LEFT], cost[0, RIGHT], cost[0, VALUE], cost[0, SLOPE] = -chain.slack_mwh, chain.slack_mwh, 0, 0
    return cost


@internal
def _heat_costs(chain: Chain, t: int) -> list[Function]:
    """The least cost of the heat given in a step: for each tariff, one for each set of running units."""
    units = len(chain.up_moves)
    costs: list[Function] = []
    for tariff in range(chain.pieces.shape[1]):
        first, cost = len(costs), _nothing(chain)
        for offer in range(units, len(chain.first_piece) - 1):
            cost = _with_offer(chain, cost, _offer(chain, t, tariff, offer))
        costs.append(cost)
        for unit in range(units):
            for running in range(first, len(costs)):
                costs.append(_with_offer(chain, costs[running], _offer(chain, t, tariff, unit)))
    return costs


@internal
def _charge_cost(chain: Chain, t: int, running: int, heat_costs: list[Function]) -> Function:
    """The cost of a step against the heat that goes into the store."""
    sets = chain.tariff.shape[1]
    heat_cost = heat_costs[chain.tariff[t, running] * sets + running]
    if chain.pays_dearest[t, running]:
        for tariff in range(chain.pieces.shape[1]):
            heat_cost = maximum(heat_cost, heat_costs[tariff * sets + running])
    for unit in range(len(chain.up_moves)):
        if chain.must_run[t, unit] and not running >> unit & 1:
            return heat_cost[:0]
    lowest, highest = -chain.most_discharged_mwh - chain.slack_mwh, chain.most_charged_mwh + chain.slack_mwh
    return clipped(moved(heat_cost, 1.0, -chain.demand_mwh[t], 0.0), lowest, highest)


@internal
def _offers_change(chain: Chain, t: int) -> bool:
    for tariff in range(chain.pieces.shape[1]):
        for piece in range(chain.pieces.shape[2]):
            for field in range(4):
                if chain.pieces[t, tariff, piece, field] != chain.pieces[t - 1, tariff, piece, field]:
                    return True
    return False


@internal
def _after_move(chain: Chain, unit: int, costs: list[Function]) -> list[Function]:
    """The cost of each state once one unit has had its chance to switch."""
    after = []
    for state in range(len(costs)):
        source, start_cost, can_stay = _ways_in(chain, unit, state)
        cost = moved(costs[source], 1.0, 0.0, start_cost) if start_cost else costs[source]
        after.append(minimum(costs[state], cost) if can_stay else cost)
    return after


@internal
def _thinned(cost: Function, tolerance: float) -> Function:
    thin = simplified(cost, tolerance)
    for _ in range(8):
        if len(thin) <= _USUAL_PIECES:
            break
        tolerance *= 5
        thin = simplified(cost, tolerance)
    return thin


@compiled
def _advance(chain: Chain, first: int, last: int, pieces: Function, ends: Ends) -> tuple[Function, Ends]:
    """The cost of every state before step `first` and after each step up to `last`, packed end to end.

    It comes out short where a function outgrew `_MOST_PIECES`.
    """
    costs = [pieces[ends[state] : ends[state + 1]] for state in range(len(ends) - 1)]
    history = [cost for cost in costs]  # noqa: C416 (Numba compiles this faster than a copy)
    heat_costs = _heat_costs(chain, first)
    for t in range(first, last):
        if t > first and _offers_change(chain, t):
            heat_costs = _heat_costs(chain, t)
        charge_costs = [_charge_cost(chain, t, on, heat_costs) for on in range(chain.tariff.shape[1])]
        for unit in range(len(chain.up_moves)):
            if t % chain.steps_per_move[unit] == 0:
                costs = _after_move(chain, unit, costs)
        for state in range(len(costs)):
            if len(costs[state]):
                cost = convolved(moved(costs[state], chain.retention, 0.0, 0.0), charge_costs[_running(chain, state)])
                cost = clipped(cost, -chain.slack_mwh, chain.capacity_mwh + chain.slack_mwh)
                costs[state] = _thinned(cost, chain.tolerance)
            if len(costs[state]) > _MOST_PIECES:
                return _packed(history)
            history.append(costs[state])
    return _packed(history)


@internal
def _packed(functions: list[Function]) -> tuple[Function, Ends]:
    ends = np.empty(len(functions) + 1, np.int64)
    ends[0] = 0
    for index in range(len(functions)):
        ends[index + 1] = ends[index] + len(functions[index])
    pieces = np.empty((ends[-1], 4))
    for index in range(len(functions)):
        function = functions[index]
        for piece in range(len(function)):
            for field in range(4):
                pieces[ends[index] + piece, field] = function[piece, field]
    return pieces, ends


@compiled
def _retrace(
    chain: Chain, first: int, last: int, pieces: Function, ends: Ends, state: int, level: float, path: Path
) -> tuple[int, float]:
    """Fill in the path from `last` back to `first`, and return the state and level before that."""
    units, states = len(chain.up_moves), (len(ends) - 1) // (last - first + 1)
    heat_costs = _heat_costs(chain, last - 1)
    for t in range(last - 1, first - 1, -1):
        if t + 1 < last and _offers_change(chain, t + 1):
            heat_costs = _heat_costs(chain, t)
        running = _running(chain, state)
        charge_cost = _charge_cost(chain, t, running, heat_costs)
        least, best_source, best_kept = np.inf, state, 0.0
        for movers in range(1 << units):
            source, start_costs = state, 0.0
            for unit in range(units):
                if t % chain.steps_per_move[unit]:
                    continue
                earlier, start_cost, can_stay = _ways_in(chain, unit, source)
                if movers >> unit & 1:
                    source, start_costs = earlier, start_costs + start_cost
                elif not can_stay:
                    start_costs = np.inf
            if start_costs < np.inf:
                index = (t - first) * states + source
                before = moved(pieces[ends[index] : ends[index + 1]], chain.retention, 0.0, start_costs)
                cost, kept = best_split(before, charge_cost, level, chain.slack_mwh / 10)
                if cost < least:
                    least, best_source, best_kept = cost, source, kept
        path.level_mwh[t] = level
        _share_out(chain, t, running, level - best_kept + chain.demand_mwh[t], path)
        state, level = best_source, best_kept / chain.retention
    return state, level


@internal
def _share_out(chain: Chain, t: int, running: int, heat_mwh: float, path: Path) -> None:
    """Split the heat of a step among the offers at least cost."""
    units, tariff = len(chain.up_moves), int(chain.tariff[t, running])
    offers = [offer for offer in range(len(chain.first_piece) - 1) if offer >= units or running >> offer & 1]
    costs = [_nothing(chain)]
    for index in range(len(offers) - 1):
        costs.append(convolved(costs[-1], _offer(chain, t, tariff, offers[index])))
    for index in range(len(offers) - 1, -1, -1):
        offer = offers[index]
        rest_mwh = best_split(costs[index], _offer(chain, t, tariff, offer), heat_mwh, chain.slack_mwh)[1]
        path.given_mwh[t, offer], heat_mwh = heat_mwh - rest_mwh, rest_mwh
        if offer < units:
            path.on[t, offer] = 1
