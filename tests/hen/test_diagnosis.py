"""Pinch violations, and why a set of streams cannot be served."""

import random
from itertools import pairwise

import pytest
from pytest import approx

from optmodel.hen.networks.design import named
from optmodel.hen.networks.diagnosis import explain_streams
from optmodel.hen.networks.network import END
from optmodel.hen.networks.violations import violations
from optmodel.hen.pinch.problem_table import targets
from tests.hen.network_examples import KEYS, STEAM, WATER, retrofit_of, stream, study_of, unit
from tests.seeds import seeds

H, C = stream("H", 200, 50, 10), stream("C", 100, 200, 12)
"""The hot utility target is 300 kW, with the pinch at 110 °C on H and 100 °C on C."""


def found(streams, *network):
    (design,) = named(study_of(streams=streams).site, [network])
    return [(each.name, each.kind, round(each.heat_kw, 6)) for each in violations(design.rating, 0, design.names)]


def test_a_cooler_above_the_pinch():
    network = unit("H", "C", 1, 500), unit("steam", "C", END, 700), unit("H", "water", END, 1000)
    assert found([H, C], *network) == [("E3", "cooling above", 400)]


def test_of_several_pinches_the_hottest_counts():
    network = unit("H", "C", 1, 500), unit("steam", "C", END, 700), unit("H", "water", END, 1000)
    assert found(KEYS["streams"], *network) == [("E2", "heating below", 400)]


def test_a_heater_below_the_pinch_and_an_exchanger_across_it():
    """D lies wholly below the pinch, and takes the hottest 150 kW of H."""
    network = [unit("H", "D", 1, 150), unit("H", "C", 2, 750), unit("steam", "C", END, 450)]
    network += [unit("steam", "D", END, 50), unit("H", "water", END, 600)]
    assert found([H, C, stream("D", 20, 70, 4)], *network) == [
        ("E1", "transfer across", 150),
        ("E4", "heating below", 50),
    ]


def test_a_bypass_mixes_heat_across_the_pinch():
    """A quarter of H is cooled to 60 °C. As it mixes with the rest, 125 kW from above lift it back to the pinch."""
    network = [unit("H", "D", 1, 350, hot_share=0.25), unit("H", "water", END, 1150), unit("steam", "C", END, 1200)]
    assert found([H, C, stream("D", 30, 50, 17.5)], *network) == [
        ("E3", "cooling above", 550),
        ("E1", "transfer across", 225),
        ("E1", "mixing across", 125),
    ]


def test_soft_heat_above_the_pinch_counts_when_it_is_left_unused():
    network = unit("H", "C", 1, 500), unit("steam", "C", END, 700)
    assert found([H | {"soft": True}, C], *network) == [("H", "unused above", 400)]


def random_stream(draw, name, side):
    """On a coarse grid of temperatures, so that latent heat often lies on the pinch and pinches come in pairs."""
    levels_c = sorted(draw.choices(range(40, 200, 20), k=draw.randint(2, 4)), reverse=side == "hot")
    soft, offset_k = draw.random() < 0.2, 10 * (side == "hot")
    return [
        stream(name, supply_c + offset_k, target_c + offset_k, duty_kw=draw.choice([100, 200, 400]), side=side)
        | {"soft": soft, "approach_share_k": 5 if soft else draw.choice([5, 5, 5, 0, 12])}
        for supply_c, target_c in pairwise(levels_c)
    ]


def random_network(draw, streams):
    """Its balances close, but it heeds no approach: the sum holds all the same."""
    left_kw, network = {name: each.duty_kw for name, each in streams.items()}, []
    pairs = [(hot, cold) for hot in streams for cold in streams if (hot[0], cold[0]) == ("H", "C")]
    for stage in (1, 2, 3):
        at_inlet_kw = dict(left_kw)
        for hot, cold in draw.sample(pairs, min(len(pairs), 2)):
            shares = {"hot_share": draw.uniform(0.2, 0.5), "cold_share": draw.uniform(0.2, 0.5)}
            duty_kw = draw.uniform(0.02, 0.2) * min(at_inlet_kw[hot], at_inlet_kw[cold])
            network.append(unit(hot, cold, stage, duty_kw, **shares))
            left_kw[hot] -= duty_kw
            left_kw[cold] -= duty_kw
    for name, each in streams.items():
        pair = (name, "water") if each.side == "hot" else ("steam", name)
        network.append(unit(*pair, END, left_kw[name] * (draw.random() if each.soft else 1)))
    return tuple(network)


@pytest.mark.parametrize("seed", seeds(60, 1000))
def test_violations_sum_to_the_hot_utility_beyond_its_target(seed):
    draw = random.Random(seed)
    names = [(f"{side[0].upper()}{n}", side) for side in ("hot", "cold") for n in range(draw.randint(1, 3))]
    site = study_of(streams=[row for name, side in names for row in random_stream(draw, name, side)]).site
    (design,) = named(site, [random_network(draw, site.streams)])
    waste_kw = sum(each.heat_kw for each in violations(design.rating, 0, design.names))
    target_kw = targets(list(site.streams.values())).hot_utility_kw
    assert waste_kw == approx(design.utility_kw("hot") - target_kw, abs=0.01)
    assert explain_streams(site) is None  # Steam and water reach every target.


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        (
            {"streams": [H, stream("C", 100, 245, 10)]},
            "Infeasible: C must reach 245 °C, which with an approach of 10 K takes 255 °C. Nothing that may heat it is "
            "that hot: steam comes closest, at 250 °C.",
        ),
        ({"streams": [stream("H", 200, 15, 10), C]}, "takes 5 °C. Nothing that may cool it is that cold: water"),
        ({"streams": [H, C | {"only_with": ["H"]}]}, "H comes closest, at 200 °C"),
        ({"streams": [H, C | {"only_with": []}]}, "C must reach 200 °C, but nothing may heat it"),
        (
            {"streams": [stream("H", 300, 50, 2), stream("C", 100, 280, 10)]},
            "C needs 400.0 kW of heating above 240.0 °C. No utility can serve there, and the hot streams that may have "
            "only 100.0 kW to offer.",
        ),
        (
            {"streams": [stream("H", 300, 50, 10), stream("C", 100, 280, 10), stream("D", 100, 280, 10)]},
            "C and D need 800.0 kW of heating above a shifted 245.0 °C",
        ),
        (
            {"streams": [stream("H", 200, 120, 20), C], "utilities": [STEAM]},
            "H needs 1,600.0 kW of cooling below 200.0 °C",
        ),
        ({"required": [{"hot": "H", "cold": "C", "min_duty_kw": 901}]}, "allow 900.0 kW at most"),
        (
            {"periods": [{"name": "June", "hours": 720}], "utilities": [WATER]},
            "Infeasible: in June, C must reach 220 °C",
        ),
    ],
)
def test_an_obstacle_is_named(keys, reason):
    assert reason in explain_streams(study_of(**keys).site)


@pytest.mark.parametrize(
    "study",
    [
        lambda: study_of(streams=[H, stream("C", 100, 240, 10)]),
        lambda: study_of(streams=[H, stream("C", 100, 400, 10, soft=True)]),
        lambda: study_of(streams=[stream("H", 300, 50, 8), stream("C", 100, 280, 10)]),
        lambda: study_of(required=[{"hot": "H", "cold": "C", "min_duty_kw": 900}]),
        lambda: retrofit_of(streams=[H, stream("C", 100, 245, 10)]),  # Its heater may run as close as it does today.
    ],
)
def test_what_is_just_possible_is_not_called_infeasible(study):
    assert explain_streams(study().site) is None
