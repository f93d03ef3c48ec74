"""Recompute the designs from the instance and their dimensions alone.

Only the properties of water and the bare wall's coefficient are shared with the model.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from optmodel.physics import water
from optmodel.physics.tank import BARE_WALL_W_PER_M2K
from optmodel.result import Audit

if TYPE_CHECKING:
    from optmodel.equipment.tank.instance import Tank

Figures = Mapping[str, Any]

CHECKS = (
    "Each design holds the volume",
    "Cooling, site, shape and thickness are within their limits",
    "Heat losses and costs follow from the dimensions",
)
_TOLERANCE = 1e-5


def audit_designs(tank: Tank, designs: Sequence[Figures]) -> Audit:
    return Audit(CHECKS, tuple(f"{each['material']}: {fault}" for each in designs for fault in _faults(tank, each)))


def _faults(tank: Tank, design: Figures) -> Iterator[str]:
    if not (design["height_m"] > 0 and design["diameter_m"] > 0 and design["insulation_mm"] >= 0):
        yield "its dimensions are not those of a tank."
        return
    limits, true = tank.spec.limits, _recomputed(tank, design)
    volume_m3 = math.pi * (design["diameter_m"] / 2) ** 2 * design["height_m"]
    if not math.isclose(volume_m3, tank.spec.tank.volume_m3, rel_tol=_TOLERANCE):
        yield f"it holds {volume_m3:.6g} m³, not {tank.spec.tank.volume_m3:g}."
    for figure, value in true.items():
        if not _agree(design[figure], value):
            yield f"{figure} is given as {design[figure]:.7g}, but comes to {value:.7g}."
    for key, limit in limits:
        limited = {**design, **true}.get(key.removeprefix("min_").removeprefix("max_"))
        if limit is None or limited is None or _agree(limited, limit):
            continue
        if (limited < limit) == key.startswith("min_"):
            yield f"{limited:.6g} breaks limits.{key} = {limit:g}."
    if (step_mm := limits.insulation_step_mm) and not _agree(math.remainder(design["insulation_mm"], step_mm), 0):
        yield f"{design['insulation_mm']:.6g} mm is no whole number of {step_mm:g} mm layers."


def _recomputed(tank: Tank, design: Figures) -> dict[str, float]:
    spec, material = tank.spec, tank.materials[design["material"]]
    radius_m, height_m, thickness_m = design["diameter_m"] / 2, design["height_m"], design["insulation_mm"] / 1000
    lid_m2, outer_lid_m2 = math.pi * radius_m**2, math.pi * (radius_m + thickness_m) ** 2
    surface_m2 = 2 * lid_m2 + 2 * math.pi * radius_m * height_m
    resistance_k_per_w = (1 / BARE_WALL_W_PER_M2K + thickness_m / material.conductivity_w_per_mk) / surface_m2

    test_c = spec.test_water_c
    j_per_kg_k = 1000 * (water.enthalpy_kj_per_kg(test_c) - water.enthalpy_kj_per_kg(test_c - 1))
    time_constant_s = resistance_k_per_w * spec.tank.volume_m3 * water.density_kg_per_m3(test_c) * j_per_kg_k
    loss_kw = (spec.tank.hot_c - spec.tank.ambient_c) / resistance_k_per_w / 1000
    annual_loss_mwh = loss_kw / 1000 * 365 * 24 * spec.lost_heat.mean_fill_share

    parts = {
        "shell_cost": spec.prices.shell_per_m2 * surface_m2,
        "insulation_cost": material.price_per_m3
        * ((outer_lid_m2 - lid_m2) * height_m + 2 * outer_lid_m2 * thickness_m),
        "foundation_cost": spec.prices.foundation_per_m2 * outer_lid_m2,
    }
    lost_heat_cost = sum(
        annual_loss_mwh
        * spec.lost_heat.price_per_mwh
        * (1 + spec.lost_heat.escalation) ** year
        / (1 + spec.economics.interest) ** (year + 1)
        for year in range(spec.economics.years)
    )
    return parts | {
        "height_to_diameter": height_m / (2 * radius_m),
        "outer_height_m": height_m + 2 * thickness_m,
        "outer_diameter_m": 2 * (radius_m + thickness_m),
        "cooling_k_per_day": (spec.cooling_test.air_c - test_c) * math.expm1(-86_400 / time_constant_s),
        "loss_kw": loss_kw,
        "annual_loss_mwh": annual_loss_mwh,
        "investment": sum(parts.values()),
        "lost_heat_cost": lost_heat_cost,
        "lifetime_cost": sum(parts.values()) + lost_heat_cost,
    }


def _agree(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=_TOLERANCE, abs_tol=_TOLERANCE)
