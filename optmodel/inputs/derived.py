"""Series made of others: which parts they need, what each part measures, and their values."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from optmodel.errors import InputError
from optmodel.inputs.raw_series import quantity_text
from optmodel.inputs.section import suggestion
from optmodel.inputs.series_specs import SeriesSpec
from optmodel.inputs.units import MODEL_UNITS, Quantity

_MOST_LEVELS = 50
_RATIOS = (None, "share", "number")


class Use(NamedTuple):
    """A series, read as one quantity."""

    name: str
    quantity: Quantity


def with_parts_named(specs: Mapping[str, SeriesSpec]) -> dict[str, SeriesSpec]:
    """Make a series of each list or pandas Series that stands among the parts, under its dotted key."""
    named = dict(specs)
    for name, spec in specs.items():
        if spec.operation:
            parts = list(spec.sum or spec.product or ())
            for index, part in enumerate(parts):
                if not isinstance(part, str | float):
                    parts[index] = f"{name}.{spec.operation}.{index + 1}"
                    named[parts[index]] = SeriesSpec(values=part)
            named[name] = spec.model_copy(update={spec.operation: tuple(parts)})
    return named


def part_names(spec: SeriesSpec) -> list[str]:
    return [part for part in spec.sum or spec.product or () if isinstance(part, str)]


def made_from(name: str, specs: Mapping[str, SeriesSpec], origin: str) -> list[str]:
    """All series that this one is made of, at any depth. Unknown names and cycles are errors."""
    found: dict[str, None] = {}

    def visit(path: list[str]) -> None:
        key = f"{origin}: series.{path[-1]}.{specs[path[-1]].operation}"
        if len(path) > _MOST_LEVELS:
            raise InputError(f"{origin}: series.{name} has over {_MOST_LEVELS} levels of parts. Use longer lists.")
        for part in part_names(specs[path[-1]]):
            if part not in specs:
                is_number = part.strip(" -").replace(".", "").replace(",", "").isdigit()
                others = (other for other in specs if other not in path)
                cure = "Write a number without quotes." if is_number else suggestion(part, others)
                raise InputError(f'{key} names "{part}", which is not under [series]. {cure}')
            if part in path:
                cycle = " → ".join([*path[path.index(part) :], part])
                raise InputError(f'{key} makes "{part}" a part of itself ({cycle}). Remove one of these parts.')
            if part not in found:
                found[part] = None
                visit([*path, part])

    visit([name])
    return list(found)


class Derivation:
    """Every use of a series that a study needs, each after its parts.

    `measured` tells the quantity whose unit a series without parts states, given the one to prefer.
    """

    def __init__(
        self, specs: Mapping[str, SeriesSpec], measured: Callable[[str, Quantity], Quantity | None], origin: str
    ) -> None:
        self._specs, self._measured, self._origin = specs, measured, origin
        self._known: dict[Use, Quantity | None] = {}
        self.parts: dict[Use, list[Use | float]] = {}
        self.warnings: list[str] = []

    def add(self, use: Use) -> None:
        if use in self.parts:
            return
        spec = self._specs[use.name]
        quantities = self._factors(use) if spec.product else dict.fromkeys(part_names(spec), use.quantity)
        parts = [Use(p, quantities[p]) if isinstance(p, str) else p for p in spec.sum or spec.product or ()]
        for part in parts:
            if isinstance(part, Use):
                self.add(part)
        self.parts[use] = parts

    def sources(self, uses: list[Use]) -> list[Use]:
        """The series without parts that these come from."""
        found: dict[Use, None] = {}
        waiting = uses[::-1]
        while waiting:
            if (use := waiting.pop()) not in found:
                found[use] = None
                waiting += [part for part in reversed(self.parts[use]) if isinstance(part, Use)]
        return [use for use in found if not self.parts[use]]

    def combine(self, use: Use, values: Mapping[Use, np.ndarray], steps: int) -> np.ndarray:
        rows = np.array([values[p] if isinstance(p, Use) else np.full(steps, p) for p in self.parts[use]])
        if self._specs[use.name].product:
            return np.asarray(rows.prod(axis=0))
        return exact_sum(rows)

    def text(self, use: Use) -> str:
        """Such as "series.town (MW) × series.part × 0.5"."""
        texts = [_part_text(part) if isinstance(part, Use) else f"{part:.10g}" for part in self.parts[use]]
        return (" × " if self._specs[use.name].product else " + ").join(texts)

    def _factors(self, use: Use) -> dict[str, Quantity]:
        """A part of a product measures what its unit says, and is a plain number if it has none."""
        spec, key = self._specs[use.name], f"{self._origin}: series.{use.name}.product"
        names = part_names(spec)
        stated = {name: self._stated(Use(name, use.quantity)) for name in names}
        alike = [name for name in names if stated[name] == use.quantity]
        if len(alike) > 1 and use.quantity not in _RATIOS:
            raise InputError(
                f'{key} multiplies "{alike[0]}" by "{alike[1]}", but both have a unit of '
                f'{quantity_text(use.quantity)}. Use sum, or set unit = "1" for a part that is a plain number.'
            )
        foreign = [Use(name, each) for name, each in stated.items() if each and each not in (*_RATIOS, use.quantity)]
        if foreign and use.quantity != "number" and spec.factor == 1 and len(names) == len(spec.product or ()):
            self.warnings.append(
                f"{key} has {' and '.join(map(_part_text, foreign))}, and its result is taken as "
                f"{MODEL_UNITS[use.quantity] or 'a share'}. Convert it with factor or, if it fits, add 1 to the parts."
            )
        if not alike and not foreign and (unstated := [name for name in names if stated[name] is None]):
            # Read as the quantity itself, it takes a unit from above the header, and the checks of a meter.
            stated[unstated[0]] = use.quantity
        return {name: quantity or "number" for name, quantity in stated.items()}

    def _stated(self, use: Use) -> Quantity | None:
        if use not in self._known:
            self._known[use] = self._find_stated(use)
        return self._known[use]

    def _find_stated(self, use: Use) -> Quantity | None:
        spec = self._specs[use.name]
        if spec.outdoor_c is not None or spec.scale_to_mwh is not None:
            return "load"
        if not spec.operation:
            return self._measured(use.name, use.quantity)
        stated = [self._stated(Use(name, use.quantity)) for name in part_names(spec)]
        dimensions = [each for each in stated if each not in _RATIOS]
        if dimensions:
            return dimensions[0] if spec.sum or len(dimensions) == 1 else "number"
        if spec.product and None in stated:
            return None
        return "share" if "share" in stated else "number" if "number" in stated else None


def exact_sum(rows: np.ndarray) -> np.ndarray:
    """The sum of the rows. Round-off does not push a load below 0 or a share above 1."""
    total, noise = rows.sum(axis=0), 1e-13 * np.abs(rows).max(axis=0)
    return np.where(np.abs(total - total.round()) <= noise, total.round() + 0.0, total)


def _part_text(part: Use) -> str:
    unit = MODEL_UNITS[part.quantity]
    return f"series.{part.name} ({unit})" if unit else f"series.{part.name}"
