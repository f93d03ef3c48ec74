import json
import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import optmodel
from optmodel.physics import tank
from optmodel.plant.components.vessel import HotWaterTank
from optmodel.plant.replay import replay_tanks
from optmodel.report.page import Page, render_html
from optmodel.report.plant.replay import replay_section, replay_sentence
from optmodel.solvers.control import Control
from tests.plants import plant, solved

CAPACITY_MWH = tank.capacity_mwh(200, 105, 65)
DAILY_CYCLE = [1 / 8] * 8 + [-1 / 16] * 16
"""Shares of the planned capacity per hour: from empty to full and back."""
NO_LOSS = {"insulation_mm": 1e12}


def hot_water(**keys):
    return {
        "type": "hot_water",
        "volume_m3": 200,
        "hot_c": 105,
        "cold_c": 65,
        "supply_c": 90,
        "insulation_mm": 100,
    } | keys


def replayed(hourly_shares, step_minutes=60, control=None, time=None, planned_with=None, **keys):
    """The findings for a tank whose planned level moves by these shares of its capacity, hour by hour."""
    steps = len(hourly_shares) * 60 // step_minutes
    sections = {"stores": {"tank": hot_water(**keys)}} | ({"time": time} if time else {})
    instance = optmodel.load(plant(np.ones(steps), step_minutes=step_minutes, **sections))
    store, ends_h = instance.spec.stores["tank"], np.arange(1, steps + 1) * step_minutes / 60
    store = store.model_copy(update=planned_with)
    moved_mwh = store.full_mwh * np.interp(ends_h, np.arange(len(hourly_shares) + 1), np.cumsum([0, *hourly_shares]))
    columns = store.columns(store.decisions_for(store.initial_mwh + moved_mwh, instance), instance)
    findings = instance.findings("optimal", "given")
    findings.tables["schedule"] = pd.DataFrame({f"tank.{key}": values for key, values in columns.items()})
    findings.details["period"] = {"step_minutes": step_minutes}
    replay_tanks(instance, findings, control or Control())
    return findings


def summary(hourly_shares, **keys):
    return replayed(hourly_shares, **keys).details["replay"]["tank"]


def prose(findings):
    return " ".join(block for block in replay_section(findings).blocks if isinstance(block, str))


@pytest.mark.parametrize("keys", [{"supply_c": None}, {"volume_m3": 0}])
def test_a_tank_without_supply_temperature_or_volume_is_not_replayed(keys):
    findings = replayed([0, 0], **keys)
    assert "replay" not in findings.details and "tank_temperatures" not in findings.tables
    assert replay_sentence(findings) == "" and not replay_section(findings).blocks


def test_a_tank_that_is_never_drawn_on_has_no_worst_outlet():
    findings = replayed([0.1, 0.1])
    assert findings.details["replay"]["tank"]["worst_outlet_c"] is None
    assert replay_sentence(findings) == 'With mixing and cooling simulated, the store "tank" is never drawn on.'
    assert "Temperatures in tank" in render_html(findings, Page(headline="", sections=[replay_section(findings)]))


def test_a_stirred_tank_by_hand():
    # A charge of 1.5 of four layers leaves 1.5 at 91.7 °C over one at 85 °C. The first give 40 of the 60
    # layer-kelvin. For the other 20 the network, which wants 25 K, draws 0.8 layers, and they bring 16.
    keys = {"volume_m3": 1e9, "layers": 4, **NO_LOSS}  # So large that nothing is conducted.
    layer_k_mwh = tank.capacity_mwh(1e9, 105, 65) / 160
    replay = summary([3 / 8, -3 / 8], **keys)
    assert replay["below_supply_mwh"] == approx(20 * layer_k_mwh, rel=1e-5)
    assert replay["top_up_mwh"] == replay["extra_heat_mwh"] == approx(4 * layer_k_mwh, rel=1e-5)
    assert (replay["below_supply_h"], replay["below_supply_share"]) == approx((1 / 3, 1 / 3), rel=1e-5)
    assert (replay["worst_outlet_c"], replay["worst_time"]) == (approx(85), "2024-01-01T01:00:00")


