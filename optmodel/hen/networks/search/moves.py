"""Random changes to a draft. Each ends with every stream at its target again.

A change of one duty leaves two streams out of balance. Each is made up by another of its units, which passes the
difference on to that unit's other stream, until it reaches a utility or closes a loop: the paths and loops of
pinch design. A unit whose duty runs out on the way disappears.
"""

import math
from typing import cast

import numpy as np

from optmodel.hen.networks.network import END
from optmodel.hen.networks.search.board import ABSENT, Board
from optmodel.hen.networks.search.draft import Draft, disturb, kernel, shift, touch

_LONGEST_PATH = 10
_NONE = cast(int, np.int64(-1))  # A literal would make Numba compile a second copy of what it is passed to.


@kernel
def chance() -> float:
    return np.random.random()  # noqa: NPY002 (Numba's own generator, seeded for each run)


@kernel
def _below(count: int) -> int:
    return int(chance() * count)


@kernel
def _is_free(board: Board, draft: Draft, slot: int) -> bool:
    """Whether a unit stands there and may be changed."""
    return draft.slots[slot].stage != ABSENT and not (slot < len(board.shells) and board.shells[slot].is_fixed)


@kernel
def _any_unit(board: Board, draft: Draft) -> int:
    for _ in range(20):
        slot = _below(len(draft.slots))
        if _is_free(board, draft, slot):
            return slot
    return _NONE


@kernel
def _occupant(draft: Draft, hot: int, cold: int, stage: int) -> int:
    for slot in range(len(draft.slots)):
        if draft.slots[slot].hot == hot and draft.slots[slot].cold == cold and draft.slots[slot].stage == stage:
            return slot
    return _NONE


@kernel
def _fits(board: Board, slot: int, hot: int, cold: int, stage: int) -> bool:
    if slot >= len(board.shells):
        return board.is_open[hot, cold, stage]
    shell = board.shells[slot]
    if hot == shell.hot and cold == shell.cold and stage == shell.stage:
        return True
    keeps_a_side, keeps_its_kind = hot == shell.hot or cold == shell.cold, (stage == END) == (shell.stage == END)
    return keeps_a_side and keeps_its_kind and not shell.is_fixed and board.is_open[hot, cold, stage]


@kernel
def _any_stage(board: Board, hot: int, cold: int) -> int:
    return END if board.nodes[hot].is_utility or board.nodes[cold].is_utility else 1 + _below(board.terms[0].stages)


@kernel
def _like_stage(board: Board, hot: int, cold: int, stage: int) -> int:
    """The same stage, where this pair can have it."""
    other = _any_stage(board, hot, cold)
    return other if other == END or stage == END else stage


@kernel
def _most_duty(board: Board, hot: int, cold: int, period: int) -> float:
    return min(board.flows[hot, period].duty, board.flows[cold, period].duty)


@kernel
def _put(board: Board, draft: Draft, slot: int, hot: int, cold: int, stage: int) -> None:
    """Move a slot to another place, with as much of its duty as the streams there have."""
    touch(draft, slot)
    unit = draft.slots[slot]
    for period in range(len(board.weights)):
        work = draft.work[slot, period]
        if unit.stage != ABSENT:
            shift(draft, slot, period, 0.0)
            draft.lack[unit.hot, period] += work.duty
            draft.lack[unit.cold, period] += work.duty
        work.duty = 0.0 if stage == ABSENT else min(work.duty, _most_duty(board, hot, cold, period))
        work.hot_weight = work.cold_weight = 1.0
        draft.lack[hot, period] -= work.duty
        draft.lack[cold, period] -= work.duty
    unit.hot, unit.cold, unit.stage, unit.hot_branch, unit.cold_branch = hot, cold, stage, 0, 0
    disturb(draft, hot)
    disturb(draft, cold)


@kernel
def _install(board: Board, draft: Draft, hot: int, cold: int, stage: int) -> int:
    """Take the place with an existing exchanger that has no duty, or else with a new one."""
    if _occupant(draft, hot, cold, stage) != _NONE:
        return _NONE
    for slot in range(len(draft.slots)):
        is_idle = draft.slots[slot].stage == ABSENT or (slot < len(board.shells) and not draft.slots[slot].needed_area)
        if is_idle and not draft.is_touched[slot] and _fits(board, slot, hot, cold, stage):  # noqa: SIM102
            if slot >= len(board.shells) or chance() < 0.6:
                _put(board, draft, slot, hot, cold, stage)
                return slot
    return _NONE


@kernel
def _new_utility(board: Board, draft: Draft, node: int) -> int:
    choice, seen, is_hot = _NONE, 0, board.nodes[node].is_hot
    for other in range(len(board.nodes)):
        if board.nodes[other].is_utility and (
            board.is_open[node, other, END] if is_hot else board.is_open[other, node, END]
        ):
            seen += 1
            choice = other if _below(seen) == 0 else choice
    if choice == _NONE:
        return _NONE
    return _install(
        board, draft, node if is_hot else choice, choice if is_hot else node, _any_stage(board, node, choice)
    )


