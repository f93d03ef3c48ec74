"""Ipopt on the superstructure, once it is settled which units work."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import pyomo.core as pyo

from optmodel.hen.networks.superstructure.edits import Conflict, Edits, range_of
from optmodel.hen.networks.superstructure.layout import Layout
from optmodel.hen.networks.superstructure.values import assign, difference_values
from optmodel.solvers.control import Control
from optmodel.solvers.ipopt import METHOD, Ipopt, LocalOutcome

Point = tuple[Any, tuple[float, ...]]
"""The heat at an inlet or outlet, and where the segments of its stream end."""

_OPTIONS: dict[str, float | str] = {
    "max_iter": 150,
    "tol": 1e-7,
    "bound_push": 1e-6,
    "bound_frac": 1e-6,
    "slack_bound_push": 1e-4,
    "slack_bound_frac": 1e-4,
}
_TAME_K = 5.0
_CROSSINGS = 4
_AT_BEND = 1e-5
"""As a share of the stream's duty."""


def hold_flows(edits: Edits, model: pyo.Block) -> None:
    """Keep the idle slots idle, and take their equations out: they hold anyway, and would be singular."""
    layout: Layout = model.layout
    for slot in layout.slots:
        works = round(model.works[slot].value)
        edits.fix(model.works[slot], works)
        if not works:
            edits.fix(model.duty[slot], 0)
            _drop(edits, model, ("duty_needs_work", "waived_when_idle", "enough_area"), slot)
            for point in layout.checkpoints(slot):
                _drop(edits, model, ("driving_force", "min_approach", "inherited_approach"), (*slot, point))
            for branch in layout.branches_of(slot):
                edits.fix(model.share[branch], 0)
                _drop(edits, model, ("branch_balance", "within_target"), branch)
    for node, branches in layout.branches_into.items():
        working = [branch for branch in branches if model.works[branch.slot].value]
        # More flow never hurts an exchanger, so none goes round unless the shares are held down.
        if any(range_of(model.share[branch])[1] == 1 for branch in working) and range_of(model.bypass[node])[0] == 0:
            edits.fix(model.bypass[node], 0)
            if len(working) == 1:
                edits.fix(model.share[working[0]], 1)
                _drop(edits, model, ("within_target",), working[0])


def _drop(edits: Edits, model: pyo.Block, rules: tuple[str, ...], index: tuple[Any, ...]) -> None:
    for name in rules:
        rule = model.component(name)
        if rule is not None and index in rule:
            edits.deactivate(rule[index])


def presolve(edits: Edits, model: pyo.Block) -> None:
    """Raises Conflict where the linear rows alone rule out what is fixed."""
    rows = model.component_data_objects(pyo.Constraint, active=True)
    edits.presolve([row for row in rows if row.parent_component().local_name != "enough_area"])


class Descent:
    """Moves the free variables of a model to a local optimum, or as near to one as it gets."""

    def __init__(self, model: pyo.Block, control: Control) -> None:
        self._model, self._control = model, control
        self._ipopt = Ipopt(model, backend="casadi", tolerance=5e-7, options=_OPTIONS)

    def run(self, edits: Edits) -> bool:
        """Whether the point that it leaves in the model meets every constraint."""
        presolve(edits, self._model)
        outcome = self._ipopt.solve(self._control, keep_last_point=True)
        if outcome.stop in ("converged", "contradiction", "out_of_time") or not any(self._on_bent_curves()):
            return outcome.values is not None
        best = self._segment_by_segment()
        best = best if best.objective < outcome.objective else outcome
        if best.values is not None:
            self._ipopt.load(best)
        return best.values is not None

    def _segment_by_segment(self) -> LocalOutcome:
        """Newton steps hop to and fro across a bend at which the optimum lies. Within a segment, all is smooth.

        Hold every inlet and outlet to its segment; let those that end at a bend cross it, while that pays.
        """
        points = list(self._on_bent_curves())
        segments = [bisect_left(ends_kw[:-1], heat.value) for heat, ends_kw in points]
        best = self._within(points, segments)
        for _ in range(_CROSSINGS):
            beyond = [_across(heat.value, ends_kw, k) for (heat, ends_kw), k in zip(points, segments, strict=True)]
            if beyond == segments:
                break
            segments, found = beyond, self._within(points, beyond)
            if best.values is not None and found.objective > best.objective - 1e-7 * abs(best.objective):
                break
            best = found
        return best

    def _within(self, points: list[Point], segments: list[int]) -> LocalOutcome:
        with Edits() as edits, suppress(Conflict):
            for (heat, ends_kw), segment in zip(points, segments, strict=True):
                edges_kw = (-math.inf, *ends_kw[:-1], math.inf)
                edits.narrow(heat, edges_kw[segment], edges_kw[segment + 1])
            return self._ipopt.solve(self._control, keep_last_point=True)
        return LocalOutcome(METHOD, stop="contradiction", message="The bounds of a stream lie in another segment.")

    def _on_bent_curves(self) -> Iterator[Point]:
        model, layout = self._model, self._model.layout
        for branch, node in layout.mixer.items():
            ends_kw = layout.curves[branch.stream, branch.period].ends_kw
            if len(ends_kw) > 1 and model.works[branch.slot].value:
                ends = (model.heat[layout.before[node]], model.outlet_heat[branch])
                yield from ((heat, ends_kw) for heat in ends if not heat.fixed)


def _across(heat_kw: float, ends_kw: tuple[float, ...], segment: int) -> int:
    """The segment on the other side, if the heat is at a bend."""
    near_kw = _AT_BEND * ends_kw[-1]
    if segment > 0 and heat_kw < ends_kw[segment - 1] + near_kw:
        return segment - 1
    if segment < len(ends_kw) - 1 and heat_kw > ends_kw[segment] - near_kw:
        return segment + 1
    return segment


def start_differences(model: pyo.Block) -> None:
    """Start from the differences of the flows, or where those cross, from ones at which the log mean is tame."""
    layout: Layout = model.layout
    working = [slot for slot in layout.slots if model.works[slot].value]
    assign(difference_values(model, working))
    for slot in working:
        closest_k = layout.closest_k(slot.place)
        differences = [model.difference[*slot, point] for point in layout.checkpoints(slot)]
        if too_close := [difference for difference in differences if difference.value < closest_k / 2]:
            assign((difference, max(closest_k, _TAME_K)) for difference in too_close)
            tame_m2 = model.duty[slot].value * layout.resistance_m2k_per_kw(slot) / max(closest_k, _TAME_K)
            areas = (getattr(model, name, {}) for name in ("area", "new_area", "added_area"))
            assign((area[slot.place], min(area[slot.place].value, tame_m2)) for area in areas if slot.place in area)
