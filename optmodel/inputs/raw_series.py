"""A series as its source gives it: not yet on a clock, not yet in the model's unit."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from optmodel.errors import InputError
from optmodel.inputs.numbers import Cell, Numbers
from optmodel.inputs.series_specs import SeriesSpec
from optmodel.inputs.stamps import Stamps, to_seconds
from optmodel.inputs.units import EXAMPLES, MODEL_UNITS, Quantity, Unit, parse_unit


@dataclass
class RawSeries:
    spec: SeriesSpec
    quantity: Quantity
    label: str
    """The source, as messages begin: "load.csv"."""
    title: str
    """The series, as messages call it: its column in quotes."""
    row_word: str
    lines: np.ndarray
    cells: Sequence[Cell]
    numbers: Numbers
    unit: Unit
    stamps: Stamps | None = None
    zone: dt.tzinfo | None = None
    """The clock of the stamps, if the instance or the source names it."""
    stamps_mark_ends: bool = False
    step_s: int | None = None
    """The length of each value, if it does not follow from the stamps."""
    is_final: bool = True
    """False if sums, products, a factor or an offset come first, so that only their result has a range."""
    reading: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def where(self, row: int) -> str:
        return f"{self.label}, {self.row_word} {self.lines[row]}"


def stated_unit(spec: SeriesSpec, quantity: Quantity, key: str) -> Unit | None:
    """The unit that the instance gives. `key` is the series' place, such as "plant.toml: series.load"."""
    if spec.unit is None:
        return None
    if quantity == "number":
        return Unit(spec.unit)
    if unit := parse_unit(spec.unit, quantity):
        return unit
    raise InputError(f'{key}.unit: "{spec.unit}" is not a unit of {quantity_text(quantity)}. Use {EXAMPLES[quantity]}.')


def quantity_text(quantity: Quantity) -> str:
    return quantity.replace("_", " ").replace("co2", "CO2")


def series_from_values(spec: SeriesSpec, quantity: Quantity, key: str) -> RawSeries:
    values = np.array(spec.values, dtype=float)
    raw = RawSeries(
        spec,
        quantity,
        label=key,
        title="the series",
        row_word="value",
        lines=np.arange(1, len(values) + 1),
        cells=values.tolist(),
        numbers=Numbers(values, np.zeros(len(values), dtype=bool)),
        unit=stated_unit(spec, quantity, key) or Unit(MODEL_UNITS[quantity]),
        reading={"source": f"{len(values):,} values given directly"},
    )
    raw.reading["unit"] = raw.unit.name or "none"
    if isinstance(spec.values, pd.Series):
        index = spec.values.index
        if index.hasnans:
            raise InputError(f"{raw.where(index.isna().argmax())}: the time stamp is missing. Drop that entry.")
        wall_s = to_seconds(index.tz_localize(None))
        raw.stamps = Stamps(wall_s, None if index.tz is None else wall_s - to_seconds(index))
        raw.zone = index.tz
    return raw
