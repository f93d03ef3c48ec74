"""What `optmodel check` says of a plant's network."""

import pytest

import optmodel
from tests.plants import boiler, plant, tank
from tests.report.campus import campus, cooling_only

PIPE = {"type": "pipe", "from_bus": "far", "bus": "heat"}
PUMP = {"type": "heat_pump", "cop": 3, "max_mw": 1, "from_bus": "far"}
FAR = {"demands.far": {"load_mw": 1, "bus": "far"}}


def test_check_lists_buses_and_links_and_warns(run):
    pipe = 'units.main={type="pipe", from_bus="heat", bus="far", max_mw=2, both_ways=true}'
    out = run("check", "plant.toml", "--set", "buses={heat={}, far={}, spare={}}", "--set", pipe).out
    assert "far    hot water; fed by main; feeds main" in out
    assert "main  heat <-> far (pipe, up to 2 MW)" in out
    assert "Warning: buses.spare is not connected: nothing is on it." in out


@pytest.mark.parametrize(
    ("parts", "loose"),
    [
        ({}, ["buses.far"]),
        (FAR, ["demands.far"]),
        ({"demands.far": FAR["demands.far"] | {"unmet_price_per_mwh": 9}}, ["demands.far"]),
        (FAR | {"units.pipe": PIPE}, ["demands.far", "units.pipe"]),
        (FAR | {"units.pipe": PIPE | {"both_ways": True}}, []),
        ({"units.stray": boiler(bus="far")}, ["units.stray"]),
        ({"units.stray": boiler(bus="far"), "stores.tank": tank(1, bus="far")}, ["units.stray"]),
        ({"units.stray": boiler(bus="far"), "units.pipe": PIPE}, []),
        ({"stores.tank": tank(1, bus="far")}, ["stores.tank"]),
        ({"fuels.oil": {"price_per_mwh": 1}}, ["fuels.oil", "buses.far"]),
        ({"meters.pumps": {"buy_price_per_mwh": 1}}, ["buses.far", "meters.pumps"]),
        (
            {
                "grid.buy_price_per_mwh": 1,
                "units.pump": PUMP,
            },
            ["units.pump"],
        ),
    ],
)
def test_loose_parts_are_named_at_load(parts, loose):
    warnings = optmodel.load(plant([1, 2], buses={"heat": {}, "far": {}}), parts).warnings
    assert [warning.partition(" is not connected")[0] for warning in warnings] == loose


def test_heat_cooling_and_electricity_are_read_and_doubted_apart():
    everything = optmodel.load(campus(4))
    assert everything.warnings == ()
    assert everything.readings["plant"]["electricity load"] == "5 MWh, 1.2 to 1.2 MW"
    cold = optmodel.load(cooling_only(), {"units.chiller.max_mw": 1})
    assert "load" not in cold.readings["plant"] and cold.readings["plant"]["cooling load"] == "4 MWh, 1 to 3 MW"
    assert [each[:63] for each in cold.warnings] == ["The cooling load averages 2 MW, and all units together give 1 M"]
