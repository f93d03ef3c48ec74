"""A user's types on the four general parts: they derive the part's keys, and get the rest."""

from typing import Literal

import pytest
from pytest import approx

import optmodel
from optmodel.errors import InputError
from optmodel.plant.components import own
from tests.plants import boiler, column, plant, solved


@pytest.fixture(autouse=True)
def _types_stay_here(monkeypatch):
    monkeypatch.setattr(own, "_TYPES", {})


def deriving(part, name="mine", **derived):
    class Mine(part):
        type: Literal[name]

        def derived_keys(self, horizon):
            return derived

    return {"type": name}


def test_a_source():
    class Well(optmodel.Source):
        type: Literal["well"]
        water_c: optmodel.Varying

        def derived_keys(self, horizon):
            return {"profile": (horizon.values(self.water_c) - 40) / 40}

    units = {"well": {"type": "well", "max_mw": 4, "water_c": "water"}, "gas": boiler("gas")}
    assert column(solved(plant([4, 4], units=units, series={"water": [50, 70]})), "well.heat_mw") == [1, 3]


def test_a_converter_with_a_derived_least_load():
    unit = deriving(optmodel.Converter, fuel_per_output=1.25, min_share=0.5) | {"fuel": "wood", "max_mw": 4}
    assert solved(plant([1, 4], units={"mine": unit, "gas": boiler("gas")})).objective == approx(30 + 50)


def test_a_store_begins_at_its_derived_least_level_and_is_an_investment():
    store = deriving(optmodel.Store, min_mwh=1) | {"capacity_mwh": 4, "investment": 10}
    result = solved(plant([0, 9], stores={"mine": store}))
    assert result.summary["stores"]["mine"]["initial_mwh"] == 1
    assert result.summary["savings"]["from_equipment"] == approx(3 * 20 * 4380)


def test_a_link():
    link = deriving(optmodel.Link, efficiency=[0.5, 0.8]) | {"from_bus": "far"}
    keys = plant([2, 2], buses={"heat": {}, "far": {}}, units={"wood": boiler(bus="far"), "mine": link})
    assert solved(keys).objective == approx(40 + 25)


@pytest.mark.parametrize("name", ["pv", "chiller", "solar_thermal"])
def test_a_type_may_have_the_name_of_one_that_is_built_in(name):
    assert solved(plant([1], units={"mine": deriving(optmodel.Source, name) | {"max_mw": 2}})).objective == 0


@pytest.mark.parametrize(
    ("derived", "message"),
    [
        ({"max_mw": 3}, "its size or no key"),
        ({"colour": 3}, "its size or no key"),
        ({"availability": float("nan")}, "not a finite number"),
        ({"availability": 2}, "out of range"),
        ({"availability": [1, 2]}, "units.mine.availability is 2 at"),
        ({"availability": [1]}, "1 values of availability for 2 steps"),
        ({"start_cost": [1, 1]}, "cannot vary"),
        ({"min_mw": 3}, "min_mw .* is above max_mw"),
        ({"fuel_per_output": 1}, "fuel.* is missing"),
        ({"power_per_output": 1}, r"Add \[grid\]"),
    ],
)
def test_derived_keys_are_checked_like_given_ones(derived, message):
    with pytest.raises(InputError, match=message):
        optmodel.load(plant([1, 1], units={"mine": deriving(optmodel.Converter, **derived) | {"max_mw": 2}}))


def test_a_store_is_no_unit():
    with pytest.raises(InputError, match=r"belongs under \[stores\]"):
        optmodel.load(plant([1], units={"mine": deriving(optmodel.Store) | {"capacity_mwh": 2}}))
