import math
import random

import pytest

from optmodel import economics
from optmodel.economics import Asset, Saving


def test_annuity_factors_that_saari_prints():
    factors = [1 / economics.present_value_factor(*terms) for terms in ((25, 0.10), (25, 0.05), (20, 0.10))]
    assert factors == pytest.approx([0.110168, 0.070952, 0.117460], abs=1e-6)


def test_labidi_s_first_plant():
    savings = economics.appraise({"wood": Saving(-38_300), "gas": Saving(86_600)}, [Asset(98_000)], 0, 25, 0.05)
    assert savings["annual"] == 48_300
    assert savings["payback_years"] == pytest.approx(2.03, abs=0.005)
    assert savings["lifetime_gain"] == pytest.approx(1_109_500)


def test_labidi_s_second_plant_with_rising_prices():
    causes = {"wood": Saving(-19_300, 0.01), "gas": Saving(37_900, 0.02)}
    assert economics.appraise(causes, [Asset(225_000)], 0, 24, 0)["lifetime_gain"] == pytest.approx(407_000, abs=500)


def test_discounted_payback_is_the_closed_form_and_may_be_never():
    closed_form = -math.log(1 - 0.1 * 100 / 12) / math.log(1.1)
    assert economics.discounted_payback_years([Asset(100)], [Saving(12)], 5, 0.1) == pytest.approx(closed_form)
    assert economics.discounted_payback_years([Asset(100)], [Saving(9)], 5, 0.1) is None


def test_a_loss_never_pays_back_and_has_no_irr():
    savings = economics.appraise({"gas": Saving(-1)}, [Asset(100)], 0, 10, 0.05)
    assert [savings[key] for key in ("payback_years", "discounted_payback_years", "irr")] == [None] * 3


def test_irr_by_hand():
    assert economics.irr([Asset(100)], [Saving(60)], 2) == pytest.approx((0.6 + 2.76**0.5) / 2 - 1)
    assert economics.irr([Asset(100)], [Saving(50)], 1) == pytest.approx(-0.5)


@pytest.mark.parametrize("seed", range(20))
def test_npv_is_the_sum_of_the_discounted_cash_flow_and_zero_at_the_irr(seed):
    rng = random.Random(seed)
    interest, years = rng.choice([0, 0.02, 0.07]), rng.randint(1, 40)
    causes = {name: Saving(rng.uniform(10, 90), rng.choice([0, 0.02, -0.01])) for name in "ab"}
    assets = [Asset(50, rng.choice([0, 20]), rng.choice([0, 3]), rng.choice([None, 7, 50])) for _ in range(2)]
    flows, savings = (
        economics.cash_flow(causes, assets, years, interest),
        economics.appraise(causes, assets, 0, years, interest),
    )
    assert savings["npv"] == pytest.approx(sum(x / (1 + interest) ** k for k, x in enumerate(flows["cash_flow"])))
    assert economics.npv(assets, list(causes.values()), years, savings["irr"]) == pytest.approx(0, abs=1e-6)


def test_upkeep_a_grant_and_a_short_life_by_hand():
    causes, assets = {"gas": Saving(50)}, [Asset(100, grant=40, upkeep_per_year=10, life_years=2)]
    flows, savings = economics.cash_flow(causes, assets, 3, 0.1), economics.appraise(causes, assets, 0, 3, 0.1)
    assert flows["cash_flow"] == [-60, 40, 40 - 100, 40 + 50]
    assert [savings[key] for key in ("annual", "investment", "reinvestment", "residual_value")] == [40, 100, 100, 50]
    assert (savings["payback_years"], savings["lifetime_gain"]) == (1.5, 10)
    assert savings["npv"] == pytest.approx(-60 + 40 / 1.1 - 60 / 1.1**2 + 90 / 1.1**3)
    assert 4 < savings["discounted_payback_years"] < 5  # 40 a year make up for 60 + 100 / 1.21 in the fifth.


def test_a_century_has_an_irr():
    assert economics.irr([Asset(100, life_years=200)], [Saving(20)], 100) == pytest.approx(0.2)


def test_leap_days_do_not_lengthen_a_year():
    assert [economics.years_in(hours) for hours in (8784, 87_672, 4380)] == [1, 10, 0.5]
