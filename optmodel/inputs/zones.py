"""Time zones by the names that people and file headers give them."""

from __future__ import annotations

import datetime as dt
import difflib
import re
import zoneinfo

_FIXED = re.compile(r"(?:UTC|GMT|Z)?\s*(?:([+-])\s*(\d\d?)(?::?([0-5]\d))?)?", re.IGNORECASE)
_IN_HEADER = re.compile(
    r"(?<![a-z])(?:(?P<fixed>(?:UTC|GMT)(?:\s*[+-]\s*\d\d?(?::?\d\d)?)?)|(?P<code>[CEW]ET|MEZ))(?![a-z])",
    re.IGNORECASE,
)
_NAMED_IN_HEADER = re.compile(r"\b(?:Africa|America|Asia|Atlantic|Australia|Europe|Pacific|US)/[\w/-]+")


def find_zone(name: str) -> dt.tzinfo:
    """The zone called "Europe/Berlin", "UTC" or "UTC+1". Raises ValueError for an unknown name."""
    name = name.strip()
    if name and (fixed := _FIXED.fullmatch(name)) and int(fixed[2] or 0) <= 14:
        offset = dt.timedelta(hours=int(fixed[2] or 0), minutes=int(fixed[3] or 0))
        return dt.timezone(-offset if fixed[1] == "-" else offset)
    try:
        return zoneinfo.ZoneInfo(name)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        known = {zone.lower(): zone for zone in zoneinfo.available_timezones()}
    if name.lower() in known:
        return zoneinfo.ZoneInfo(known[name.lower()])
    known |= {zone.rpartition("/")[2]: known[zone] for zone in sorted(known)}
    nearest = difflib.get_close_matches(name.lower(), known, n=1, cutoff=0.8)
    cure = f'Did you mean "{known[nearest[0]]}"?' if nearest else 'Write it like "Europe/Berlin" or "UTC+1".'
    raise ValueError(f'"{name}" is not a time zone. {cure}')


def zone_in_header(header: str) -> dt.tzinfo | None:
    """The zone that a header such as "MTU (CET/CEST)" or "time_utc" names, if any."""
    if named := _NAMED_IN_HEADER.search(header):
        name = named[0]
    elif found := _IN_HEADER.search(re.sub(r"(?<=[a-z])(?=[A-Z]{3})", " ", header)):
        name = found["fixed"] or found["code"].upper().replace("MEZ", "CET")
    else:
        return None
    try:
        return find_zone(name)
    except ValueError:
        return None
