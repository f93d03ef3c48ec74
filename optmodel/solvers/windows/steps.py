"""Which step each variable of a model belongs to. A wrong guess slows the search, but cannot make it wrong."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import numpy as np
import pyomo.core as pyo

from optmodel.solvers.compiler import Compiled
from optmodel.solvers.matrix import Indices

GLOBAL = -1
"""The step of a variable that has none, such as a size or a peak."""

Name = tuple[str, ...]
Index = tuple[Any, ...]


def steps_of_columns(model: pyo.Block, compiled: Compiled, step_count: int) -> Indices:
    """A variable's step is the part of its index, or of its blocks' indices, that runs over the steps."""
    families: dict[tuple[Name, int], list[tuple[Any, Index]]] = defaultdict(list)
    for component in model.component_objects(pyo.Var):
        name, outer = _address(component)
        for key, variable in component.items():
            index = outer + _as_tuple(key)
            families[name, len(index)].append((variable, index))
    steps = np.full(len(compiled.variables), GLOBAL)
    for members in families.values():
        variables, indices = zip(*members, strict=True)
        candidates = [part for part in zip(*indices, strict=True) if _runs_over_steps(part, step_count)]
        if candidates:
            steps[compiled.columns_of(variables)] = max(candidates, key=lambda part: len(set(part)))
    return steps


def _address(component: Any) -> tuple[Name, Index]:
    """The names down to a component, and the indices of the blocks on the way."""
    block = component.parent_block()
    if block is None:
        return (), ()
    name, index = _address(block.parent_component())
    return (*name, component.local_name), index + _as_tuple(block.index())


def _as_tuple(key: Any) -> Index:
    return key if isinstance(key, tuple) else (key,)


def _runs_over_steps(part: Index, step_count: int) -> bool:
    distinct = set(part)
    return 2 * len(distinct) > step_count and all(
        isinstance(key, int | np.integer) and 0 <= key < step_count for key in distinct
    )
