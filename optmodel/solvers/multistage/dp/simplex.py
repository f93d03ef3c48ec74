"""The dual simplex method on a dense tableau, for the LP of one step, and its parametric form in the store's flow.

A year asks for a million such LPs of a few rows each, so a call to a library would cost more than the solve.
"""

import numpy as np

from optmodel.solvers.multistage.dp.arrays import Stages, Tableau
from optmodel.solvers.multistage.dp.compiling import ZERO, inner
from optmodel.solvers.outcome import Vector

_FAR = 1e9
"""A variable whose cheaper bound is further off starts here. To stay or go on raises `FloatingPointError`."""
_FEASIBLE, _NEARLY_FEASIBLE = 1e-10, 1e-7
_LEAST_PIVOT, _NOISE = 1e-9, 1e-13
MOST_PIVOTS = 5000


@inner
def solve(stages: Stages, t: int, lower: Vector, upper: Vector, tableau: Tableau) -> bool:
    """Whether the LP of a step has a solution within these bounds, after which stand those of the flow."""
    count = stages.first_variable[t + 1] - stages.first_variable[t]
    for j in range(count + 1):
        tableau.lower[j], tableau.upper[j] = lower[j], upper[j]
    if not _bounds_from_rows(stages, t, count, tableau):
        return False
    _fill(stages, t, count, tableau)
    for _ in range(MOST_PIVOTS):
        _update_basic_values(tableau)
        row, miss = _worst_row(tableau)
        if row < 0:
            _refuse_unbounded(tableau)
            return True
        variable = tableau.basic[row]
        column = _entering(tableau, row, np.sign(miss))
        if column >= 0:
            tableau.value[variable] = tableau.lower[variable] if miss > 0 else tableau.upper[variable]
            _pivot(tableau, row, column)
        elif abs(miss) > _NEARLY_FEASIBLE:
            return False
        elif miss > 0:
            tableau.lower[variable] = tableau.value[variable]
        else:
            tableau.upper[variable] = tableau.value[variable]
    raise FloatingPointError


@inner
def cost_of(stages: Stages, t: int, value: Vector) -> float:
    total, first = 0.0, stages.first_variable[t]
    for j in range(stages.first_variable[t + 1] - first):
        total += stages.cost[first + j] * value[j]
    return total


@inner
def take_as_parameter(tableau: Tableau, variable: int) -> int:
    """At an optimum, make a variable nonbasic and keep it so. Returns its column, or -1 if it cannot move."""
    tableau.lower[variable] = tableau.upper[variable] = tableau.value[variable]
    for row in range(tableau.shape[0]):
        if tableau.basic[row] == variable:
            column = _entering(tableau, row, 1.0)
            column = column if column >= 0 else _entering(tableau, row, -1.0)
            if column >= 0:
                _pivot(tableau, row, column)
            return column
    for column in range(tableau.shape[1]):
        if tableau.nonbasic[column] == variable:
            return column
    return -1


@inner
def move_parameter(tableau: Tableau, column: int, target: float) -> bool:
    """Move it toward `target` as far as the basis holds, and change the basis. Returns whether it can go on."""
    parameter = tableau.nonbasic[column]
    distance, direction = abs(target - tableau.value[parameter]), np.sign(target - tableau.value[parameter])
    blocking = -1
    for row in range(tableau.shape[0]):
        rate, variable = direction * tableau.table[row, column], tableau.basic[row]
        if abs(rate) > _LEAST_PIVOT:
            room = (tableau.upper[variable] if rate > 0 else tableau.lower[variable]) - tableau.value[variable]
            if room / rate < distance:
                distance, blocking = max(room / rate, 0.0), row
    at = target if blocking < 0 else tableau.value[parameter] + direction * distance
    tableau.value[parameter] = tableau.lower[parameter] = tableau.upper[parameter] = at
    if distance > 0:
        _update_basic_values(tableau)
    if blocking < 0:
        return False
    back, variable = -np.sign(direction * tableau.table[blocking, column]), tableau.basic[blocking]
    entering = _entering(tableau, blocking, back)
    if entering >= 0:
        tableau.value[variable] = tableau.lower[variable] if back > 0 else tableau.upper[variable]
        _pivot(tableau, blocking, entering)
    return entering >= 0


@inner
def _bounds_from_rows(stages: Stages, t: int, count: int, tableau: Tableau) -> bool:
    """A row with one free variable becomes its bounds, as most do once the units are on or off. Lists the others."""
    lower, upper, first_row = tableau.lower, tableau.upper, stages.first_row[t]
    tableau.basic[0], rows = count, 1
    for row in range(first_row + 1, stages.first_row[t + 1]):
        free, last, fixed = 0, 0, 0.0
        for entry in range(stages.first_entry[row], stages.first_entry[row + 1]):
            j = stages.variables[entry]
            if lower[j] < upper[j]:
                free, last = free + 1, entry
            else:
                fixed += stages.coefficients[entry] * lower[j]
        low, high = stages.row_lower[row], stages.row_upper[row]
        if free > 1:
            variable = count + row - first_row
            tableau.basic[rows], lower[variable], upper[variable], rows = variable, low, high, rows + 1
        elif free == 1:
            j, factor = stages.variables[last], stages.coefficients[last]
            low, high = (low - fixed) / factor, (high - fixed) / factor
            low, high = max(lower[j], min(low, high)), min(upper[j], max(low, high))
            if (low - high) * min(abs(factor), 1.0) > _NEARLY_FEASIBLE:
                return False
            lower[j], upper[j] = min(low, upper[j]), max(high, min(low, upper[j]))
        elif not low - _NEARLY_FEASIBLE <= fixed <= high + _NEARLY_FEASIBLE:
            return False
    tableau.shape[0] = rows
    return True


