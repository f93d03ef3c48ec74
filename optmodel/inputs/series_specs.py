"""The `[series.NAME]` and `[time]` tables of an instance file."""

from __future__ import annotations

import datetime as dt
import math
import os
from collections.abc import Mapping
from numbers import Real
from typing import Annotated, Any, Literal, Self

import numpy as np
import pandas as pd
from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainSerializer,
    PlainValidator,
    WithJsonSchema,
    model_validator,
)

from optmodel.inputs.bdew import PROFILE_CODES, Building
from optmodel.inputs.decoding import known_encoding
from optmodel.inputs.limits import FIRST_YEAR, LAST_YEAR
from optmodel.inputs.section import KeyFault, Section, suggestion
from optmodel.inputs.zones import find_zone

MIN_STEP_MINUTES = 5
MAX_STEP_MINUTES = 1440

DateOrder = Literal["day-first", "month-first", "year-first"]

_SOURCE_KEYS = ("file", "values", "outdoor_c", "sum", "product")
_FILE_KEYS = ("column", "sheet", "time_column", "date_order", "decimal", "encoding")
_READING_KEYS = ("unit", "gaps", "timezone", "stamps", "step_minutes")
_PROFILE_KEYS = ("annual_mwh", "buildings", "hot_water", "holidays")


def _known_zone(name: str) -> str:
    find_zone(name)
    return name


def _moment(value: object) -> dt.datetime:
    if isinstance(value, str):
        try:
            return dt.datetime.fromisoformat(value.strip())
        except ValueError:
            pass
    elif isinstance(value, dt.datetime):
        return value
    elif isinstance(value, dt.date):
        return dt.datetime.combine(value, dt.time())
    raise ValueError(f'"{value}" is not a date. Write it like 2019-01-31 or 2019-01-31T06:00:00.')


def _plausible_moment(value: object) -> dt.datetime:
    moment = _moment(value)
    if not FIRST_YEAR <= moment.year <= LAST_YEAR:
        raise ValueError(f"the year {moment.year} is not between {FIRST_YEAR} and {LAST_YEAR}.")
    return moment


def _numbers(value: object) -> Any:
    """A private copy of the numbers: a Series if they have time stamps, else a tuple."""
    listed = isinstance(value, list | tuple | np.ndarray | pd.Series)
    try:
        numbers = pd.Series(value).astype("float64").copy() if listed else None
    except (TypeError, ValueError):
        numbers = None
    if numbers is None or numbers.empty:
        raise ValueError("must be a list of numbers, such as [4.2, 3.9, 5.0], or a pandas Series of numbers.")
    if isinstance(numbers.index, pd.PeriodIndex):
        return numbers.to_timestamp()
    if numbers.index.inferred_type in ("datetime64", "datetime", "date"):
        return numbers.set_axis(pd.DatetimeIndex(numbers.index))
    if numbers.index.inferred_type == "string":
        raise ValueError("has an index of text. Convert it with pandas.to_datetime, or pass a plain list.")
    return tuple(numbers.tolist())


def _numbers_as_json(values: Any) -> Any:
    if isinstance(values, tuple):
        return list(values)
    return {"time": values.index.astype(str).tolist(), "value": values.tolist()}


def _parts(given: object) -> Any:
    if not isinstance(given, list | tuple) or not given:
        raise ValueError('should be a list of the names of series and of numbers, such as ["a", "b", 12.5].')
    return tuple(_part(part, position) for position, part in enumerate(given, start=1))


def _part(part: object, position: int) -> Any:
    if isinstance(part, str):
        return part
    if isinstance(part, Real) and not isinstance(part, bool) and math.isfinite(part):
        return float(part)
    if not isinstance(part, list | tuple | np.ndarray | pd.Series):
        raise ValueError(f"part {position} should be the name of a series, a number or a list of numbers.")
    try:
        return _numbers(part)
    except ValueError as error:
        raise ValueError(f"part {position} {error}") from None


def _parts_as_json(parts: Any) -> Any:
    return [part if isinstance(part, str | float) else _numbers_as_json(part) for part in parts]


