"""The horizon, and series aligned to it."""

import datetime as dt
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from optmodel.errors import InputError
from optmodel.inputs.series import SeriesSpec, TimeSpec, load_series
from tests.inputs.helpers import load, load_with_price, values


def stamped(numbers, step="h", start="2019-01-01"):
    return pd.Series(numbers, pd.date_range(start, periods=len(numbers), freq=step), dtype=float)


def test_finer_coarser_and_offset_series():
    assert values(load(stamped([1, 2, 3, 6], "30min"), time={"step_minutes": 60})) == [1.5, 4.5]
    assert values(load(stamped([1, 2]), time={"step_minutes": 30})) == [1, 1, 2, 2]
    assert values(load(stamped([0, 4, 8]), time={"start": "2019-01-01T00:15"})) == [1, 5]


@pytest.mark.parametrize("seed", range(20))
def test_energy_is_conserved(seed):
    random = np.random.default_rng(seed)
    source, step = (int(minutes) for minutes in random.choice([5, 10, 15, 45, 60, 90, 480, 1440], 2))
    energy_mwh = random.uniform(0, 9, 3 * 1440 // source)
    loaded = load(stamped(energy_mwh, f"{source}min"), unit="MWh", time={"step_minutes": step})
    assert loaded.timeline.hours == 72
    assert sum(values(loaded)) * step / 60 == pytest.approx(energy_mwh.sum())


@pytest.mark.parametrize("step", ["MS", "ME"])
def test_months_have_their_own_lengths(step):
    loaded = load(stamped([744, 2 * 696], step, "2020-01-01"), unit="MWh")
    assert values(loaded) == pytest.approx([1] * 31 + [2] * 29)


def test_a_price_that_turns_from_hours_to_quarters():
    price = pd.concat([stamped([1] * 48), stamped([1, 2, 3, 4] * 24, "15min", "2019-01-03")])
    assert load_with_price(stamped([1] * 72), price).values["price"].tolist() == [1] * 48 + [2.5] * 24


def test_the_default_step_is_at_least_five_minutes():
    assert values(load(stamped(range(10), "min"))) == pytest.approx([2, 7])


def test_gaps_are_interpolated_with_a_warning():
    series = stamped([1, 2, np.nan, 4, 0, 0, 7, np.inf, 9])
    loaded = load(series[series != 0], gaps="interpolate")
    assert values(loaded) == pytest.approx(range(1, 10))
    assert "3 gaps, 4 h in all" in loaded.warnings[0]


def test_scaling_follows_the_cut():
    assert values(load(stamped([1, 3, 100]), scale_to_mwh=8, time={"end": "2019-01-01 02:00"})) == [2, 6]
    with pytest.raises(InputError, match="zero throughout"):
        load([0, 0], scale_to_mwh=8)


def test_a_short_series_says_what_it_covers():
    with pytest.raises(InputError, match="covers 2019-01-01 00:00 to 2019-01-01 02:00, but the study needs"):
        load_with_price(stamped([1, 1, 1]), stamped([5, 5]))
    with pytest.raises(InputError, match="2 values without time stamps, but the study needs 3"):
        load_with_price(stamped([1, 1, 1]), [5, 5])


def test_lists_follow_the_time_table():
    loaded = load_with_price(
        [1, 2, 3, 4], {"values": [5, 6], "step_minutes": 60}, start=dt.date(2020, 2, 29), step_minutes=30
    )
    assert loaded.values["price"].tolist() == [5, 5, 6, 6]
    assert loaded.timeline.label(3) == "2020-02-29 01:30"
    assert loaded.warnings == []


def test_a_study_without_series():
    def timeline(**time):
        return load_series({}, {}, [], TimeSpec(**time), Path(), "plant.toml").timeline

    assert len(timeline(start="2020-01-01", end="2021-01-01")) == 8784
    assert len(timeline(start="2019-03-31", end="2019-04-01", timezone="Europe/Berlin")) == 23
    assert str(timeline(start="2019-01-01T00:00+01:00", end="2019-01-02").end) == "2019-01-02 00:00:00+01:00"
    with pytest.raises(InputError, match="Set start and end"):
        timeline()
    with pytest.raises(InputError, match="is empty"):
        timeline(start="2020-01-01", end="2019-01-01")
    with pytest.raises(InputError, match="the limit is 3,000,000"):
        timeline(start="2000-01-01", end="2100-01-01", step_minutes=5)


def test_only_a_lively_meter_can_be_stuck():
    lively = np.random.default_rng(0).uniform(1, 2, 200)
    lively[50:70] = 1.5
    assert "stays at 1.5 for 20 h from 2019-01-03 02:00" in load(stamped(lively)).warnings[0]
    assert load(stamped(lively), "energy_price").warnings == []
    assert load(stamped([3] * 200)).warnings == []
    assert load(stamped(np.repeat(range(10), 24))).warnings == []


def test_a_share_in_percent_needs_its_unit():
    with pytest.raises(InputError, match='set unit = "%"'):
        load([50], "share")
    assert values(load([50], "share", unit="%")) == [0.5]


@pytest.mark.parametrize("keys", [{}, {"file": "a.csv", "values": [1]}, {"values": ["a"]}, {"values": []}])
def test_a_series_has_one_source_of_numbers(keys):
    with pytest.raises(ValueError, match=r"either file or values|list of numbers"):
        SeriesSpec(**keys)


def test_every_key_is_described():
    for section in (SeriesSpec, TimeSpec):
        assert all(key["description"] for key in section.model_json_schema()["properties"].values())


@pytest.mark.slow
def test_ten_years_of_five_minutes(tmp_path):
    series = stamped(np.arange(3653 * 288) % 7, "5min", "2015-01-01")
    series.to_csv(tmp_path / "load.csv")
    assert np.array_equal(load(tmp_path / "load.csv").values["x"], series)


def test_a_running_total_and_a_failed_reading_get_a_warning():
    lively = np.random.default_rng(0).uniform(1, 2, 200)
    assert load(stamped(lively)).warnings == []
    assert "running total" in load(stamped(lively.cumsum())).warnings[0]
    lively[7] = 9999
    assert "10 times the usual peak" in load(stamped(lively)).warnings[0]
