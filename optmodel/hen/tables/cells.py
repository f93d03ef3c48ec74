"""The values of a block's cells, in the units of the keys."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from typing import Any, NoReturn

from optmodel.errors import InputError
from optmodel.hen.tables.blocks import Block
from optmodel.hen.tables.headings import Column, fold
from optmodel.inputs.numbers import is_missing, parse_numbers
from optmodel.inputs.table import quoted
from optmodel.inputs.units import Unit

_YES = ("1", "true", "yes", "y", "x", "soft", "fixed", "ja", "j", "wahr", "sant", "oui", "vrai")
_NO = ("", "0", "false", "no", "n", "hard", "nein", "nej", "falsch", "falskt", "non", "faux")


@dataclass(frozen=True)
class Row:
    """The keys of one stream, utility or exchanger, and its place for messages."""

    where: str
    keys: dict[str, Any]

    @classmethod
    def of(cls, where: str, **keys: Any) -> Row:
        return cls(where, {key: value for key, value in keys.items() if value not in (None, "")})


@dataclass
class Cells:
    block: Block
    written: dict[str, dict[int, float]]
    """The numbers of each column by row, as they stand."""
    units: dict[str, Unit]
    assumed: set[str] = field(default_factory=set)
    """The columns that name no unit."""
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def read(cls, block: Block, decimal: str | None) -> Cells:
        cells = cls(block, {}, {}, warnings=list(block.warnings))
        for column in block.columns.values():
            if column.meaning.measure:
                cells._read_column(column, decimal)
        return cells

    def number(self, row: int, key: str) -> float | None:
        if (value := self.written.get(key, {}).get(row)) is None:
            return None
        unit = self.units[key]
        return float(f"{round(value * unit.factor + unit.offset, 12):.13g}")  # Or 650 K would be 376.85000000000002.

    def flag(self, row: int, key: str) -> bool | None:
        text = self.block.text(row, key)
        word = text.casefold().removesuffix(".0").removesuffix(",0")
        if word in _YES:
            return True
        if word not in _NO and not is_missing(text):
            self.refuse(row, key, f'is "{text}". Write yes or no.')
        return None

    def refuse(self, row: int, key: str, fault: str) -> NoReturn:
        raise InputError(f'{self.block.table.where(row)}: "{self.block.columns[key].heading}" {fault}')

    def reading(self) -> dict[str, str]:
        """How the block was read, for `optmodel check`."""
        table, rows = self.block.table, self.block.rows
        reading = table.describe() | {f"{table.row_word}s": f"{table.lines[rows[0]]} to {table.lines[rows[-1]]}"}
        for key, column in self.block.columns.items():
            unit = f" in {self.units[key].name}" if key in self.units and self.units[key].name else ""
            heading = f'"{column.heading}"' if column.heading else f"column {column.index + 1}"
            reading[column.meaning.label] = f"{heading}{unit}{' (assumed)' * (key in self.assumed)}"
        if self.block.unread:
            reading["not read"] = quoted(self.block.unread, 20)
        return reading

    def unit_warning(self) -> list[str]:
        guesses = [
            f'"{self.block.columns[key].heading}" as {self.units[key].name}'
            for key in self.units
            if key in self.assumed
        ]
        if not guesses:
            return []
        return [
            f"{self.block.table.label} leaves units open. It is read with {', '.join(guesses)}. "
            "To be sure, put one unit in each heading, in [brackets]."
        ]

    def _read_column(self, column: Column, decimal: str | None) -> None:
        table, rows, key, measure = self.block.table, self.block.rows, column.meaning.key, column.meaning.measure
        assert measure is not None
        mark, doubt = (decimal, None) if decimal else table.decimal_mark(column.index, rows)
        self.warnings += [doubt] if doubt else []
        numbers = parse_numbers(table.column(column.index, rows), mark)
        for row, is_unreadable in zip(rows, numbers.unreadable, strict=True):
            text = self.block.text(row, key)
            if is_unreadable and not (key == "cp" and fold(text) in ("latent", "phasechange")):
                self.refuse(
                    row, key, f'is "{text}", which is not a number. Give one number, with the unit in the heading.'
                )
            if text.startswith("#") and key not in ("cp", "specific_heat"):  # Latent heat has no CP.
                self.refuse(row, key, f"is {text}, a formula's error. Mend the formula, or empty the cell.")
        self.written[key] = {r: float(v) for r, v in zip(rows, numbers.values, strict=True) if math.isfinite(v)}
        if not self.written[key]:
            return
        unit = measure.unit(numbers.unit) if numbers.unit else column.unit
        if unit is None and (strange := numbers.unit or column.strange_unit) and fold(strange):
            choices = ", ".join(example or "none" for example in measure.examples)
            self.refuse(
                self.block.header_row,
                key,
                f'is in "{strange}", which is no unit of {column.meaning.label}. Use {choices}.',
            )
        if unit and column.unit and replace(unit, name="") != replace(column.unit, name=""):
            self.refuse(rows[0], key, f"is in {column.unit.name}, but its cells say {unit.name}. Keep one unit.")
        self.units[key] = unit or measure.own
        if unit is None and measure.own.name and any(self.written[key].values()):
            self.assumed.add(key)
