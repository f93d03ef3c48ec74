"""One set of sizes for weighted scenarios, against hand calculations and a dispatch of every size."""

import random
import tomllib
from itertools import product

import pytest

import optmodel
from optmodel.report.plant.sizing import describe
from optmodel.studies import examples
from tests.plants import boiler, plant, solved, tank
from tests.seeds import seeds
from tests.shared_data import SHARED, needs_shared

# Each MWh of tank moves 1 MWh from gas to wood every 2 h, up to the peak's excess over 5 MW, and 3 at most.
WORTH = 20 * 4380
PEAKS = {"mild": {"weight": 1, "set": {"series": {"load": [2, 6]}}}, "cold": {"weight": 3}}


def sizing(scenarios=PEAKS, cost=40_000, **sections):
    store = tank({"min": 0, "max": 10}, investment={"reference_size": 1, "reference_cost": cost})
    keys = plant([2, 9], {"min_mw": 1}, stores={"tank": store}, economics={"years": 1, "interest": 0})
    return keys | {"kind": "sizing", "demand_changes": [], "price_changes": [], "scenarios": scenarios} | sections


def sized(keys, gap=1e-6):
    result = optmodel.solve(optmodel.load(keys), gap=gap)
    assert (result.status, result.audit.violations) == ("optimal", ()), result.explanation
    return result


def by_scenario(result, column):
    return result.tables["scenarios"].set_index("scenario")[column].to_dict()


def test_the_expected_npv_pays_for_the_likely_peak(tmp_path):
    result = sized(sizing())
    npvs = {"cold": 3 * WORTH - 120_000, "mild": WORTH - 120_000}
    assert result.summary["sizes"]["tank"] == pytest.approx(3, abs=1e-4)
    assert result.objective == pytest.approx(0.75 * npvs["cold"] + 0.25 * npvs["mild"], abs=1)
    assert by_scenario(result, "npv") == pytest.approx(npvs, abs=5)
    assert by_scenario(result, "regret") == pytest.approx({"cold": 0, "mild": 80_000}, abs=5)
    assert by_scenario(result, "tank.best_size") == pytest.approx({"cold": 3, "mild": 1}, abs=1e-4)
    uncertainty = result.summary["uncertainty"]
    assert (uncertainty["shown"], uncertainty["chance_of_loss"]) == ("cold", 0.25)
    assert result.summary["savings"]["npv"] == pytest.approx(npvs["cold"], abs=5)
    page = describe(result)
    assert "an expected net present value of 99,000" in page.headline
    assert "those of “cold”, the likeliest scenario" in page.lead
    assert "What it saves, in “cold”" in result.write(tmp_path).read_text(encoding="utf-8")


def test_aversion_keeps_to_what_pays_in_the_worst_case():
    # The second MWh earns (1 - 0.5) * 0.75 * WORTH = 32,850, and costs 40,000.
    result = sized(sizing(risk={"aversion": 0.5, "worst_share": 0.25}))
    assert result.summary["sizes"]["tank"] == pytest.approx(1, abs=1e-4)
    assert result.objective == pytest.approx(WORTH - 40_000, abs=1)
    assert result.summary["uncertainty"]["chance_of_loss"] == 0
    assert "with the worst scenarios weighed in" in describe(result).headline


def test_building_nothing_has_a_regret_too(tmp_path):
    result = sized(sizing({"flat": {"weight": 3, "set": {"series.load": [2, 4]}}, "cold": {}}))
    assert (result.summary["sizes"], result.objective) == ({"tank": 0}, 0)
    assert by_scenario(result, "regret") == pytest.approx({"flat": 0, "cold": 3 * (WORTH - 40_000)}, abs=5)
    assert "Build nothing: no size pays for itself on average." in result.write(tmp_path).read_text(encoding="utf-8")


def test_a_search_that_tried_nothing_does_not_advise_against_building(monkeypatch):
    monkeypatch.setattr("optmodel.plant.sizing.study.search_sizes", lambda *_: float("inf"))
    monkeypatch.setattr("optmodel.plant.sizing.study.outline", lambda *_: None)
    result = optmodel.solve(optmodel.load(sizing({})))
    assert describe(result).headline.startswith("No size is recommended")


def test_a_rule_is_sized_for_scenarios_without_a_bound(tmp_path):
    result = optmodel.solve(optmodel.load(sizing()), method="rules")
    assert (result.status, result.bound, result.audit.violations) == ("feasible", None, ())
    assert "“cold” (no bound)" in result.write(tmp_path).read_text(encoding="utf-8")


def cvar(npvs, weights, share):
    """By cutting the weight into equal slices."""
    slices = sorted(npv for name, npv in npvs.items() for _ in range(10 * weights[name]))
    worst = slices[: round(share * len(slices))]
    return sum(worst) / len(worst)


