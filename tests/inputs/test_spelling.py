import pytest

import optmodel
from optmodel.errors import InputError
from optmodel.inputs.section import suggestion
from tests.plants import plant

KEYS = ["max_mw", "start_cost", "sell_price_per_mwh", "efficiency", "buses", "min_up_h", "max_starts", "import_mw"]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("max_kw", "max_mw"),
        ("mxa_kw", "max_mw"),
        ("MaxMW", "max_mw"),
        ("strat_costs", "start_cost"),
        ("sell_price", "sell_price_per_mwh"),
        ("sell_price_eur_per_kwh", "sell_price_per_mwh"),
        ("eficency", "efficiency"),
        ("bus", "buses"),
        ("min_up_hours", "min_up_h"),
    ],
)
def test_near(typed, meant):
    assert suggestion(typed, KEYS) == f'Did you mean "{meant}"?'


@pytest.mark.parametrize(
    "typed", ["stop_cost", "peak_price_per_mw", "min_mw", "min_starts", "export_mw", "charge_efficiency", ""]
)
def test_not_near(typed):
    assert suggestion(typed, KEYS) == f"Choose from: {', '.join(KEYS)}."


@pytest.mark.parametrize("key", ["units.wood.type", "stores.tank.type"])
def test_an_unknown_type_mentions_extend(key):
    with pytest.raises(InputError, match=r"Choose from: .*--extend FILE"):
        optmodel.load(plant([1]), {key: "kiln"})
