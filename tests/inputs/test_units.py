"""Cooling, sun and reserve units, in half-hourly files whose values are all 1."""

import pytest

from optmodel.inputs.units import parse_unit
from tests.inputs.helpers import load, values

TON_MW = 0.003516853


def column(write, heading, quantity, value=1):
    return load(write(f"time,{heading}\n2024-01-01 00:00,{value}\n2024-01-01 00:30,{value}"), quantity)


@pytest.mark.parametrize(
    ("quantity", "units", "expected"),
    [
        ("load", ["TR", "ton", "tons", "RT", "tons of refrigeration"], TON_MW),
        ("load", ["ton-hours", "ton-hr", "TRh", "RTh"], 2 * TON_MW),
        ("irradiance", ["W/m²", "W/m2", "W m-2", "W/m^2"], 1),
        ("irradiance", ["kW/m²"], 1000),
        ("irradiance", ["Wh/m²"], 2),
        ("irradiance", ["kWh/m2"], 2000),
        ("irradiance", ["J/m²", "J m**-2"], 1 / 1800),
        ("capacity_price", ["EUR/MW", "EUR/MW/h", "€/MWh"], 1),
        ("capacity_price", ["$/kW/day"], 1000 / 24),
        ("share", ["kW/kWp", "MW/MW"], 1),
        ("share", ["Wh/kWp"], 0.002),
    ],
)
def test_in_keys_and_headings(write, quantity, units, expected):
    for unit in units:
        assert values(load([1], quantity, {"step_minutes": 30}, unit=unit)) == pytest.approx([expected])
        assert values(column(write, f"Value [{unit}]", quantity)) == pytest.approx([expected] * 2)


@pytest.mark.parametrize(
    ("heading", "quantity", "expected", "warns"),
    [
        ("chw_tons", "load", TON_MW, False),
        ("Cooling load TR", "load", TON_MW, False),
        ("cooling_ton_hours", "load", 2 * TON_MW, False),
        ("Load (tons)", "load", TON_MW, True),
        ("Steam (tons)", "load", 1, True),
        ("Flow [tons/h]", "load", 1, True),
        ("Flow [t/h]", "load", 1, True),
        ("load_rt", "load", 1, False),
        ("Load kW (RT)", "load", 0.001, False),
        ("LMP (RT)", "energy_price", 1, True),
        ("Price [EUR/MW]", "energy_price", 1, True),
        ("CO2 [EUR/t]", "mass_price", 1, False),
        ("ghi_kw_per_m2", "irradiance", 1000, False),
    ],
)
def test_tons_are_told_from_tonnes_and_real_time(write, heading, quantity, expected, warns):
    loaded = column(write, heading, quantity)
    assert (values(loaded)[0], bool(loaded.warnings)) == (pytest.approx(expected), warns)


def test_energy_per_peak_power_is_a_share(write):
    assert values(column(write, "pv_kwh_per_kwp", "share", 0.25)) == [0.5, 0.5]


def test_other_periods_and_mass_flows_are_refused():
    assert not any(parse_unit(unit, "load") for unit in ("t/h", "ton/h", "tons per hour", "tonnes", "$/ton"))
    assert not any(parse_unit(unit, "capacity_price") for unit in ("EUR/kW/month", "EUR/MW/year", "EUR/MW/15min"))
