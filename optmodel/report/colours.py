"""One colour per fuel, unit and store: renewables green, fossil fuels warm or grey, stores blue, generators red."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import cycle
from typing import Any

GREENS = ("#559e70", "#b1cf78", "#2c7569", "#7fc4ae")
FOSSILS = ("#e0913f", "#80736a", "#b55a32", "#d4b483")
BLUES = ("#3f7cb8", "#6c63b0", "#2b9bb3")
COGENERATION = ("#c9605a", "#eba9a0", "#94405c")
ELECTRIC = ("#e8c531", "#9a8419", "#f3e39a")
CONVERTERS = ("#b9c2cc", "#c3b5e0", "#8794a3", "#d9cdb8")
OTHER_SOURCES = ("#8e5fb5", "#45c2c9", "#d56fb0", "#8a9440")
CHILLERS = ("#5fb8dc", "#1f6f8b", "#a5dbe6", "#7f9fe0")
SUN_AND_WIND = ("#8fbf4d", "#3fa796", "#c9dd7c")
BOUGHT = "#4d6a8f"
SOLD = "#8fc1b5"
INK = "#1d2733"
NEUTRAL = "#aab3bd"
DUMPED = "#a9849f"
UNMET = "#d0271d"
CARRIERS = {
    "fuel": "#8a6f4d",
    "steam": "#9a5bb0",
    "hot_water": "#d1553c",
    "cold_water": "#3a9bd0",
    "electricity": "#d9ac12",
}
SIDES = {"hot": "#c8452f", "cold": BLUES[0]}


@dataclass(frozen=True)
class PlantColours:
    fuels: dict[str, str]
    units: dict[str, str]
    stores: dict[str, str]

    @property
    def equipment(self) -> dict[str, str]:
        return self.units | self.stores


def plant_colours(details: dict[str, Any]) -> PlantColours:
    """A unit's colour tells what it does. One that only burns has its fuel's, paler for each further such unit."""
    greens, fossils = cycle(GREENS), cycle(FOSSILS)
    fuels = {name: next(greens if fuel["renewable"] else fossils) for name, fuel in details["fuels"].items()}
    boilers = {name: _shades((colour,)) for name, colour in fuels.items()}
    by_flow = {"power_mwh": _shades(COGENERATION), "input_mwh": _shades(CONVERTERS)}
    chillers, weather = _shades(CHILLERS), _shades(SUN_AND_WIND)
    electric, others = _shades(ELECTRIC), _shades(OTHER_SOURCES)

    def shades(unit: dict[str, Any]) -> Iterator[str]:
        if "cooling_mwh" in unit and "heat_mwh" not in unit:
            return chillers
        if "curtailed_mwh" in unit:
            return weather
        for flow, family in by_flow.items():
            if flow in unit:
                return family
        return boilers.get(unit["fuel"], electric if "electricity_mwh" in unit else others)

    units = {
        name: DUMPED if "dumped_mwh" in unit and "heat_mwh" not in unit else next(shades(unit))
        for name, unit in details["units"].items()
    }
    return PlantColours(fuels, units, dict(zip(details["stores"], cycle(BLUES))))


def _shades(colours: tuple[str, ...]) -> Iterator[str]:
    """The colours, then paler each time round."""
    return cycle([paler(colour, 1 - 0.65**lap) for lap in range(4) for colour in colours])


def paler(colour: str, white_share: float) -> str:
    channels = bytes.fromhex(colour.removeprefix("#"))
    return "#" + bytes(round(channel + (255 - channel) * white_share) for channel in channels).hex()
