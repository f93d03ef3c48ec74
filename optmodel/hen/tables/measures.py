"""The units that head the columns of a stream table, and their conversion to those of the keys."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass, replace
from functools import cached_property

from optmodel.inputs.units import ENERGY_MWH, MASS_KG, MONEY, POWER_MW, TEMPERATURE, TIME_H, Unit

Factors = dict[str, float]


@dataclass(frozen=True, eq=False)
class Measure:
    """What a column of numbers measures."""

    examples: tuple[str, ...]
    """The first is the key's own unit."""
    factors: Factors
    """By the unit's letters alone: "kwm2k" is kW/(m²·K), however that is written."""
    offsets: Factors | None = None

    @cached_property
    def own(self) -> Unit:
        return Unit(self.examples[0])

    def unit(self, text: str) -> Unit | None:
        """The unit that the whole text names. Of "kW/C or kW/K" both mean the same; "C or K" names none."""
        meanings = {self._meaning(part) for part in _alternatives(text)}
        unit = meanings.pop() if len(meanings) == 1 else None
        spellings = (example for example in self.examples if _letters(example) == _letters(text))
        return unit and replace(unit, name=next(spellings, text.strip("[] ")))

    def is_left_open(self, text: str) -> bool:
        """Whether the text offers a choice of units, or says that there is none."""
        return all(self._meaning(part) or not _letters(part) for part in _alternatives(text))

    def _meaning(self, text: str) -> Unit | None:
        letters = _letters(text)
        if letters not in self.factors:
            return None
        return Unit("", self.factors[letters], (self.offsets or {}).get(letters, 0.0))


def _alternatives(text: str) -> list[str]:
    return re.split(r"\s+or\s+", text)


def _letters(text: str) -> str:
    # Â° is a degree sign that has been through the wrong code page.
    text = unicodedata.normalize("NFKC", re.sub(r"Â?[°º˚]|Â(?=[²·])", " ", text)).casefold()
    text = re.sub(r"[-−]1\b|_", " ", text)
    text = re.sub(r"\b(?:per|in|deg(?:rees?)?|grad)\b|\b(?:deg|o)(?=[cfk]\b)|(?<=w) ?th\b", " ", text)
    return "".join(re.findall(r"[^\W_]|[€$£¢%]", text))


def _per(numerators: Factors, *denominators: Factors) -> Factors:
    for below in denominators:
        numerators = {a + b: above / factor for a, above in numerators.items() for b, factor in below.items()}
    return numerators


_SECONDS = {name: 3600 * hours for name, hours in TIME_H.items()} | {"sec": 1.0, "min": 60.0}
_KJ = {name: 3.6e6 * mwh for name, mwh in ENERGY_MWH.items()} | {"j": 1e-3, "cal": 4.1868e-3}
_KW = _per(_KJ, _SECONDS) | {name: 1e3 * mw for name, mw in POWER_MW.items()}
_KELVIN = {name: factor for name, (factor, _) in TEMPERATURE.items()}
_M2 = {"m2": 1.0, "sqm": 1.0, "ft2": 0.09290304, "sqft": 0.09290304}
_YEARS = dict.fromkeys(("", "y", "yr", "year", "a"), 1.0)
_ANY_MONEY = MONEY | {"": 1.0}

CELSIUS = Measure(("°C", "K", "°F"), _KELVIN, {name: offset for name, (_, offset) in TEMPERATURE.items()})
DIFFERENCE = Measure(("K", "°C", "°F"), _KELVIN)
POWER = Measure(("kW", "MW", "W", "GJ/h", "MMBtu/h"), _KW)
CAPACITY_FLOW = Measure(("kW/K", "MW/K", "W/K", "Btu/h/°F"), _per(_KW, _KELVIN) | _per(_KJ, _KELVIN, _SECONDS))
MASS_FLOW = Measure(("kg/s", "kg/h", "t/h", "lb/h"), _per(MASS_KG, _SECONDS))
SPECIFIC_HEAT = Measure(("kJ/kg/K", "J/kg/K", "Btu/lb/°F"), _per(_KJ, MASS_KG, _KELVIN))
LATENT_HEAT = Measure(("kJ/kg", "Btu/lb"), _per(_KJ, MASS_KG))
FILM = Measure(
    ("kW/m²/K", "W/m²/K", "Btu/h/ft²/°F"),
    _per(_KW, _M2, _KELVIN) | _per(_KW, _KELVIN, _M2) | _per(_KJ, _M2, _SECONDS, _KELVIN),
)
ENERGY_PRICE = Measure(("per MWh", "EUR/kWh", "$/GJ", "$/kW/year"), _per(_ANY_MONEY, ENERGY_MWH))
POWER_PRICE = Measure(("per kW and year",), _per(_ANY_MONEY, {"kw": 1.0, "mw": 1e3}, _YEARS))
CO2_FACTOR = Measure(("kg/MWh", "g/kWh", "t/MWh"), _per(MASS_KG, ENERGY_MWH))
AREA = Measure(("m²", "ft²"), _M2)
SHARE = Measure(("", "%"), {"%": 0.01, "fraction": 1.0, "mwh": 1.0, "mwhmwh": 1.0})
COUNT = Measure(("",), {})

MEASURES = (CELSIUS, POWER, CAPACITY_FLOW, MASS_FLOW, SPECIFIC_HEAT, FILM, ENERGY_PRICE, POWER_PRICE, AREA)
"""Those by which a row of units is recognised."""
