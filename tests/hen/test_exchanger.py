"""The counter-current exchanger, against hand sums and a fine integration."""

import math

import numpy as np
import pytest

from optmodel.physics.exchanger import Curve, Passage, area_m2, difference_k, differences_k, log_mean

CONDENSING = Curve.of([(150, 120, 100, 0.1), (120, 120, 800, 5), (120, 80, 100, 1)])
OIL = Curve.of([(20, 70, 400, 0.5), (70, 115, 600, 0.8)])


@pytest.mark.parametrize(("a", "b"), [(30, 10), (10, 30), (0.1, 100), (10, 10.001)])
def test_the_log_mean_is_exact(a, b):
    assert log_mean(a, b) == pytest.approx((a - b) / math.log(a / b), rel=1e-7)


def test_the_log_mean_of_equal_differences_is_that_difference():
    assert log_mean(7.0, 7.0) == pytest.approx(7, rel=1e-14)


def test_a_curve_stays_level_through_latent_heat():
    assert [CONDENSING.temperature_c(kw) for kw in (50, 100, 900, 950)] == pytest.approx([135, 120, 120, 100])
    assert CONDENSING.target_c == pytest.approx(80)


def test_the_approach_can_lie_inside():
    differences = differences_k(Passage(CONDENSING, 0, 1000), Passage(OIL, 0, 1000))
    assert differences[:2] == pytest.approx([35, 60])
    assert min(differences) == pytest.approx(120 - (115 - 100 * 45 / 600))


@pytest.mark.parametrize(
    ("hot_kw", "cold_kw"), [((0, 1000), (0, 1000)), ((50, 600), (300, 900)), ((200, 300), (0, 90))]
)
def test_the_area_is_the_integral_over_the_duty(hot_kw, cold_kw):
    hot, cold = Passage(CONDENSING, *hot_kw), Passage(OIL, *cold_kw)

    def resistance(side, along):
        segment = np.searchsorted(side.curve.ends_kw, side.inlet_kw + along * (side.outlet_kw - side.inlet_kw))
        return 1 / np.array(side.curve.htcs_kw_per_m2k)[segment]

    along = (np.arange(100_000) + 0.5) / 100_000
    per_kw = (resistance(hot, along) + resistance(cold, 1 - along)) / difference_k(hot, cold, along)
    assert area_m2(80, hot, cold) == pytest.approx(80 * per_kw.mean(), rel=1e-4)
