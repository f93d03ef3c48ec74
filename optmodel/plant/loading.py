"""From an instance file's keys to a plant."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from optmodel.errors import InputError
from optmodel.inputs.derived import made_from
from optmodel.inputs.section import KeyFault
from optmodel.inputs.series import Quantity, load_series
from optmodel.inputs.timeline import Timeline
from optmodel.inputs.validation import validate
from optmodel.plant.derived import with_derived_keys, with_units_counted_out
from optmodel.plant.instance import Plant
from optmodel.plant.review import check_ranges, doubts, readings_of
from optmodel.plant.schema import DispatchSpec, PlantSpec
from optmodel.plant.varying import series_uses
from optmodel.solvers.outcome import Vector


def load_plant(document: Mapping[str, Any], folder: Path, origin: str, schema: type[PlantSpec] = DispatchSpec) -> Plant:
    spec = validate(schema, _with_series_named(document), origin)
    leading = [demand.load_mw for demand in spec.demands.values() if isinstance(demand.load_mw, str)]
    loaded = load_series(spec.series, _quantities(spec, origin), leading, spec.time, folder, origin)
    plant = Plant(
        kind=spec.kind,
        name=spec.name or Path(origin).stem,
        currency=spec.currency,
        origin=origin,
        input_hash=_hash(spec, loaded.timeline, loaded.values),
        spec=with_units_counted_out(spec),
        timeline=loaded.timeline,
        series=loaded.values,
    )
    check_ranges(plant)
    plant = with_derived_keys(plant)
    check_ranges(plant)
    try:
        plant.spec.check_connections()
    except KeyFault as fault:
        raise InputError(f"{origin}: {fault}") from None
    readings = {f"series.{name}": reading for name, reading in loaded.readings.items()}
    return replace(plant, readings=readings | readings_of(plant), warnings=(*loaded.warnings, *doubts(plant)))


def _with_series_named(document: Mapping[str, Any]) -> dict[str, Any]:
    """Move each pandas Series that stands in place of a number to [series], under its dotted key."""
    found: dict[str, pd.Series] = {}

    def named(value: Any, key: str) -> Any:
        if isinstance(value, pd.Series):
            found[key] = value
            return key
        if isinstance(value, Mapping):
            return {inner: named(entry, f"{key}.{inner}") for inner, entry in value.items()}
        if isinstance(value, list):
            return [named(entry, f"{key}.{number}") for number, entry in enumerate(value, start=1)]
        return value

    moved = {key: value if key == "series" else named(value, key) for key, value in document.items()}
    return moved | {"series": {**moved.get("series", {}), **found}} if found else moved


def _quantities(spec: PlantSpec, origin: str) -> dict[str, Quantity]:
    quantities: dict[str, Quantity] = {}
    for key, name, varies in series_uses(spec):
        if quantities.setdefault(name, varies.quantity) != varies.quantity:
            other = quantities[name].replace("_", " ")
            raise InputError(f'{origin}: {key} names "{name}", which is a {other}. Give it a series of its own.')
    forecasts = spec.foresight.forecasts if hasattr(spec, "foresight") else {}
    for name in (name for name in quantities if name not in forecasts and name not in forecasts.values()):
        # The operator would know the real values of that part through the whole.
        for part in (part for part in made_from(name, spec.series, origin) if part in forecasts):
            raise InputError(
                f'{origin}: foresight.forecasts has "{part}", but not "{name}", which is made of it. '
                f'Make a forecast of "{name}" in the same way from "{forecasts[part]}", and add it.'
            )
    return quantities


def _hash(spec: PlantSpec, timeline: Timeline, series: Mapping[str, Vector]) -> str:
    """The same for the same plant and numbers, however the files were saved."""
    keys = spec.model_dump_json(exclude={"name", "series", "time"}, exclude_defaults=True)
    digest = hashlib.sha256(f"{keys} {timeline.label(0)} {timeline.step_minutes} {len(timeline)}".encode())
    for name in sorted(series):
        digest.update((series[name].round(9) + 0.0).tobytes())
    return digest.hexdigest()