@pytest.mark.parametrize("steps", [8, pytest.param(48, marks=pytest.mark.slow)])
@pytest.mark.parametrize("seed", seeds(1, 8))
def test_scenarios_agree_with_a_dispatch_of_every_size(seed, steps):
    """Three scenarios of 48 steps are too long for one MILP, and so are decomposed."""
    rng = random.Random(seed)
    wood = {"min_mw": rng.choice([2, 3]), "start_cost": rng.choice([0, 25]), "min_up_h": rng.choice([0, 3])}
    loads = {
        name: [round(rng.uniform(0.5, top), 1) for _ in range(steps)]
        for name, top in zip("abc", (9, 7, 5), strict=True)
    }
    gas, growth = {"a": 30, "b": rng.choice([12, 45]), "c": 20}, {"a": 0, "b": 0, "c": 0.2}
    weights = {name: rng.randint(1, 4) for name in loads}
    risk = {"aversion": rng.choice([0.4, 1]) * (seed % 2), "worst_share": rng.choice([0.1, 0.5])}
    prices = {"tank": {size: rng.uniform(30_000, 60_000) * size**0.6 for size in (1, 3, 7)}}
    prices |= {"extra": {1.5: rng.uniform(10_000, 60_000)}} if seed % 3 == 2 else {}

    def keys(name, sizes):
        keys = plant(loads[name], wood, stores={"tank": tank(sizes["tank"], loss_per_hour=0.01)})
        keys["units"] |= {"extra": boiler(max_mw=sizes["extra"], min_share=0.5)} if sizes.get("extra") else {}
        return keys

    def yearly_cost(name, sizes):
        changes = {"series.load": [mw * (1 + growth[name]) for mw in loads[name]], "fuels.gas.price_per_mwh": gas[name]}
        return solved(keys(name, dict(zip(prices, sizes, strict=True))), changes).objective * 8760 / steps

    options = list(product(*([0, *each] for each in prices.values())))
    costs = {(name, sizes): yearly_cost(name, sizes) for name in loads for sizes in options}
    outlay = {
        sizes: sum(each.get(size, 0) for each, size in zip(prices.values(), sizes, strict=True)) for sizes in options
    }
    npvs = {
        sizes: {name: costs[name, options[0]] - costs[name, sizes] - outlay[sizes] for name in loads}
        for sizes in options
    }

    def mixed(sizes):
        mean, worst = (cvar(npvs[sizes], weights, share) for share in (1, risk["worst_share"]))
        return (1 - risk["aversion"]) * mean + risk["aversion"] * worst

    scenarios = {
        name: {
            "weight": weights[name],
            "demand_change": growth[name],
            "set": {"series.load": loads[name], "fuels.gas.price_per_mwh": gas[name]},
        }
        for name in loads
    }
    offers = {name: {"choices": list(each), "costs": list(each.values())} for name, each in prices.items()}
    study = keys("a", offers) | {"kind": "sizing", "economics": {"years": 1, "interest": 0}, "risk": risk}
    result = sized(study | {"scenarios": scenarios, "demand_changes": [], "price_changes": []})

    best, uncertainty = max(options, key=mixed), result.summary["uncertainty"]
    regrets = {name: max(each[name] for each in npvs.values()) - npvs[best][name] for name in loads}
    assert result.summary["sizes"] == dict(zip(prices, best, strict=True))
    assert (result.objective, result.bound) == pytest.approx((mixed(best), mixed(best)), abs=1)
    assert by_scenario(result, "npv") == pytest.approx(npvs[best], abs=1)
    assert by_scenario(result, "regret") == pytest.approx(regrets, abs=1)
    assert by_scenario(result, "most_regret") == pytest.approx(regrets, abs=1)
    assert uncertainty["expected"] == pytest.approx(cvar(npvs[best], weights, 1), abs=1)
    assert uncertainty["cvar"] == pytest.approx(cvar(npvs[best], weights, risk["worst_share"]), abs=1)
    losing = sum(weight for name, weight in weights.items() if npvs[best][name] < -0.01)
    assert uncertainty["chance_of_loss"] == pytest.approx(losing / sum(weights.values()))


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        ({"set": {"stores.tank.capacity_mwh.max": 20}}, "scenarios.odd: set changes what can be bought"),
        ({"set": {"stores.tank.investment.reference_cost": 1}}, "scenarios.odd: set changes what can be bought"),
        ({"set": {"units.gas.upkeep_per_year": 1}}, "scenarios.odd: set changes what can be bought"),
        ({"set": {"economics": {"years": 5}}}, "scenarios.odd: set changes .* the economics"),
        ({"set": {"fuels.gas.prize_per_mwh": 5}}, "(?s)scenarios.odd.*prize_per_mwh.*price_per_mwh"),
        ({"set": {"series.load": {"file": "absent.csv"}}}, "scenarios.odd"),
        ({"set": {"risk": {"aversion": 1}}}, "scenarios.odd: set cannot change risk"),
        ({"set": 3}, "scenarios.odd.set"),
        ({"weight": 0}, "scenarios.odd.weight"),
        ({"wieght": 1}, "(?s)wieght.*weight"),
    ],
)
def test_a_bad_scenario_is_named(scenario, message):
    with pytest.raises(optmodel.InputError, match=message):
        optmodel.load(sizing({"usual": {}, "odd": scenario}))


