"""Streams and utilities, with every default filled in."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

from optmodel.physics.exchanger import Curve

if TYPE_CHECKING:
    from optmodel.hen.schema import ProcessSpec, Side, StreamRow


@dataclass(frozen=True)
class Segment:
    """A stretch of constant heat capacity, or of latent heat where its temperatures are equal."""

    supply_c: float
    target_c: float
    duty_kw: float
    htc_kw_per_m2k: float | None
    approach_share_k: float


@dataclass(frozen=True)
class Stream:
    name: str
    side: Side
    segments: tuple[Segment, ...]
    """From supply to target."""
    zone: str = ""
    soft: bool = False
    only_with: frozenset[str] | None = None

    @property
    def supply_c(self) -> float:
        return self.segments[0].supply_c

    @property
    def target_c(self) -> float:
        return self.segments[-1].target_c

    @property
    def duty_kw(self) -> float:
        return sum(segment.duty_kw for segment in self.segments)

    @property
    def approach_share_k(self) -> float:
        """What an exchanger on it keeps to: the greatest of its segments'."""
        return max(segment.approach_share_k for segment in self.segments)

    @cached_property
    def curve(self) -> Curve:
        return Curve.of([(s.supply_c, s.target_c, s.duty_kw, s.htc_kw_per_m2k or math.nan) for s in self.segments])


@dataclass(frozen=True)
class Utility:
    name: str
    side: Side
    supply_c: float
    target_c: float
    price_per_kw_year: float
    """All its prices together, for a kW through all operating hours."""
    htc_kw_per_m2k: float | None
    approach_share_k: float
    electricity_per_mwh: float = 0.0
    co2_kg_per_mwh: float = 0.0


def streams_of(spec: ProcessSpec, period: str | None = None) -> tuple[Stream, ...]:
    """The streams that carry heat in a period.

    Rows of one name and zone are joined where their temperatures meet. Streams that still share a name are
    numbered: "Effluent", "Effluent (2)".
    """
    streams: list[Stream] = []
    for row in spec.streams:
        if row.period in (None, period) and (stream := _stream(row, spec)).duty_kw > 0:
            streams.append(stream)
    return tuple(_numbered([_with_one_share(s) if s.soft else s for s in _joined(streams)]))


def utilities_of(spec: ProcessSpec, hours_per_year: float | None = None) -> tuple[Utility, ...]:
    utilities = []
    for row in spec.utilities:
        price_per_mwh = row.price_per_mwh + row.electricity_per_mwh * spec.electricity_price_per_mwh
        utilities.append(
            Utility(
                name=row.name,
                side=row.side,
                supply_c=row.supply_c,
                target_c=row.supply_c if row.target_c is None else row.target_c,
                price_per_kw_year=row.price_per_kw_year
                + price_per_mwh * (hours_per_year or spec.hours_per_year) / 1000,
                htc_kw_per_m2k=row.htc_kw_per_m2k or spec.htc_kw_per_m2k,
                approach_share_k=spec.min_approach_k / 2 if row.approach_share_k is None else row.approach_share_k,
                electricity_per_mwh=row.electricity_per_mwh,
                co2_kg_per_mwh=row.co2_kg_per_mwh,
            )
        )
    return tuple(utilities)


def _stream(row: StreamRow, spec: ProcessSpec) -> Stream:
    segment = Segment(
        supply_c=row.supply_c,
        target_c=row.target_c,
        duty_kw=(row.cp_kw_per_k or 0) * abs(row.supply_c - row.target_c) if row.duty_kw is None else row.duty_kw,
        htc_kw_per_m2k=row.htc_kw_per_m2k or spec.htc_kw_per_m2k,
        approach_share_k=spec.min_approach_k / 2 if row.approach_share_k is None else row.approach_share_k,
    )
    side: Side = row.side or ("hot" if row.supply_c > row.target_c else "cold")
    only_with = None if row.only_with is None else frozenset(row.only_with)
    return Stream(row.name, side, (segment,), row.zone, row.soft, only_with)


def _joined(pieces: Sequence[Stream]) -> list[Stream]:
    """Each name's pieces are taken in the order of flow, whatever their order in the table."""

    def kin(piece: Stream) -> tuple[str, str, str]:
        return piece.name, piece.zone, piece.side

    def flow_order(piece: Stream) -> tuple[float, float]:
        sign = -1 if piece.side == "hot" else 1
        return sign * piece.supply_c, sign * piece.target_c

    families: dict[tuple[str, str, str], list[Stream]] = {kin(piece): [] for piece in pieces}
    for piece in sorted(pieces, key=flow_order):
        family = families[kin(piece)]
        joins = (index for index, stream in enumerate(family) if abs(stream.target_c - piece.supply_c) < 1e-6)
        if (index := next(joins, None)) is None:
            family.append(piece)
        else:
            first = family[index]
            only_with = piece.only_with if first.only_with is None else first.only_with
            segments = (*first.segments, *piece.segments)
            family[index] = replace(first, segments=segments, soft=first.soft or piece.soft, only_with=only_with)
    return [stream for family in families.values() for stream in family]


def _with_one_share(stream: Stream) -> Stream:
    """A soft stream gives its first heat first. With several shares, that need not be its most useful."""
    share_k = stream.approach_share_k
    return replace(stream, segments=tuple(replace(each, approach_share_k=share_k) for each in stream.segments))


def _numbered(streams: Sequence[Stream]) -> list[Stream]:
    given, taken, numbered = {stream.name for stream in streams}, set[str](), []
    for stream in streams:
        name, count = stream.name, 1
        while name in taken or (count > 1 and name in given):
            count += 1
            name = f"{stream.name} ({count})"
        taken.add(name)
        numbered.append(replace(stream, name=name))
    return numbered
