"""What a user has made of the model since it was built."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import pyomo.core as pyo

from optmodel.hen.networks.network import Network, Place
from optmodel.hen.networks.rating import TOLERANCE
from optmodel.hen.networks.site import Site
from optmodel.hen.networks.superstructure.edits import range_of
from optmodel.hen.networks.superstructure.layout import Layout
from optmodel.hen.networks.superstructure.values import assign, network_values

_SLACK = 2 * TOLERANCE  # Whatever the rating lets pass must pass here too.


def remember_as_built(model: pyo.Block) -> None:
    model._rules = {rule.local_name: len(rule) for rule in model.component_objects(pyo.Constraint)}
    model._variables = {variable.local_name for variable in model.component_objects(pyo.Var)}


def has_all_rules(model: pyo.Block) -> bool:
    """Whether every constraint that it was built with is still there, and active."""
    rules = ((model.component(name), rows) for name, rows in model._rules.items())
    return all(rule is not None and sum(row.active for row in rule.values()) >= rows for rule, rows in rules)


def added_variables(model: pyo.Block) -> list[Any]:
    added = (variable for variable in model.component_objects(pyo.Var) if variable.name not in model._variables)
    return [entry for variable in added for entry in variable.values()]


def added_rows(model: pyo.Block) -> list[Any]:
    added = (rule for rule in model.component_objects(pyo.Constraint, active=True) if rule.name not in model._rules)
    return [row for rule in added for row in rule.values() if row.active]


def closed_places(model: pyo.Block) -> set[Place]:
    """Where `exists`, or the duty of every period, is fixed or bounded to 0."""
    layout: Layout = model.layout

    def is_shut(slot: tuple[Any, ...]) -> bool:
        return range_of(model.duty[slot])[1] <= 0 or range_of(model.works[slot])[1] < 1

    return {
        place
        for place, slots in layout.slots_at.items()
        if range_of(model.exists[place])[1] < 1 or (slots and all(map(is_shut, slots)))
    }


def admits(model: pyo.Block, site: Site, network: Network) -> bool:
    """Load the network, and tell whether it meets every bound, fixed value and constraint."""
    if any(not v.is_continuous() and (v.value or 0) != round(v.value or 0) for v in added_variables(model)):
        return False
    for variable, value in network_values(model, site, network):
        lower, upper = range_of(variable)
        if not (_is_below(lower, value) and _is_below(value, upper)):
            return False
        assign([(variable, value)])
    return all(map(_holds, _rows_at_stake(model, network)))


def _rows_at_stake(model: pyo.Block, network: Network) -> Iterator[Any]:
    """The rows that were built for a vacant place hold anyway, and are most of the model."""
    vacant = set(model.layout.places).difference(unit.place for unit in network)
    for rule in model.component_objects(pyo.Constraint, active=True):
        built = rule.name in model._rules
        for index, row in rule.items():
            if row.active and not (built and isinstance(index, tuple) and index[:3] in vacant):
                yield row


def _holds(row: Any) -> bool:
    sides = [pyo.value(side, exception=False) for side in row.expr.args]
    if any(side is None for side in sides):
        return False
    return all(map(_is_below, sides, sides[1:])) and (not row.equality or _is_below(sides[1], sides[0]))


def _is_below(low: float, high: float) -> bool:
    return low <= high or low - high <= _SLACK * max(min(abs(low), abs(high)), 1)
