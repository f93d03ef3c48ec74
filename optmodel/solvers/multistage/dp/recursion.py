"""The forward recursion of the dynamic programme, and the way back.

For each state of the automata, the least cost of having reached a level is a piecewise-linear function of that
level. One step moves the automata, convolves each function with the cost of the stage and cuts it to the level's
range. Simplifying only ever lowers these functions and keeps their domains. So their least final value is a lower
bound, and the way back from it is a solution.
"""

import numpy as np

from optmodel.solvers.kernels import compiled
from optmodel.solvers.multistage.dp.arrays import (
    MOST_LIVE_STATES,
    Automata,
    Frontier,
    History,
    Integers,
    Levels,
    Precision,
    Stages,
    Workspace,
)
from optmodel.solvers.multistage.dp.compiling import ZERO, inner
from optmodel.solvers.multistage.dp.convolution import best_split, convolved
from optmodel.solvers.multistage.dp.piecewise import VALUE, Function, added, lowest, minimum, moved, put, simplified
from optmodel.solvers.multistage.dp.simplex import solve
from optmodel.solvers.multistage.dp.stage import open_root, stage_cost, stage_solution
from optmodel.solvers.outcome import Vector

_MOST_PIECES = 5000  # Holes cannot be simplified away, so past this the recursion gives up.
_STAGE_SHARE = 0.3  # Of the tolerance.


@compiled
def advance(
    stages: Stages,
    levels: Levels,
    automata: Automata,
    precision: Precision,
    work: Workspace,
    frontier: Frontier,
    history: History,
    first: int,
    last: int,
) -> int:
    """From the first layer of `history`, add one for each step until `last`, or until it is half full."""
    for t in range(first, last):
        layer = t - first
        used_states = history.first_state[layer + 1]
        if 2 * history.first_piece[used_states] > len(history.pieces) or 2 * used_states > len(history.state):
            return t
        side, live, top = _move_automata(automata, t, history, layer, frontier)
        _take_step(stages, levels, automata, t, precision, work, frontier, side, live, top, history, layer)
    return last


@compiled
def cheapest_end(history: History) -> tuple[float, int, float]:
    """The least cost in the last layer, with its state and level."""
    least, best_state, best_level = np.inf, 0, 0.0
    for k in range(history.first_state[-2], history.first_state[-1]):
        cost, level = lowest(history.pieces[history.first_piece[k] : history.first_piece[k + 1]])
        if cost < least:
            least, best_state, best_level = cost, history.state[k], level
    return least + history.offset[-1], best_state, best_level


@compiled
def retrace(
    stages: Stages,
    levels: Levels,
    automata: Automata,
    precision: Precision,
    work: Workspace,
    cost: Function,
    history: History,
    first: int,
    state: int,
    level: float,
    values: Vector,
    letters: Integers,
    path: Vector,
) -> tuple[int, float]:
    """Fill in the solution over the steps of `history`, and return the state and level before them."""
    for layer in range(len(history.offset) - 2, -1, -1):
        t, tolerance = first + layer, _STAGE_SHARE * _tolerance(precision, history.offset[layer], first + layer)
        _open_stage(stages, automata, t, state, work)
        pieces = stage_cost(stages, t, work, levels.hair, tolerance, precision.nodes, cost)
        least, source, before = np.inf, -1, 0.0
        for k in range(history.first_state[layer], history.first_state[layer + 1]):
            total = _cheapest_letters(automata, t, history.state[k], state, letters[t])
            if total < np.inf:
                f = history.pieces[history.first_piece[k] : history.first_piece[k + 1]]
                split, kept = best_split(f, levels.retention[t], cost[:pieces], level, levels.hair)
                if total + split < least:
                    least, source, before = total + split, history.state[k], kept
        if source < 0:
            raise FloatingPointError
        _cheapest_letters(automata, t, source, state, letters[t])
        flow, place = level - levels.retention[t] * before, _open_stage(stages, automata, t, state, work)
        work.nodes.lower[0, place], work.nodes.upper[0, place] = flow - 2 * levels.hair, flow + 2 * levels.hair
        if not stage_solution(stages, t, work, values[stages.first_variable[t] :]):
            raise FloatingPointError
        path[t], state, level = level, source, before
    return state, level


@inner
def _tolerance(precision: Precision, cost_so_far: float, t: int) -> float:
    return precision.absolute + precision.relative * abs(cost_so_far) / max(t, 1)


@inner
def _move_automata(
    automata: Automata, t: int, history: History, layer: int, frontier: Frontier
) -> tuple[int, int, int]:
    """One after the other. Returns which list holds the live states, their number, and the pieces in use."""
    first, live = history.first_state[layer], history.first_state[layer + 1] - history.first_state[layer]
    base, pieces, side, stride = history.first_piece[first], frontier.pieces, ZERO, 1
    top = moved(history.pieces[base : history.first_piece[first + live]], 1.0, 0.0, 0.0, pieces)
    for k in range(live):
        frontier.state[0, k], frontier.lift[0, k] = history.state[first + k], 0.0
        frontier.span[0, k, 0] = history.first_piece[first + k] - base
        frontier.span[0, k, 1] = history.first_piece[first + k + 1] - base
    for automaton in range(len(automata.states)):
        table, other, reached = automata.table[t, automaton], 1 - side, ZERO
        for k in range(live):
            digit = frontier.state[side, k] // stride % automata.states[automaton]
            for letter in range(automata.successor.shape[2]):
                successor, price = automata.successor[table, digit, letter], automata.letter_cost[t, automaton, letter]
                if successor < 0 or price == np.inf:
                    continue
                state, lift = frontier.state[side, k] + (successor - digit) * stride, frontier.lift[side, k] + price
                start, end, place = frontier.span[side, k, 0], frontier.span[side, k, 1], frontier.place[state]
                if place >= 0:
                    known = pieces[frontier.span[other, place, 0] : frontier.span[other, place, 1]]
                    size = minimum(known, pieces[start:end], 0.0, lift - frontier.lift[other, place], pieces[top:])
                    start, end, top = top, top + size, top + size
                elif reached < MOST_LIVE_STATES:
                    place, frontier.place[state], reached = reached, reached, reached + 1
                    frontier.state[other, place], frontier.lift[other, place] = state, lift
                else:
                    raise OverflowError
                frontier.span[other, place, 0], frontier.span[other, place, 1] = start, end
        for k in range(reached):
            frontier.place[frontier.state[other, k]] = -1
        side, live, stride = other, reached, stride * automata.states[automaton]
    return side, live, top


