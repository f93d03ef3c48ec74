"""Saturated water and steam from 1 to 100 bar, and a sliding-pressure accumulator.

Polynomials in ln(p) fitted to IAPWS-95, within 0.02 K, 0.6 kJ/kg and 0.3 kg/m³. A property library takes seconds
to load. Pressures are absolute.
"""

import numpy as np

from optmodel.physics import water
from optmodel.physics.quantity import Quantity

LOWEST_BAR, HIGHEST_BAR = 1.0, 100.0

_BOILING_C = (-0.0005190092, 0.03843181, 0.1393279, 2.503961, 27.89884, 99.6124)
_WATER_KJ_PER_KG = (0.05212279, -0.5239878, 2.363434, -3.424341, 14.8032, 116.3432, 417.637)
_STEAM_KJ_PER_KG = (-0.1069455, 1.091804, -4.733549, 8.886003, -6.922725, 47.34745, 2674.677)
_WATER_KG_PER_M3 = (-0.04053063, 0.4160743, -1.827544, 3.154633, -6.825021, -18.77285, 958.5259)
_DRY_STEAM_KG_PER_M2_H_BAR = 220


def boiling_c(pressure_bar: Quantity) -> Quantity:
    return np.polyval(_BOILING_C, np.log(pressure_bar))


def water_kj_per_kg(pressure_bar: Quantity) -> Quantity:
    return np.polyval(_WATER_KJ_PER_KG, np.log(pressure_bar))


def steam_kj_per_kg(pressure_bar: Quantity) -> Quantity:
    return np.polyval(_STEAM_KJ_PER_KG, np.log(pressure_bar))


def water_kg_per_m3(pressure_bar: Quantity) -> Quantity:
    return np.polyval(_WATER_KG_PER_M3, np.log(pressure_bar))


def accumulator_kwh_per_m3(full_bar: Quantity, empty_bar: Quantity, water_share: Quantity) -> Quantity:
    """What the water of a full vessel gives up as its pressure slides down (Turunen, 2017, Eq. 6)."""
    return water_share * water_kg_per_m3(full_bar) * (water_kj_per_kg(full_bar) - water_kj_per_kg(empty_bar)) / 3600


def dry_steam_mw(surface_m2: Quantity, pressure_bar: Quantity, make_up_c: Quantity) -> Quantity:
    """The fastest that a water surface boils without carrying droplets over (Turunen, 2017, Eqs. 1 and 13)."""
    steam_kg_per_h = _DRY_STEAM_KG_PER_M2_H_BAR * pressure_bar * surface_m2
    return steam_kg_per_h * (steam_kj_per_kg(pressure_bar) - water.enthalpy_kj_per_kg(make_up_c)) / 3.6e6
