"""Find the commitment logic of a problem: binary variables that rows join across near steps."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from optmodel.solvers.matrix import Indices, Mask, Matrix
from optmodel.solvers.multistage.automaton import Automaton, build_automaton
from optmodel.solvers.multistage.problem import Multistage

_MOST_FAMILIES = 6


@dataclass(frozen=True, eq=False)
class Logic:
    """The binary variables of one unit, such as its on and its start, and the rows that hold nothing else."""

    problem: Multistage
    columns: Indices
    """By step and family, with -1 where there is none."""
    rows: Indices
    in_stage: Mask
    """By family, whether other rows within a step hold it too."""

    @cached_property
    def automaton(self) -> Automaton | None:
        """None where it has too many states."""
        return build_automaton(self.problem, self.columns, self.rows, self.in_stage)

    @cached_property
    def short_automaton(self) -> Automaton | None:
        """Of the rows within two steps: it knows starts, but no minimum times."""
        is_short = self.problem.last[self.rows] - self.problem.first[self.rows] <= 1
        if is_short.all():
            return self.automaton
        return build_automaton(self.problem, self.columns, self.rows[is_short], self.in_stage)

    @cached_property
    def reach(self) -> int:
        """The most steps that a row looks back."""
        return int((self.problem.last - self.problem.first)[self.rows].max())

    @cached_property
    def members(self) -> Indices:
        return self.columns[self.columns >= 0]

    @cached_property
    def is_idle(self) -> bool:
        """Whether it neither forbids nor charges for any sequence, so that the unit needs no state."""
        matrix, is_inner = self.problem.matrix, np.zeros(len(self.problem.step), dtype=bool)
        inner = self.columns[:, ~self.in_stage]
        is_inner[inner[inner >= 0]] = True
        if matrix.cost[is_inner].any() or (matrix.upper - matrix.lower)[is_inner].min(initial=1) < 1:
            return False
        is_elsewhere = matrix.rows_with(is_inner)
        is_elsewhere[self.rows] = False
        short = self.short_automaton
        return not is_elsewhere.any() and short is not None and len(short.rows) == len(self.rows) and short.allows_all


def find_logic(problem: Multistage) -> list[Logic]:
    matrix, family = problem.matrix, problem.family
    is_binary = np.isin(matrix.lower, (0, 1)) & np.isin(matrix.upper, (0, 1)) & ~problem.is_global
    is_binary = (np.bincount(family, ~is_binary) == 0)[family]
    is_candidate = ~matrix.rows_with(~is_binary) & ~problem.is_coupling & (np.diff(matrix.row_starts) > 0)
    rows = np.flatnonzero(is_candidate)
    rows = rows[_keeps_whole(problem, matrix.with_rows(rows))]
    part = matrix.with_rows(rows)
    group = _groups(family[part.columns], part, (problem.first < problem.last)[rows], int(family.max(initial=0)) + 1)
    groups = group[family[part.columns]]
    of_row = part.by_row(np.maximum, groups, -1)
    of_row[part.by_row(np.minimum, groups, -1) != of_row] = -1

    is_stage_row = problem.first == problem.last
    is_stage_row[rows[of_row >= 0]] = False
    in_stage = np.bincount(family[matrix.columns], is_stage_row[matrix.rows], len(group)) > 0
    is_integer = np.bincount(family, ~matrix.integer & (matrix.lower < matrix.upper)) == 0
    found = []
    for own in np.unique(group[group >= 0]):
        families = np.flatnonzero(group == own)
        if len(families) > _MOST_FAMILIES or not is_integer[families].any():
            continue
        columns = np.column_stack([problem.columns_of_family(int(each)) for each in families])
        logic = Logic(problem, columns, rows[of_row == own], in_stage[families])
        # A continuous variable in a stage may gain from a fraction, unless the integers settle its value.
        if is_integer[families][logic.in_stage].all() or (
            logic.automaton and logic.automaton.is_settled_by(is_integer[families])
        ):
            found.append(logic)
    return found


def _keeps_whole(problem: Multistage, part: Matrix) -> Mask:
    """The rows under which continuous variables, such as starts, are whole at every vertex once the integers are.

    Such a row sums consecutive steps of one variable, or equates two variables in every step but for a whole number.
    Together they make an interval matrix, which is totally unimodular.
    """
    is_free = ~part.integer[part.columns]
    big = np.iinfo(np.int32).max

    def spread(values: Indices) -> Indices:
        highest = part.by_row(np.maximum, np.where(is_free, values, -1), -1)
        return highest - part.by_row(np.minimum, np.where(is_free, values, big), big)

    count, total = (
        np.bincount(part.rows, weights, len(part.row_lower)) for weights in (is_free, is_free * part.coefficients)
    )
    is_odd = np.where(is_free, np.abs(part.coefficients) != 1, part.coefficients != part.coefficients.round())
    is_whole = np.bincount(part.rows, is_odd, len(count)) == 0
    is_whole &= (part.row_lower == part.row_lower.round()) & (part.row_upper == part.row_upper.round())
    steps = spread(problem.step[part.columns])
    is_sum = (spread(problem.family[part.columns]) == 0) & (steps == count - 1) & (np.abs(total) == count)
    is_pair = (count == 2) & (steps == 0) & (total == 0) & (part.row_lower == part.row_upper)
    pair = part.by_row(np.maximum, np.where(is_free, problem.family[part.columns], -1), -1).astype(np.int64) * big
    pair += spread(problem.family[part.columns])
    step = part.by_row(np.maximum, np.where(is_free, problem.step[part.columns], -1), -1)
    for each in np.unique(pair[is_pair]):
        own = is_pair & is_whole & (pair == each)
        is_pair[pair == each] &= len(np.unique(step[own])) == problem.step_count
    return (count == 0) | (is_whole & (is_sum | is_pair))


def _groups(families: Indices, part: Matrix, spans_steps: Mask, family_count: int) -> Indices:
    """By family, the lowest that rows across steps join it to, or -1."""
    joining = spans_steps[part.rows]
    leaders = families[part.row_starts[:-1]][part.rows][joining].astype(np.int64)
    keys = leaders * family_count + families[joining]
    pairs = np.unique(keys[np.diff(keys, prepend=-1) != 0])
    group = np.full(family_count, -1)
    for pair in zip(*divmod(pairs, family_count), strict=True):
        low, high = sorted(group[each] if group[each] >= 0 else each for each in pair)
        group[group == high] = low
        group[list(pair)] = low
    return group