@inner
def _take_step(
    stages: Stages,
    levels: Levels,
    automata: Automata,
    t: int,
    precision: Precision,
    work: Workspace,
    frontier: Frontier,
    side: int,
    live: int,
    top: int,
    history: History,
    layer: int,
) -> None:
    spare, pieces, modes, least = work.spare, frontier.pieces, ZERO, np.inf
    tolerance = _tolerance(precision, history.offset[layer], t)
    first = written = history.first_state[layer + 1]
    for k in range(live):
        state = frontier.state[side, k]
        mode, m = _mode(automata, t, state), ZERO
        while m < modes and frontier.mode[m] != mode:
            m += 1
        if m == modes:
            _open_stage(stages, automata, t, state, work)
            frontier.mode_levels[m, 0], frontier.mode_levels[m, 1] = _allowed_levels(stages, levels, t, work)
            size = stage_cost(stages, t, work, levels.hair, _STAGE_SHARE * tolerance, precision.nodes, pieces[top:])
            frontier.mode[m], frontier.mode_span[m, 0], frontier.mode_span[m, 1] = mode, top, top + size
            modes, top = modes + 1, top + size
        before = pieces[frontier.span[side, k, 0] : frontier.span[side, k, 1]]
        size = moved(before, levels.retention[t], 0.0, frontier.lift[side, k], spare[3])
        holder, size = convolved(spare[3, :size], pieces[frontier.mode_span[m, 0] : frontier.mode_span[m, 1]], spare)
        size = added(spare[holder, :size], levels.cost[t], spare[3])
        if levels.variable[t] >= 0:
            put(spare[0], ZERO, frontier.mode_levels[m, 0], frontier.mode_levels[m, 1], 0.0, 0.0)
            size = moved(spare[2, : added(spare[3, :size], spare[0, :1], spare[2])], 1.0, 0.0, 0.0, spare[3])
        out = history.pieces[history.first_piece[written] :]
        size = _thinned(spare[3, :size], (1 - _STAGE_SHARE) * tolerance, precision.pieces, out)
        if size:
            least = min(least, lowest(out[:size])[0])
            history.state[written], history.first_piece[written + 1] = state, history.first_piece[written] + size
            written += 1
    for piece in range(history.first_piece[first], history.first_piece[written]):
        history.pieces[piece, VALUE] -= least
    history.first_state[layer + 2], history.offset[layer + 1] = written, history.offset[layer] + least


@inner
def _thinned(f: Function, tolerance: float, pieces: int, out: Function) -> int:
    size = simplified(f, tolerance, out)
    for _ in range(12):
        if size <= pieces:
            break
        tolerance *= 3
        size = simplified(f, tolerance, out)
    if size > _MOST_PIECES:
        raise OverflowError
    return size


@inner
def _mode(automata: Automata, t: int, state: int) -> int:
    mode = ZERO
    for automaton in range(len(automata.states)):
        state, digit = divmod(state, automata.states[automaton])
        bits = automata.mode[automata.table[t, automaton], digit]
        for bit in range(automata.variable.shape[2]):
            if automata.variable[t, automaton, bit] >= 0:
                mode = 2 * mode + (bits >> bit & 1)
    return mode


@inner
def _open_stage(stages: Stages, automata: Automata, t: int, state: int, work: Workspace) -> int:
    """With the variables fixed that the state decides. Returns the place of the flow."""
    flow = open_root(stages, t, work.nodes)
    for automaton in range(len(automata.states)):
        state, digit = divmod(state, automata.states[automaton])
        bits = automata.mode[automata.table[t, automaton], digit]
        for bit in range(automata.variable.shape[2]):
            variable = automata.variable[t, automaton, bit]
            if variable >= 0:
                work.nodes.lower[0, variable] = work.nodes.upper[0, variable] = bits >> bit & 1
    return flow


@inner
def _allowed_levels(stages: Stages, levels: Levels, t: int, work: Workspace) -> tuple[float, float]:
    """In the stage that is open, a row may hold nothing free but the level."""
    variable = levels.variable[t]
    if variable < 0 or not solve(stages, t, work.nodes.lower[0], work.nodes.upper[0], work.tableau):
        return 0.0, 0.0
    return work.tableau.lower[variable] - levels.hair, work.tableau.upper[variable] + levels.hair


@inner
def _cheapest_letters(automata: Automata, t: int, source: int, target: int, letters: Integers) -> float:
    """What it costs to move from one state to another."""
    total = 0.0
    for automaton in range(len(automata.states)):
        (source, digit), (target, wanted) = (
            divmod(source, automata.states[automaton]),
            divmod(target, automata.states[automaton]),
        )
        least = np.inf
        for letter in range(automata.successor.shape[2]):
            price = automata.letter_cost[t, automaton, letter]
            if automata.successor[automata.table[t, automaton], digit, letter] == wanted and price < least:
                least, letters[automaton] = price, letter
        total += least
        if total == np.inf:
            break
    return total