def test_the_reserve_lies_under_the_initial_level():
    findings = replayed([0], usable_share=0.8, initial_mwh=0.3 * CAPACITY_MWH, **NO_LOSS)
    row = findings.tables["tank_temperatures"].iloc[0]
    assert (row["at_55_c"], row["at_50_c"], row["at_45_c"]) == (105, 85, 65)


def test_an_empty_tank_loses_the_heat_of_its_cold_zone():
    replay = summary([0] * 24)
    loss_w = tank.wall_w_per_m2k(100, 0.04) * 189.3 * (65 - 10)
    assert replay["planned_lost_mwh"] == approx(24 * loss_w / 1e6, rel=0.001)
    assert replay["lost_mwh"] == approx(24 * loss_w / 1e6, rel=0.02)


def test_a_large_and_mostly_empty_tank_loses_what_the_plan_books():
    weekly_peak = [0.02] * 10 + [-0.02] * 10 + [0] * 148
    replay = summary(weekly_peak * 12, volume_m3=5000, insulation_mm=50, usable_share=0.9)
    assert replay["lost_mwh"] == approx(replay["planned_lost_mwh"], rel=0.05)
    assert replay["delivers"] and replay["discharge_h"] == 120


def test_the_trickle_against_the_standing_loss_keeps_a_reserve_hot():
    replay = summary([0] * 720 + [0.01, -0.01], usable_share=0.5)
    assert replay["delivers"] and replay["extra_heat_mwh"] < 0.05 * replay["planned_lost_mwh"]


def test_boilers_make_up_the_unplanned_loss_so_that_the_reserve_lasts():
    replay = summary(DAILY_CYCLE * 120, usable_share=0.85, planned_with={"insulation_mm": 130})
    unplanned_mwh = replay["lost_mwh"] - replay["planned_lost_mwh"]
    assert unplanned_mwh > 0.15 * CAPACITY_MWH and replay["delivers"]
    assert replay["extra_heat_mwh"] == approx(unplanned_mwh, rel=0.03)
    assert abs(replay["residual_mwh"]) < 1e-9


def test_the_verdict_converges_in_layers():
    # Each stirs 3 % of the tank on average.
    coarse, medium, fine = (
        summary(DAILY_CYCLE * 10, layers=layers, mixing_layers=mixing)
        for layers, mixing in ((50, 2), (150, 5), (450, 14))
    )
    for replay, layers, top_up_error in ((coarse, 50, 0.06), (medium, 150, 0.02)):
        # The outlet passes the supply temperature at the edge of a layer, once in each of the ten cycles.
        assert replay["below_supply_mwh"] == approx(fine["below_supply_mwh"], abs=10 * CAPACITY_MWH / layers / 2)
        assert replay["top_up_mwh"] == approx(fine["top_up_mwh"], rel=top_up_error)
    assert coarse["lost_mwh"] == approx(fine["lost_mwh"], rel=0.005)


@pytest.mark.parametrize("step_minutes", [60, 1440])
def test_the_verdict_does_not_depend_on_the_step(step_minutes):
    two_day_cycles = ([1 / 24] * 24 + [-1 / 24] * 24) * 4
    # Only without losses does the plan itself have the same flows at every step.
    for keys, results in ((NO_LOSS, ("below_supply_h", "below_supply_mwh", "top_up_mwh")), ({}, ("lost_mwh",))):
        fine, coarse = (summary(two_day_cycles, step_minutes=minutes, **keys) for minutes in (5, step_minutes))
        assert [coarse[key] for key in results] == approx([fine[key] for key in results], rel=0.03)


