"""The figures, tables and work lists of networks that were worked out by hand."""

import math
import tomllib
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

from optmodel.hen.networks.instance import load_network
from optmodel.hen.networks.network import END
from tests.hen.network_examples import (
    ENLARGED,
    EXCHANGERS,
    EXTENDED,
    SEASONAL,
    SPLIT,
    ends,
    findings_of,
    retrofit_of,
    seasons_study,
    split_study,
    stream,
    study_of,
    unit,
)

INSTANCES = Path(__file__).parents[2] / "instances"


def work(findings):
    return findings.tables["work"]["work"].tolist()


def test_a_new_network_costs_its_utilities_and_its_annualised_capital():
    network = (unit("H", "water", END, 600), unit("steam", "C", END, 300), unit("H", "C", 2, 900))
    findings = findings_of(study_of(), network)
    areas_m2 = [90, 10 * math.log(60 / 30), 10 * math.log(100 / 40)]
    table = findings.tables["network"]
    assert table.iloc[0, :10].tolist() == ["E1", "H", "C", 900, 200, 110, 100, 190, approx(90), "new"]
    assert table["type"].tolist() == ["exchanger", "heater", "cooler"]
    assert table["area_m2"].tolist() == approx(areas_m2)
    assert findings.objective == approx(100 * 300 + 10 * 600 + (30_000 + 500 * sum(areas_m2)) / 4)
    assert (findings.details["hot_utility_target_kw"], findings.details["pinch_shifted_c"]) == (300, [105, 195])
    assert findings.audit.passed and findings.tables["violations"].empty


def test_a_retrofit_nets_its_savings_less_its_annualised_capital():
    findings = findings_of(retrofit_of(), ENLARGED, EXTENDED)
    ladder, savings = findings.tables["ladder"], findings.details["savings"]
    assert ladder["changes"].tolist() == [0, 1, 2]
    assert ladder["annual_saving"].tolist() == approx([0, 27_500, 33_000])
    assert ladder["investment"].tolist() == approx([0, 10_000, 8000 + 17_500])
    assert findings.objective == approx(33_000 - 25_500 / 4)
    assert findings.details["baseline"]["objective"] == 80_000
    assert savings["by_cause"] == {"utilities.steam": 30_000, "utilities.water": 3000}
    assert (savings["co2_t"], savings["electricity_mwh"]) == approx((480, 600))
    assert findings.tables["network"]["change"].tolist() == ["enlarged", "kept", "kept", "new"]
    assert findings.audit.passed


def test_the_work_list_says_what_goes_where():
    assert work(findings_of(retrofit_of(), EXTENDED)) == [
        "Add 15 m² to E1 (now 10 m²), between H and C, so that it carries 500 kW.",
        "Install exchanger N1 (15 m², 300 kW) between H and C: after E1 and before E3 on H; before E1 on C.",
        "Run heater E2, between steam and C, at 400 kW instead of 700 kW.",
        "Run cooler E3, between H and water, at 700 kW instead of 1,000 kW.",
    ]


def test_a_split_and_a_removal_are_listed_and_priced():
    findings = findings_of(split_study(), SPLIT)
    table = findings.tables["network"].set_index("name")
    assert table.loc["E4", ["duty_kw", "area_m2", "change", "investment"]].tolist() == [0, 0, "removed", 100]
    assert table.loc["E1", ["hot_out_c", "cold_out_c"]].tolist() == approx([120, 180])  # Before the branches mix.
    assert not table.isna().any(axis=None)
    assert "Split H into parallel branches through E1 (75 %) and N1 (25 %)." in work(findings)
    assert "Remove E4, between steam and D." in work(findings)
    assert findings.tables["work"]["investment"].sum() == approx(findings.details["investment"])
    assert findings.audit.passed