def _path_as_text(value: object) -> object:
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _known_buildings(given: object) -> object:
    names = [given] if isinstance(given, str) else list(given) if isinstance(given, Mapping) else []
    if not names:
        raise ValueError('should be a type, such as "apartments", or a mix, such as { houses = 0.7, offices = 0.3 }.')
    for name in names:
        if name not in PROFILE_CODES:
            by_code = [building for building, code in PROFILE_CODES.items() if code == str(name).upper()]
            cure = suggestion(by_code[0] if by_code else str(name), PROFILE_CODES)
            raise ValueError(f'"{name}" is not a type of building. {cure}')
    return given


Buildings = Annotated[dict[Building, Annotated[float, Field(ge=0)]] | Building, BeforeValidator(_known_buildings)]
Day = Annotated[dt.date, BeforeValidator(lambda value: _plausible_moment(value).date())]
ZoneName = Annotated[str, AfterValidator(_known_zone)]
Moment = Annotated[
    dt.datetime,
    PlainValidator(_plausible_moment),
    PlainSerializer(lambda moment: moment.isoformat(), when_used="json"),
    WithJsonSchema({"type": "string", "examples": ["2019-01-31", "2019-01-31T06:00:00"]}),
]
Numbers = Annotated[
    Any,
    PlainValidator(_numbers),
    PlainSerializer(_numbers_as_json, when_used="json"),
    WithJsonSchema({"type": "array", "items": {"type": "number"}, "minItems": 1}),
]
Parts = Annotated[
    Any,
    PlainValidator(_parts),
    PlainSerializer(_parts_as_json, when_used="json"),
    WithJsonSchema(
        {
            "type": "array",
            "items": {"anyOf": [{"type": "string"}, {"type": "number"}, {"type": "array"}]},
            "minItems": 1,
        }
    ),
]


