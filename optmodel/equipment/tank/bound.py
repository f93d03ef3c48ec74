"""The best design in one material, with a proof, by branch and bound on the thickness.

No design with a thickness between `thin` and `thick` can beat one that costs and fits like `thin`, but loses heat
like `thick`. That design's cost is convex in its diameter, and its limits leave one range of diameters, so its
least cost is found exactly. The bound closes in as the two thicknesses meet.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from optmodel.equipment.tank.design import Design
from optmodel.equipment.tank.instance import Insulation
from optmodel.equipment.tank.schema import TankSpec
from optmodel.physics import tank
from optmodel.solvers.control import Control
from optmodel.solvers.outcome import Vector

METHOD = "branch-and-bound"
_BRANCHES = 8
_MOST_ROUNDS = 16
_CUTS = 60  # Each drops a third of the diameters, which leaves 3e-11 of them.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Proposal:
    design: Design | None
    bound: float
    """Infinite where no design meets the limits."""


def propose(spec: TankSpec, material: Insulation, control: Control) -> Proposal:
    limits = spec.limits
    if limits.insulation_step_mm:
        thin_mm = thick_mm = limits.insulation_step_mm * np.arange(limits.most_layers + 1.0)
    else:
        thin_mm, thick_mm = np.zeros(1), np.full(1, limits.max_insulation_mm)
    tolerance = np.clip(control.gap / 2, 5e-8, 1e-5)
    best, least_cost, bound = None, math.inf, math.inf
    for _ in range(_MOST_ROUNDS):
        control.check()
        tried_mm = np.union1d(thin_mm, thick_mm)
        diameters_m, costs = cheapest_shapes(spec, material, tried_mm, tried_mm)
        if costs[cheapest := costs.argmin()] < least_cost:
            best = Design.of_diameter(spec, material, diameters_m[cheapest].item(), tried_mm[cheapest].item())
            least_cost = costs[cheapest]
        _, bounds = cheapest_shapes(spec, material, thin_mm, thick_mm)
        undecided = bounds < least_cost * (1 - tolerance)
        bound = bounds[~undecided].min(initial=bound)
        if not undecided.any():
            break
        edges_mm = np.linspace(thin_mm[undecided], thick_mm[undecided], _BRANCHES + 1)
        thin_mm, thick_mm = edges_mm[:-1].ravel(), edges_mm[1:].ravel()
    return Proposal(best, float(bounds.min(initial=bound)) * (1 - _ROUNDING))


def cheapest_shapes(spec: TankSpec, material: Insulation, thin_mm: Vector, thick_mm: Vector) -> tuple[Vector, Vector]:
    """The best diameter and its cost for each pair of thicknesses. The cost is infinite where none is allowed."""

    def cost(diameter_m: Vector) -> Vector:
        thin, thick = (Design.of_diameter(spec, material, diameter_m, mm) for mm in (thin_mm, thick_mm))
        return thin.investment + thick.lost_heat_cost

    fitting, warm = diameters_that_fit(spec, thin_mm), _diameters_that_stay_warm(spec, material, thick_mm)
    low_m, high_m = np.maximum(fitting[0], warm[0]), np.minimum(fitting[1], warm[1])
    allowed = low_m <= high_m * (1 + _ROUNDING)
    low_m, high_m = np.where(allowed, [low_m, high_m], 1.0)
    for _ in range(_CUTS):
        thirds_m = np.array([2 * low_m + high_m, low_m + 2 * high_m]) / 3
        is_rising = np.less(*cost(thirds_m))
        low_m, high_m = np.where(is_rising, [low_m, thirds_m[1]], [thirds_m[0], high_m])
    return low_m, np.where(allowed, cost(low_m), np.inf)


def diameters_that_fit(spec: TankSpec, insulation_mm: Vector) -> tuple[Vector, Vector]:
    """The least and the greatest that the site and the limits on the shape allow."""
    limits, volume_m3, added_m = spec.limits, spec.tank.volume_m3, 2 * insulation_mm / 1000
    headroom_m = np.maximum((limits.outer_height_m or math.inf) - added_m, 1e-30)
    low_enough_m = np.sqrt(4 * volume_m3 / (math.pi * headroom_m))
    narrow_enough_m = (limits.outer_diameter_m or math.inf) - added_m
    return (
        np.maximum(low_enough_m, tank.diameter_m(volume_m3, limits.max_height_to_diameter)),
        np.minimum(narrow_enough_m, tank.diameter_m(volume_m3, limits.min_height_to_diameter)),
    )


def _diameters_that_stay_warm(spec: TankSpec, material: Insulation, insulation_mm: Vector) -> tuple[Vector, Vector]:
    """The limit on cooling caps the surface at s times that of the compact tank, which is as high as wide.

    A tank x times as wide has (x² + 2/x) / 3 times the surface, so x lies between two roots of x³ - 3sx + 2.
    """
    volume_m3 = spec.tank.volume_m3
    cooled_share = (spec.limits.cooling_k_per_day or math.inf) / (spec.test_water_c - spec.cooling_test.air_c)
    if cooled_share >= 1:
        return np.zeros_like(insulation_mm), np.full_like(insulation_mm, np.inf)
    most_w_per_k = -math.log1p(-cooled_share) * tank.heat_capacity_wh_per_k(volume_m3, spec.test_water_c) / 24
    compact_m = tank.diameter_m(volume_m3, 1)
    s = most_w_per_k / Design.of_diameter(spec, material, compact_m, insulation_mm).conductance_w_per_k
    angle = np.arccos(-(np.maximum(s, 1) ** -1.5))
    low_m, high_m = (compact_m * 2 * np.sqrt(s) * np.cos((angle - turn) / 3) for turn in (2 * math.pi, 0))
    return np.where(s >= 1, low_m, np.inf), high_m
