"""The size search on random plants, against brute force and the plain MILP."""

import pytest

import optmodel
from optmodel.plant.sizing import search, trials
from optmodel.plant.sizing.model import check_one_model
from tests.plant.open_plants import changed_model, check_against_brute_force, check_against_each_other, open_plant

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.fixture(autouse=True)
def _as_on_a_long_horizon(monkeypatch):
    monkeypatch.setattr(search, "_FEW_STEPS", 0)


def quick_and_slow(quick, slow):
    """Seeds are picked, as the on/off rules of some plants take minutes to prove."""
    return [*quick, *(pytest.param(seed, marks=pytest.mark.slow) for seed in slow)]


def fits_one_model(sizing):
    try:
        check_one_model(sizing)
    except optmodel.InputError:
        return False
    return True


@pytest.mark.parametrize(
    "seed", quick_and_slow([3, 12, 13], [0, 1, 6, 7, 11, 15, 18, 19, 25, 26, 27, 35, 40, 48, 53, 57])
)
def test_no_sizes_beat_the_bound_and_none_beat_the_answer_by_more_than_the_gap(seed):
    keys = open_plant(seed)
    found = optmodel.solve(sizing := optmodel.load(keys))
    assert found.status in ("optimal", "infeasible")
    check_against_brute_force(keys, found, seed)
    if fits_one_model(sizing):
        check_against_each_other(found, optmodel.solve(sizing, method="milp"))


@pytest.mark.parametrize(
    "seed", quick_and_slow([201, 228], [202, 204, 205, 206, 207, 208, 213, 218, 219, 222, 225, 229, 234, 235, 237])
)
def test_a_changed_model_agrees_with_the_plain_one(seed):
    keys = open_plant(seed)
    found, plain = (optmodel.solve(changed_model(keys, seed), method=method) for method in ("auto", "milp"))
    assert found.status == plain.status
    assert found.status == "infeasible" or found.audit.passed
    check_against_each_other(found, plain)


@pytest.mark.slow
def test_sizes_are_not_rounded_past_a_kink_in_their_price():
    """The grants of this CHP unit pay for 1.6667 MW, and 1.67 MW costs 0.9 % of the NPV."""
    sizing = optmodel.load(open_plant(5))
    assert optmodel.solve(sizing).objective == pytest.approx(optmodel.solve(sizing, method="milp").objective, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [3, 12, 13, 53])
@pytest.mark.parametrize("options", [{"time_limit": 0.01}, {"time_limit": 0.2}, {"gap": 0, "time_limit": None}])
def test_what_it_claims_holds_on_one_core_at_any_limit(seed, options, monkeypatch):
    monkeypatch.setattr(trials, "CORES", 1)
    keys = open_plant(seed)
    found = optmodel.solve(optmodel.load(keys), **options)
    if found.status == "no_solution":
        assert options["time_limit"]
    elif found.bound is None:
        assert found.status == "feasible"
        assert found.summary["no_bound"]
    else:
        check_against_brute_force(keys, found, seed)
