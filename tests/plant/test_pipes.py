"""Pipes and cables, each worked out by hand."""

import pytest
from pytest import approx

from tests.plants import boiler, column, plant, solved


def two_areas(west_mw, east_mw, wood=None, **pipe):
    """Wood is in the west, and gas in the east."""
    return plant(
        west_mw,
        buses={"west": {}, "east": {}},
        demands={"west": {"load_mw": "load"}, "east": {"bus": "east", "load_mw": "east"}},
        units={
            "wood": boiler(**wood or {}),
            "gas": boiler("gas", bus="east", max_mw=10),
            "pipe": {"type": "pipe", "from_bus": "west", "bus": "east", **pipe},
        },
        series={"east": east_mw},
    )


@pytest.mark.parametrize(
    ("pipe", "cost"),
    [
        ({}, 30),
        ({"max_mw": 1}, 20 + 30),
        ({"max_mw": 2, "availability": 0.25}, 15 + 45),
        ({"efficiency": 0.8}, 35),
        ({"loss_mw": 0.5}, 35),
        ({"cost_per_mwh": 3, "efficiency": 0.5}, 50 + 12),
    ],
)
def test_a_pipe_carries_cheap_heat(pipe, cost):
    result = solved(two_areas([1], [2], **pipe))
    assert result.objective == approx(cost)


def test_a_pipe_may_carry_heat_both_ways():
    result = solved(two_areas([0, 7], [2, 0], both_ways=True, efficiency=0.5, max_mw=9))
    assert (column(result, "pipe.input_mw"), column(result, "pipe.back_input_mw")) == ([4, 0], [0, 4])
    assert result.objective == approx(40 + 50 + 120)


@pytest.mark.parametrize("method", ["auto", "milp"])
@pytest.mark.parametrize("size", [{"max_mw": 9}, {}])
def test_a_lossy_pipe_cannot_dump_heat(size, method):
    """The wood boiler would run if it could lose 0.1 MW."""
    keys = two_areas([3.9] * 3, [0] * 3, {"min_mw": 4}, both_ways=True, efficiency=0.5, **size)
    assert solved(keys, method=method).objective == approx(3 * 7.8 * 30)


def test_a_new_pipe_saves_net_of_its_fixed_loss():
    keys = two_areas([1], [2], max_mw=3, loss_mw=0.5, investment=1000)
    savings = solved(keys | {"economics": {"years": 1, "interest": 0}}).summary["savings"]
    assert (savings["annual"], savings["npv"]) == approx((35 * 8760, 35 * 8760 - 1000))


def test_a_cable_joins_two_electricity_buses():
    keys = plant(
        [0],
        buses={"heat": {}, "yard": {"carrier": "electricity"}},
        demands={"town": {"load_mw": "load"}, "crane": {"bus": "yard", "load_mw": 1.8}},
        units={"cable": {"type": "pipe", "from_bus": "electricity", "bus": "yard", "efficiency": 0.9}},
        grid={"buy_price_per_mwh": 50},
    )
    result = solved(keys)
    assert (result.objective, result.summary["electricity"]["site_bill"]) == approx((100, 90))
