"""What a program written against a release may rely on. Add to these lists; never change or remove an entry."""

import inspect
from dataclasses import fields

import pytest
import typer

import optmodel
from optmodel.cli import app
from optmodel.cli.exits import Exit
from optmodel.plant.components.own import Horizon
from optmodel.studies.kinds import KINDS
from tests.plants import plant, tank

SOLVING = "gap=0.001, time_limit=600.0, method='auto'"
SIGNATURES = {
    "load": "(source, overrides=None)",
    "build": "(instance)",
    "solve": f"(problem, *, {SOLVING}, scheduler=None)",
    "sweep": "(source, vary=None, *, scenarios=None, one_at_a_time=False, columns=(), extend=(), "
    f"{SOLVING}, workers=None, scheduler=None, out=None)",
    "Result.write": "(self, folder)",
    "Unit.build": "(self, block, horizon)",
    "Unit.check": "(self, columns, horizon)",
    **{f"{part}.derived_keys": "(self, horizon)" for part in ("Source", "Converter", "Store", "Link")},
}
OPTIONS = {
    "solve": "--out --gap --time-limit --method --scheduler --extend --set --json",
    "check": "--set --extend",
    "new": "",
    "pinch": "--approach --out --sheet --period --decimal --encoding --set --json",
    "export": "--to --set --extend",
    "sweep": "--vary --scenarios --one-at-a-time --column --out --workers --scheduler --gap --time-limit --method "
    "--extend --set --json",
    "bench": "--method --references --out --workers --scheduler --gap --time-limit --extend --json",
}


def test_the_public_names():
    assert optmodel.__all__ == [
        *("Converter", "InputError", "Instance", "Link", "OptmodelError", "Result", "SolverError", "Source", "Store"),
        *("Unit", "Varying"),
        *("build", "load", "solve", "sweep"),
    ]
    assert all(getattr(optmodel, name) for name in optmodel.__all__)
    assert issubclass(optmodel.InputError, optmodel.OptmodelError)
    assert issubclass(optmodel.SolverError, optmodel.OptmodelError)


@pytest.mark.parametrize("name", SIGNATURES)
def test_the_signatures(name):
    owner, _, method = name.partition(".")
    signature = inspect.signature(getattr(getattr(optmodel, owner), method) if method else getattr(optmodel, owner))
    bare = [parameter.replace(annotation=parameter.empty) for parameter in signature.parameters.values()]
    assert str(inspect.Signature(bare)) == SIGNATURES[name]


@pytest.mark.parametrize("command", OPTIONS)
def test_the_options_of_each_command(command):
    parameters = typer.main.get_command(app).commands[command].params
    assert {name for each in parameters for name in each.opts if name[0] == "-"} == set(OPTIONS[command].split())


def test_the_exit_statuses():
    assert [Exit.SOLVED, Exit.FAILED, Exit.BAD_INPUT, Exit.INFEASIBLE, Exit.NO_SOLUTION] == [0, 1, 2, 3, 4]


def test_the_methods_of_each_kind():
    methods = {kind: {"auto"} for kind in ("tank-design", "boiler-rating", "chp-cycle", "biochar", "condenser-design")}
    methods |= {kind: {"auto"} for kind in ("pinch", "water-tanks")}
    methods |= {kind: {"auto", "milp"} for kind in ("min-matches", "hen-synthesis", "hen-retrofit")}
    methods |= {"sizing": {"auto", "milp", "rules"}, "dispatch": {"auto", "milp", "rules", "windows", "rolling"}}
    assert {kind: set(study().methods) for kind, study in KINDS.items()} == methods


def test_the_parts_of_an_instance_a_model_and_a_result():
    instance = optmodel.load(plant([3, 1], {"min_mw": 2}, stores={"tank": tank(2)}))
    model = optmodel.build(instance)
    result = optmodel.solve(model)
    for thing, names in (
        (instance, "kind name currency readings warnings"),
        (model, "steps step_h cost objective buses limits units stores demands"),
        (model.units["wood"], "heat fuel electricity on start cost"),
        (model.stores["tank"], "level net_charge"),
        (result, "kind name status objective bound gap method seconds explanation warnings summary tables"),
        (result.audit, "passed checks violations"),
    ):
        assert [name for name in names.split() if not hasattr(thing, name)] == []
    assert {field.name for field in fields(Horizon)} >= {"steps", "step_h", "times", "values"}


def test_the_absolute_gap():
    result = optmodel.solve(optmodel.load(plant([3, 1])))
    result.objective, result.bound = -2.0, -7.5
    assert result.absolute_gap == result.summary["absolute_gap"] == 5.5
    result.bound = None
    assert result.absolute_gap is result.summary["absolute_gap"] is None
