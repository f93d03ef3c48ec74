"""What other thicknesses and shapes would cost, near the best design."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from optmodel.equipment.tank.bound import cheapest_shapes, diameters_that_fit
from optmodel.equipment.tank.design import Design
from optmodel.equipment.tank.instance import Tank
from optmodel.physics.tank import diameter_m

_POINTS = 100


def thickness_curves(tank: Tank, designs: Sequence[Mapping[str, Any]]) -> pd.DataFrame:
    """Each material in its cheapest shape on the site, whether or not it then meets the limit on cooling."""
    limits = tank.spec.limits
    unlimited = tank.spec.model_copy(update={"limits": limits.model_copy(update={"cooling_k_per_day": None})})
    chosen_mm = [design["insulation_mm"] for design in designs]
    last_mm = min(max(2 * max(chosen_mm), 50), limits.max_insulation_mm)
    insulation_mm = np.union1d(np.linspace(0, last_mm, _POINTS + 1).round(1), chosen_mm)
    curves = []
    for name, material in tank.materials.items():
        diameters_m, costs = cheapest_shapes(unlimited, material, insulation_mm, insulation_mm)
        fits = np.isfinite(costs)
        curves.append(_curve(name, Design.of_diameter(tank.spec, material, diameters_m[fits], insulation_mm[fits])))
    return pd.concat(curves, ignore_index=True)


def shape_curve(tank: Tank, design: Mapping[str, Any]) -> pd.DataFrame:
    """The same insulation on tanks from the flattest to the slimmest."""
    spec, name = tank.spec, design["material"]
    shapes = np.geomspace(spec.limits.min_height_to_diameter, spec.limits.max_height_to_diameter, _POINTS)
    diameters_m = diameter_m(spec.tank.volume_m3, np.union1d(shapes, design["height_to_diameter"]))
    return _curve(name, Design.of_diameter(spec, tank.materials[name], diameters_m, design["insulation_mm"]))


def _curve(material: str, designs: Design) -> pd.DataFrame:
    low_m, high_m = diameters_that_fit(designs.spec, designs.insulation_mm)
    slack = 1 + 1e-6
    fits = (low_m <= slack * designs.diameter_m) & (designs.diameter_m <= slack * high_m)
    stays_warm = designs.cooling_k_per_day <= slack * (designs.spec.limits.cooling_k_per_day or np.inf)
    columns = ("insulation_mm", "height_to_diameter", "cooling_k_per_day", "investment", "lifetime_cost")
    figures = {column: getattr(designs, column) for column in columns}
    return pd.DataFrame({"material": material, **figures, "within_limits": fits & stays_warm})