@inner
def _fill(stages: Stages, t: int, count: int, tableau: Tableau) -> None:
    """Each variable starts at its cheaper bound, which is dual feasible. Column 0 holds the constants."""
    constant = len(tableau.value) - 1
    tableau.value[constant] = tableau.lower[constant] = tableau.upper[constant] = 1.0
    tableau.nonbasic[0], tableau.reduced_cost[0], columns = constant, 0.0, 1
    for j in range(count):
        cost, low, high = stages.cost[stages.first_variable[t] + j], tableau.lower[j], tableau.upper[j]
        tableau.value[j] = min(max(-_FAR * np.sign(cost), low), high)
        tableau.column[j] = columns if low < high else 0
        if low < high:
            tableau.nonbasic[columns], tableau.reduced_cost[columns], columns = j, cost, columns + 1
    tableau.shape[1] = columns
    for i in range(tableau.shape[0]):
        row = stages.first_row[t] + tableau.basic[i] - count
        for column in range(columns):
            tableau.table[i, column] = 0.0
        for entry in range(stages.first_entry[row], stages.first_entry[row + 1]):
            j = stages.variables[entry]
            column = tableau.column[j]
            tableau.table[i, column] += stages.coefficients[entry] * (1.0 if column else tableau.value[j])


@inner
def _update_basic_values(tableau: Tableau) -> None:
    """From the nonbasic ones, so that no error builds up."""
    for row in range(tableau.shape[0]):
        tableau.value[tableau.basic[row]] = 0.0
    for column in range(tableau.shape[1]):
        value = tableau.value[tableau.nonbasic[column]]
        if value != 0:
            for row in range(tableau.shape[0]):
                tableau.value[tableau.basic[row]] += tableau.table[row, column] * value


@inner
def _worst_row(tableau: Tableau) -> tuple[int, float]:
    """The row furthest outside its bounds, or -1, and by how much it must rise."""
    worst, worst_miss = -1, 0.0
    for row in range(tableau.shape[0]):
        variable = tableau.basic[row]
        value = tableau.value[variable]
        miss = min(max(value, tableau.lower[variable]), tableau.upper[variable]) - value
        if abs(miss) > max(abs(worst_miss), _FEASIBLE + _NOISE * abs(value)):
            worst, worst_miss = row, miss
    return worst, worst_miss


@inner
def _entering(tableau: Tableau, row: int, direction: float) -> int:
    """The cheapest column that moves a row in this direction, or -1. Of equals, the first leads."""
    best, best_ratio, best_size = -1, np.inf, 0.0
    for column in range(1, tableau.shape[1]):
        rate, variable = direction * tableau.table[row, column], tableau.nonbasic[column]
        value, size = tableau.value[variable], abs(rate)
        if size > _LEAST_PIVOT and (value < tableau.upper[variable] if rate > 0 else value > tableau.lower[variable]):
            if value * np.sign(rate) == _FAR:
                raise FloatingPointError
            ratio = max(tableau.reduced_cost[column] / rate, 0.0)
            tie = 1e-12 * (1 + ratio)
            if ratio < best_ratio - tie or (ratio <= best_ratio + tie and size > 100 * best_size):
                best, best_ratio, best_size = column, ratio, size
    return best


@inner
def _pivot(tableau: Tableau, row: int, column: int) -> None:
    table, columns = tableau.table, tableau.shape[1]
    inverse = 1 / table[row, column]
    table[row, column] = -1.0
    for j in range(ZERO, columns):
        table[row, j] *= -inverse
    for i in range(tableau.shape[0]):
        factor = table[i, column]
        if i != row and factor != 0:
            table[i, column] = 0.0
            for j in range(ZERO, columns):
                entry = table[i, j] + factor * table[row, j]
                table[i, j] = entry if abs(entry) > _NOISE * abs(table[i, j]) else 0.0
    factor, tableau.reduced_cost[column] = tableau.reduced_cost[column], 0.0
    for j in range(ZERO, columns):
        tableau.reduced_cost[j] += factor * table[row, j]
    tableau.basic[row], tableau.nonbasic[column] = tableau.nonbasic[column], tableau.basic[row]


@inner
def _refuse_unbounded(tableau: Tableau) -> None:
    for column in range(1, tableau.shape[1]):
        if abs(tableau.value[tableau.nonbasic[column]]) == _FAR:
            raise FloatingPointError
