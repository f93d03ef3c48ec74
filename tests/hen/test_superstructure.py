"""The superstructure against the rating, and Ipopt and HiGHS on it."""

import json
import random
import re
from dataclasses import replace
from pathlib import Path

import pyomo.core as pyo
import pytest
from pyomo.repn.plugins.nl_writer import NLWriter

from optmodel.hen.networks.baseline import rate_existing
from optmodel.hen.networks.instance import load_network
from optmodel.hen.networks.network import END, Place, Unit
from optmodel.hen.networks.polish import polish, polish_in
from optmodel.hen.networks.rating import Rating
from optmodel.hen.networks.screening import screen
from optmodel.hen.networks.superstructure import build_superstructure, closed_places, load_network_into, network_of
from optmodel.inputs.instance_file import read_document
from optmodel.solvers.control import Control
from tests.shared_data import SHARED, needs_shared

PAIR = {
    "kind": "hen-synthesis",
    "htc_kw_per_m2k": 1,
    "streams": [
        {"name": "H", "supply_c": 150, "target_c": 50, "cp_kw_per_k": 10},
        {"name": "C", "supply_c": 40, "target_c": 140, "cp_kw_per_k": 10},
    ],
    "utilities": [
        {"name": "steam", "side": "hot", "supply_c": 200, "price_per_kw_year": 100},
        {"name": "water", "side": "cold", "supply_c": 10, "price_per_kw_year": 10},
    ],
    "costs": {"new_exchanger": {"fixed": 1000, "per_area": 100}},
    "economics": {"years": 1, "interest": 0},
}
"""An exchanger of q kW between H and C has 110 - q/10 K from end to end, and needs 2q / (110 - q/10) m²."""
TODAY = [
    {"name": "E", "hot": "H", "cold": "C", "stage": 1, "area_m2": 24},
    {"name": "heater", "hot": "steam", "cold": "C"},
    {"name": "cooler", "hot": "H", "cold": "water"},
]
MILL = PAIR | {
    "kind": "hen-retrofit",
    "periods": [{"name": "winter", "hours": 5000}, {"name": "summer", "hours": 3000}],
    "streams": [
        {"name": "H", "supply_c": 170, "target_c": 120, "duty_kw": 200, "htc_kw_per_m2k": 0.2},
        {"name": "H", "supply_c": 120, "target_c": 120, "duty_kw": 600, "side": "hot", "htc_kw_per_m2k": 4},
        {"name": "H", "supply_c": 120, "target_c": 60, "duty_kw": 200},
        {"name": "gas", "supply_c": 190, "target_c": 70, "duty_kw": 500, "soft": True, "zone": "boiler"},
        {"name": "C", "supply_c": 30, "target_c": 80, "duty_kw": 400},
        {"name": "C", "supply_c": 80, "target_c": 150, "duty_kw": 900, "htc_kw_per_m2k": 0.5},
        {"name": "D", "supply_c": 20, "target_c": 90, "duty_kw": 600, "period": "winter", "zone": "town"},
    ],
    "utilities": [*PAIR["utilities"], {"name": "LP", "side": "hot", "supply_c": 130, "price_per_kw_year": 60}],
    "exchangers": [TODAY[0] | {"area_m2": 10}, *TODAY[1:], {"name": "town", "hot": "LP", "cold": "D"}],
    "links": [{"zones": ["boiler", "town"], "cost": 700, "extra_approach_k": 8}],
    "costs": {
        "new_exchanger": {"fixed": 1000, "per_area": 400, "exponent": 0.6},
        "added_area": {"fixed": 300, "per_area": 500, "exponent": 0.7},
        "move": 200,
        "split": 150,
        "remove": 50,
    },
    "search": {"stages": 1},
}


def site_of(document, **keys):
    return rate_existing(load_network(document | keys, Path(), "test"), Control())[0]


def benchmark(name):
    return site_of(read_document(SHARED / f"benchmarks/{name}.toml"))


def unit(hot, cold, stage, duty_kw, shell=None):
    return Unit(Place(hot, cold, stage), (duty_kw,), (1.0,), (1.0,), shell)


def recovering(duty_kw):
    return unit("H", "C", 1, duty_kw), unit("steam", "C", END, 1000 - duty_kw), unit("H", "water", END, 1000 - duty_kw)


