"""Tank design, against the paper, hand sums and a plain grid."""

import math
from pathlib import Path

import numpy as np
import pyomo.core as pyo
import pytest

import optmodel
from optmodel.equipment.tank.audit import audit_designs
from optmodel.equipment.tank.design import Design
from optmodel.equipment.tank.instance import Insulation
from optmodel.errors import InputError
from optmodel.physics.tank import diameter_m
from optmodel.plant.components.vessel import HotWaterTank
from optmodel.report.equipment.tank import describe
from optmodel.solvers import ipopt_backends
from optmodel.studies.export import export_model

INSTANCES = Path(__file__).parents[2] / "instances/tank-design"
KEYS = {
    "kind": "tank-design",
    "tank": {"volume_m3": 200, "hot_c": 105, "cold_c": 65},
    "lost_heat": {"price_per_mwh": 17},
    "economics": {"years": 25, "interest": 0.05},
}
ROCK_WOOL = {"materials": {"rock_wool": {}}}


def load(keys=None, **limits):
    return optmodel.load(KEYS, {"limits": limits, **(keys or {})})


def solved(problem, status="optimal", **options):
    result = optmodel.solve(problem, **options)
    assert (result.status, result.audit.violations) == (status, ())
    assert describe(result).headline
    return result


def cooling_k(volume_m3, insulation_mm, conductivity=1.0):
    spec = load({"tank.volume_m3": volume_m3}).spec
    return Design.of_diameter(
        spec, Insulation(conductivity, 0), diameter_m(volume_m3, 1), insulation_mm
    ).cooling_k_per_day


def test_bare_tanks_cool_as_in_the_paper():
    assert cooling_k(200, 0) == pytest.approx(44, rel=0.04)
    assert cooling_k(1500, 0) == pytest.approx(26.3, rel=0.01)


@pytest.mark.parametrize(("volume_m3", "rock_wool_mm"), [(200, 100), (1500, 50)])
def test_the_papers_thicknesses_cool_by_about_a_kelvin_a_day(volume_m3, rock_wool_mm):
    assert round(cooling_k(volume_m3, rock_wool_mm, 0.04), 1) == 0.8
    assert round(cooling_k(volume_m3, rock_wool_mm / 2, 0.025), 1) == 1.0


@pytest.mark.parametrize(("number", "rock_wool_mm", "side_m"), [(1, 100, 6.34), (2, 50, 12.41)])
def test_the_papers_question_gets_the_papers_answer(number, rock_wool_mm, side_m):
    """It asks for the least surface and the thinnest insulation that passes the test, whatever the heat is worth."""
    keys = {"lost_heat.price_per_mwh": 0, "prices.foundation_per_m2": 0, **ROCK_WOOL}
    design = solved(optmodel.load(INSTANCES / f"labidi-tank-{number}.toml", keys)).summary["design"]
    assert design["insulation_mm"] == pytest.approx(rock_wool_mm)
    assert (design["height_m"], design["diameter_m"]) == pytest.approx((side_m, side_m), abs=0.01)


@pytest.mark.parametrize("number", [1, 2])
def test_a_shipped_tank_is_optimal_and_loses_the_same_heat_as_a_store(number, tmp_path):
    result = solved(optmodel.load(INSTANCES / f"labidi-tank-{number}.toml"), gap=0)
    assert result.warnings == []
    store = HotWaterTank(type="hot_water", **result.summary["store"])
    full_loss_mw = store.standing_loss_mw - math.log1p(-store.hourly_loss) * store.full_mwh
    assert full_loss_mw * 1000 == pytest.approx(result.summary["design"]["loss_kw"])
    assert "prices of building are assumed" in result.write(tmp_path).read_text(encoding="utf-8")


def test_a_design_by_hand():
    """4 m by 4 m under 100 mm: 75.398 m² at U = 1 / (1/28 + 2.5), and 58.189 - 50.265 m³ of insulation."""
    model = optmodel.build(load({"tank.volume_m3": 16 * math.pi, **ROCK_WOOL}))
    model.diameter_m.fix(4)
    model.insulation_mm.fix(100)
    design = solved(model, "feasible").summary["design"]
    expected = {
        "height_m": 4,
        "loss_kw": 0.39437 * 75.398 * 95 / 1000,
        "shell_cost": 300 * 75.398,
        "insulation_cost": 250 * 7.9231,
        "foundation_cost": 250 * 13.8544,
        "lost_heat_cost": 2.8248 * 8.76 * 0.5 * 17 * 14.0939,
    }
    assert {key: design[key] for key in expected} == pytest.approx(expected, rel=1e-4)


