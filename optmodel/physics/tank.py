"""An upright cylindrical tank of hot water."""

from math import e, pi

from optmodel.physics import water
from optmodel.physics.quantity import Quantity

BARE_WALL_W_PER_M2K = 28.0
"""Both films and the steel. Fitted to the daily cooling of the two bare tanks of Labidi et al. (2014)."""


def capacity_mwh(volume_m3: Quantity, hot_c: Quantity, cold_c: Quantity) -> Quantity:
    """The heat that a tank full of hot water gives up in cooling to `cold_c`."""
    heat_kj_per_kg = water.enthalpy_kj_per_kg(hot_c) - water.enthalpy_kj_per_kg(cold_c)
    return volume_m3 * water.density_kg_per_m3(hot_c) * heat_kj_per_kg / 3.6e6


def diameter_m(volume_m3: Quantity, height_to_diameter: Quantity) -> Quantity:
    return (4 * volume_m3 / (pi * height_to_diameter)) ** (1 / 3)


def surface_m2(diameter_m: Quantity, height_m: Quantity) -> Quantity:
    """Wall, roof and floor."""
    return pi * diameter_m * (height_m + diameter_m / 2)


def wall_w_per_m2k(insulation_mm: Quantity, conductivity_w_per_mk: Quantity) -> Quantity:
    """The overall heat-transfer coefficient, for insulation that is thin beside the diameter."""
    return 1 / (1 / BARE_WALL_W_PER_M2K + insulation_mm / 1000 / conductivity_w_per_mk)


def volume_m3(diameter_m: Quantity, height_m: Quantity) -> Quantity:
    return footprint_m2(diameter_m) * height_m


def footprint_m2(diameter_m: Quantity) -> Quantity:
    return pi / 4 * diameter_m**2


def daily_cooling_k(conductance_w_per_k: Quantity, volume_m3: Quantity, water_c: Quantity, air_c: Quantity) -> Quantity:
    """How far a full, idle and evenly warm tank cools in its first 24 hours."""
    return (water_c - air_c) * (1 - e ** (-conductance_w_per_k * 24 / heat_capacity_wh_per_k(volume_m3, water_c)))


def heat_capacity_wh_per_k(volume_m3: Quantity, water_c: Quantity) -> Quantity:
    """Of the first kelvin of cooling."""
    return 1e6 * capacity_mwh(volume_m3, water_c, water_c - 1)