@kernel
def _make_up(board: Board, draft: Draft, node: int, period: int) -> bool:
    """Pass a stream's lack to one of its units, more likely one at which the path ends."""
    lack, choice, odds, used = draft.lack[node, period], _NONE, 0.0, 0.0
    for slot in range(len(draft.slots)):
        unit, duty = draft.slots[slot], draft.work[slot, period].duty
        if (unit.hot == node or unit.cold == node) and unit.stage != ABSENT:
            used += duty
            other = unit.cold if unit.hot == node else unit.hot
            can = board.flows[other, period].duty > 0 if lack > 0 else duty > 0
            if can and not draft.is_spent[slot, period] and _is_free(board, draft, slot):
                ends = (
                    board.nodes[other].is_utility or board.nodes[other].is_soft or draft.lack[other, period] * lack > 0
                )
                weight = (4.0 if ends else 1.0) * (1.0 if duty else 0.3)
                odds += weight
                choice = slot if chance() * odds < weight else choice
    if board.nodes[node].is_soft and used <= board.flows[node, period].duty and chance() * (odds + 12) >= odds:
        draft.lack[node, period] = 0
        return True
    if lack > 0 and chance() * (odds + 0.2) >= odds:
        choice = _new_utility(board, draft, node)
    if choice != _NONE:
        shift(draft, choice, period, max(lack, -draft.work[choice, period].duty))
    return choice != _NONE


@kernel
def _rebalance(board: Board, draft: Draft) -> bool:
    noise = 1e-13 * board.terms[0].duty_scale
    for period in range(len(board.weights)):
        index, steps = 1, 0
        while index <= draft.disturbed[0]:
            node = draft.disturbed[index]
            if board.nodes[node].is_utility or abs(draft.lack[node, period]) <= noise:
                index += 1
            elif steps < _LONGEST_PATH and _make_up(board, draft, node, period):
                index, steps = 1, steps + 1
            else:
                return False
    for index in range(1, draft.touched[0] + 1):
        slot, has_duty = draft.touched[index], False
        for period in range(len(board.weights)):
            if draft.work[slot, period].duty <= noise:
                draft.work[slot, period].duty = 0.0
            has_duty = has_duty or draft.work[slot, period].duty > 0
        if not (has_duty or (slot < len(board.shells) and board.shells[slot].stays_when_idle)):
            draft.slots[slot].stage = ABSENT
    return True


@kernel
def _change_duty(board: Board, draft: Draft, slot: int) -> bool:
    unit, period, kind = draft.slots[slot], _below(len(board.weights)), chance()
    work, most = draft.work[slot, period], _most_duty(board, unit.hot, unit.cold, period)
    step = math.exp(-6 * chance()) * (1 if chance() < 0.5 else -1)
    is_split = max(work.hot_out - work.hot_in, work.cold_out - work.cold_in) > 1.000001 * work.duty > 0
    if is_split and kind < 0.3:
        shift(draft, slot, period, 0.0)
        work.hot_weight *= math.exp(step * (kind < 0.18))
        work.cold_weight *= math.exp(step * (kind > 0.12))
    elif kind > 0.8 and slot < len(board.shells) and unit.needed_area:  # Toward what its area can do.
        scale = min(board.shells[slot].area / unit.needed_area, 2.0) - 1
        shift(draft, slot, period, work.duty * scale * min(2 * chance(), 1.0))
    elif kind > 0.76:
        shift(draft, slot, period, -work.duty)
    else:
        shift(draft, slot, period, max(step * max(work.duty, 0.1 * most), -work.duty))
    return most > 0


@kernel
def _add_unit(board: Board, draft: Draft) -> bool:
    """It often takes over all that another unit on one of its streams does, so that this one goes."""
    pair = _below(len(board.open_pairs))
    hot, cold = board.open_pairs[pair, 0], board.open_pairs[pair, 1]
    slot, model, seen = _install(board, draft, hot, cold, _any_stage(board, hot, cold)), _NONE, 0
    if slot == _NONE:
        return False
    for other in range(len(draft.slots)):
        unit = draft.slots[other]
        shares_stream = (unit.hot == hot and not board.nodes[hot].is_utility) or (
            unit.cold == cold and not board.nodes[cold].is_utility
        )
        if shares_stream and other != slot and unit.needed_area and _is_free(board, draft, other):
            seen += 1
            model = other if _below(seen) == 0 else model
    share = 1.0 if chance() < 0.4 else chance() ** 2
    for period in range(len(board.weights)):
        duty = most = _most_duty(board, hot, cold, period)
        if model != _NONE:
            duty = min(draft.work[model, period].duty, most)
            shift(draft, model, period, -share * duty)
        shift(draft, slot, period, share * duty)
    return True


