"""Where things stand in a grid diagram: a row per stream, a column per exchanger, and the hot end on the left."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

Row = Any
"""A row of the `network` or `streams` table, as `itertuples` gives it."""

COLUMN_PX = 64
LANE_PX = 42
END_PX = 44
"""The room for a temperature at either end of a stream."""
_TOP_PX = 28
_SIDE_GAP_PX = 16
_ON_THE_PINCH = 1e-4


@dataclass(frozen=True)
class Track:
    """One stream."""

    stream: Row
    y: float
    steps: Sequence[Sequence[Row]]
    """Its units from left to right. Those of one step are on parallel branches."""

    @property
    def lanes(self) -> int:
        return max(map(len, self.steps), default=1)


class Layout:
    """Heaters stand on the left and coolers on the right. A unit may have a partner that is not among the streams."""

    def __init__(self, streams: Sequence[Row], units: Sequence[Row]) -> None:
        drawn = {stream.name for stream in streams}
        self.units = [unit for unit in units if {unit.hot, unit.cold} & drawn]
        self.tracks: list[Track] = []
        y = _TOP_PX
        for side in ("hot", "cold"):
            for stream in (stream for stream in streams if stream.side == side):
                self.tracks.append(Track(stream, y, _steps(stream, self.units)))
                y += LANE_PX * self.tracks[-1].lanes
            y += _SIDE_GAP_PX
        self.height = y - 2 * _SIDE_GAP_PX - LANE_PX + _TOP_PX
        self._columns, count = self._place_columns()
        self.left, self.right = END_PX, END_PX + COLUMN_PX * max(count, 3) + 36
        self.width = self.right + END_PX

    def x(self, unit: Row) -> float:
        return self.left + 18 + COLUMN_PX * (self._columns[unit.name] + 0.5)

    def extent(self, step: Sequence[Row]) -> tuple[float, float]:
        """Where its branches part and join."""
        return self.x(step[0]) - COLUMN_PX / 2 + 2, self.x(step[-1]) + COLUMN_PX / 2 - 2

    def pinch_x(self, track: Track) -> float:
        """Where the stream passes the pinch: inside a step, between two, or at an end if it never does."""
        stream = track.stream
        noise_kw = _ON_THE_PINCH * stream.duty_kw
        if stream.above_pinch_kw <= noise_kw:
            return self.left
        if stream.above_pinch_kw >= stream.duty_kw - noise_kw:
            return self.right
        duties_kw = [sum(unit.duty_kw for unit in step) for step in track.steps]
        passed_kw = stream.duty_kw - sum(duties_kw) if stream.side == "cold" else 0.0
        x: float = self.left
        for step, duty_kw in zip(track.steps, duties_kw, strict=True):
            if passed_kw >= stream.above_pinch_kw - noise_kw:
                return max(x, self.left + 9)
            passed_kw += duty_kw
            if passed_kw > stream.above_pinch_kw + noise_kw:
                return sum(self.extent(step)) / 2
            x = self.extent(step)[1] + 2
        return min(x + COLUMN_PX / 4, self.right - 9)

    def _place_columns(self) -> tuple[dict[str, int], int]:
        """An exchanger's link crosses other streams, so it has a column to itself. Heaters and coolers share theirs."""

        def of_type(kind: str) -> list[list[str]]:
            return [[unit.name for step in t.steps for unit in step if unit.type == kind] for t in self.tracks]

        heaters, coolers = of_type("heater"), of_type("cooler")
        exchangers = sorted((unit for unit in self.units if unit.type == "exchanger"), key=lambda unit: unit.stage)
        first = max(map(len, heaters), default=0)
        after = first + len(exchangers)
        columns = {name: index for names in heaters for index, name in enumerate(names)}
        columns |= {unit.name: first + index for index, unit in enumerate(exchangers)}
        columns |= {name: after + index for names in coolers for index, name in enumerate(names)}
        return columns, after + max(map(len, coolers), default=0)


def _steps(stream: Row, units: Sequence[Row]) -> list[list[Row]]:
    def position(unit: Row) -> tuple[int, float, float, str]:
        if unit.type == "exchanger":
            return 1, unit.stage, 0, ""
        ends_c = (-getattr(unit, f"{stream.side}_{end}_c") for end in ("in", "out"))
        return 0 if unit.type == "heater" else 2, next(ends_c), next(ends_c), unit.name

    own = sorted((unit for unit in units if getattr(unit, stream.side) == stream.name), key=position)
    return [list(step) for _, step in groupby(own, position)]
