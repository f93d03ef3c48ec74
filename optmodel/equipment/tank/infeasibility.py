"""Why no design meets the limits, in a planner's terms."""

from __future__ import annotations

import math

import numpy as np

from optmodel.equipment.tank.bound import diameters_that_fit
from optmodel.equipment.tank.design import Design
from optmodel.equipment.tank.instance import Insulation, Tank
from optmodel.equipment.tank.schema import TankSpec
from optmodel.physics.tank import diameter_m, volume_m3

_SITE_KEYS = ("outer_height_m", "outer_diameter_m")


def explain_infeasibility(tank: Tank) -> str:
    spec, limits = tank.spec, tank.spec.limits
    warmest = {name: design for name, each in tank.materials.items() if (design := warmest_design(spec, each))}
    if not warmest:
        return _too_large(spec)
    name, design = min(warmest.items(), key=lambda entry: entry[1].cooling_k_per_day)
    has_room = design.insulation_mm + (limits.insulation_step_mm or 1e-6) > limits.max_insulation_mm
    in_the_way = _stated(spec, ("max_insulation_mm",) if has_room else (*_SITE_KEYS, "insulation_step_mm"))
    return (
        f"Infeasible: no design cools by as little as {limits.cooling_k_per_day:g} K a day. The best is about "
        f"{design.cooling_k_per_day:.3g} K, with {design.insulation_mm:.0f} mm of {name}.\n"
        f"In the way: {in_the_way}.\n"
        "Allow more cooling or more room for insulation, or add a material that conducts less."
    )


def warmest_design(spec: TankSpec, material: Insulation) -> Design | None:
    """Of the designs that fit the site, about the one that cools least."""
    limits = spec.limits
    if limits.insulation_step_mm:
        insulation_mm = limits.insulation_step_mm * np.arange(limits.most_layers + 1.0)
    else:
        insulation_mm = np.linspace(0, limits.max_insulation_mm, 10_001)
    low_m, high_m = diameters_that_fit(spec, insulation_mm)
    fits = low_m <= high_m * (1 + 1e-9)
    if not fits.any():
        return None
    diameters_m = np.clip(diameter_m(spec.tank.volume_m3, 1), low_m[fits], high_m[fits])
    best = Design.of_diameter(spec, material, diameters_m, insulation_mm[fits]).cooling_k_per_day.argmin()
    return Design.of_diameter(spec, material, diameters_m[best], insulation_mm[fits][best])


def _too_large(spec: TankSpec) -> str:
    limits = spec.limits
    site_height_m, site_diameter_m = limits.outer_height_m or math.inf, limits.outer_diameter_m or math.inf
    widest_m = min(site_diameter_m, site_height_m / limits.min_height_to_diameter)
    highest_m = min(site_height_m, site_diameter_m * limits.max_height_to_diameter)
    keys = (
        "outer_height_m" if highest_m == site_height_m else "max_height_to_diameter",
        "outer_diameter_m" if widest_m == site_diameter_m else "min_height_to_diameter",
    )
    return (
        f"Infeasible: {spec.tank.volume_m3:,g} m³ do not fit the site. Even without insulation it takes "
        f"{volume_m3(widest_m, highest_m):,.1f} m³ at most, {highest_m:.3g} m high and {widest_m:.3g} m wide.\n"
        f"In the way: {_stated(spec, keys)}.\n"
        "Give the tank more room, or share the volume among several tanks."
    )


def _stated(spec: TankSpec, keys: tuple[str, ...]) -> str:
    return ", ".join(f"limits.{key} = {value:g}" for key in keys if (value := getattr(spec.limits, key)) is not None)