def broken_rules(model):
    broken = set()
    for row in model.component_data_objects(pyo.Constraint):
        lower, body, upper = row.to_bounded_expression(evaluate_bounds=True)
        value = pyo.value(body)
        if (lower is not None and value < lower - 1e-4) or (upper is not None and value > upper + 1e-4):
            broken.add(row.parent_component().name)
    for variable in model.component_data_objects(pyo.Var):
        if variable.ub is not None and variable.value > variable.ub + 1e-4:
            broken.add(variable.parent_component().name)
    return broken


def state_of(model):
    return (
        [(v.name, v.fixed, v.bounds, v.domain.name) for v in model.component_data_objects(pyo.Var)],
        [(c.name, c.active, id(c.expr)) for c in model.component_data_objects((pyo.Constraint, pyo.Objective))],
        [id(e.expr) for e in model.component_data_objects(pyo.Expression)],
    )


def random_network(site, seed):
    """Its balances close, but its temperatures may cross."""
    rng, network = random.Random(seed), []
    places = rng.sample([place for place in site.places() if place.stage != END], 4)
    left_kw = [{name: stream.duty_kw for name, stream in period.streams.items()} for period in site.periods]
    for place in [*places, Place("LP", "D", END), Place("steam", "C", END), Place("H", "water", END)]:
        duties_kw = []
        for left in left_kw:
            streams = [name for name in place[:2] if name in site.streams]
            share = 1 if place.stage == END else rng.choice([0, rng.uniform(0.1, 0.6), rng.uniform(0.1, 0.6)])
            duties_kw.append(share * min(left.get(name, 0) for name in streams))
            left.update({name: left[name] - duties_kw[-1] for name in streams if name in left})
        hot, cold = (
            (1 / max(sum(p[i] == place[i] and p.stage == place.stage for p in places), 1),) * 2 for i in (0, 1)
        )
        free = [s.name for s in site.shells.values() if s.fits(place) and all(u.shell != s.name for u in network)]
        network.append(Unit(place, tuple(duties_kw), hot, cold, rng.choice([None, *free])))
    return tuple(network)


@pytest.fixture(scope="module")
def mill():
    return site_of(MILL)


@pytest.fixture(scope="module")
def pair():
    return site_of(PAIR)


def test_the_cost_of_one_exchanger_by_hand(pair):
    model = build_superstructure(pair)
    load_network_into(model, pair, (unit("H", "C", 2, 1000),))
    assert model.area["H", "C", 2].value == pytest.approx(200)
    assert pyo.value(model.annual_cost) == pytest.approx(1000 + 100 * 200)
    assert broken_rules(model) == set()


@pytest.mark.parametrize("limits", [{}, {"changes": 9, "splits": 2, "new_exchangers": 6, "payback_years": 2}])
def test_the_model_agrees_with_the_rating_on_random_networks(mill, limits):
    site = replace(mill, spec=mill.spec.model_copy(update={"limits": mill.limits.model_copy(update=limits)}))
    verdicts = set()
    for seed in range(12):
        rating = Rating(site, network := random_network(site, seed))
        model = build_superstructure(site, [*(u.place for u in network), *site.places()[seed::4]])
        load_network_into(model, site, network)
        verdicts.add(rating.is_sound)
        if min(working.approach_k for rated in rating.units for working in rated.working if working) > 0:
            assert (broken_rules(model) == set()) == rating.is_sound, (seed, broken_rules(model))
        assert pyo.value(model.objective) == pytest.approx(rating.annual_cost)
        assert pyo.value(model.changes) == rating.changes
        assert Rating(site, network_of(model, site)).annual_cost == pytest.approx(rating.annual_cost)
    assert verdicts == {True, False}


@pytest.mark.parametrize(
    ("keys", "rule"),
    [
        ({"limits": {"added_area_share": 0.2}}, "added_area_limit"),
        ({"limits": {"budget": 1000}}, "budget_limit"),
        ({"limits": {"changes": 0}}, "changes_limit"),
        ({"required": [{"hot": "H", "cold": "C", "min_duty_kw": 800}]}, "required_match"),
        ({"exchangers": [TODAY[0], TODAY[1] | {"fixed": True}, TODAY[2]]}, "fixed_duty"),
    ],
)
def test_each_limit_is_a_named_constraint(keys, rule):
    site = site_of(PAIR | {"kind": "hen-retrofit", "exchangers": TODAY}, **keys)
    model = build_superstructure(site)
    enlarged = tuple(replace(u, duty_kw=(kw,)) for u, kw in zip(site.baseline, (700, 300, 300), strict=True))
    load_network_into(model, site, enlarged)
    assert broken_rules(model) == {rule}


