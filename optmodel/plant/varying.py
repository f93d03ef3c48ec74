"""Keys that take a number or the name of a series."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from numbers import Real
from typing import Annotated, Any, Protocol

from pydantic import BaseModel, GetCoreSchemaHandler
from pydantic_core import CoreSchema, core_schema

from optmodel.inputs.section import KeyFault, suggestion
from optmodel.inputs.series import Quantity
from optmodel.solvers.outcome import Vector


class HasSeries(Protocol):
    def values(self, value: float | str) -> Vector:
        """A number or a named series, in every step."""


@dataclass(frozen=True)
class Varies:
    """Marks such a key, with what its series measures and the range of its values."""

    quantity: Quantity
    lowest: float = -1e9
    highest: float = 1e9

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_before_validator_function(self._check, handler(source))

    def _check(self, value: Any) -> Any:
        if isinstance(value, str) or value is None:
            return value
        if not isinstance(value, Real) or not math.isfinite(value):
            raise ValueError("should be a number, or the name of a series in quotes.")
        if not self.lowest <= float(value) <= self.highest:
            raise ValueError(f"{value} is out of range. {self.cure}")
        return float(value)

    @property
    def cure(self) -> str:
        hint = " Write 90 % as 0.9." if self.quantity == "share" else ""
        return f"It should lie between {self.lowest:g} and {self.highest:g}.{hint}"


Load = Annotated[float | str, Varies("load", 0)]
EnergyPrice = Annotated[float | str, Varies("energy_price")]
Share = Annotated[float | str, Varies("share", 0, 1)]


def series_uses(spec: Any) -> Iterator[tuple[str, str, Varies]]:
    """Every key that names a series: the dotted key, the series, and the key's mark.

    A forecast has the marks of the series that it stands in for.
    """
    uses = list(_marked_uses(spec, ""))
    yield from uses
    for real, forecast in spec.foresight.forecasts.items() if hasattr(spec, "foresight") else ():
        marks = [varies for _, name, varies in uses if name == real]
        if not marks:
            cure = suggestion(real, dict.fromkeys(name for _, name, _ in uses))
            raise KeyFault(f"foresight.forecasts.{real}", f"is not a series that the plant uses. {cure}")
        yield from ((f"foresight.forecasts.{real}", forecast, varies) for varies in marks)


def _marked_uses(section: Any, place: str) -> Iterator[tuple[str, str, Varies]]:
    if isinstance(section, BaseModel):
        for key, field in type(section).model_fields.items():
            value = getattr(section, key)
            varies = next((mark for mark in field.metadata if isinstance(mark, Varies)), None)
            if varies and isinstance(value, str):
                yield f"{place}{key}", value, varies
            else:
                yield from _marked_uses(value, f"{place}{key}.")
    elif isinstance(section, dict | list):
        for label, value in section.items() if isinstance(section, dict) else enumerate(section, start=1):
            yield from _marked_uses(value, f"{place}{label}.")