@kernel
def _move_unit(board: Board, draft: Draft, slot: int, repipe: bool) -> bool:
    unit = draft.slots[slot]
    hot, cold, stage = unit.hot, unit.cold, _any_stage(board, unit.hot, unit.cold)
    if repipe:
        pair = _below(len(board.open_pairs))
        hot, cold = (board.open_pairs[pair, 0], cold) if chance() < 0.5 else (hot, board.open_pairs[pair, 1])
        stage = _like_stage(board, hot, cold, unit.stage) if chance() < 0.5 else _any_stage(board, hot, cold)
    elif slot < len(board.shells) and chance() < 0.3:
        hot, cold, stage = board.shells[slot].hot, board.shells[slot].cold, board.shells[slot].stage
    other = _occupant(draft, hot, cold, stage)
    if other == slot or not _fits(board, slot, hot, cold, stage):
        return False
    if other == _NONE:
        _put(board, draft, slot, hot, cold, stage)
        return True
    for period in range(len(board.weights)):  # The two become one.
        duty = draft.work[slot, period].duty
        shift(draft, slot, period, -duty)
        shift(draft, other, period, min(duty, _most_duty(board, hot, cold, period)))
    return _is_free(board, draft, other)


@kernel
def _cross_units(board: Board, draft: Draft, first: int, second: int) -> bool:
    """Two units swap their cold streams, or their hot ones."""
    a, b = draft.slots[first], draft.slots[second]
    if chance() < 0.5:
        places = ((a.hot, b.cold, a.stage), (b.hot, a.cold, b.stage))
    else:
        places = ((b.hot, a.cold, a.stage), (a.hot, b.cold, b.stage))
    for index in range(2):
        slot, (hot, cold, stage) = second if index else first, places[index]
        stage = _like_stage(board, hot, cold, stage)
        if not _fits(board, slot, hot, cold, stage) or _occupant(draft, hot, cold, stage) != _NONE:
            return False
        _put(board, draft, slot, hot, cold, stage)
    return True


@kernel
def _swap_hardware(board: Board, draft: Draft, first: int, second: int) -> bool:
    """The network stays as it is, but two of its places swap their exchangers. One of them may be empty."""
    a, b = draft.slots[first], draft.slots[second]
    if min(first, second) >= len(board.shells) or first == second or not _fits(board, second, a.hot, a.cold, a.stage):
        return False
    if b.stage != ABSENT and not (_is_free(board, draft, second) and _fits(board, first, b.hot, b.cold, b.stage)):
        return False
    touch(draft, first)
    touch(draft, second)
    draft.slots[first], draft.slots[second] = draft.saved_slots[second], draft.saved_slots[first]
    for period in range(len(board.weights)):
        draft.work[first, period] = draft.saved_work[second, period]
        draft.work[second, period] = draft.saved_work[first, period]
    for node in (a.hot, a.cold, b.hot, b.cold):
        disturb(draft, node)
    return True


@kernel
def propose(board: Board, draft: Draft) -> bool:
    """Make one random change, unless it turns out impossible."""
    kind, slot = chance(), _any_unit(board, draft)
    if kind < 0.2 or slot == _NONE:
        made = len(board.open_pairs) > 0 and _add_unit(board, draft)
    elif kind < 0.7:
        made = _change_duty(board, draft, slot)
    elif kind < 0.75:
        for period in range(len(board.weights)):
            shift(draft, slot, period, -draft.work[slot, period].duty)
        made = True
    elif kind < 0.92:
        made = len(board.open_pairs) > 0 and _move_unit(board, draft, slot, kind < 0.82)
    elif kind < 0.96 and len(board.shells):
        made = _swap_hardware(board, draft, slot, _below(len(draft.slots)))
    else:
        other = _any_unit(board, draft)
        made = other != _NONE and other != slot and _cross_units(board, draft, slot, other)
    return made and _rebalance(board, draft)


@kernel
def relieve(board: Board, draft: Draft) -> bool:
    """Let the unit that the change squeezes most give way, as a real exchanger would. False if none does."""
    most, squeezed, when = 0.0, _NONE, 0
    for index in range(1, draft.touched[0] + 1):
        slot = draft.touched[index]
        for period in range(len(board.weights)):
            draft.is_spent[slot, period] = False
            if _is_free(board, draft, slot) and draft.work[slot, period].relief > most:
                most, squeezed, when = draft.work[slot, period].relief, slot, period
    if squeezed == _NONE:
        return False
    shift(draft, squeezed, when, -draft.work[squeezed, when].duty * min(most * (1.001 + 0.2 * chance() ** 2), 1.0))
    return _rebalance(board, draft)
