"""Liquid water from 0 to 200 °C.

Cubics fitted to IAPWS-95 on the saturation line, within 1.2 kg/m³ and 0.25 kJ/kg. A property library takes
seconds to load and does not accept Pyomo expressions.
"""

from optmodel.physics.quantity import Quantity


def density_kg_per_m3(temperature_c: Quantity) -> Quantity:
    t = temperature_c
    return 1001.0 + t * (-0.0834041 + t * (-3.82781e-3 + t * 4.26592e-6))


def enthalpy_kj_per_kg(temperature_c: Quantity) -> Quantity:
    t = temperature_c
    return -0.0722361 + t * (4.20937 + t * (-6.10576e-4 + t * 4.33552e-6))
