"""One colour per fuel, unit and store: renewables green, fossil fuels warm or grey, stores blue."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from itertools import cycle
from typing import Any

GREENS = ("#559e70", "#b1cf78", "#2c7569", "#7fc4ae")
FOSSILS = ("#e0913f", "#80736a", "#b55a32", "#d4b483")
BLUES = ("#3f7cb8", "#6c63b0", "#2b9bb3")
INK = "#1d2733"
NEUTRAL = "#aab3bd"
DUMPED = "#a9849f"
UNMET = "#d0271d"


@dataclass(frozen=True)
class PlantColours:
    fuels: dict[str, str]
    boilers: dict[str, str]
    stores: dict[str, str]


def plant_colours(details: dict[str, Any]) -> PlantColours:
    """A boiler has its fuel's colour, paler for each further boiler on that fuel."""
    greens, fossils = cycle(GREENS), cycle(FOSSILS)
    fuels = {name: next(greens if fuel["renewable"] else fossils) for name, fuel in details["fuels"].items()}
    boilers = {}
    earlier: Counter[str] = Counter()
    for name, unit in details["units"].items():
        if unit["type"] == "boiler":
            boilers[name] = paler(fuels[unit["fuel"]], 1 - 0.65 ** (earlier[unit["fuel"]] % 4))
            earlier[unit["fuel"]] += 1
    return PlantColours(fuels, boilers, dict(zip(details["stores"], cycle(BLUES))))


def paler(colour: str, white_share: float) -> str:
    channels = bytes.fromhex(colour.removeprefix("#"))
    return "#" + bytes(round(channel + (255 - channel) * white_share) for channel in channels).hex()
