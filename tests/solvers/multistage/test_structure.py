"""What is read from a matrix: steps, stores, logic and areas."""

import itertools

import numpy as np
import pyomo.core as pyo
import pytest

import optmodel
from optmodel.solvers.compiler import compile_linear
from optmodel.solvers.control import Control
from optmodel.solvers.multistage.automaton import letters_of
from optmodel.solvers.steps import GLOBAL, steps_and_families
from tests.networks import short_runs
from tests.plants import boiler, plant, tank
from tests.solvers.multistage.searching import structure_of

LOAD = [3, 1, 4, 1, 5, 2]


def test_steps_are_found_in_any_index():
    model = pyo.ConcreteModel()
    model.steps = pyo.RangeSet(0, 9)
    model.flow = pyo.Var(["a", "b"], model.steps, range(2))
    model.hour = pyo.Block(model.steps, rule=lambda block, _: block.add_component("x", pyo.Var()))
    model.size = pyo.Var(range(3))
    model.objective = pyo.Objective(expr=model.size[0])
    compiled = compile_linear(model, Control())
    columns = compiled.columns_of([model.flow["b", 7, 1], model.hour[4].x, model.size[2]])
    assert steps_and_families(compiled.variables, 10)[0][columns].tolist() == [7, 4, GLOBAL]


def test_a_store_of_a_users_own_is_found_like_any_other():
    keys = plant(LOAD, stores={"tank": tank(4, loss_per_hour=0.1)})
    keys["units"]["bunker"] = {"type": "bunker"}
    assert sorted(store.retention[-1] for store in structure_of(keys).stores) == pytest.approx([0.9, 1])


def test_a_unit_needs_a_state_only_if_its_past_matters():
    rules = [{}, {"start_cost": 1}, {"min_up_h": 3, "min_down_h": 2}]
    found = [structure_of(plant(LOAD * 3, {"min_mw": 2} | each)).logic for each in rules]
    assert [[unit.automaton.states for unit in logic] for logic in found] == [[], [2], [5]]


def accepts(automaton, letters):
    state = 0
    for table, letter in zip(automaton.table, letters, strict=True):
        if (state := automaton.successor[table, state, letter]) < 0:
            return False
    return True


@pytest.mark.parametrize("unit", [boiler(min_mw=2, min_up_h=2, min_down_h=3), {"type": "furnace", "style": 2, "up": 3}])
def test_an_automaton_accepts_just_the_solutions_of_its_rows(unit):
    model = optmodel.build(optmodel.load(plant(LOAD, units={"own": unit, "gas": boiler("gas")})))
    short_runs(model, model.units["own"], np.random.RandomState(0))
    structure = structure_of(model)
    (logic,) = structure.logic
    rows, values, accepted = structure.problem.matrix.with_rows(logic.rows), np.zeros(len(structure.problem.step)), 0
    for letters in itertools.product(range(4), repeat=len(LOAD)):
        values[logic.columns] = letters_of(2)[list(letters)]
        assert accepts(logic.automaton, letters) == (not rows.missed_rows(values).any())
        accepted += accepts(logic.automaton, letters)
    assert accepted > 5 and len(logic.rows) > 2 * len(LOAD)


def test_a_start_that_could_gain_from_a_fraction_is_not_taken_for_whole():
    assert structure_of(plant(LOAD, units={"own": {"type": "furnace", "style": 3, "up": 2}})).logic == []


def test_units_belong_to_the_stores_of_their_bus():
    units = {f"{bus} {k}": boiler(bus=bus, min_mw=1, start_cost=1) for bus, k in ("a1", "b1", "b2")}
    units["pipe"] = {"type": "valve", "from_bus": "a", "bus": "b"}
    stores = {"a": tank(3, bus="a"), "b": tank(3, bus="b"), "pit": tank(900, bus="b", max_discharge_mw=1)}
    structure = structure_of(plant(LOAD, buses={"a": {}, "b": {}}, units=units, stores=stores))
    assert [(len(area.stores), len(area.logic)) for area in structure.areas] == [(1, 1), (2, 2)]
    assert structure.seasonal == structure.stores[2:]