class SeriesSpec(Section):
    """A quantity that varies in time: from a file, a list of numbers, other series or the weather."""

    file: Annotated[str, BeforeValidator(_path_as_text)] | None = Field(
        None, description="CSV file or workbook, relative to the instance file."
    )
    values: Numbers | None = Field(
        None, description="In place of `file`: one number per step or, from Python, a pandas Series."
    )
    sum: Parts | None = Field(
        None, description='In place of `file`: series and numbers to add in each step, such as `["a", "b", 12.5]`.'
    )
    product: Parts | None = Field(
        None, description='In place of `file`: series and numbers to multiply in each step, such as `["a", "b"]`.'
    )
    factor: float = Field(1.0, description="Multiplies the values, after `unit` and `scale_to_mwh`.")
    offset: float = Field(0.0, description="Is added after `factor`, in the unit of the key that uses the series.")
    column: str | int | None = Field(
        None, description="Name of the column, or its position from 1. Not needed if only one holds values."
    )
    sheet: str | int | None = Field(
        None, description="Name of the workbook's sheet, or its position from 1. Not needed if only one fits."
    )
    unit: str | None = Field(
        None,
        description="Such as kW, MWh, GJ, MMBtu/h, TR, ct/kWh, % or °F. Default: the unit in the header, "
        "else the unit of the key that uses the series.",
    )
    gaps: Literal["error", "interpolate"] = Field(
        "error", description="Whether missing values stop the run, or are filled linearly with a warning."
    )
    scale_to_mwh: float | None = Field(
        None, gt=0, description="Scale a load so that it sums to this energy over the horizon."
    )
    timezone: ZoneName | None = Field(
        None,
        description='Clock of time stamps that carry no UTC offset, such as "Europe/Berlin" or "UTC+1". '
        "Default: the zone in the header, else that of the study.",
    )
    time_column: str | int | None = Field(
        None, description="Name or position of the column of time stamps. Default: the first with dates."
    )
    stamps: Literal["start", "end"] | None = Field(
        None,
        description="Which end of its interval a time stamp marks. Default: the start, unless the header "
        "or hours counted from 1 to 24 say otherwise.",
    )
    step_minutes: float | None = Field(
        None,
        gt=0,
        le=366 * MAX_STEP_MINUTES,
        description="How long each value lasts. Default: the spacing of the time stamps or, without "
        "stamps, the step of the study.",
    )
    date_order: DateOrder | None = Field(
        None, description="How to read a date like 01/02/19. Needed only where the file leaves it open."
    )
    decimal: Literal[".", ","] | None = Field(
        None, description="The decimal mark. Needed only where every number looks like 1.234 or 1,234."
    )
    encoding: Annotated[str, AfterValidator(known_encoding)] | None = Field(
        None, description='Encoding of a text file, such as "cp1250". Default: detected.'
    )
    outdoor_c: str | None = Field(
        None,
        description="In place of `file`: the name of a series of outdoor temperatures, from which a synthetic load "
        "is made. Needs the extra `demand`.",
    )
    annual_mwh: float | None = Field(
        None,
        gt=0,
        le=1e12,
        description="With `outdoor_c`: the heat used in a mean year of those temperatures. For a part of a year, "
        "give `scale_to_mwh` instead.",
    )
    buildings: Buildings | None = Field(
        None, description="With `outdoor_c`: the type of building, or a table of types and their parts of the heat."
    )
    hot_water: bool = Field(
        True, description="With `outdoor_c`: whether the heat includes hot water, or is space heating alone."
    )
    holidays: list[Day] = Field([], description="With `outdoor_c`: dates that count as Sundays.")

    @property
    def operation(self) -> Literal["sum", "product"] | None:
        return "sum" if self.sum else "product" if self.product else None

    @property
    def is_adjusted(self) -> bool:
        return self.factor != 1 or self.offset != 0

    @property
    def building_shares(self) -> dict[Building, float]:
        parts = {self.buildings: 1.0} if isinstance(self.buildings, str) else self.buildings or {}
        return {building: part / sum(parts.values()) for building, part in parts.items() if part}

    @model_validator(mode="before")
    @classmethod
    def _bare_values(cls, given: object) -> object:
        return {"values": given} if isinstance(given, list | tuple | np.ndarray | pd.Series) else given

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.outdoor_c is None:
            self._refuse(_PROFILE_KEYS, 'needs outdoor_c = "NAME", where [series.NAME] holds outdoor temperatures.')
        sources = [key for key in _SOURCE_KEYS if getattr(self, key) is not None]
        if len(sources) != 1:
            found = f" It has {' and '.join(sources)}: give each a series of its own." if sources else ""
            raise ValueError(f"needs either {' or '.join(_SOURCE_KEYS)}, and only one of them.{found}")
        if self.operation:
            self._refuse(_FILE_KEYS + _READING_KEYS, f"has no use in a {self.operation}. Move it to the parts.")
        if self.values is not None:
            self._refuse(_FILE_KEYS, "describes a file, but the series is given as values.")
        if self.outdoor_c is not None:
            self._refuse(
                _FILE_KEYS + _READING_KEYS, f"has no use in a synthetic load. Move it to [series.{self.outdoor_c}]."
            )
            if (self.annual_mwh is None) == (self.scale_to_mwh is None):
                raise ValueError("needs either annual_mwh or scale_to_mwh (the heat over the horizon), and not both.")
            if not self.building_shares:
                raise KeyFault("buildings", f"is missing or all zero. Choose from: {', '.join(PROFILE_CODES)}.")
        return self

    def _refuse(self, keys: tuple[str, ...], fault: str) -> None:
        for key in keys:
            if getattr(self, key) != SeriesSpec.model_fields[key].default:
                raise KeyFault(key, fault)


class TimeSpec(Section):
    """The horizon and the step of a study. What is left out comes from the demand series."""

    start: Moment | None = Field(None, description="Start of the first step. Default: that of the demand.")
    end: Moment | None = Field(None, description="End of the last step (exclusive). Default: that of the demand.")
    step_minutes: int | None = Field(
        None,
        ge=MIN_STEP_MINUTES,
        le=MAX_STEP_MINUTES,
        description="Length of a step. Default: the step of the demand, kept within 5 minutes and a day.",
    )
    timezone: ZoneName | None = Field(
        None,
        description='Clock of `start`, `end`, the results and series that name none, such as "Europe/Berlin" '
        'or "UTC+1". Default: that of the demand.',
    )
