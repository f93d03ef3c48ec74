"""The limits of a plant as quotas, and the constraints that a user added, where they have that form."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from optmodel.plant.instance import Plant
from optmodel.plant.problem import Problem
from optmodel.solvers.matrix import Matrix
from optmodel.solvers.outcome import Vector

_MOST_QUOTAS = 8  # Each takes ten or so passes. Many small constraints are for the search by windows.


@dataclass(frozen=True)
class Quota:
    """A sum over all steps of weights times flows, which may not exceed `most`. Weights are by component."""

    most: float
    heat: Mapping[str, Vector] = field(default_factory=dict)
    fuel: Mapping[str, Vector] = field(default_factory=dict)
    on: Mapping[str, Vector] = field(default_factory=dict)
    start: Mapping[str, float] = field(default_factory=dict)


def limit_quotas(plant: Plant) -> Iterator[Quota]:
    limits, hours, fuels = plant.spec.limits, plant.values(plant.timeline.step_h), plant.spec.fuels
    burners = {name: unit.burns for name, unit in plant.components.items() if unit.burns}
    if share := limits.min_renewable_share:
        yield Quota(0.0, {name: (share - u.is_renewable(plant)) * hours for name, u in plant.heat_sources.items()})
    if limits.max_co2_t is not None:
        co2_t = {name: plant.values(fuels[fuel].co2_kg_per_mwh) * hours / 1000 for name, fuel in burners.items()}
        yield Quota(limits.max_co2_t, fuel=co2_t)
    for capped, most in limits.max_fuel_mwh.items():
        yield Quota(most, fuel={name: hours for name, fuel in burners.items() if fuel == capped})
    for name, most in limits.max_starts.items():
        yield Quota(most, start={name: 1.0})


def added_quotas(problem: Problem) -> list[Quota]:
    """Those over the heat, running hours and starts of producers."""
    rows = np.flatnonzero(problem.changes.added_rows).tolist()
    if not 0 < len(rows) <= _MOST_QUOTAS:
        return []
    columns = {
        (key, name): problem.columns_of(problem.blocks[name], key)
        for name, unit in problem.plant.producers.items()
        for key in (("heat", "on", "start") if unit.is_committable else ("heat",))
    }
    return [quota for row in rows for quota in _as_quotas(problem.matrix, row, columns)]


def _as_quotas(matrix: Matrix, row: int, columns: dict[tuple[str, str], np.ndarray]) -> Iterator[Quota]:
    entries = slice(*matrix.row_starts[row : row + 2])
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
            yield Quota(float(most), heat=heat, on=on, start=starts)