def test_a_dear_foundation_makes_the_tank_tall():
    """Shell s and foundation f alone are least at H/D = 1 + f / 2s."""
    keys = {"lost_heat.price_per_mwh": 0, "prices": {"shell_per_m2": 100, "foundation_per_m2": 300}}
    result = solved(load(keys))
    assert result.summary["design"]["height_to_diameter"] == pytest.approx(2.5, rel=1e-5)
    assert describe(result).headline.endswith("with no insulation.")


@pytest.mark.parametrize("has_cyipopt", [False, True])
@pytest.mark.parametrize(
    ("limits", "reached"),
    [
        ({}, []),
        ({"cooling_k_per_day": 0.3}, ["cooling_k_per_day"]),
        ({"cooling_k_per_day": 0.5, "outer_height_m": 4}, ["cooling_k_per_day", "outer_height_m"]),
        ({"outer_diameter_m": 5, "insulation_step_mm": 40}, ["outer_diameter_m"]),
        ({"outer_diameter_m": 6.45, "outer_height_m": 6.45}, ["outer_height_m", "outer_diameter_m"]),
        ({"min_height_to_diameter": 3, "max_insulation_mm": 30}, ["min_height_to_diameter", "max_insulation_mm"]),
    ],
)
def test_no_point_of_a_grid_beats_the_design_or_its_bound(limits, reached, has_cyipopt, monkeypatch):
    if has_cyipopt:
        pytest.importorskip("cyipopt")
    monkeypatch.setattr(ipopt_backends, "_has_cyipopt", lambda: has_cyipopt)
    tank = load(**limits)
    result, given = solved(tank), tank.spec.limits
    thicknesses_mm = np.arange(0, min(given.max_insulation_mm, 600) + 0.1, given.insulation_step_mm or 0.5)
    least = {}
    for name, material in tank.materials.items():
        grid = Design.of_diameter(tank.spec, material, np.linspace(3.8, 10, 1000)[:, None], thicknesses_mm)
        allowed = (grid.insulation_mm >= 0) & (grid.height_to_diameter >= given.min_height_to_diameter)
        for key in ("cooling_k_per_day", "outer_height_m", "outer_diameter_m"):
            allowed &= getattr(grid, key) <= limits.get(key, math.inf)
        least[name] = grid.lifetime_cost[allowed].min()
    for design in result.tables["materials"].itertuples():
        assert 0.995 * least[design.material] < design.lifetime_cost <= least[design.material] * (1 + 1e-9)
    assert result.bound <= result.objective <= min(least.values()) * (1 + 1e-9)
    assert result.gap < 2e-5
    assert result.summary["limits_reached"] == reached


def test_a_material_that_cannot_keep_the_limits_is_named():
    result = solved(load(cooling_k_per_day=1, max_insulation_mm=100))
    assert set(result.tables["materials"]["material"]) == {"rock_wool", "polyurethane"}
    assert any("Foam glass has no design" in block for block in describe(result).blocks if isinstance(block, str))


@pytest.mark.parametrize(
    ("limits", "words"),
    [
        ({"outer_height_m": 5, "outer_diameter_m": 6}, ["141.4 m³ at most", "limits.outer_height_m = 5"]),
        ({"outer_diameter_m": 3}, ["106.0 m³ at most", "limits.max_height_to_diameter = 5"]),
        (
            {"cooling_k_per_day": 1, "max_insulation_mm": 50},
            ["1.04 K, with 50 mm of polyurethane", "max_insulation_mm"],
        ),
        ({"cooling_k_per_day": 1, "outer_height_m": 6.4, "outer_diameter_m": 6.4}, ["31 mm", "outer_diameter_m = 6.4"]),
    ],
)
def test_infeasibility_is_proven_and_explained(limits, words):
    result = optmodel.solve(load(**limits))
    assert result.status == "infeasible"
    assert [word for word in words if word not in result.explanation] == []