def test_the_model_exports_to_nl(mill, tmp_path):
    with (tmp_path / "model.nl").open("w") as file:
        assert NLWriter().write(build_superstructure(mill), file, linear_presolve=False).constraints


@pytest.mark.parametrize("start_kw", [100, 999])
def test_polish_drops_the_units_that_it_drives_to_zero(start_kw):
    site = site_of(PAIR, costs={"new_exchanger": {"fixed": 1000, "per_area": 10, "exponent": 0.6}})
    (only,) = polish(site, recovering(start_kw), Control())
    assert (only.place, only.duty_kw) == (("H", "C", 1), pytest.approx((1000,)))


def test_polish_repairs_an_approach_and_gives_up_on_a_stream_that_cannot_finish():
    site = site_of(PAIR, min_approach_k=30)
    assert polish(site, recovering(990), Control())[0].duty_kw == pytest.approx((800,))
    assert polish(site, (unit("H", "C", 1, 1000),), Control()) is None


def test_polish_neither_enlarges_a_kept_shell_nor_pays_for_a_slight_enlargement():
    costs = {"new_exchanger": {"fixed": 1e6, "per_area": 5000}}
    site = site_of(PAIR, kind="hen-retrofit", exchangers=TODAY, costs=costs)
    for start_kw in (500, 610):
        duties_kw = (start_kw, 1000 - start_kw, 1000 - start_kw)
        start = tuple(replace(u, duty_kw=(kw,)) for u, kw in zip(site.baseline, duties_kw, strict=True))
        rating = Rating(site, polish(site, start, Control()))
        assert (rating.changes, rating.network[0].duty_kw) == (0, pytest.approx((600,), abs=0.01))


def test_polish_finds_an_optimum_at_a_bend():
    """Beyond its dew point, the vapour's film is so poor that no more recovery pays."""
    streams = [
        {"name": "H", "supply_c": 150, "target_c": 150, "duty_kw": 600, "side": "hot", "htc_kw_per_m2k": 5},
        {"name": "H", "supply_c": 150, "target_c": 140, "duty_kw": 400, "htc_kw_per_m2k": 0.001},
        PAIR["streams"][1],
    ]
    site = site_of(PAIR, streams=streams)
    assert polish(site, recovering(300), Control())[0].duty_kw == pytest.approx((600,), abs=0.01)


@pytest.mark.parametrize("seed", range(4))
def test_polish_is_sound_and_no_worse_on_bent_curves(mill, seed):
    start = Rating(mill, random_network(mill, seed))
    found = Rating(mill, polish(mill, start.network, Control()))
    assert found.is_sound
    assert not start.is_sound or found.annual_cost < start.annual_cost


@needs_shared
def test_the_best_published_network_of_nine_streams_is_made_sound():
    """As published, its heater on C1 starts at 290 °C, which oil that leaves at 250 °C cannot do."""
    site = benchmark("aromatics-9")
    path = SHARED / "data/hen/synthesis/best_networks/Nine-stream-Linnhoff-and-Ahmad-1999-1.json"
    rows = json.loads(path.read_text(encoding="utf-8"))["exchangers"]
    names = {"Hot Utility.HPS": "HU", "Cold Utility.CW": "CU"}
    names |= {f"Process A.{side} {n} N": f"{side[0]}{n}" for side in ("Hot", "Cold") for n in range(1, 6)}
    start = [unit(names[r["source_stream"]], names[r["sink_stream"]], r["stage"] or END, r["duty"]) for r in rows]
    assert Rating(site, polish(site, tuple(start), Control())).annual_cost < 2_965_000


@needs_shared
def test_the_best_published_network_of_four_streams_is_reproduced():
    site = site_of(read_document(SHARED / "benchmarks/yee-grossmann-4.toml"), min_approach_k=0.1)
    inner = unit("H1", "C1", 1, 500), unit("H1", "C2", 3, 1950), unit("H2", "C1", 3, 2000)
    ends = unit("steam", "C1", END, 1100), unit("H1", "water", END, 350), unit("H2", "water", END, 2400)
    assert Rating(site, polish(site, inner + ends, Control())).annual_cost == pytest.approx(154_853.85, rel=1e-4)