def test_a_scenario_cannot_change_what_a_linked_study_reads():
    keys = sizing({"wet": {"set": {"fuels": {"wood": {"moisture": 0.5}}}}})
    with pytest.raises(optmodel.InputError, match=r"scenarios\.wet cannot set fuels\.wood\.moisture"):
        optmodel.load(keys, {"units.wood.rating": "boiler.toml"})


@pytest.mark.parametrize("risk", [{"aversion": 0.5}, {"worst_share": 0.3}])
def test_risk_needs_scenarios(risk):
    with pytest.raises(optmodel.InputError, match="needs scenarios"):
        optmodel.load(sizing({}, risk=risk))


def test_a_study_of_another_kind_takes_no_scheduler():
    instance = optmodel.load(examples.examples()["labidi-tank-1"])
    with pytest.raises(optmodel.InputError, match="runs on one machine"):
        optmodel.solve(instance, scheduler="")


def test_one_model_refuses_scenarios():
    instance = optmodel.load(sizing())
    with pytest.raises(optmodel.InputError, match="holds one scenario"):
        optmodel.build(instance)
    with pytest.raises(optmodel.InputError, match="holds one scenario"):
        optmodel.solve(instance, method="milp")


@pytest.fixture
def with_files(tmp_path):
    """The hand case, with each scenario's load in a file."""
    for name, peak in (("cold", 9), ("mild", 6)):
        (tmp_path / f"{name}.csv").write_text(f"time,load_mw\n2024-01-01 00:00,2\n2024-01-01 01:00,{peak}\n")
    (file := tmp_path / "sizing/years.toml").parent.mkdir()
    file.write_text("""
kind = "sizing"
demand_changes = []
price_changes = []
series.load.file = "../cold.csv"
demands.town.load_mw = "load"
fuels = { wood.price_per_mwh = 10, gas.price_per_mwh = 30 }
units.wood = { type = "boiler", fuel = "wood", efficiency = 1, max_mw = 5 }
units.gas = { type = "boiler", fuel = "gas", efficiency = 1, max_mw = 10 }
stores.tank = { type = "generic", capacity_mwh = { choices = [1, 3], costs = [40000, 120000] } }
economics = { years = 1, interest = 0 }
scenarios.cold.weight = 3
scenarios.mild.set.series.load.file = "../mild.csv"
""")
    return file


def test_a_copied_example_has_the_files_of_its_scenarios(with_files, tmp_path, monkeypatch):
    monkeypatch.setattr(examples, "_FOLDER", tmp_path)
    copy = examples.copy_example("years", tmp_path / "far/away")
    assert sized(copy).objective == pytest.approx(99_000)


@pytest.mark.slow
def test_a_sweep_carries_the_files_of_the_scenarios(with_files, tmp_path):
    result = optmodel.sweep(with_files, {"risk.aversion": [0, 1]}, workers=1, out=tmp_path / "out")
    table = result.tables["sweep"]
    assert table["objective"].tolist() == pytest.approx([99_000, WORTH - 40_000])
    assert table["uncertainty.chance_of_loss"].tolist() == [0.25, 0]


@pytest.mark.slow
@needs_shared
def test_one_tank_for_two_measured_years():
    keys = tomllib.loads((SHARED / "benchmarks/one-boiler-sizing.toml").read_text(encoding="utf-8"))
    files = {year: str(SHARED / f"data/heat/sonderborg/heat_load_Sonderburg_{year}.csv") for year in ("2017", "2019")}
    keys["series"]["load"]["file"] = files["2017"]
    scenarios = {year: {"set": {"series.load.file": file}} for year, file in files.items()}
    result = sized(keys | {"scenarios": scenarios, "demand_changes": [], "price_changes": []}, gap=0.001)
    npvs, size = by_scenario(result, "npv"), result.summary["sizes"]["tank"]
    for year, file in files.items():
        changes = {"kind": "dispatch", "series.load.file": file, "stores.tank.capacity_mwh": size}
        alone = optmodel.solve(optmodel.load(keys, changes), gap=1e-5)
        assert npvs[year] == pytest.approx(alone.summary["savings"]["npv"], rel=0.001)
    assert result.objective == pytest.approx(sum(npvs.values()) / 2)
    assert all(0 <= regret < 0.01 * result.objective for regret in by_scenario(result, "regret").values())
