"""Utilities set against the cascade: their mix, and why there may be none."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from optmodel.hen.pinch.problem_table import (
    ROUNDING,
    Span,
    Targets,
    levels_of,
    shifted,
    spans_of,
    surplus_above_kw,
)
from optmodel.hen.streams import Segment, Stream, Utility
from optmodel.inputs.table import quoted

if TYPE_CHECKING:
    from optmodel.hen.schema import Side


@dataclass(frozen=True)
class Mix:
    """How much each utility gives or takes."""

    duties_kw: Mapping[Utility, float]
    streams: tuple[Stream, ...]
    """The process streams, with soft ones as far as this mix uses them."""

    @property
    def balanced(self) -> list[Stream]:
        """The streams and the utilities in use, which together need nothing more."""
        return [*self.streams, *(as_stream(utility, kw) for utility, kw in self.duties_kw.items() if kw > 0)]

    @property
    def cost_per_year(self) -> float:
        return sum(utility.price_per_kw_year * duty_kw for utility, duty_kw in self.duties_kw.items())

    def total_kw(self, side: Side) -> float:
        return sum(duty_kw for utility, duty_kw in self.duties_kw.items() if utility.side == side)


def as_stream(utility: Utility, duty_kw: float) -> Stream:
    segment = Segment(utility.supply_c, utility.target_c, duty_kw, utility.htc_kw_per_m2k, utility.approach_share_k)
    return Stream(utility.name, utility.side, (segment,))


def span_of(utility: Utility) -> Span:
    """Where one kW of it lies. With a glide it is spread evenly, since the return temperature is fixed."""
    return shifted(utility.side, as_stream(utility, 1.0).segments[0])


def ideal_utilities(streams: Sequence[Stream]) -> tuple[Utility, Utility]:
    """Stand-ins, hotter and colder than any stream."""
    levels_c = levels_of(spans_of(streams))
    top_c, bottom_c = float(levels_c[0]) + 1, float(levels_c[-1]) - 1
    return (
        Utility("Hot utility", "hot", top_c, top_c, 0.0, None, 0.0),
        Utility("Cold utility", "cold", bottom_c, bottom_c, 0.0, None, 0.0),
    )


def is_priced(utilities: Sequence[Utility]) -> bool:
    return any(utility.price_per_kw_year for utility in utilities)


def obvious_mix(found: Targets, utilities: Sequence[Utility]) -> Mix | None:
    """With no choice on either side and no income, the targets are the cheapest mix, if they fit."""
    sides = [utility.side for utility in utilities]
    if len(set(sides)) < len(sides) or any(utility.price_per_kw_year < 0 for utility in utilities):
        return None
    needs_kw = {"hot": found.hot_utility_kw, "cold": found.cold_utility_kw}
    if any(need_kw and side not in sides for side, need_kw in needs_kw.items()):
        return None
    mix = Mix({utility: needs_kw[utility.side] for utility in utilities}, found.streams)
    flows_kw = surplus_above_kw(mix.balanced, levels_of(spans_of(mix.balanced)))
    return mix if flows_kw.min(initial=0) >= -_noise_kw(mix.balanced) else None


def shortfalls(streams: Sequence[Stream], utilities: Sequence[Utility]) -> Iterator[str]:
    """The heating that no utility is hot enough for, and the cooling that none is cold enough for."""
    for side in ("hot", "cold"):
        if fault := _shortfall(side, streams, [utility for utility in utilities if utility.side == side]):
            yield fault


def _shortfall(side: Side, streams: Sequence[Stream], utilities: Sequence[Utility]) -> str | None:
    """Worked out for heating. Cooling is its mirror image, with `sign` turning the temperatures over."""
    sign = 1 if side == "hot" else -1
    streams = [stream for stream in streams if stream.side == side or not stream.soft]
    if not streams:
        return None
    best = max(utilities, key=lambda u: sign * u.supply_c - u.approach_share_k, default=None)
    levels_c = levels_of([*spans_of(streams), *map(span_of, utilities)])
    surplus_kw = surplus_above_kw(streams, levels_c)
    lack_kw = -surplus_kw if side == "hot" else (surplus_kw[-1] - surplus_kw)[::-1]
    heights = sign * np.repeat(levels_c, 2)[::sign]
    reach = -np.inf if best is None else max(sign * end_c for end_c in span_of(best)[:2])
    short_kw = lack_kw[: np.count_nonzero(heights > reach) + 1].max()
    if short_kw <= _noise_kw(streams):
        return None
    work, beyond = ("heating", "above") if side == "hot" else ("cooling", "below")
    first = int(np.argmax(lack_kw > _noise_kw(streams)))
    needed = np.interp(0, lack_kw[first - 1 : first + 1], heights[first - 1 : first + 1])
    share_k = best.approach_share_k if best else max(stream.approach_share_k for stream in streams)
    cure = f"Add a {side} utility at {sign * (needed + share_k):.5g} °C or {beyond}"
    if best is None:
        return f"the streams need {short_kw:,.1f} kW of {work}, and there is no {side} utility. {cure}."
    names = [
        stream.name
        for stream in streams
        if stream.side != side and any(sign * end_c > reach for span in spans_of([stream]) for end_c in span[:2])
    ]
    return (
        f'{short_kw:,.1f} kW of {work} for {quoted(names, 4)} is out of the reach of "{best.name}" at '
        f"{best.supply_c:g} °C. {cure}, or ease the targets or the approach."
    )


def _noise_kw(streams: Sequence[Stream]) -> float:
    return 10 * ROUNDING * sum(stream.duty_kw for stream in streams)
