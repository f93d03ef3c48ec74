"""Keys that follow from others: the units that a `count` stands for, and what a component works out itself."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from pydantic import TypeAdapter, ValidationError

from optmodel.errors import InputError
from optmodel.plant.components.component import Component, Horizon
from optmodel.plant.instance import Plant
from optmodel.plant.schema import PlantSpec, copies_of
from optmodel.plant.varying import Varies


def with_units_counted_out(spec: PlantSpec) -> PlantSpec:
    """A rule's order and a limit on starts then hold for each of them."""
    copies = {name: copies_of(name, getattr(unit, "count", 1)) for name, unit in spec.units.items()}
    if all(len(names) == 1 for names in copies.values()):
        return spec
    units = {
        copy: unit.model_copy(update={"count": 1}) if copy != name else unit
        for name, unit in spec.units.items()
        for copy in copies[name]
    }
    starts = {copy: most for name, most in spec.limits.max_starts.items() for copy in copies[name]}
    order = [copy for name in spec.rules.order for copy in copies[name]]
    limits, rules = (
        spec.limits.model_copy(update={"max_starts": starts}),
        spec.rules.model_copy(update={"order": order}),
    )
    return spec.model_copy(update={"units": units, "limits": limits, "rules": rules})


def with_derived_keys(plant: Plant) -> Plant:
    """A value that varies becomes a series under its dotted key."""
    for group in ("units", "stores"):
        for name, component in getattr(plant.spec, group).items():
            place = f"{plant.origin}: {group}.{name}"
            try:
                derived = component.derived_keys(Horizon.of(plant))
            except InputError as error:
                raise InputError(f"{place}: {error}") from None
            for key, value in derived.items():
                _check(component, key, value, len(plant.timeline), f"{place}, of the type {type(component).__name__},")
                if np.ndim(value):
                    label = f"{group}.{name}.{key}"
                    plant = replace(plant, series={**plant.series, label: np.asarray(value, dtype=float)})
                plant = plant.with_keys(group, name, **{key: label if np.ndim(value) else float(value)})
    return plant


def _check(component: Component, key: str, value: Any, steps: int, place: str) -> None:
    field = type(component).model_fields.get(key)
    if field is None or key == getattr(component, "size_key", None):
        raise InputError(f'{place} derives "{key}", which is its size or no key of its part. Derive another.')
    if not np.isfinite(value).all():
        raise InputError(f"{place} derives a {key} that is not a finite number. Check its formula.")
    if not np.ndim(value):
        try:
            TypeAdapter(field.rebuild_annotation()).validate_python(float(value))
        except ValidationError:
            raise InputError(
                f"{place} derives a {key} of {value:g}, which is out of range. Check its formula."
            ) from None
    elif not any(isinstance(mark, Varies) for mark in field.metadata):
        raise InputError(f"{place} derives a series for {key}, which cannot vary. Give it one number.")
    elif np.shape(value) != (steps,):
        raise InputError(f"{place} derives {np.size(value)} values of {key} for {steps} steps. Give one for each.")
