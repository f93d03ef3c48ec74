"""A rated network whose units have names, and its rows in the `network` table."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any

from optmodel.hen.networks.network import Network, Place
from optmodel.hen.networks.rating import RatedUnit, Rating, Working
from optmodel.hen.networks.site import Site

Row = dict[str, Any]

NETWORK_COLUMNS = (
    *("name", "hot", "cold", "duty_kw", "hot_in_c", "hot_out_c", "cold_in_c", "cold_out_c", "area_m2", "change"),
    *("type", "stage", "hot_share", "cold_share", "approach_k", "needed_area_m2", "added_area_m2", "investment"),
)
_TYPES = ("exchanger", "heater", "cooler")


@dataclass(frozen=True, eq=False)
class Design:
    rating: Rating
    names: Mapping[Place, str]

    @property
    def site(self) -> Site:
        return self.rating.site

    @property
    def units(self) -> list[RatedUnit]:
        """The existing ones in the instance's order, then the new ones."""
        order = {name: index for index, name in enumerate(self.site.shells)}
        return sorted(
            self.rating.units,
            key=lambda rated: (order.get(rated.unit.shell or "", len(order)), _order(self.site, rated.unit.place)),
        )

    def utility_kw(self, side: str) -> float:
        return sum(kw for name, kw in self.rating.utility_kw.items() if self.site.utilities[name].side == side)

    @property
    def area_m2(self) -> float:
        return sum(rated.area_m2 for rated in self.rating.units)

    @property
    def added_area_m2(self) -> float:
        return sum(rated.bought_m2 for rated in self.rating.units)

    def rows(self) -> Iterator[Row]:
        site = self.site
        for p, period in enumerate(site.periods):
            for rated in self.units:
                unit, working = rated.unit, rated.working[p]
                row = self._idle_row(self.names[unit.place], unit.place, p) | {"period": period.name}
                row |= {"area_m2": rated.area_m2, "added_area_m2": rated.bought_m2}
                row |= {"change": rated.change, "investment": rated.investment}
                if working:
                    row |= _operation(working) | {"hot_share": unit.hot_share[p], "cold_share": unit.cold_share[p]}
                yield row
            for name in self.rating.removed:
                row = self._idle_row(name, site.shells[name].place, p) | {"period": period.name}
                yield row | {"area_m2": 0.0, "added_area_m2": 0.0, "change": "removed", "investment": site.costs.remove}

    def _idle_row(self, name: str, place: Place, period: int) -> Row:
        """Without a duty, a unit shows the temperatures that pass it by."""
        hot_c, cold_c = (self._arrival_c(partner, place, period) for partner in place[:2])
        row = {"name": name, **place._asdict(), "type": type_of(self.site, place), "approach_k": hot_c - cold_c}
        row |= {"hot_in_c": hot_c, "hot_out_c": hot_c, "cold_in_c": cold_c, "cold_out_c": cold_c}
        return row | dict.fromkeys(("duty_kw", "hot_share", "cold_share", "needed_area_m2"), 0.0)

    def _arrival_c(self, name: str, place: Place, period: int) -> float:
        site = self.site
        if name in site.utilities:
            return site.utilities[name].supply_c
        on_it = (unit for unit in self.rating.network if name in unit.place[:2])
        heat_kw = sum(unit.duty_kw[period] for unit in on_it if site.rank(name, unit.place) < site.rank(name, place))
        return float(site.periods[period].streams.get(name, site.streams[name]).curve.temperature_c(heat_kw))


def named(site: Site, networks: Sequence[Network]) -> list[Design]:
    """A new match has one name in all the networks. Those of the last are numbered first."""
    taken = {*site.shells, *site.streams, *site.utilities}
    free = (name for number in count(1) if (name := f"{'N' if site.shells else 'E'}{number}") not in taken)
    given: dict[tuple[str, str, int], str] = {}
    designs = []
    for network in reversed(networks):
        names = {unit.place: unit.shell for unit in network if unit.shell}
        seen = Counter[tuple[str, str]]()
        for place in sorted((unit.place for unit in network if not unit.shell), key=lambda p: _order(site, p)):
            seen[place[:2]] += 1
            key = (place.hot, place.cold, seen[place[:2]])
            names[place] = given[key] = given.get(key) or next(free)
        designs.append(Design(Rating(site, network), names))
    return designs[::-1]


def type_of(site: Site, place: Place) -> str:
    return "heater" if place.hot in site.utilities else "cooler" if place.cold in site.utilities else "exchanger"


def _order(site: Site, place: Place) -> tuple[int, ...]:
    partners = [*site.streams, *site.utilities]
    return _TYPES.index(type_of(site, place)), place.stage, partners.index(place.hot), partners.index(place.cold)


def _operation(working: Working) -> Row:
    row = {"duty_kw": working.duty_kw, "approach_k": working.approach_k, "needed_area_m2": working.area_m2}
    for side, passage in (("hot", working.hot), ("cold", working.cold)):
        row |= {f"{side}_in_c": passage.temperature_c(0), f"{side}_out_c": passage.temperature_c(1)}
    return {column: float(value) for column, value in row.items()}
