"""The heat of each stream and utility, by interval of shifted temperature."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from optmodel.hen.matches.instance import Match, Matches, allowed_matches, names_of, required_kw
from optmodel.hen.pinch.problem_table import ROUNDING, Values, heat_above_kw, spans_of
from optmodel.hen.pinch.utilities import span_of


@dataclass(frozen=True)
class Intervals:
    """They are numbered from the hottest. Heat may pass within one, or to a later one."""

    high_c: Values
    low_c: Values
    hot: tuple[str, ...]
    cold: tuple[str, ...]
    heat_kw: Mapping[str, Values]
    """What each gives or takes in each interval. A utility has 1 kW in all, until `at_loads`."""
    soft: frozenset[str]
    allowed: tuple[Match, ...]
    required_kw: Mapping[Match, float]

    def __len__(self) -> int:
        return len(self.high_c)

    def at_loads(self, loads_kw: Mapping[str, float]) -> Intervals:
        """With the utilities at these loads, and without those that have none."""
        heat_kw = {name: kw * loads_kw.get(name, 1) for name, kw in self.heat_kw.items() if loads_kw.get(name, 1)}
        return replace(
            self,
            hot=tuple(name for name in self.hot if name in heat_kw),
            cold=tuple(name for name in self.cold if name in heat_kw),
            heat_kw=heat_kw,
            allowed=tuple(match for match in self.allowed if set(match) <= heat_kw.keys()),
        )

    @cached_property
    def noise_kw(self) -> float:
        return ROUNDING * float(self.total_kw(self.heat_kw).sum())

    def total_kw(self, names: Iterable[str]) -> Values:
        return sum((self.heat_kw[name] for name in names), np.zeros(len(self)))

    @cached_property
    def passing_kw(self) -> Values:
        """The most heat that can pass from each interval to the next: none at a pinch, or out of the last."""
        hot_kw, cold_kw = self.total_kw(self.hot), self.total_kw(self.cold)
        hard_hot_kw, hard_cold_kw = (self.total_kw(n for n in s if n not in self.soft) for s in (self.hot, self.cold))
        spare_above_kw = np.cumsum(hot_kw - hard_cold_kw)
        room_kw = cold_kw - hard_hot_kw
        passing_kw = np.minimum(spare_above_kw, room_kw.sum() - np.cumsum(room_kw))
        return np.where(passing_kw > self.noise_kw, passing_kw, 0.0)

    @cached_property
    def parts(self) -> list[range]:
        """The runs of intervals between pinches."""
        ends = np.flatnonzero(self.passing_kw[:-1] == 0) + 1
        return [range(first, end) for first, end in pairwise([0, *ends.tolist(), len(self)])]

    @cached_property
    def most_kw(self) -> dict[Match, Values]:
        """The most heat that a match can carry in each part, for the matches that can carry any.

        It is what the two would exchange alone, if no more were carried down than the whole cascade lets pass
        (Letsios, Kouyialis and Misener, 2018).
        """
        offered_kw, wanted_kw = (
            np.array([self.heat_kw[match[side]] for match in self.allowed]).reshape(-1, len(self)) for side in (0, 1)
        )
        taken_kw, carried_kw = np.zeros_like(offered_kw), np.zeros(len(self.allowed))
        for k, passing_kw in enumerate(self.passing_kw):
            taken_kw[:, k] = np.minimum(carried_kw + offered_kw[:, k], wanted_kw[:, k])
            carried_kw = np.minimum(carried_kw + offered_kw[:, k] - taken_kw[:, k], passing_kw)
        by_part_kw = np.add.reduceat(taken_kw, [part.start for part in self.parts], axis=1)
        return {match: most_kw for match, most_kw in zip(self.allowed, by_part_kw, strict=True) if most_kw.any()}

    def meetings(self, match: Match, part: range) -> list[int]:
        """The intervals of a part in which the cold one takes heat that the hot one could give."""
        offered_kw, wanted_kw = (self.heat_kw[name][part.start : part.stop] for name in match)
        return (part.start + np.flatnonzero((offered_kw.cumsum() > 0) & (wanted_kw > 0))).tolist()

    @cached_property
    def routes(self) -> dict[Match, list[int]]:
        """The intervals in which each match can carry heat."""
        return {match: [k for part in self.parts for k in self.meetings(match, part)] for match in self.most_kw}


def intervals_of(instance: Matches) -> Intervals:
    """Only inlet temperatures need to cut the scale.

    A hot segment that ends within an interval has its heat at the top of it, and a cold one at the bottom, so
    that any two in one interval can exchange. Latent heat has an interval of no width.
    """
    spans = {stream.name: spans_of([stream]) for stream in instance.streams}
    spans |= {utility.name: [span_of(utility)] for utility in instance.utilities}
    hot, cold = names_of(instance, "hot"), names_of(instance, "cold")
    inlets_c = [span.high_c if name in hot else span.low_c for name, own in spans.items() for span in own]
    ends_c = [end_c for own in spans.values() for span in own for end_c in (span.high_c, span.low_c)]
    levels_c = np.unique([*inlets_c, min(ends_c), max(ends_c)])[::-1]
    heat_kw = {name: np.diff(heat_above_kw(own, levels_c)) for name, own in spans.items()}
    in_use = np.any(list(heat_kw.values()), axis=0)
    edges_c = np.repeat(levels_c, 2)
    return Intervals(
        high_c=edges_c[:-1][in_use],
        low_c=edges_c[1:][in_use],
        hot=tuple(hot),
        cold=tuple(cold),
        heat_kw={name: own_kw[in_use] for name, own_kw in heat_kw.items()},
        soft=frozenset(stream.name for stream in instance.streams if stream.soft),
        allowed=tuple(allowed_matches(instance)),
        required_kw=required_kw(instance),
    )
