"""Linear stand-ins for the nonlinear parts of the superstructure, so that HiGHS can choose a structure."""

from __future__ import annotations

import math
from collections import defaultdict
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

import pyomo.core as pyo
from pyomo.core.expr import identify_variables

from optmodel.hen.networks.network import END, Network, Place
from optmodel.hen.networks.rating import TOLERANCE, Rating
from optmodel.hen.networks.superstructure.amendments import added_rows, added_variables, has_all_rules
from optmodel.hen.networks.superstructure.edits import Edits
from optmodel.hen.networks.superstructure.layout import Layout, Node, Slot
from optmodel.physics.exchanger import Curve, Passage, difference_k, differences_k, log_mean
from optmodel.physics.quantity import Quantity
from optmodel.solvers.compiler import only_objective

_LADDER = (1 / 2.5, 1 / 6, 1 / 15, 1 / 40)
"""Mean differences at which an area is estimated, as shares of the greatest that its partners allow."""
_END_RATIOS = (1 / 6, 1, 6)
_LEAST_LOAD = 0.002


class Sample(NamedTuple):
    """A working point, at which the estimate of an area is exact."""

    duty_kw: float
    mean_k: float
    end_ratio: float
    area_m2: float


class Estimates:
    """The working points that have been seen last, and guesses for the rest."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._seen: dict[tuple[Any, ...], Sample] = {}

    def learn(self, network: Network) -> None:
        site = self._layout.site
        for rated in Rating(site, network).units:
            for period, working in zip(site.periods, rated.working, strict=True):
                slot = Slot(*rated.unit.place, period.name)
                if working and working.approach_k > 0 and working.duty_kw > _LEAST_LOAD * self._layout.most_kw(slot):
                    hot_end_k, cold_end_k = (difference_k(working.hot, working.cold, along) for along in (0, 1))
                    mean_k = log_mean(hot_end_k, cold_end_k)
                    sample = Sample(working.duty_kw, mean_k, hot_end_k / cold_end_k, working.area_m2)
                    self._seen[slot] = self._seen[slot.hot, slot.cold, slot.period] = sample

    def at(self, slot: Slot) -> Sample:
        if seen := self._seen.get(slot) or self._seen.get((slot.hot, slot.cold, slot.period)):
            return seen
        duty_kw, mean_k = 0.5 * self._layout.most_kw(slot), _LADDER[0] * self.widest_k(slot)
        return Sample(duty_kw, mean_k, 1, duty_kw * self._layout.resistance_m2k_per_kw(slot) / mean_k)

    def widest_k(self, slot: Slot) -> float:
        hot, cold = self._layout.curves_of(slot)
        return max(hot.supply_c - cold.supply_c, self._layout.closest_k(slot.place))


def linearise(edits: Edits, model: pyo.Block, estimates: Estimates) -> pyo.Block:
    """Return the block of stand-ins. A user's constraints stay if they are linear in these terms."""
    block = edits.add(model, "_stand_ins", pyo.Block())
    if has_all_rules(model):
        _cap_matches(model, block)
    _mix_isothermally(edits, model, block)
    _estimate_areas(edits, model, block, estimates)
    _straighten_costs(edits, model, estimates)
    _rule_out_idle_purchases(model, block)
    _drop_what_is_still_nonlinear(edits, model, block)
    return block


def _cap_matches(model: pyo.Block, block: pyo.Block) -> None:
    """Two streams exchange no more than they could on their own. This is all that the estimate knows of bends."""
    layout: Layout = model.layout
    matches = defaultdict(list)
    for slot in layout.slots:
        if slot.stage != END:
            matches[slot.hot, slot.cold, slot.period].append(slot)
    block.caps = pyo.ConstraintList()
    for slots in matches.values():
        cap_kw = _most_between_kw(*layout.curves_of(slots[0]), min(layout.closest_k(slot.place) for slot in slots))
        block.caps.add(sum(model.duty[slot] for slot in slots) <= cap_kw)
        for slot in slots:
            block.caps.add(model.duty[slot] <= cap_kw * model.works[slot])


@lru_cache(maxsize=4096)
def _most_between_kw(hot: Curve, cold: Curve, approach_k: float) -> float:
    """By bisection, from above."""
    low_kw, high_kw = 0.0, min(hot.ends_kw[-1], cold.ends_kw[-1])
    for _ in range(16):
        duty_kw = (low_kw + high_kw) / 2
        fits = min(differences_k(Passage(hot, 0, duty_kw), Passage(cold, 0, duty_kw))) >= approach_k - TOLERANCE
        low_kw, high_kw = (duty_kw, high_kw) if fits else (low_kw, duty_kw)
    return high_kw


def _mix_isothermally(edits: Edits, model: pyo.Block, block: pyo.Block) -> None:
    """All branches end at their mixer's temperature. The approach is kept at the ends only."""
    layout: Layout = model.layout
    temperatures_c = _node_temperatures(model, block)
    for name in ("branch_balance", "flow_balance", "within_target"):
        for row in getattr(model, name, {}).values():
            edits.deactivate(row)
    for point, row in getattr(model, "driving_force", {}).items():
        if point in model.bend:
            edits.deactivate(row)
    for branch, node in layout.mixer.items():
        edits.set(model.inlet_c[branch], "expr", temperatures_c[layout.before[node]])
        edits.set(model.outlet_c[branch], "expr", temperatures_c[node])


