"""The flow diagram and the Sankey chart."""

import json
import random
from itertools import combinations
from xml.etree import ElementTree

import pytest

import optmodel
from optmodel.plant.network import graph_of
from optmodel.report.plant.flow_diagram import flow_diagram
from optmodel.report.plant.sankey import losses_mwh, net_bands, sankey
from tests.report.campus import campus
from tests.seeds import seeds


def flow(source, target, mwh, carrier="hot_water"):
    return {"from": source, "to": target, "carrier": carrier, "mwh": mwh}


def random_flows(seed, units=30, buses=10):
    rng, flows = random.Random(seed), []

    def join(source, target, carrier="hot_water"):
        flows.append(flow(source, target, rng.uniform(1, 100), carrier))

    join("grid", "buses.electricity", "electricity")
    for k in range(buses):
        join(f"buses.area {k}", f"demands.town {k}")
    for k in range(1, buses):
        join(f"buses.area {rng.randrange(k)}", f"units.pipe {k}")
        join(f"units.pipe {k}", f"buses.area {k}")
    for k in range(units - buses + 1):
        unit, (here, there) = f"units.<unit> & {k}", rng.sample(range(buses), 2)
        join(unit, f"buses.area {here}")
        if (kind := rng.random()) < 0.7:
            join(f"fuels.{rng.choice(['gas', 'wood'])}", unit, "fuel")
        elif kind < 0.9:
            join("buses.electricity", unit, "electricity")
        else:
            join(f"buses.area {there}", unit)
        if kind < 0.15:
            join(unit, "buses.electricity", "electricity")
    return flows


def texts(drawing):
    return {each.text for each in ElementTree.fromstring(drawing.picture).iter("text")}


@pytest.mark.parametrize("seed", seeds(2, 30))
def test_in_a_large_plant_with_loops_no_two_boxes_overlap_and_all_are_in_view(seed):
    flows = random_flows(seed)
    for drawing in (flow_diagram({}, flows), sankey(flows, "")):
        svg = ElementTree.fromstring(drawing.picture)
        boxes = [[float(each.get(key)) for key in ("x", "y", "width", "height")] for each in svg.iter("rect")]
        *_, width, height = map(float, svg.get("viewBox").split())
        assert all(0 <= x <= width - w and 0 <= y <= height - h for x, y, w, h in boxes)
        for a, b in combinations(boxes, 2):
            assert any(a[k] + a[k + 2] < b[k] or b[k] + b[k + 2] < a[k] for k in (0, 1))
        assert {f"<unit> & {k}" for k in range(21)} <= texts(drawing)


def test_the_diagram_is_drawn_from_json_before_a_solve():
    keys = campus(4)
    graph = json.loads(json.dumps(graph_of(optmodel.load(keys))))
    names = {name for group in ("fuels", "meters", "units", "buses", "stores", "demands") for name in keys[group]}
    assert names | {"grid", "electricity"} <= texts(flow_diagram(**graph))


def test_the_sankey_nets_stores_and_unmet_load_but_not_the_meter():
    bands = net_bands(
        [
            flow("grid", "buses.e", 5, "electricity"),
            flow("buses.e", "grid", 2, "electricity"),
            flow("buses.e", "units.pump", 3, "electricity"),
            flow("units.pump", "buses.h", 9),
            flow("buses.h", "stores.tank", 4),
            flow("stores.tank", "buses.h", 3),
            flow("buses.h", "demands.town", 10),
            flow("demands.town", "buses.h", 2),
        ]
    )
    assert {band[:2]: band.mwh for band in bands} == {
        ("ends.grid, bought", "buses.e"): 5,
        ("buses.e", "ends.grid, sold"): 2,
        ("buses.e", "units.pump"): 3,
        ("units.pump", "buses.h"): 9,
        ("buses.h", "stores.tank"): 1,
        ("buses.h", "demands.town"): 8,
    }
    assert losses_mwh(bands) == {"units.pump": -6, "stores.tank": 1}


def test_a_loop_is_cut_at_its_smallest_flow():
    bands = net_bands([flow("units.a", "buses.b", 3), flow("buses.b", "buses.c", 2), flow("buses.c", "units.a", 1)])
    assert [band[:2] for band in bands if band.mwh == 1] == [("buses.c", "ends.to a"), ("ends.from c", "units.a")]
    assert sankey([flow("units.a", "buses.b", 0)], "") is None
