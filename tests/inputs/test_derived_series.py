"""Factors, offsets, sums and products, against sums done by hand."""

from pathlib import Path

import pandas as pd
import pytest

import optmodel
from optmodel.errors import InputError
from optmodel.inputs.series import SeriesSpec, TimeSpec, load_series
from tests.inputs.helpers import load, values
from tests.plants import plant


def derive(quantity="load", **series):
    specs = {name: SeriesSpec.model_validate(keys) for name, keys in series.items()}
    return load_series(specs, {"x": quantity}, ["x"], TimeSpec(), Path(), "plant.toml")


def with_load(load_keys, **series):
    return plant([1, 2], series={"load": load_keys, **series})


def test_unit_then_scale_then_factor_then_offset():
    assert values(load([1000, 3000], unit="kW", factor=2, offset=1)) == pytest.approx([3, 7])
    assert values(load([1000, 3000], unit="kW", scale_to_mwh=8, factor=2, offset=1)) == pytest.approx([5, 13])
    assert values(load([-1, -2], factor=-1)) == [1, 2]
    assert values(load([50, 100], "share", factor=0.01)) == [0.5, 1]


def test_parts_differ_in_step_clock_and_unit(write):
    fine = "time,a [kWh]\n" + "\n".join(f"2024-01-01 0{1 + n // 2}:{n % 2 * 3}0,{500 * (n + 1)}" for n in range(4))
    coarse = "time_utc,b [MW]\n2024-01-01 00:00,10\n2024-01-01 01:00,20\n2024-01-01 02:00,30"
    loaded = derive(
        x={"sum": ["a", "b", 0.5]},
        a={"file": write(fine, "a.csv"), "timezone": "Europe/Berlin"},
        b={"file": write(coarse, "b.csv")},
    )
    assert values(loaded) == pytest.approx([11.5, 12.5, 23.5, 24.5])
    assert (loaded.timeline.step_minutes, loaded.timeline.label(0)[:16]) == (30, "2024-01-01 01:00")
    assert loaded.readings["x"]["source"] == "series.a (MW) + series.b (MW) + 0.5"


@pytest.mark.parametrize("parts", [["a", "part"], ["part", "a"], ["part", "nested"]])
def test_a_product_honours_the_units_in_a_file(write, parts):
    file = write("time,heat_kw,part [%]\n2024-01-01 00:00,2000,50\n2024-01-01 01:00,4000,150")
    series = {"a": {"file": file, "column": 2}, "part": {"file": file, "column": 3}, "nested": {"sum": ["a", 0]}}
    assert values(derive(x={"product": parts}, **series)) == pytest.approx([1, 6])


def test_prices_from_an_exchange_rate_and_from_co2():
    series = {
        "spot": {"values": [75, 150], "unit": "øre/kWh"},
        "rate": {"values": [0.1, 0.2], "unit": "EUR/DKK"},
        "permit": {"values": [50, 100], "unit": "EUR/t"},
        "intensity": {"values": [0.2, 0.4], "unit": "t/MWh"},
        "power": {"product": ["rate", "spot"]},
        "co2": {"product": ["permit", "intensity"], "factor": 0.001},
    }
    assert values(derive("energy_price", x={"sum": ["power", "co2"]}, **series)) == pytest.approx([85, 340])
    unconverted = derive("energy_price", x={"product": ["permit", "intensity"]}, **series)
    assert any("Convert it with factor" in warning for warning in unconverted.warnings)


def test_lists_and_pandas_series_are_parts():
    metered = pd.Series([1.0, 2.0], pd.date_range("2020-05-01", periods=2, freq="h"))
    loaded = derive(x={"sum": [metered, [10, 20], "named"]}, named=metered)
    assert values(loaded) == [12, 24]
    assert loaded.timeline.label(0).startswith("2020-05-01")


def test_round_off_makes_no_negative_load():
    keys = with_load({"sum": [[0.3, 1], "less"]}, less={"sum": [0.1, 0.2], "factor": -1})
    assert optmodel.load(keys).series["load"].tolist() == [0, pytest.approx(0.7)]


def test_a_part_may_serve_twice_and_directly_and_is_not_unused():
    keys = with_load({"sum": ["a", "half"]}, a=[2, 4], half={"product": ["a", "share"]}, share=[0.5, 0.25], idle=[1])
    keys["demands"]["mill"] = {"load_mw": "a"}
    loaded = optmodel.load(keys)
    assert loaded.load_mw.tolist() == [5, 9]
    assert [warning for warning in loaded.warnings if "not used" in warning] == ["series.idle is not used."]


def test_a_failed_reading_does_not_vanish_in_a_sum():
    assert any("is a negative load" in warning for warning in derive(x={"sum": [[1, -9], 20]}).warnings)


def test_forecasts():
    keys = with_load({"sum": ["a", 1]}, a=[2, 4], a_ahead=[3, 3], ahead={"sum": ["a_ahead", 1]})
    keys["foresight"] = {"forecasts": {"load": "ahead"}}
    assert optmodel.load(keys).series["ahead"].tolist() == [4, 4]
    keys["demands"]["mill"] = {"load_mw": "a"}
    keys["foresight"] = {"forecasts": {"a": "a_ahead"}}
    with pytest.raises(InputError, match='has "a", but not "load"'):
        optmodel.load(keys)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"sum": ["loop"]}, "load → loop → load"),
        ({"sum": ["twon"]}, 'series.load.sum names "twon".*Did you mean "town"'),
        ({"sum": ["town", "12.5"]}, "without quotes"),
        ({"sum": ["town"], "file": "a.csv"}, "It has file and sum"),
        ({"sum": ["town"], "unit": "kW"}, "unit has no use in a sum"),
        ({"sum": "town + 1"}, "should be a list"),
        ({"sum": []}, "should be a list"),
        ({"sum": ["town", True]}, "part 2 should be"),
        ({"sum": ["town", -1.5]}, "load_mw is -0.5 at 2024-01-01 00:00"),
        ({"values": [1, 2], "offset": -1.5}, "load_mw is -0.5"),
        ({"product": ["town", "town"]}, "both have a unit of load"),
        ({"product": ["town", "odd"]}, '"kWw" is not a known unit'),
        ({"product": ["town", 1e300, 1e300]}, "too large"),
    ],
)
def test_faults(keys, message):
    others = {"town": {"values": [1, 2], "unit": "MW"}, "odd": {"values": [1, 2], "unit": "kWw"}}
    with pytest.raises(InputError, match=message):
        optmodel.load(with_load(keys, loop={"product": ["load", 2]}, **others))
