"""Keys that follow from others: the units that a `count` stands for, and what a component works out itself."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from pydantic import TypeAdapter, ValidationError

from optmodel.errors import InputError
from optmodel.inputs.section import KeyFault
from optmodel.plant.components.component import Component, Horizon
from optmodel.plant.components.store import Store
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
            if derived and component.part:
                _check_together(getattr(plant.spec, group)[name], place)
    for name, store in plant.spec.stores.items():
        if store.min_mwh:
            plant = _with_least_level(plant, name, store)
    return plant


def _with_least_level(plant: Plant, name: str, store: Store) -> Plant:
    """By default the store begins at it."""
    least_mwh, most_mwh = plant.values(store.min_mwh), store.full_mwh * plant.values(store.availability)
    for step in np.flatnonzero(least_mwh > most_mwh + 1e-9)[:1]:
        raise InputError(
            f"{plant.origin}: stores.{name}.min_mwh is {least_mwh[step]:g} at {plant.timeline.label(step)}, above the "
            f"{most_mwh[step]:.6g} MWh that the store can hold then. Lower it, or raise the availability."
        )
    if store.final == "cyclic" or "initial_mwh" in store.model_fields_set:
        return plant
    return plant.with_keys("stores", name, initial_mwh=float(least_mwh[0]))


def _check_together(component: Component, place: str) -> None:
    """The part's own checks across its keys. They also turn a min_share into a min_mw."""
    if "min_mw" in type(component).model_fields and "min_mw" not in component.model_fields_set:
        object.__setattr__(component, "min_mw", 0.0)  # This copy is not yet anyone else's.
    try:
        for validator in type(component).__pydantic_decorators__.model_validators.values():
            if validator.info.mode == "after":
                validator.func(component)
    except KeyFault as fault:
        raise InputError(f"{place}, with the keys that it derives: {fault}") from None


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
