"""A network, as plain data."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

END = 0
"""The stage of heaters and coolers. Those of process exchangers count from 1."""


class Place(NamedTuple):
    hot: str
    cold: str
    stage: int


@dataclass(frozen=True)
class Unit:
    """An exchanger, heater or cooler. Duties and shares are by period; a duty of 0 means that it is bypassed."""

    place: Place
    duty_kw: tuple[float, ...]
    hot_share: tuple[float, ...]
    """Of the stream's flow. The shares of the working units in one stage sum to 1 at most; the rest bypasses."""
    cold_share: tuple[float, ...]
    shell: str | None = None
    """The existing exchanger that stands here, or None for a new one."""


Network = tuple[Unit, ...]
"""No two units have one place. An existing exchanger that is not among them is removed."""


@dataclass(frozen=True)
class Shell:
    """An existing exchanger, as rated."""

    name: str
    place: Place
    area_m2: float
    duty_kw: tuple[float, ...]
    fixed: bool = False
    approach_k: float = float("inf")
    """Its approach today, where that is closer than the instance allows. It may keep it while it stays in place."""

    def fits(self, place: Place) -> bool:
        """A move keeps at least one side. A heater stays a heater, and a cooler a cooler."""
        keeps_a_side = place.hot == self.place.hot or place.cold == self.place.cold
        keeps_its_kind = (place.stage == END) == (self.place.stage == END)
        return place == self.place or (keeps_a_side and keeps_its_kind and not self.fixed)
