"""Rating the network that exists.

Unless a test says otherwise, H (150 to 50 °C) and C (40 to 140 °C) have 10 kW/K each and U is 0.5 kW/m²K. An
exchanger between them then has 110 - q/10 K from end to end, and needs 2q / (110 - q/10) m² for q kW.
"""

from pathlib import Path

import pytest

from optmodel.hen.networks.baseline import Unworkable, rate_existing
from optmodel.hen.networks.instance import load_network
from optmodel.hen.networks.rating import Rating
from optmodel.inputs.instance_file import read_document
from optmodel.solvers.control import Control
from tests.shared_data import SHARED, needs_shared

H = {"name": "H", "supply_c": 150, "target_c": 50, "cp_kw_per_k": 10}
C = {"name": "C", "supply_c": 40, "target_c": 140, "cp_kw_per_k": 10}
HEATER = {"name": "heater", "hot": "steam", "cold": "C"}
COOLER = {"name": "cooler", "hot": "H", "cold": "water"}


def exchanger(**keys):
    return {"name": "E", "hot": "H", "cold": "C", "stage": 1} | keys


def rated(*exchangers, **keys):
    document = {
        "kind": "hen-retrofit",
        "htc_kw_per_m2k": 1,
        "streams": [H, C],
        "utilities": [
            {"name": "steam", "side": "hot", "supply_c": 200, "price_per_kw_year": 100},
            {"name": "water", "side": "cold", "supply_c": 10, "price_per_kw_year": 10},
        ],
        "exchangers": list(exchangers),
        "limits": {"changes": 0},
    }
    site, warnings = rate_existing(load_network(document | keys, Path(), "test"), Control())
    assert list(Rating(site, site.baseline).faults()) == []
    return site, warnings


def duties_kw(site):
    return [kw for unit in site.baseline for kw in unit.duty_kw]


def test_areas_give_the_duties_of_least_utility_and_are_not_widened_for_it():
    site, warnings = rated(exchanger(area_m2=24), HEATER, COOLER)
    assert duties_kw(site) == pytest.approx([600, 400, 400], abs=1e-3)
    assert (site.shells["E"].area_m2, warnings) == (24, [])


def test_a_large_exchanger_is_bypassed_to_keep_the_approach():
    site, _ = rated(exchanger(area_m2=1000), HEATER, COOLER, min_approach_k=20)
    assert duties_kw(site) == pytest.approx([900, 100, 100], abs=1e-3)


def test_a_given_duty_holds_and_sizes_what_has_no_area():
    site, warnings = rated(exchanger(duty_kw=300), HEATER, COOLER)
    assert duties_kw(site) == pytest.approx([300, 700, 700])
    assert (site.shells["E"].area_m2, warnings) == (pytest.approx(7.5), [])


def test_heaters_and_coolers_take_up_rounding():
    site, warnings = rated(exchanger(duty_kw=600), HEATER | {"duty_kw": 408}, COOLER | {"duty_kw": 395})
    assert duties_kw(site) == pytest.approx([600, 400, 400])
    assert "heater is rated at 400 kW, not the 408 kW given" in warnings[0]


def test_an_area_that_is_slightly_short_is_widened_by_the_least():
    site, warnings = rated(exchanger(duty_kw=600, area_m2=23.5), HEATER | {"area_m2": 50}, COOLER)
    assert [site.shells[name].area_m2 for name in ("E", "heater")] == pytest.approx([24, 50])
    assert warnings == ["E needs 24.00 m², 2.1 % more than the 23.5 m² given. That is taken as rounding."]


@pytest.mark.parametrize("exchangers", [(exchanger(duty_kw=1000), HEATER), (exchanger(area_m2=300),)])
def test_a_closer_approach_is_kept_where_it_is_given_or_needed(exchangers):
    site, warnings = rated(*exchangers, min_approach_k=15)
    assert site.shells["E"].approach_k == pytest.approx(10)
    assert warnings == [
        "E has an approach of 10 K today, below the 15 K allowed. It may keep that while it stays in place."
    ]


def test_an_exchanger_is_bypassed_in_a_period_in_which_it_would_cross():
    streams = [H | {"period": "winter"}, H | {"period": "summer", "supply_c": 35, "target_c": 25}, C]
    periods = [{"name": "winter", "hours": 4000}, {"name": "summer", "hours": 4000}]
    site, warnings = rated(exchanger(area_m2=24), HEATER, COOLER, streams=streams, periods=periods)
    assert duties_kw(site) == pytest.approx([600, 0, 400, 1000, 400, 100], abs=1e-3)
    assert (site.baseline[0].duty_kw[1], warnings) == (0, [])


@pytest.mark.parametrize(("given", "shares"), [({}, [0.25, 0.75]), ({"hot_share": 0.4}, [0.4, 0.6])])
def test_branches_end_alike_unless_a_share_is_given(given, shares):
    second = {"name": "D", "supply_c": 40, "target_c": 70, "cp_kw_per_k": 10}
    branches = exchanger(duty_kw=100, **given), exchanger(name="F", cold="D", duty_kw=300)
    site, _ = rated(*branches, HEATER, COOLER, streams=[H, C, second])
    assert [unit.hot_share[0] for unit in site.baseline[:2]] == pytest.approx(shares, abs=1e-3)


@pytest.mark.parametrize(
    ("exchangers", "keys", "words"),
    [
        ((exchanger(duty_kw=600), COOLER), {}, "C ends 400 kW and 40 K short of its target of 140 °C. Add its heater"),
        ((exchanger(area_m2=24 / 1.05), COOLER), {}, "C ends 400 kW and 40 K short"),
        ((exchanger(duty_kw=600, area_m2=20), HEATER, COOLER), {}, "E is too small: 600 kW needs 24.0 m², 20% more"),
        ((exchanger(duty_kw=600), HEATER | {"duty_kw": 500}, COOLER), {}, "100 kW more than the 1,000 kW of C"),
        ((exchanger(duty_kw=600, hot_share=0.5), HEATER, COOLER), {}, "E takes its branch of H to 3"),
        (
            (exchanger(duty_kw=900), HEATER, COOLER),
            {"streams": [H, C | {"supply_c": 70, "target_c": 170}]},
            "E has a temperature cross of 10 K: H goes from 150.0 to 60.0 °C",
        ),
    ],
)
def test_a_network_that_cannot_work_is_explained(exchangers, keys, words):
    with pytest.raises(Unworkable) as error:
        rated(*exchangers, **keys)
    assert words in str(error.value)


@needs_shared
def test_ciric_and_floudas_is_within_a_per_cent_or_so_of_its_published_utilities():
    path = SHARED / "benchmarks/ciric-floudas-retrofit.toml"
    site, _ = rate_existing(load_network(read_document(path), path.parent, path.name), Control())
    rating = Rating(site, site.baseline)
    assert (rating.is_sound, rating.changes) == (True, 0)
    assert rating.utility_kw == pytest.approx({"HU": 17_759, "CU": 15_510}, rel=0.012)