def test_the_suggested_share_cures_a_solved_schedule():
    def findings_with(usable_share):
        keys = plant(
            [0.6] * 240, {"min_mw": 2, "start_cost": 50}, stores={"tank": hot_water(usable_share=usable_share)}
        )
        findings = solved(keys, {"stores.tank.supply_c": None})
        replay_tanks(optmodel.load(keys), findings, Control())
        return findings

    before = findings_with(1)
    suggested = before.details["replay"]["tank"]["suggested_usable_share"]
    assert 0.8 <= suggested < 1 and f"lower usable_share from 1 to about {suggested}" in prose(before)
    assert before.audit.passed and all("scaled up to a year" in warning for warning in before.warnings)
    assert replay_sentence(findings_with(suggested)).endswith("delivers 90\xa0°C whenever it is drawn on.")


@pytest.mark.parametrize("cure", [{"insulation_mm": 300}, {"hot_c": 130}])
def test_insulation_or_hotter_water_cures_a_full_tank_that_has_cooled(cure):
    def after_a_month_idle(**keys):
        store = HotWaterTank(**hot_water(**keys))
        levels_mwh = [store.full_mwh]
        for _ in range(720):
            levels_mwh.append(levels_mwh[-1] * store.retention(1) - store.standing_loss_mw)
        return replayed([*np.diff(levels_mwh) / store.full_mwh, -0.01], initial_mwh=store.full_mwh, **keys)

    findings = after_a_month_idle()
    replay = findings.details["replay"]["tank"]
    assert replay["cooled_mwh"] == replay["below_supply_mwh"] > 0 and replay["suggested_usable_share"] is None
    time_constant_h = CAPACITY_MWH * 1e6 / 40 / (tank.wall_w_per_m2k(100, 0.04) * 189.3)
    assert replay["keeps_supply_h"] == approx(time_constant_h * math.log(95 / 80), rel=1e-3)
    assert "add insulation_mm or raise hot_c" in prose(findings)
    assert after_a_month_idle(**cure).details["replay"]["tank"]["delivers"]


def test_a_long_horizon_has_daily_means_and_its_worst_week_in_full():
    time = {"start": "2024-01-01", "step_minutes": 60, "timezone": "Europe/Paris"}
    findings = replayed(DAILY_CYCLE * 365, time=time)
    table, replay = findings.tables["tank_temperatures"], findings.details["replay"]["tank"]
    assert table.groupby(["view", "hours"]).size().to_dict() == {("whole", 24): 365, ("worst_week", 1): 168}
    assert table.groupby("view")["outlet_c"].min().tolist() == approx([replay["worst_outlet_c"]] * 2, abs=0.005)
    whole, week = (block for block in replay_section(findings).blocks if hasattr(block, "traces"))
    assert "mean over 24 h" in whole.note and "mean" not in week.note and "UTC+01:00" in week.note
    assert whole.traces[0]["z"].shape == (21, 365) and whole.traces[0]["x"][-1] == "2024-12-31 00:00:00"
    json.dumps(replay, allow_nan=False)


def test_only_a_long_replay_gives_way_to_the_time_limit(monkeypatch):
    monkeypatch.setattr("optmodel.plant.replay.STEPS_PER_CHECK", 48)
    assert "replay" in replayed(DAILY_CYCLE, control=Control(deadline=0)).details
    findings = replayed(DAILY_CYCLE * 3, control=Control(deadline=0))
    assert "replay" not in findings.details and "No time was left" in findings.warnings[0]


def test_each_tank_has_its_own_verdict_and_picture():
    full = {"initial_mwh": 8, "final": "free"}
    stores = {"east": hot_water(**full), "west": hot_water(**full, supply_c=105)}
    keys = plant([0, 5], stores={name: store | {"max_discharge_mw": 1} for name, store in stores.items()})
    findings = solved(keys, {f"stores.{name}.supply_c": None for name in stores})
    replay_tanks(optmodel.load(keys), findings, Control())
    assert replay_sentence(findings).replace("\xa0", " ") == (
        'With mixing and cooling simulated, the store "east" delivers 90 °C whenever it is drawn on; '
        'the store "west" falls short of 105 °C for 1.00 h, or 100.0 % of its discharge.'
    )
    titles = [block.title for block in replay_section(findings).blocks if hasattr(block, "traces")]
    assert titles == ["Temperatures in east", "Temperatures in west"]
