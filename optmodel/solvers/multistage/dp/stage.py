"""The MILP of one step: its least cost against the flow into the store, and its solution at one flow.

The LP of a node gives a convex function of the flow. Where its solution is whole, that is a cost of the step. Each
stretch where it is not, and where it could beat the costs known, is branched on.
"""

import numpy as np

from optmodel.solvers.multistage.dp.arrays import Nodes, Stages, Workspace
from optmodel.solvers.multistage.dp.compiling import ZERO, inner, inner_cached
from optmodel.solvers.multistage.dp.piecewise import (
    LEFT,
    RIGHT,
    SLOPE,
    VALUE,
    Function,
    excess_over_line,
    minimum,
    moved,
    put,
    simplified,
)
from optmodel.solvers.multistage.dp.simplex import MOST_PIVOTS, cost_of, move_parameter, solve, take_as_parameter
from optmodel.solvers.outcome import Vector

_WHOLE = 1e-9
_NODES_AT_ONE_FLOW = 2000


@inner
def open_root(stages: Stages, t: int, nodes: Nodes) -> int:
    """Returns the number of variables, which is also the place of the flow."""
    first, row = stages.first_variable[t], stages.first_row[t]
    count = stages.first_variable[t + 1] - first
    for j in range(count):
        nodes.lower[0, j], nodes.upper[0, j] = stages.lower[first + j], stages.upper[first + j]
    nodes.lower[0, count], nodes.upper[0, count] = stages.row_lower[row], stages.row_upper[row]
    return count


@inner_cached
def stage_cost(
    stages: Stages, t: int, work: Workspace, hair: float, tolerance: float, most_nodes: int, out: Function
) -> int:
    """For the root that is open. It is never too high and, where the nodes suffice, at most `tolerance` low."""
    tableau, nodes, spare = work
    flow = stages.first_variable[t + 1] - stages.first_variable[t]
    open_nodes, solved, holder, known, overlooked = ZERO + 1, 0, ZERO, ZERO, 0.0
    while open_nodes:
        open_nodes, solved = open_nodes - 1, solved + 1
        if not solve(stages, t, nodes.lower[open_nodes], nodes.upper[open_nodes], tableau):
            continue
        pieces, branch_on = spare[2], spare[3]
        count = _sweep(stages, t, work, nodes.lower[open_nodes, flow], nodes.upper[open_nodes, flow], pieces, branch_on)
        kept, top, is_in_stretch, widest = ZERO, open_nodes + 1, False, 0.0
        for i in range(count):
            left, right, value, slope = pieces[i, LEFT], pieces[i, RIGHT], pieces[i, VALUE], pieces[i, SLOPE]
            variable, goes_on, is_in_stretch = int(branch_on[i, 0]), is_in_stretch, False
            if variable >= 0:
                excess = excess_over_line(spare[holder, :known], left, right, value, slope)
                if excess <= tolerance / 2:
                    overlooked = max(overlooked, excess)
                    continue
                if goes_on or (solved + top < most_nodes and top + 2 <= len(nodes.lower)):
                    top, is_in_stretch = top if goes_on else top + 2, True
                    start = nodes.lower[top - 1, flow] if goes_on else left
                    if not goes_on or right - left > widest:  # A stretch branches on what its widest piece asks for.
                        widest = right - left
                        _branch(nodes, open_nodes, top - 2, flow, variable, branch_on[i, 1])
                    for child in (top - 2, top - 1):
                        nodes.lower[child, flow], nodes.upper[child, flow] = start, right
                    continue
            put(pieces, kept, left, right, value, slope)
            kept += 1
        if top > open_nodes + 1:  # The last child takes the place of its parent.
            _copy(nodes, top - 1, open_nodes, flow)
            open_nodes = top - 1
        if kept:
            _widen(pieces[:kept], hair)
            known, holder = minimum(spare[holder, :known], pieces[:kept], 0.0, 0.0, spare[1 - holder]), 1 - holder
    known = simplified(spare[holder, :known], tolerance / 2, spare[2])
    return moved(spare[2, :known], 1.0, 0.0, -overlooked, out)


@inner
def stage_solution(stages: Stages, t: int, work: Workspace, out: Vector) -> bool:
    """For the root that is open. Without a whole solution, it gives that of the relaxation."""
    tableau, nodes, _ = work
    count = stages.first_variable[t + 1] - stages.first_variable[t]
    open_nodes, least, is_solved = ZERO + 1, np.inf, False
    for _node in range(_NODES_AT_ONE_FLOW):
        if not open_nodes or open_nodes + 2 > len(nodes.lower):
            break
        open_nodes -= 1
        if not solve(stages, t, nodes.lower[open_nodes], nodes.upper[open_nodes], tableau):
            continue
        cost = cost_of(stages, t, tableau.value)
        if cost + 1e-12 * (1 + abs(cost)) >= least:
            continue
        variable, value = _most_fractional(stages, t, tableau.value, tableau.value)
        is_whole = variable < 0 or _can_round_up(stages, t, tableau.value, tableau.value)
        if is_whole or not is_solved:
            least, is_solved = cost if is_whole else least, True
            for j in range(count):
                out[j] = _rounded_up(stages, t, j, tableau.value, tableau.value) if is_whole else tableau.value[j]
        if not is_whole:
            _branch(nodes, open_nodes, open_nodes + 1, count, variable, np.floor(value))
            _copy(nodes, open_nodes + 2, open_nodes, count)
            open_nodes += 2
    return is_solved