def _node_temperatures(model: pyo.Block, block: pyo.Block) -> dict[Node, Quantity]:
    """A stream with bends fills its segments one after the other.

    heat = sum(segment's duty * filled)
    filled[next segment] <= passed <= filled
    """
    layout: Layout = model.layout
    block.filled, block.passed = pyo.VarList(bounds=(0, 1)), pyo.VarList(domain=pyo.Binary)
    block.segments = pyo.ConstraintList()
    temperatures_c = {}
    for node in (*layout.supplies, *layout.before):
        stream = layout.streams[node.stream, node.period]
        if len(stream.segments) == 1 or node.rank == 0:
            temperatures_c[node] = stream.supply_c + stream.curve.slopes_k_per_kw[0] * model.heat[node]
            continue
        filled = [(segment, block.filled.add()) for segment in stream.segments]
        block.segments.add(model.heat[node] == sum(segment.duty_kw * share for segment, share in filled))
        for (_, earlier), (_, later) in pairwise(filled):
            passed = block.passed.add()
            block.segments.add(later <= passed)
            block.segments.add(passed <= earlier)
        temperatures_c[node] = stream.supply_c + sum((s.target_c - s.supply_c) * share for s, share in filled)
    return temperatures_c


def _estimate_areas(edits: Edits, model: pyo.Block, block: pyo.Block, estimates: Estimates) -> None:
    """Planes that touch area = resistance * duty / mean at the sample's duty q, and at several means m.

        area >= resistance * (duty / m + q * (m * works - mean) / m^2)
        mean <= the tangents of the log mean, which is concave

    An existing exchanger at home gets only the plane at which it is just large enough. That is exact for its area.
    """
    layout: Layout = model.layout
    block.mean = pyo.Var(model.slots, bounds=(0, None))
    block.areas = pyo.ConstraintList()
    for index, row in getattr(model, "enough_area", {}).items():
        if not row.active:
            continue
        edits.deactivate(row)
        slot = Slot._make(index)
        sample, widest_k, owner = estimates.at(slot), estimates.widest_k(slot), layout.owners.get(slot.place)
        resistance = sample.area_m2 * sample.mean_k / sample.duty_kw
        duty, works, mean, area = model.duty[slot], model.works[slot], block.mean[slot], model.area[slot.place]
        for ratio in dict.fromkeys((*_END_RATIOS, sample.end_ratio)):
            hot_slope, cold_slope = _log_mean_slope(ratio), _log_mean_slope(1 / ratio)
            hot_end, cold_end = model.difference[*slot, "hot_end"], model.difference[*slot, "cold_end"]
            block.areas.add(mean <= hot_slope * hot_end + cold_slope * cold_end)
        block.areas.add(area >= resistance / widest_k * duty)
        if owner and owner.area_m2:
            means_k = [resistance * sample.duty_kw / owner.area_m2]
        else:
            means_k = list(dict.fromkeys((sample.mean_k, *(share * widest_k for share in _LADDER))))
        for m in means_k:
            slope = resistance * sample.duty_kw / m**2
            block.areas.add(area >= resistance / m * duty + slope * m * works - slope * mean)


def _log_mean_slope(ratio: float) -> float:
    """Of the log mean of a and b by a, where a / b is the ratio."""
    x = math.log(ratio)
    return 0.5 if abs(x) < 1e-4 else (x - 1 + 1 / ratio) / x**2


def _straighten_costs(edits: Edits, model: pyo.Block, estimates: Estimates) -> None:
    """The tangent of each cost law at the sample's area, or its chord from 0 where it curves upward."""
    layout: Layout = model.layout
    for law, costs, areas, switches, size in (
        (layout.site.costs.new_exchanger, model.new_area_cost, model.new_area, model.new, 1.0),
        (layout.site.added_area_cost, model.added_area_cost, model.added_area, model.enlarged, 0.5),
    ):
        for place in costs if law.exponent != 1 else ():
            area_m2 = size * max((estimates.at(s).area_m2 for s in layout.slots_at[Place._make(place)]), default=1)
            cost, by_area = law.per_area * area_m2**law.exponent, min(law.exponent, 1)
            edits.set(
                costs[place], "expr", cost * (1 - by_area) * switches[place] + cost * by_area / area_m2 * areas[place]
            )


def _rule_out_idle_purchases(model: pyo.Block, block: pyo.Block) -> None:
    """Otherwise a unit without a duty would make an old proposal pass for a new one."""
    layout: Layout = model.layout
    block.busy = pyo.ConstraintList()
    for place, slots in layout.slots_at.items():
        if slots and not model.exists[place].fixed:
            owner = layout.owners.get(place)
            brought = model.exists[place] - (model.stands[owner.name, *place] if owner else 0)
            block.busy.add(sum(model.works[slot] for slot in slots) >= brought)
            block.busy.add(sum(model.duty[slot] / layout.most_kw(slot) for slot in slots) >= _LEAST_LOAD * brought)


def _drop_what_is_still_nonlinear(edits: Edits, model: pyo.Block, block: pyo.Block) -> None:
    """The annual cost stands in for an objective that is nonlinear, or that may hang on a row that is."""
    dropped = [row for row in added_rows(model) if row.parent_block() is not block and not _is_linear(row.body)]
    for row in dropped:
        edits.deactivate(row)
    objective, added = only_objective(model), {id(variable) for variable in added_variables(model)}
    hangs_on_them = dropped and any(id(variable) in added for variable in identify_variables(objective.expr))
    if hangs_on_them or not _is_linear(objective.expr):
        edits.deactivate(objective)
        block.objective = pyo.Objective(expr=model.annual_cost)


def _is_linear(expression: Quantity) -> bool:
    return expression.polynomial_degree() in (0, 1)
