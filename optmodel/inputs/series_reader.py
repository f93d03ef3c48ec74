"""From the keys of a series to its raw values, with each file read once."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from pathlib import Path

from optmodel.errors import InputError
from optmodel.inputs.column_unit import quantity_in_file
from optmodel.inputs.instance_file import named_path
from optmodel.inputs.raw_series import RawSeries, series_from_values
from optmodel.inputs.series_file import Selection, select_columns, series_from_file
from optmodel.inputs.series_specs import SeriesSpec
from optmodel.inputs.table import read_tables
from optmodel.inputs.units import EXAMPLES, Quantity, is_plain_number, quantity_in
from optmodel.inputs.zones import find_zone


class SeriesReader:
    def __init__(self, specs: Mapping[str, SeriesSpec], folder: Path, origin: str) -> None:
        self._specs, self._folder, self._origin = specs, folder, origin
        self._read_tables = cache(read_tables)

    def read(self, name: str, quantity: Quantity) -> RawSeries:
        spec, key = self._specs[name], f"{self._origin}: series.{name}"
        if spec.file is None:
            raw = series_from_values(spec, quantity, key)
        else:
            raw = series_from_file(self._select(name, spec.file), spec, quantity, key)
        if spec.timezone:
            raw.zone = find_zone(spec.timezone)
        if spec.step_minutes:
            raw.step_s = max(1, round(spec.step_minutes * 60))
        return raw

    def measured(self, name: str, preferred: Quantity) -> Quantity | None:
        """The quantity whose unit the series states, in its keys or its file."""
        spec = self._specs[name]
        if spec.unit is not None:
            if quantity := quantity_in(spec.unit, preferred, is_heading=False):
                return quantity
            if is_plain_number(spec.unit):
                return "number"
            raise InputError(
                f'{self._origin}: series.{name}.unit: "{spec.unit}" is not a known unit. '
                f'Use {EXAMPLES["load" if preferred == "number" else preferred]}, or "1" for a plain number.'
            )
        if spec.file is None:
            return None
        selection = self._select(name, spec.file)
        return quantity_in_file(selection.layout, selection.column, preferred)

    def _select(self, name: str, file: str) -> Selection:
        spec, path = self._specs[name], named_path(self._folder, file)
        expected = "" if str(spec.column).isascii() else str(spec.column)
        try:
            tables = self._read_tables(
                path, sheet=spec.sheet, encoding=spec.encoding, decimal=spec.decimal, expected=expected
            )
            return select_columns(tables, spec)
        except InputError as error:
            raise InputError(f"{self._origin}: series.{name}: {error}") from None
