"""Sun, wind and solar heat, each worked out by hand."""

import math

import pytest
from pytest import approx

from tests.plants import boiler, column, plant, solved

FIELD = {"type": "solar_thermal", "area_m2": 1000, "ambient_c": 10, "mean_c": 60, "optical_efficiency": 0.8}


@pytest.mark.parametrize("keys", [{"type": "pv"}, {"type": "wind"}, {"type": "source", "gives": "power"}])
def test_power_from_a_profile_is_curtailed_at_a_negative_price(keys):
    result = solved(
        plant(
            [0, 0, 0],
            units={"farm": keys | {"max_mw": 4, "profile": "weather"}},
            grid={"buy_price_per_mwh": 99, "sell_price_per_mwh": "spot", "max_sell_mw": 3},
            series={"weather": [0.5, 0.5, 1], "spot": [20, -5, 10]},
        )
    )
    assert column(result, "farm.curtailed_mw") == [0, 2, 1]
    assert result.objective == approx(-40 - 30)


def test_collectors_follow_their_curve():
    """They lose 3 * 50 + 0.02 * 50^2 = 200 W/m²."""
    field = FIELD | {"irradiance": "light", "a1_w_per_m2k": 3, "a2_w_per_m2k2": 0.02}
    keys = plant([1, 1, 1, 0.5], units={"sun": field, "gas": boiler("gas")}, series={"light": [-2, 200, 500, 1000]})
    result = solved(keys)
    assert column(result, "sun.heat_mw") == [0, 0, 0.2, 0.5]
    assert column(result, "sun.curtailed_mw") == [0, 0, 0, 0.1]
    assert result.summary["totals"]["renewable_share"] == approx(0.7 / 3.5)


def heat_from_ghi(start, ghi, **keys):
    pytest.importorskip("pvlib")
    field = FIELD | {"ghi": "ghi", "a1_w_per_m2k": 0, "latitude": 50, "longitude": 0, "tilt": 50} | keys
    keys = plant([2] * len(ghi), units={"sun": field, "gas": boiler("gas")}, series={"ghi": ghi})
    return column(solved(keys | {"time": {"start": start, "step_minutes": 60, "timezone": "UTC"}}), "sun.heat_mw")


@pytest.mark.parametrize("latitude", [50, -50])
def test_ghi_is_turned_onto_the_collectors_as_under_a_clear_sky(latitude):
    """At noon at the equinox a tilt of the latitude faces the sun. A beam of 850 W/m² comes with 100 of diffuse light.

    850 / 1376 of that comes from around the sun, the rest from the whole sky, and the ground reflects a quarter.
    """
    cosine, near_sun = math.cos(math.radians(50)), 850 / 1376
    ghi = 850 * cosine + 100
    diffuse = 100 * (near_sun / cosine + (1 - near_sun) * (1 + cosine) / 2) + 0.25 * ghi * (1 - cosine) / 2
    heat_mw = heat_from_ghi("2024-03-20T11:37", [ghi], dhi=100, latitude=latitude)
    assert heat_mw == approx([0.8 * (850 + 0.9 * diffuse) / 1000], rel=0.01)


def test_flat_collectors_get_ghi_and_those_that_face_away_less():
    assert heat_from_ghi("2024-06-20T11:00", [800], tilt=0, incidence_b0=0) == approx([0.64], rel=0.001)
    assert heat_from_ghi("2024-03-20T11:00", [640], azimuth=0)[0] < 0.15


def test_no_ghi_gives_more_than_the_sun_can():
    """A reading that is too high for a low sun, as under a wrong clock, still passes the audit's limit."""
    for minute in range(20, 60, 8):
        assert heat_from_ghi(f"2024-03-20T05:{minute}", [30], dhi=10, azimuth=90, tilt=90)[0] <= 0.8 * 0.03 * 17
