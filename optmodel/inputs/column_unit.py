"""The unit that a file gives to one of its columns."""

import re

from optmodel.errors import InputError
from optmodel.inputs.layout import Layout
from optmodel.inputs.numbers import parse_numbers
from optmodel.inputs.raw_series import quantity_text
from optmodel.inputs.table import quoted
from optmodel.inputs.units import (
    EXAMPLES,
    MODEL_UNITS,
    Quantity,
    Unit,
    bracketed,
    is_unit,
    is_unmistakable,
    quantity_in,
    speaks_of_cold,
    speaks_of_mass,
    unit_in_heading,
)

_FACTOR = re.compile(r"(?<![^\s(\[])[x×*] ?10+\b|\b10(\^\d|[³⁶])|\b1[,.']?000(?= ?[a-z])|\bthousands?\b", re.IGNORECASE)


def quantity_in_file(layout: Layout, column: int, preferred: Quantity) -> Quantity | None:
    """What the column measures, if the file gives it a unit."""
    in_cells = parse_numbers(list(layout.samples(column)), ".").unit
    in_cells = in_cells or parse_numbers(list(layout.samples(column)), ",").unit
    texts = [text for text, _ in _unit_sources(layout, column, in_cells)]
    return next(filter(None, (quantity_in(text, preferred, is_heading=True) for text in texts)), None)


def _unit_sources(layout: Layout, column: int, in_cells: str) -> list[tuple[str, str]]:
    """The texts that may hold the column's unit, and where each stands."""
    sources = [(in_cells, "the cells"), (layout.units[column], "the unit row"), (layout.names[column], "the header")]
    for other in range(len(layout.names)):
        if re.fullmatch(r"units?|einheit|uom", layout.names[other], re.IGNORECASE):
            sources += [(text, "the unit column") for text in _single_unit(layout, other)]
    return sources


def unit_in_file(
    layout: Layout, column: int, in_cells: str, quantity: Quantity, warnings: list[str]
) -> tuple[Unit, str]:
    default = Unit(MODEL_UNITS[quantity]), "by default"
    if quantity == "number":
        return default
    name, unit_cell = layout.names[column], layout.units[column]
    subject = f"{layout.table.label}: {layout.title(column)}"
    if factor := _FACTOR.search(f"{name} {unit_cell}"):
        warnings.append(
            f'{subject} is read without its factor "{factor[0]}". Set unit to one that includes it, or set factor.'
        )
    for text, source in _unit_sources(layout, column, in_cells):
        if (unit := unit_in_heading(text, quantity)) and not (unit.ambiguous and speaks_of_mass(name)):
            if unit.ambiguous and not speaks_of_cold(name):
                warnings.append(
                    f'{subject} is read with "{unit.name}" as tons of refrigeration. '
                    "Set unit to confirm or change this."
                )
            return unit, f"from {source}"

    claims = [text for text in (in_cells, unit_cell, *bracketed(name)) if text.strip("[]()- ")]
    if other := next((text for text in claims if is_unmistakable(text)), None):
        raise InputError(
            f"{subject} is in {other}, which is not a unit of {quantity_text(quantity)}. "
            f"Choose another column, or set unit to {EXAMPLES[quantity]}."
        )
    notes = layout.noted_values("units?|einheit|enhed|unité")
    notes += [note for note in layout.notes() if re.search(r"[(\[]|\bin\b", note)]
    for note in notes:
        if (unit := unit_in_heading(note, quantity)) and (not unit.ambiguous or speaks_of_cold(f"{note} {name}")):
            warnings.append(f"{subject} is read in {unit.name}, from a line above the header. If not, set unit.")
            return unit, "from a line above the header"
    if energy := unit_in_heading(name, "load"):
        claims += [energy.name] if energy.factor != 1 and not energy.ambiguous else []
    if claims:
        warnings.append(
            f'{subject} is read as {default[0].name or "a fraction"}, since "{claims[0]}" is not a known '
            f"unit of {quantity_text(quantity)}. Set unit to confirm or change this."
        )
    return default


def _single_unit(layout: Layout, column: int) -> list[str]:
    units = sorted({text for text in layout.samples(column) if is_unit(text)})
    if len(units) > 1:
        raise InputError(f"{layout.table.label} mixes the units {quoted(units)}. Convert the rows to one.")
    return units