@inner
def _sweep(
    stages: Stages, t: int, work: Workspace, lowest: float, highest: float, pieces: Function, branch_on: Function
) -> int:
    """From an optimum, the LP's cost against the flow. For each piece, the variable to branch on, or -1."""
    tableau, before = work.tableau, work.nodes.value_before
    flow = stages.first_variable[t + 1] - stages.first_variable[t]
    column = take_as_parameter(tableau, flow)
    count, is_rising, goes_on = ZERO, False, column >= 0
    for _ in range(MOST_PIVOTS):
        if is_rising and not goes_on and count:
            return count
        if not goes_on and not is_rising:
            is_rising, goes_on = True, column >= 0
        if not is_rising:
            goes_on = move_parameter(tableau, column, min(lowest, tableau.value[flow]))
            continue
        for j in range(flow + 1):
            before[j] = tableau.value[j]
        slope = tableau.reduced_cost[column] if goes_on else 0.0
        goes_on = goes_on and move_parameter(tableau, column, max(highest, before[flow]))
        if tableau.value[flow] > before[flow] or not (goes_on or count):
            put(pieces, count, before[flow], tableau.value[flow], cost_of(stages, t, before), slope)
            variable, value = _most_fractional(stages, t, before, tableau.value)
            if variable >= 0 and _can_round_up(stages, t, before, tableau.value):
                variable = -1
            branch_on[count, 0], branch_on[count, 1] = variable, np.floor(value)
            count += 1
    raise FloatingPointError


@inner
def _most_fractional(stages: Stages, t: int, before: Vector, after: Vector) -> tuple[int, float]:
    """Of the integers that are not whole all the way between two solutions, or -1. With a value that it takes."""
    first, best, best_value, best_miss = stages.first_variable[t], -1, 0.0, _WHOLE
    for j in range(stages.first_variable[t + 1] - first):
        if stages.integer[first + j]:
            value = (before[j] + after[j]) / 2
            miss = abs(value - np.rint(value))
            if miss <= _WHOLE < abs(before[j] - after[j]) / 2:  # It passes through a whole value.
                value, miss = np.rint(value) + 0.25, 0.25
            if miss > best_miss:
                best, best_value, best_miss = j, value, miss
    return best, best_value


@inner
def _rounded_up(stages: Stages, t: int, j: int, own: Vector, other: Vector) -> float:
    return np.ceil(max(own[j], other[j]) - _WHOLE) if stages.integer[stages.first_variable[t] + j] else own[j]


@inner
def _can_round_up(stages: Stages, t: int, before: Vector, after: Vector) -> bool:
    """At no cost and at both solutions, as where the LP has a unit only as far on as its output needs."""
    first = stages.first_variable[t]
    for j in range(stages.first_variable[t + 1] - first):
        if stages.cost[first + j] != 0 and _rounded_up(stages, t, j, before, after) - min(before[j], after[j]) > _WHOLE:  # noqa: SIM102
            if stages.integer[first + j]:
                return False
    for row in range(stages.first_row[t], stages.first_row[t + 1]):
        for own, other in ((before, after), (after, before)):
            activity, rise = 0.0, 0.0
            for entry in range(stages.first_entry[row], stages.first_entry[row + 1]):
                j, factor = stages.variables[entry], stages.coefficients[entry]
                activity += factor * own[j]
                rise += factor * (_rounded_up(stages, t, j, own, other) - own[j])
            is_within = stages.row_lower[row] - _WHOLE <= activity + rise <= stages.row_upper[row] + _WHOLE
            if abs(rise) > _WHOLE and (row == stages.first_row[t] or not is_within):
                return False
    return True


@inner
def _copy(nodes: Nodes, source: int, target: int, flow: int) -> None:
    for j in range(flow + 1):
        nodes.lower[target, j], nodes.upper[target, j] = nodes.lower[source, j], nodes.upper[source, j]


@inner
def _branch(nodes: Nodes, parent: int, child: int, flow: int, variable: int, floor: float) -> None:
    _copy(nodes, parent, child, flow)
    _copy(nodes, parent, child + 1, flow)
    nodes.lower[child, variable], nodes.upper[child + 1, variable] = floor + 1, floor


@inner
def _widen(pieces: Function, hair: float) -> None:
    """Each stretch grows by a hair at both ends, or until it meets the next."""
    for i in range(len(pieces)):
        left = max(pieces[i, LEFT] - hair, pieces[i - 1, RIGHT] if i else -np.inf)
        right = min(pieces[i, RIGHT] + hair, pieces[i + 1, LEFT] if i + 1 < len(pieces) else np.inf)
        put(pieces, i, left, right, pieces[i, VALUE] + pieces[i, SLOPE] * (left - pieces[i, LEFT]), pieces[i, SLOPE])