def test_a_moved_exchanger_names_the_stream_that_it_leaves():
    moved = (unit("H", "D", 3, 200, shell="E1"), unit("steam", "D", END, 0, shell="E4"), *ends(0))
    moved = (*moved[:3], unit("H", "water", END, 1300, shell="E3"))
    findings = findings_of(split_study(), moved)
    assert work(findings)[0].startswith("Re-pipe the cold side of E1 from C to D, keeping H: before E3 on H;")
    assert "Shut off heater E4, between steam and D." in work(findings)
    assert findings.audit.passed


def test_an_exchanger_with_area_to_spare_is_bypassed():
    findings = findings_of(retrofit_of(), (unit("H", "C", 3, 400, shell="E1"), *ends(400)))
    assert "Bypass part of the flow around E1, between H and C, so that it carries 400 kW instead of 500 kW." in work(
        findings
    )


def test_a_new_exchanger_takes_a_free_name():
    exchangers = [EXCHANGERS[0] | {"name": "N1"}, *EXCHANGERS[1:]]
    design = (unit("H", "C", 3, 500, shell="N1"), *EXTENDED[1:])
    assert findings_of(retrofit_of(exchangers=exchangers), design).tables["network"]["name"].iloc[-1] == "N2"


def test_periods_share_the_hardware_and_weigh_by_their_hours():
    findings = findings_of(seasons_study(), SEASONAL)
    first = findings.tables["network"].query("name == 'E1'")
    assert first[["period", "duty_kw"]].to_numpy().tolist() == [["winter", 750], ["summer", 0]]
    assert first["area_m2"].tolist() == approx([30, 30])
    assert findings.details["hot_utility_kw"] == 0.75 * 450
    assert findings.details["savings"]["annual"] == approx(0.75 * 27_500)
    assert findings.audit.passed


def test_a_diagnosis_needs_no_costs():
    findings = findings_of(retrofit_of(costs=None, economics=None, limits={"changes": 0}))
    assert (findings.objective, findings.details["savings"]["npv"], findings.audit.passed) == (0, None, True)
    assert "period" not in findings.tables["network"]


def test_piping_between_zones_is_part_of_the_price():
    streams = [stream("H", 200, 50, 10, zone="mill"), stream("C", 100, 220, 10), stream("D", 20, 70, 4, zone="yard")]
    plain = findings_of(split_study(streams=streams), SPLIT)
    piped = findings_of(split_study(streams=streams, links=[{"zones": ["yard", "mill"], "cost": 9000}]), SPLIT)
    assert piped.details["investment"] - plain.details["investment"] == approx(9000)
    assert work(piped)[1].endswith("This includes piping from mill to yard.") and piped.audit.passed
    looped = findings_of(
        split_study(streams=streams, links=[{"zones": ["yard", "mill"], "extra_approach_k": 5}]), SPLIT
    )
    assert work(looped)[1].endswith("This includes a water loop from mill to yard.")


@pytest.mark.parametrize("name", ["ambitious", "realistic"])
def test_the_reconstruction_of_ostrand_wastes_about_what_the_thesis_found(name):
    file = INSTANCES / f"hen-retrofit/ostrand-{name}.toml"
    findings = findings_of(load_network(tomllib.loads(file.read_text(encoding="utf-8")), file.parent, file.name))
    violations = findings.tables["violations"].query("network == 'existing'")
    assert findings.details["hot_utility_target_kw"] == approx(217_760, abs=5)
    assert violations["heat_kw"].sum() == approx(97_270, abs=5)  # Table 14 adds up to 98.8 MW.
    assert violations.iloc[0][["hot", "kind"]].tolist() == ["Recovery boiler flue gas", "transfer across"]
    assert findings.audit.passed


def test_ostrand_has_the_same_streams_in_its_retrofits_as_in_its_targets():
    printed = pd.read_csv(INSTANCES / "streams/ostrand.csv", comment="#")
    printed["duty_kw"] = (1000 * printed["duty_mw"]).round()
    limited = pd.read_csv(INSTANCES / "hen-retrofit/ostrand-streams.csv", comment="#")
    columns = ["name", "side", "supply_c", "target_c", "duty_kw", "approach_share_k"]
    pd.testing.assert_frame_equal(limited[columns], printed[columns], check_dtype=False)