def test_a_model_keeps_its_proof_until_it_is_changed():
    model = optmodel.build(load(insulation_step_mm=25))
    first = solved(model)
    assert model.uses["rock_wool"].value == 1
    assert model.insulation_mm.value == pytest.approx(25 * model.layers.value)
    assert solved(model.clone()).objective == pytest.approx(first.objective)
    model.uses["rock_wool"].fix(0)
    model.low = pyo.Constraint(expr=model.outer_height_m <= 5)
    model.thick = pyo.Constraint(expr=model.insulation_mm >= 110)
    result = solved(model, "feasible")
    design = result.summary["design"]
    assert result.bound is None
    assert design["material"] != "rock_wool"
    assert design["outer_height_m"] == pytest.approx(5)
    assert result.tables["materials"].set_index("material")["insulation_mm"]["polyurethane"] == pytest.approx(125)
    assert [name for name, uses in model.uses.items() if uses.fixed] == ["rock_wool"]


def test_another_objective_holds():
    model = optmodel.build(load(max_insulation_mm=200))
    model.objective.deactivate()
    model.warmth = pyo.Objective(expr=-model.loss_kw, sense=pyo.maximize)
    result = solved(model, "feasible")
    assert result.summary["custom_objective"]
    assert result.objective == pytest.approx(-189.32 * 0.095 / (1 / 28 + 8), rel=1e-4)


def test_a_change_that_cannot_hold_is_not_called_infeasible():
    model = optmodel.build(load())
    model.cheap = pyo.Constraint(expr=model.investment / 1000 <= 10)
    result = optmodel.solve(model)
    assert result.status == "no_solution"
    assert "furthest from holding" in result.explanation


def test_no_time_gives_no_solution():
    result = optmodel.solve(load(), time_limit=1e-9)
    assert (result.status, "time limit" in result.explanation) == ("no_solution", True)


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"height_m": 5}, "m³, not 200"),
        ({"lifetime_cost": 1}, "lifetime_cost is given as 1,"),
        ({"insulation_mm": 50}, "breaks limits.cooling_k_per_day"),
        ({"insulation_mm": 110}, "no whole number of 25 mm layers"),
        ({"diameter_m": 9}, "breaks limits.outer_diameter_m"),
        ({"height_m": 1}, "breaks limits.min_height_to_diameter"),
        ({"diameter_m": math.nan}, "not those of a tank"),
    ],
)
def test_the_audit_catches_a_wrong_design(change, fault):
    tank = load(ROCK_WOOL, cooling_k_per_day=1, insulation_step_mm=25, outer_diameter_m=8)
    design = solved(tank).summary["design"]
    assert fault in " ".join(audit_designs(tank, [design | change]).violations)


def test_own_materials_and_prices_replace_the_assumed_ones():
    materials = {"straw": {"conductivity_w_per_mk": 0.06, "price_per_m3": 40}, "rock_wool": {}}
    tank = load({"materials": materials, "prices.shell_per_m2": 300, "lost_heat.escalation": 0.02})
    assert tank.readings["prices"]["materials.rock_wool.price_per_m3"] == "250 EUR (assumed)"
    summary = solved(tank).summary
    assert (summary["design"]["material"], summary["store"]["insulation_w_per_mk"]) == ("straw", 0.06)
    assert summary["assumed_prices"] == ["prices.foundation_per_m2", "materials.rock_wool.price_per_m3"]


@pytest.mark.parametrize(
    ("keys", "warning"),
    [
        ({"tank.hot_c": 150}, "materials.polyurethane is left out"),
        ({"currency": "SEK"}, "default prices are in EUR, not SEK"),
        ({"tank.volume_m3": 1, "limits.cooling_k_per_day": 2}, "more than 10% of the diameter"),
    ],
)
def test_warnings(keys, warning):
    assert warning in " ".join(solved(load(keys)).warnings)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"tank.cold_c": 110}, r"tank.cold_c \(110.0\) should be below hot_c"),
        ({"materials.cork.price_per_m3": 90}, "materials.cork.conductivity_w_per_mk is missing"),
        ({"limits.insulation_step_mm": 2000}, "is above max_insulation_mm"),
        ({"cooling_test": {"water_c": 20, "air_c": 30}}, "cooling_test.air_c"),
        ({"materials.rock_wool.max_c": 80}, "Add a material that stands 105 °C"),
    ],
)
def test_bad_input(keys, message):
    with pytest.raises(InputError, match=message):
        load(keys)


def test_the_model_exports_with_its_whole_numbers(tmp_path):
    export_model(optmodel.build(load(cooling_k_per_day=1, insulation_step_mm=25)), tmp_path / "tank.nl")
    variables, constraints = (tmp_path / "tank.nl").read_text().splitlines()[1].split()[:2]
    assert (variables, constraints) == ("7", "5")
