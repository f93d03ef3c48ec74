"""Read the constraints that a user added to a model as quotas, where they have that form."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
import pyomo.core as pyo

from optmodel.plant.instance import Plant
from optmodel.plant.limits import Quota
from optmodel.solvers.compiler import Compiled

_MOST_QUOTAS = 8  # Each takes ten or so passes. Many small constraints are for the search by windows.


def added_quotas(plant: Plant, model: pyo.ConcreteModel, compiled: Compiled, as_built: Compiled) -> list[Quota]:
    """Those over the heat, running hours and starts of producers."""
    rows = compiled.rows_of(compiled.added_since(as_built)).tolist()
    if not 0 < len(rows) <= _MOST_QUOTAS:
        return []
    columns = {
        (key, name): compiled.columns_of(model.units[name].component(key).values())
        for name, unit in plant.producers.items()
        for key in (("heat", "on", "start") if unit.needs_switch else ("heat",))
    }
    return [quota for row in rows for quota in _as_quotas(compiled, row, columns)]


def _as_quotas(compiled: Compiled, row: int, columns: dict[tuple[str, str], np.ndarray]) -> Iterator[Quota]:
    matrix, entries = compiled.matrix, slice(*compiled.matrix.row_starts[row : row + 2])
    coefficients = np.zeros(len(matrix.cost))
    coefficients[matrix.columns[entries]] = matrix.coefficients[entries]
    weights = {key: coefficients[own] for key, own in columns.items() if coefficients[own].any()}
    is_covered = sum(map(np.count_nonzero, weights.values())) == np.count_nonzero(coefficients)
    if not is_covered or any(np.ptp(own) for (key, _), own in weights.items() if key == "start"):
        return
    for sign, most in ((1, matrix.row_upper[row]), (-1, -matrix.row_lower[row])):
        if math.isfinite(most):
            heat, on, start = (
                {name: sign * own for (k, name), own in weights.items() if k == key} for key in ("heat", "on", "start")
            )
            starts = {name: float(own[0]) for name, own in start.items()}
            yield Quota(compiled.constraints[row].name, float(most), heat=heat, on=on, start=starts)
