"""Targets against those of OpenPinch, pina, CompHENS and Letsios et al., and their authors' own files."""

import json

import pytest

import optmodel
from optmodel.cli.pinch import load_table
from optmodel.hen.pinch.problem_table import targets
from tests.shared_data import SHARED, needs_shared

pytestmark = needs_shared
DATA = SHARED / "data/hen"


def targets_of(rows, **keys):
    return targets(optmodel.load({"kind": "pinch", "streams": rows, **keys}).streams)


@pytest.mark.parametrize("file", sorted(DATA.glob("pinch_targets/openpinch/p_*.json")), ids=lambda file: file.stem)
def test_openpinch(file):
    keys = {"supply_c": "t_supply", "target_c": "t_target", "duty_kw": "heat_flow", "approach_share_k": "dt_cont"}
    rows = [
        {"name": row["name"], "zone": row["zone"]} | {ours: row[theirs]["value"] for ours, theirs in keys.items()}
        for row in json.loads(file.read_bytes())["streams"]
    ]
    found = targets_of([row | {"duty_kw": abs(row["duty_kw"])} for row in rows])
    expected = json.loads(file.with_name(f"r{file.name[1:]}").read_bytes())["targets"][0]
    assert found.hot_utility_kw == pytest.approx(expected["Qh"]["value"], abs=0.001)
    assert found.cold_utility_kw == pytest.approx(expected["Qc"]["value"], abs=0.001)
    ends_c = sorted(entry["value"] for entry in expected["pinch_temp"].values())
    assert [found.pinches_shifted_c[0], found.pinches_shifted_c[-1]] == pytest.approx(ends_c, abs=0.051)


def test_pina():
    for case in json.loads((DATA / "pinch_targets/pina_cases.json").read_bytes()):
        rows = [
            {"name": f"S{number}", "supply_c": supply_c, "target_c": target_c, "duty_kw": abs(heat_kw)}
            | {"side": "hot" if heat_kw > 0 else "cold", "approach_share_k": next(iter(shift_k), None)}
            for number, segments in enumerate(case["streams"])
            for heat_kw, supply_c, target_c, *shift_k in segments
        ]
        found = targets_of(rows, min_approach_k=2 * case["default_temp_shift"])
        expected = [case["hot_utility_target"], case["cold_utility_target"], *case["pinch_temps_shifted"]]
        assert [found.hot_utility_kw, found.cold_utility_kw, *found.pinches_shifted_c] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("name", "approach_k", "expected"),
    [
        ("Data_input_template", None, {"hot_utility_kw": 155_528.9, "cold_utility_kw": 58_413.67}),
        ("OP format", None, {"hot_utility_kw": 65_569.11, "cold_utility_kw": 62_816.11}),
        (
            "CompHENS_interface_ColbergMorari",
            20,
            {"hot_utility_kw": 244.13, "cold_utility_kw": 172.6, "pinch_shifted_c": [507 - 273.15], "fewest_units": 8},
        ),
        ("Gundersen_4_stream", None, {"fewest_units": 5}),
        ("CompHENS_interface_MWE", None, {"hot_utility_kw": 0}),
        ("CompHENS_interface_KangLiu_Period1", None, {}),
        ("CompHENS_interface_FloudasGrossmann", None, {}),
    ],
)
def test_workbooks(name, approach_k, expected):
    changes = {"min_approach_k": approach_k} if approach_k else {}
    result = optmodel.solve(load_table(DATA / f"spreadsheets/{name}.xlsx", changes))
    assert (result.status, result.audit.passed) == ("optimal", True)
    for key, value in expected.items():
        assert result.summary[key] == pytest.approx(value, abs=0.01)


@pytest.mark.parametrize(
    ("word", "count"), [("Four", 4), ("Six", 6), ("Nine", 9), ("Fifteen", 15), ("Twenty", 20), ("Thirty-nine", 39)]
)
def test_the_tables_of_openhens(word, count):
    instance = load_table(next(DATA.glob(f"synthesis/{word}-stream*.csv")), {})
    assert (len(instance.streams), [utility.side for utility in instance.utilities]) == (count, ["hot", "cold"])
    assert instance.readings["streams"]["supply temperature"].endswith(" in K")


def test_several_steam_levels_cost_what_letsios_found():
    lines = [
        line.split()
        for line in (DATA / "min_matches/chen_grossmann_miller/streams/balanced5.dat").read_text().splitlines()
    ]

    def rows(letter, key):
        return [
            {"name": line[0], "side": "hot" if line[0][0] == "H" else "cold", key: line[3]}
            | {"supply_c": line[1], "target_c": line[2]}
            for line in lines
            if line and line[0][:2] in (f"H{letter}", f"C{letter}")
        ]

    keys = {"streams": rows("S", "cp_kw_per_k"), "utilities": rows("U", "price_per_kw_year")}
    assert optmodel.solve(optmodel.load({"kind": "pinch", **keys})).objective == pytest.approx(22_460)
