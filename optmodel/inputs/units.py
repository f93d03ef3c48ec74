"""Units of series, from a key or a header, and their conversion to those of the model."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

Quantity = Literal[
    "load",
    "energy_price",
    "capacity_price",
    "mass_price",
    "volume_price",
    "co2_factor",
    "share",
    "temperature",
    "irradiance",
    "number",
]

MODEL_UNITS: dict[Quantity, str] = {
    "load": "MW",
    "energy_price": "per MWh",
    "capacity_price": "per MW and hour",
    "mass_price": "per t",
    "volume_price": "per m³",
    "co2_factor": "kg/MWh",
    "share": "",
    "temperature": "°C",
    "irradiance": "W/m²",
    "number": "",
}
EXAMPLES: dict[Quantity, str] = {
    "load": "kW, MW, kWh, MWh, GJ, MMBtu, MMBtu/h or TR",
    "energy_price": "EUR/MWh, ct/kWh or $/MMBtu",
    "capacity_price": "EUR/MW, EUR/MW/h or EUR/MWh",
    "mass_price": "EUR/t or $/kg",
    "volume_price": "EUR/m3",
    "co2_factor": "kg/MWh, g/kWh or t/MWh",
    "share": "%, fraction or kW/kWp",
    "temperature": "°C, K or °F",
    "irradiance": "W/m², kW/m², Wh/m², kWh/m² or J/m²",
    "number": "any",
}

_BTU_MWH = 1055.05585262 / 3.6e9
POWER_MW = {"w": 1e-6, "kw": 1e-3, "mw": 1.0, "gw": 1e3, "mbh": 1e3 * _BTU_MWH}
ENERGY_MWH = {
    **{"wh": 1e-6, "kwh": 1e-3, "mwh": 1.0, "gwh": 1e3},
    **{"kj": 1 / 3.6e6, "mj": 1 / 3600, "gj": 1 / 3.6, "tj": 1000 / 3.6},
    **{"kcal": 1.163e-6, "mcal": 1.163e-3, "gcal": 1.163},
    **{"btu": _BTU_MWH, "kbtu": 1e3 * _BTU_MWH, "mmbtu": 1e6 * _BTU_MWH, "dth": 1e6 * _BTU_MWH},
    **dict.fromkeys(("therm", "therms"), 1e5 * _BTU_MWH),
}
TIME_H = {"s": 1 / 3600, "h": 1.0, "hr": 1.0, "hour": 1.0, "d": 24.0, "day": 24.0}
MASS_KG = {"g": 1e-3, "kg": 1.0, "t": 1e3, "tonne": 1e3, "lb": 0.45359237, "lbs": 0.45359237}
# Currencies are not exchanged: only their hundredths are told from the whole.
MONEY = {
    **dict.fromkeys(("€", "$", "£", "eur", "euro", "usd", "gbp", "chf", "cad", "aud", "nzd", "jpy"), 1.0),
    **dict.fromkeys(("kr", "dkk", "sek", "nok", "pln", "zł", "czk", "huf", "ron", "cny", "currency"), 1.0),
    **dict.fromkeys(("ct", "c", "¢", "cent", "cents", "€ct", "p", "pence", "øre", "öre", "ore", "rp"), 0.01),
}
_SHARE = {"%": 0.01, "percent": 0.01, "pct": 0.01, "fraction": 1.0, "share": 1.0, "pu": 1.0}
TEMPERATURE = {
    **dict.fromkeys(("c", "celsius"), (1.0, 0.0)),
    **dict.fromkeys(("k", "kelvin"), (1.0, -273.15)),
    **dict.fromkeys(("f", "fahrenheit"), (5 / 9, -160 / 9)),
}
_PEAK_MW = {f"{power}{peak}": POWER_MW[power] for power in ("w", "kw", "mw") for peak in ("", "p", "peak")}
_AREA_M2 = {"m2": 1.0, "cm2": 1e-4}
_RADIATION_MWH = ENERGY_MWH | {"j": 1 / 3.6e9}
_REFRIGERATION_TON_MW = 3.516853e-3
_REFRIGERATION = re.compile(
    r"(?P<ton>tons? (?:of )?refrigeration|refrigeration tons?|(?:us ?)?rt|tr|tons?)(?: ?(?P<hours>h|hrs?|hours?))?"
    r"(?: of refrigeration)?"
)
_COLD = re.compile(r"cool|chill|cold|refrig|chw|kält|kühl", re.IGNORECASE)
_WEIGHED = re.compile(r"steam|dampf|vapou?r|condensate|fuel|coal|wood|chips|pellet|co[2₂]|mass|metric", re.IGNORECASE)
_OTHER_PERIOD = re.compile(r"w[\W_]*(per[\W_]*)?(\d+[\W_]*(min|h)|(interval|block|week|month|mo|year|yr|a)(?![a-z]))")
_SILENT_WORDS = re.compile(r"per|pro|th|el|deg|degrees?|grad|\d*min|interval|month|loose")


@dataclass(frozen=True)
class Unit:
    name: str
    factor: float = 1.0
    offset: float = 0.0
    per_interval: bool = False
    """Energy in each interval, which becomes power."""
    ambiguous: bool = False
    """Tons of refrigeration by a name that also means a mass ("tons") or real time ("RT")."""

    def convert(self, values: np.ndarray, hours: np.ndarray) -> np.ndarray:
        converted = values * self.factor + self.offset
        return converted / hours if self.per_interval else converted


def parse_unit(text: str, quantity: Quantity) -> Unit | None:
    """The unit that the whole text names, if it is one of this quantity."""
    name = text.strip("[]() ")
    if quantity == "capacity_price" and _OTHER_PERIOD.search(text.casefold()):
        return None
    unit = _unit_of(_words(text), quantity, name) or _unit_of(_words(text.replace(" ", "")), quantity, name)
    return unit or (_refrigeration(name) if quantity == "load" else None)


def is_unit(text: str) -> bool:
    return any(parse_unit(text, quantity) for quantity in get_args(Quantity))


def is_unmistakable(text: str) -> bool:
    """Whether this unit rules out other quantities. People write EUR/MW for EUR/MWh, and scale a load in kW/m²."""
    units = [parse_unit(text, each) for each in get_args(Quantity) if each not in ("capacity_price", "irradiance")]
    is_profile = parse_unit(text, "share") and len(_words(text)) > 1
    return any(unit and not unit.ambiguous for unit in units) and not is_profile and text.casefold() not in "cfkw"


def is_plain_number(text: str) -> bool:
    """Whether this is the unit of a ratio, such as an exchange rate."""
    words = _words(text)
    return words in ([], ["1"]) or (len(words) == 2 and all(MONEY.get(word) == 1 for word in words))


def quantity_in(text: str, preferred: Quantity, *, is_heading: bool) -> Quantity | None:
    """What a unit or a heading measures. The longest unit counts: "eur_per_mwh" is a price, and no load."""
    find = unit_in_heading if is_heading else parse_unit
    units = {each: unit for each in (preferred, *get_args(Quantity)) if (unit := find(text, each))}
    return max(units, key=lambda each: (not units[each].ambiguous, len(_words(units[each].name))), default=None)


def speaks_of_cold(heading: str) -> bool:
    return bool(_COLD.search(heading))


def speaks_of_mass(heading: str) -> bool:
    return bool(_WEIGHED.search(heading)) and not speaks_of_cold(heading)


def bracketed(heading: str) -> list[str]:
    return re.findall(r"[(\[]([^()\[\]]+)[)\]]", heading)


def unit_in_heading(heading: str, quantity: Quantity) -> Unit | None:
    """The unit in a heading like "Load [kW]", "price_eur_per_mwh" or "Wärme in GJ"."""
    for text in (heading, *bracketed(heading)):
        if (unit := parse_unit(text, quantity)) and not unit.ambiguous:
            return unit
    if quantity == "capacity_price" and _OTHER_PERIOD.search(heading.casefold()):
        return None
    # What is left in brackets may look like a unit in part, as "kW/m2" does.
    rest = re.sub(r"[(\[][^()\[\]]*/[^()\[\]]*[)\]]", " ", heading)
    for words in _phrases(_words(re.sub(r"(?<=[a-z]{2})(?=[kKMG][WJ])", " ", rest))):
        # A lone letter is a unit in "temp_f" or "T °F", but not in "Building W".
        lone_letter = len(words) == 1 and len(words[0]) == 1 and words[0].isalpha()
        if lone_letter and not re.search(rf"(_|°|\bin |deg ?){words[0]}$", heading.casefold()):
            continue
        spelled = re.search(".{0,5}?".join(map(re.escape, words)), heading, re.IGNORECASE)
        if unit := _unit_of(words, quantity, spelled[0] if spelled else "/".join(words)):
            return unit
    return _refrigeration_in_heading(heading) if quantity == "load" else None


def _refrigeration(text: str) -> Unit | None:
    """Tons per hour are a mass flow, so a slash or "per" does not fit."""
    found = _REFRIGERATION.fullmatch(re.sub(r"[\s_·*-]+", " ", text.casefold()).strip())
    if not found:
        return None
    return Unit(text, _REFRIGERATION_TON_MW, per_interval=bool(found["hours"]), ambiguous="refrig" not in found[0])


def _refrigeration_in_heading(heading: str) -> Unit | None:
    """In brackets or at the end. Outside brackets, "RT" and "TR" need a word for cold beside them."""
    if speaks_of_mass(heading) or re.search(r"[/€$£]|(?<![a-z])(per|price|cost)(?![a-z])", heading.casefold()):
        return None
    words = re.split(r"[\s_,:.]+", re.sub(r"(?<=[a-z])(?=Ton|TR|RT)", " ", heading.strip()))
    endings = [" ".join(words[start:]) for start in range(max(1, len(words) - 4), len(words))]
    endings = [ending for ending in endings if "ton" in ending.casefold() or speaks_of_cold(heading)]
    return next(filter(None, map(_refrigeration, (heading, *bracketed(heading), *endings))), None)


def _words(text: str) -> list[str]:
    text = re.sub(r"(?<![a-z])(c?m)(?:[\^*⁻−-]*[2²])(?!\d)", r"\g<1>2", text, flags=re.IGNORECASE)
    text = re.sub(r"co[2₂](-?eq?)?|[°º˚]|\bdeg(?=[cfk]\b)|(?<=_)deg(?=[cfk]\b)", " ", text.casefold())
    text = text.replace("℃", " c").replace("℉", " f").replace("%", " % ")
    words = re.findall(r"(?:[^\W_]|[€$£¢%])+", text)
    words = [re.sub(r"^([kmg]wh?)(th|el|t|e)$", r"\1", word) for word in words]
    return [word for word in words if not _SILENT_WORDS.fullmatch(word)]


def _phrases(words: list[str]) -> Iterator[list[str]]:
    """Runs of three words, then of two, then single ones, each from the end, where units usually stand."""
    for length in (3, 2, 1):
        for start in reversed(range(len(words) - length + 1)):
            yield words[start : start + length]


def _unit_of(words: list[str], quantity: Quantity, name: str) -> Unit | None:
    match quantity, words:
        case "load", [power] if power in POWER_MW:
            return Unit(name, POWER_MW[power])
        case "load", [energy] if energy in ENERGY_MWH:
            return Unit(name, ENERGY_MWH[energy], per_interval=True)
        case "load", [energy, time] if energy in ENERGY_MWH and time in TIME_H:
            return Unit(name, ENERGY_MWH[energy] / TIME_H[time])
        case "energy_price", [money, energy] if money in MONEY and energy in ENERGY_MWH:
            return Unit(name, MONEY[money] / ENERGY_MWH[energy])
        case "capacity_price", [money, size] if money in MONEY and size in POWER_MW | ENERGY_MWH:
            return Unit(name, MONEY[money] / (POWER_MW | ENERGY_MWH)[size])
        case "capacity_price", [money, power, time] if money in MONEY and power in POWER_MW and time in TIME_H:
            return Unit(name, MONEY[money] / POWER_MW[power] / TIME_H[time])
        case "irradiance", [power, area] if power in POWER_MW and area in _AREA_M2:
            return Unit(name, 1e6 * POWER_MW[power] / _AREA_M2[area])
        case "irradiance", [energy, area] if energy in _RADIATION_MWH and area in _AREA_M2:
            return Unit(name, 1e6 * _RADIATION_MWH[energy] / _AREA_M2[area], per_interval=True)
        case "irradiance", [energy, area, time] if energy in _RADIATION_MWH and area in _AREA_M2 and time in TIME_H:
            return Unit(name, 1e6 * _RADIATION_MWH[energy] / _AREA_M2[area] / TIME_H[time])
        case "share", [power, peak] if power in POWER_MW and peak in _PEAK_MW:
            return Unit(name, POWER_MW[power] / _PEAK_MW[peak])
        case "share", [energy, peak] if energy in ENERGY_MWH and peak in _PEAK_MW:
            return Unit(name, ENERGY_MWH[energy] / _PEAK_MW[peak], per_interval=True)
        case "volume_price", [money, "m3" | "m³"] if money in MONEY:
            return Unit(name, MONEY[money])
        case "mass_price", [money, mass] if money in MONEY and mass in MASS_KG:
            return Unit(name, MONEY[money] * 1000 / MASS_KG[mass])
        case "co2_factor", [mass, energy] if mass in MASS_KG and energy in ENERGY_MWH:
            return Unit(name, MASS_KG[mass] / ENERGY_MWH[energy])
        case "share", [share] if share in _SHARE:
            return Unit(name, _SHARE[share])
        case "temperature", [scale] if scale in TEMPERATURE:
            return Unit(name, *TEMPERATURE[scale])
    return None