def cap_the_duty(model):
    model.cap = pyo.Constraint(expr=model.duty["H", "C", 1, "year"] <= 600)


def fix_the_area(model):
    model.area["H", "C", 1].fix(24)


def keep_the_outlet_warm(model):
    model.warm = pyo.Constraint(expr=model.outlet_c["H", "C", 1, "year", "hot"] ** 2 >= 90**2)


def recover_in_steps(model):
    model.steps = pyo.Var(domain=pyo.NonNegativeIntegers, bounds=(0, 1))
    model.stepped = pyo.Constraint(expr=model.duty["H", "C", 1, "year"] == 600 * model.steps)


def maximise_something_else(model):
    model.objective.deactivate()
    model.own = pyo.Objective(expr=-((model.utility_kw["steam"] - 400) ** 2), sense=pyo.maximize)


@pytest.mark.parametrize(
    "change", [cap_the_duty, fix_the_area, keep_the_outlet_warm, recover_in_steps, maximise_something_else]
)
def test_a_users_change_holds_and_the_model_is_left_as_it_was(pair, change):
    model = build_superstructure(pair)
    change(model)
    before = state_of(model)
    network, objective = polish_in(model, pair, recovering(850), Control())
    assert network[0].duty_kw == pytest.approx((600,), abs=0.01)
    assert objective == pytest.approx(0 if hasattr(model, "own") else Rating(pair, network).annual_cost, abs=1e-3)
    assert (state_of(model), broken_rules(model), network_of(model, pair)[0]) == (before, set(), network[0])


def test_a_least_area_is_met_by_duty_and_not_by_spare_area():
    site = site_of(PAIR, costs={"new_exchanger": {"per_area": 10_000}})
    model = build_superstructure(site)
    model.area["H", "C", 1].setlb(180 / 2)
    network, _ = polish_in(model, site, recovering(500), Control())
    assert network[0].duty_kw == pytest.approx((900,))


def test_a_deactivated_rule_may_be_broken():
    site = site_of(PAIR, min_approach_k=30)
    model = build_superstructure(site)
    model.min_approach.deactivate()
    network, _ = polish_in(model, site, recovering(500), Control())
    assert network[0].duty_kw[0] > 900  # The approach would allow 800.


def test_closed_places_rule_a_structure_out(pair):
    model = build_superstructure(pair)
    model.exists["H", "C", 1].fix(0)
    model.duty["H", "C", 2, "year"].setub(0)
    assert closed_places(model) == {("H", "C", 1), ("H", "C", 2)}
    assert polish_in(model, pair, recovering(500), Control()) is None


def test_screening_ends_when_no_structure_is_left(pair):
    model = build_superstructure(pair)
    model.one = pyo.Constraint(expr=model.new_exchangers <= 2)
    model.curved = pyo.Constraint(expr=model.investment**2 >= 0)
    before = state_of(model)
    proposals = [sorted(u.place[:2] for u in network) for network in screen(model, pair, Control(), 9)]
    assert sorted(proposals) == [[("H", "C")], [("H", "C"), ("H", "C")], [("H", "water"), ("steam", "C")]]
    assert state_of(model) == before


def test_screening_finds_a_retrofit_that_pays(mill):
    model = build_superstructure(mill)
    model.few = pyo.Constraint(expr=model.changes <= 1)
    (proposal,) = screen(model, mill, Control(), 1)
    network, cost = polish_in(model, mill, proposal, Control())
    assert Rating(mill, network).changes == 1
    assert cost < 0.8 * Rating(mill, mill.baseline).annual_cost


@needs_shared
def test_screening_and_polish_come_close_to_the_best_of_four_streams():
    site = benchmark("yee-grossmann-4")
    found = [polish(site, network, Control()) for network in screen(build_superstructure(site), site, Control(), 3)]
    assert min(Rating(site, network).annual_cost for network in found) < 154_998


def test_the_example_of_the_model_page_holds(pair):
    page = (Path(__file__).parents[2] / "docs/network-model.md").read_text(encoding="utf-8")
    names = {}
    exec(re.search(r"```python\n(.*?)```", page, re.S)[1], names)
    model = build_superstructure(pair)
    names["extend"](model)
    network, _ = polish_in(model, pair, next(screen(model, pair, Control(), 1)), Control())
    assert [rated.area_m2 for rated in Rating(pair, network).units if rated.unit.place.stage != END] == pytest.approx(
        [90]
    )
