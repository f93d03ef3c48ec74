"""One date or one time of day, from its text."""

from __future__ import annotations

import datetime as dt
import re
from typing import NamedTuple

from optmodel.inputs.limits import FIRST_YEAR, LAST_YEAR

DAY_S = 86_400
HOUR_S = 3_600
DATE_ORDERS = ("day-first", "month-first", "year-first")

# How the months begin in English, German, French, Dutch, Spanish, Italian and Scandinavian.
_MONTHS = (
    *("jan|jän|ene|gen", "feb|f[eé]v", "mar|mär|mrz|mrt|maa", "apr|avr|abr", "ma[yij]|mei|mag"),
    *("jun|juin|giu", "jul|juil|lug", "aug|ao[uû]|ago", "sep|set", "o[ckt]t", "nov", "d[eé][cz]|dic|des"),
)
_MONTH = re.compile("|".join(f"({beginnings})" for beginnings in _MONTHS))
_FILLER = re.compile(
    r"st|nd|rd|th|t|at|of|de|um|kl|mo|di|mi|do|fr|sa|so|tu|we|su|mon|tues?|wed|thu(rs?)?|fri|sat|sun"
    r"|\w+(day|tag|dag|di)|mittwoch|dimanche"
)
_ZONE_HOURS = {
    **{"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "cest": 2, "mez": 1, "mesz": 2},
    **{"eet": 2, "eest": 3, "est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6},
    **{"pst": -8, "pdt": -7},
}
_TIME_BEGINS = re.compile(
    r"(?<=[\sT_,-])(?:\d\d?:\d\d|\d\d?\s?[ap]\.?m\b)|^\d\d?:\d\d|(?<=\dT)\d\d|(?<=^\d{8}[: _])\d\d"
    r"|(?<=\d\s)\d\d?[.h]\d\d|(?:(?<=[-./]\d\d\s)|(?<=[./]\d{4}\s))\d\d?$",
    re.IGNORECASE,
)
_TIME = re.compile(
    r"(?P<hour>\d\d?)(?:[:.h]?(?P<minute>[0-5]\d)(?:[:.]?(?P<second>[0-5]\d(?:[.,]\d+)?))?)?"
    r"\s*(?:(?P<half>[ap])\.?\s?m\.?|uhr|h)?\s*"
    rf"(?:\(?(?P<zone>{'|'.join(_ZONE_HOURS)})\)?)?\s*"
    r"(?:(?P<sign>[+-])(?P<hours>[01]?\d)(?::?(?P<minutes>[0-5]\d))?)?(?:\[[\w/+-]+\])?"
)


class TimeOfDay(NamedTuple):
    seconds: int
    offset_s: int | None


def split_stamp(text: str) -> tuple[str, str]:
    """The date and the time of day; either may be empty."""
    found = _TIME_BEGINS.search(text)
    return (text[: found.start()], text[found.start() :]) if found else (text, "")


def is_stamp(text: str) -> bool:
    """Whether the text begins with a date."""
    return len(text) < 100 and bool(read_date(split_stamp(text)[0].split(" - ")[0]))


def read_time(text: str) -> TimeOfDay | None:
    if not text:
        return TimeOfDay(0, None)
    match = _TIME.fullmatch(text.strip().lower())
    if match is None:
        return None
    hour = int(match["hour"])
    if match["half"]:
        if hour > 12:
            return None
        hour = hour % 12 + 12 * (match["half"] == "p")
    second = round(float((match["second"] or "0").replace(",", ".")))
    seconds = hour * HOUR_S + int(match["minute"] or 0) * 60 + second
    offset_s = _ZONE_HOURS[match["zone"]] * HOUR_S if match["zone"] else None
    if match["sign"]:
        offset_s = int(match["hours"]) * HOUR_S + int(match["minutes"] or 0) * 60
        offset_s *= -1 if match["sign"] == "-" else 1
    return TimeOfDay(seconds, offset_s) if seconds <= DAY_S else None


def read_date(text: str) -> dict[str, int]:
    """The day, counted from 1970, under each date order in which the text is a date."""
    text = text.strip().lower()
    if compact := re.fullmatch(r"((?:19|20)\d\d)(\d\d)(\d\d)[t:_]", text):
        text = "-".join(compact.groups())
    numbers, month = re.findall(r"\d+", text), 0
    for word in re.findall(r"[^\W\d_]+", text):
        if _FILLER.fullmatch(word) or word in "年月日":
            continue
        if month or not (named := _MONTH.match(word)):
            return {}
        month = named.lastindex or 0
    if any(len(number) > 4 for number in numbers):
        return {}
    readings = _with_month_name(numbers, str(month)) if month else _all_numeric(numbers, text)
    days = {order: _day_number(*fields) for order, fields in readings.items()}
    return {order: day for order, day in days.items() if day is not None}


_Readings = dict[str, tuple[str, str, str]]


def _with_month_name(numbers: list[str], month: str) -> _Readings:
    match numbers:
        case [year]:
            return dict.fromkeys(DATE_ORDERS, (year, month, "1"))
        case [year, day] if len(year) == 4:
            return dict.fromkeys(DATE_ORDERS, (year, month, day))
        case [day, year]:
            return dict.fromkeys(DATE_ORDERS, (year, month, day))
    return {}


def _all_numeric(numbers: list[str], text: str) -> _Readings:
    match numbers:
        case [first, second] if re.fullmatch(r"\d{4}[-/]\d\d?|\d\d?[-/]\d{4}", text):
            year, month = (first, second) if len(first) == 4 else (second, first)
            return dict.fromkeys(DATE_ORDERS, (year, month, "1"))
        case [first, second, third] if re.search(r"\d([-/.]) ?\d\d?\1 ?\d|年", text):
            if len(first) == 4:
                return dict.fromkeys(DATE_ORDERS, (first, second, third))
            orders = (third, second, first), (third, first, second), (first, second, third)
            return dict(zip(DATE_ORDERS, orders, strict=True))
    return {}


def _day_number(year: str, month: str, day: str) -> int | None:
    full_year = int(year) + (0 if len(year) != 2 else 2000 if int(year) < 70 else 1900)
    if not FIRST_YEAR <= full_year <= LAST_YEAR:
        return None
    try:
        return (dt.date(full_year, int(month), int(day)) - dt.date(1970, 1, 1)).days
    except ValueError:
        return None
