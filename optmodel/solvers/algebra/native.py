"""Blocks that someone writes in Pyomo, within a model of arrays. The rest of the model stays out of Pyomo."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import groupby
from typing import Any

import numpy as np
import pyomo.core as pyo

from optmodel.errors import InputError
from optmodel.solvers.algebra.block import Block
from optmodel.solvers.algebra.mirror import Mirror
from optmodel.solvers.algebra.parts import Address, Variable
from optmodel.solvers.compiler import building, refuse_what_is_not_linear
from optmodel.solvers.outcome import Vector
from optmodel.solvers.reader import Reader, domains_of
from optmodel.solvers.steps import steps_and_families


def state_in_pyomo(block: Block, write: Callable[[pyo.Block], None], shared: Iterable[str]) -> None:
    """Let `write` fill the block's Pyomo form, and read that into the arrays.

    Of its expressions, those named in `shared` become parts of the block. The others need not be linear.
    """
    model, mirror = block.model, Mirror.of(block.model)
    with building():
        native = mirror.block_at(block.path)
        write(native)
        refuse_what_is_not_linear(mirror.pyomo)
        for objective in mirror.pyomo.component_data_objects(pyo.Objective, active=True):
            raise InputError(f"The model needs exactly one active objective, and {objective.name} is a second one.")
        _read_variables(block, mirror)
        reader = Reader(mirror.variables)
        for address, rows in _by_component(block, _new(mirror, pyo.Constraint, mirror.constraints)):
            model.add_constraint(address, ([row.index() for row in rows],), reader.relation(rows))
            mirror.pair(address, model.constraints[address], rows)
        for name in shared:
            if name not in block and (component := native.component(name)) is not None:
                address, entries = Address(block.path, name), list(component.values())
                definition = reader.expression((entry, component) for entry in entries)
                mirror.pair(address, model.add_expression(address, definition), entries)


def values_in_pyomo(block: Block) -> dict[str, Vector]:
    """Of the block's variables and indexed expressions, as its Pyomo form holds them. No value counts as 0."""
    native = Mirror.of(block.model).block_at(block.path)
    values = {
        each.getname(fully_qualified=True, relative_to=native): [entry.value or 0.0 for entry in each.values()]
        for each in native.component_objects(pyo.Var)
    }
    for each in native.component_objects(pyo.Expression, descend_into=False):
        if each.is_indexed():
            values[each.local_name] = [pyo.value(entry) for entry in each.values()]
    return {name: np.array(own, dtype=float) for name, own in values.items()}


def _read_variables(block: Block, mirror: Mirror) -> None:
    model = block.model
    components = list(_by_component(block, _new(mirror, pyo.Var, mirror.variables)))
    steps, families = steps_and_families([entry for _, own in components for entry in own], model.step_count)
    first, families = model.column_count, families + model.family_count
    for address, entries in components:
        own = model.column_count - first + np.arange(len(entries))
        index = ([entry.index() for entry in entries],)
        variable = Variable(model.column_count, index, *domains_of(entries), steps[own], families[own])
        mirror.pair(address, model.add_variable(address, variable), entries)


def _new(mirror: Mirror, kind: type, known: list[Any]) -> list[Any]:
    """From the whole model, as a block can reach beyond itself. A reference is left to the component that it names."""
    ids = set(map(id, known))
    components = mirror.pyomo.component_objects(kind, active=True)
    entries = (entry for each in components if not each.is_reference() for entry in each.values())
    return [entry for entry in entries if id(entry) not in ids and entry.active]


def _by_component(block: Block, entries: list[Any]) -> Iterator[tuple[Address, list[Any]]]:
    prefix = f"{Mirror.of(block.model).block_at(block.path).name}."
    for _, group in groupby(entries, lambda entry: id(entry.parent_component())):
        own = list(group)
        name = own[0].parent_component().name
        yield Address(block.path if name.startswith(prefix) else (), name.removeprefix(prefix)), own
