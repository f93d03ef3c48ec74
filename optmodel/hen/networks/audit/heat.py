"""Follow each stream through the rows of a network table, and size each exchanger anew."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from optmodel.hen.networks.site import Period, Site
    from optmodel.hen.streams import Stream

Row = Any
"""A row of a network table, as `itertuples` gives it."""

SHARE = 1e-5
"""The tolerance of a duty, an area or a sum of money."""
KELVIN = 1e-4


def differs(stated: float, expected: float, floor: float = 1e-6) -> bool:
    """Also true of a missing number."""
    return not math.isclose(stated, expected, rel_tol=SHARE, abs_tol=floor)


@dataclass(frozen=True)
class _Piece:
    """A part of one side of an exchanger, between two shares of its duty counted from the hot end."""

    first: float
    last: float
    first_c: float
    last_c: float
    htc_kw_per_m2k: float

    def temperature_c(self, at: float) -> float:
        return self.first_c + (self.last_c - self.first_c) * (at - self.first) / (self.last - self.first)


class Flows:
    """One network in one period."""

    def __init__(self, site: Site, period: Period, rows: Sequence[Row]) -> None:
        self._site, self._period = site, period
        self._working = [row for row in rows if row.duty_kw > 0]
        self._sides: dict[tuple[str, str], list[_Piece]] = {}
        self.approach_k: dict[str, float] = {}
        self.needed_m2: dict[str, float] = {}
        self.faults = [f"{row.name} has a duty of {row.duty_kw} kW." for row in rows if not row.duty_kw >= 0]
        for stream in period.streams.values():
            self.faults += self._follow(stream)
        for row in self._working:
            self.faults += self._size(row)

    def _follow(self, stream: Stream) -> Iterator[str]:
        steps = defaultdict(list)
        for row in self._working:
            if getattr(row, stream.side) == stream.name:
                steps[self._turn(stream, row)].append(row)
        passed_kw, whole_kw = 0.0, sum(segment.duty_kw for segment in stream.segments)
        for _, rows in sorted(steps.items()):
            shares = [getattr(row, f"{stream.side}_share") for row in rows]
            if not (min(shares) > 0 and sum(shares) <= 1 + SHARE):
                yield f"The shares of {stream.name} through {', '.join(row.name for row in rows)} do not fit its flow."
                return
            for row, share in zip(rows, shares, strict=True):
                if passed_kw + row.duty_kw / share > whole_kw * (1 + SHARE):
                    yield f"{row.name} takes {stream.name} beyond its target."
                self._sides[row.name, stream.side] = _pieces(stream, passed_kw, row.duty_kw / share)
            passed_kw += sum(row.duty_kw for row in rows)
        if differs(passed_kw, whole_kw) and not (stream.soft and passed_kw < whole_kw):
            yield f"{stream.name} exchanges {passed_kw:,.2f} kW of its {whole_kw:,.2f} kW."

    def _turn(self, stream: Stream, row: Row) -> tuple[float, ...]:
        """The stages in the order of flow, then the utilities from the mildest."""
        direction = 1 if stream.side == "hot" else -1
        utility = self._site.utilities.get(row.cold if stream.side == "hot" else row.hot)
        if utility is None:
            return 0, direction * row.stage
        listed = list(self._site.utilities).index(utility.name)
        return 1, -direction * utility.supply_c, -direction * utility.target_c, listed

    def _size(self, row: Row) -> Iterator[str]:
        hot, cold = (self._side(row, side) for side in ("hot", "cold"))
        if not hot or not cold:
            yield f"{row.name} has a duty, but no flow of {row.cold if hot else row.hot}."
            return
        ends_c = {"hot_in_c": hot[0].first_c, "hot_out_c": hot[-1].last_c}
        ends_c |= {"cold_out_c": cold[0].first_c, "cold_in_c": cold[-1].last_c}
        for column, expected_c in ends_c.items():
            if not abs(getattr(row, column) - expected_c) <= KELVIN:
                yield f"{row.name} has {column} = {getattr(row, column):.3f}; the balances give {expected_c:.3f}."
        zones = list(_zones(hot, cold))
        self.approach_k[row.name] = approach_k = min(min(ends_k) for _, _, ends_k in zones)
        if approach_k <= 0:
            yield f"The temperatures in {row.name} cross by {-approach_k:.3f} K."
            return
        needed_m2 = sum(row.duty_kw * part * resistance / _log_mean(*ends_k) for part, resistance, ends_k in zones)
        self.needed_m2[row.name] = needed_m2
        if differs(row.needed_area_m2, needed_m2) or (row.area_m2 < needed_m2 and differs(row.area_m2, needed_m2)):
            yield (
                f"{row.name} needs {needed_m2:,.3f} m²; it has {row.area_m2:,.3f} m² "
                f"and is said to need {row.needed_area_m2:,.3f} m²."
            )

    def _side(self, row: Row, side: str) -> list[_Piece]:
        utility = self._site.utilities.get(getattr(row, side))
        if utility is None or utility.side != side:
            return self._sides.get((row.name, side), [])
        coldest_c, hottest_c = sorted((utility.supply_c, utility.target_c))
        return [_Piece(0, 1, hottest_c, coldest_c, utility.htc_kw_per_m2k or math.nan)]


def _pieces(stream: Stream, inlet_kw: float, length_kw: float) -> list[_Piece]:
    """A branch's way along its stream, from the hot end. The last segment runs on, for the sake of rounding."""
    pieces, start_kw = [], 0.0
    for number, segment in enumerate(stream.segments, start=1):
        end_kw = start_kw + segment.duty_kw if number < len(stream.segments) else math.inf
        shares = [max((start_kw - inlet_kw) / length_kw, 0), min((end_kw - inlet_kw) / length_kw, 1)]
        slope_k_per_kw = (segment.target_c - segment.supply_c) / segment.duty_kw
        ends_c = [segment.supply_c + slope_k_per_kw * (inlet_kw + share * length_kw - start_kw) for share in shares]
        if stream.side == "cold":
            shares, ends_c = [1 - share for share in reversed(shares)], ends_c[::-1]
        if shares[0] < shares[1]:
            pieces.append(_Piece(shares[0], shares[1], ends_c[0], ends_c[1], segment.htc_kw_per_m2k or math.nan))
        start_kw = end_kw
    return sorted(pieces, key=lambda piece: piece.first)


def _zones(hot: Sequence[_Piece], cold: Sequence[_Piece]) -> Iterator[tuple[float, float, list[float]]]:
    """The share of the duty, 1/U and the two temperature differences of each stretch in which nothing bends."""
    for first, last in pairwise(sorted({0, *(piece.last for piece in (*hot, *cold))})):
        giver, taker = (next((piece for piece in side if piece.last >= last), side[-1]) for side in (hot, cold))
        ends_k = [giver.temperature_c(at) - taker.temperature_c(at) for at in (first, last)]
        yield last - first, 1 / giver.htc_kw_per_m2k + 1 / taker.htc_kw_per_m2k, ends_k


def _log_mean(a: float, b: float) -> float:
    return a if a == b else (a - b) / math.log1p((a - b) / b)
