"""Which step each Pyomo variable belongs to. A wrong guess slows the search, but cannot make it wrong."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np

from optmodel.solvers.matrix import Indices

GLOBAL = -1
"""The step of a variable that has none, such as a size or a peak."""

Name = tuple[str, ...]
Index = tuple[Any, ...]


def steps_and_families(variables: Sequence[Any], step_count: int) -> tuple[Indices, Indices]:
    """A variable's step is the part of its index, or of its blocks' indices, that runs over the steps.

    Variables that differ in their step alone are a family. One without a step is a family of its own.
    """
    steps, families = np.full(len(variables), GLOBAL), np.zeros(len(variables), dtype=np.int64)
    family_count = 0
    for indices in _indices_by_name(variables):
        places, parts = list(indices), list(zip(*indices.values(), strict=True))
        spreads = [_steps_covered(part, step_count) for part in parts]
        members: Sequence[Any] = places
        if 2 * max(spreads) > step_count:
            steps[places] = parts.pop(spreads.index(max(spreads)))
            members = list(zip(*parts, strict=True)) or [()] * len(places)
        numbers = {member: number for number, member in enumerate(dict.fromkeys(members), family_count)}
        families[places] = [numbers[member] for member in members]
        family_count += len(numbers)
    return steps, families


def _indices_by_name(variables: Sequence[Any]) -> list[dict[int, Index]]:
    """For each name and length of index, the full index of each variable by its place."""
    found: dict[tuple[Name, int], dict[int, Index]] = defaultdict(dict)
    for _, group in groupby(enumerate(variables), lambda pair: id(pair[1].parent_component())):
        own = list(group)
        name, outer = _address(own[0][1].parent_component())
        for place, variable in own:
            index = outer + _as_tuple(variable.index())
            found[name, len(index)][place] = index
    return list(found.values())


def _address(component: Any) -> tuple[Name, Index]:
    """The names down to a component, and the indices of the blocks on the way."""
    block = component.parent_block()
    if block is None:
        return (), ()
    name, index = _address(block.parent_component())
    return (*name, component.local_name), index + _as_tuple(block.index())


def _as_tuple(key: Any) -> Index:
    return key if isinstance(key, tuple) else (key,)


def _steps_covered(part: Index, step_count: int) -> int:
    """0 if it holds anything but steps."""
    distinct = set(part)
    return len(distinct) * all(isinstance(key, int | np.integer) and 0 <= key < step_count for key in distinct)
