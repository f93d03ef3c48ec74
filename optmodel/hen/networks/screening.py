"""HiGHS proposes structures, on a linear estimate of the superstructure."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
import pyomo.core as pyo

from optmodel.hen.networks.network import END, Network, Place
from optmodel.hen.networks.site import Site
from optmodel.hen.networks.superstructure import network_of
from optmodel.hen.networks.superstructure.edits import Edits
from optmodel.hen.networks.superstructure.layout import Layout
from optmodel.hen.networks.superstructure.linear import Estimates, linearise
from optmodel.hen.networks.superstructure.values import assign
from optmodel.solvers.compiler import Compiled, building, compile_linear
from optmodel.solvers.control import Control, OutOfTime
from optmodel.solvers.highs import METHOD, Options, solve_matrix
from optmodel.solvers.outcome import Outcome

_GAP = 0.005  # The estimate of the areas is no better.
_TOKEN = 0.001
_WINDOW = 12
"""How many vacant places HiGHS weighs at once."""
_WINDOWS = 10
"""For each proposal."""
_OPTIONS: Options = {
    "mip_max_nodes": 100,
    # The relaxation knows next to nothing of temperatures, so work on it, or guided by it, is wasted.
    "mip_pscost_minreliable": 0,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_detect_symmetry": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
_FIRST_SOLUTION: Options = {"mip_max_nodes": 1000, "mip_max_improving_sols": 1}


def screen(
    model: pyo.Block, site: Site, control: Control, count: int, around: Network | None = None
) -> Iterator[Network]:
    """Up to `count` structures that meet the model's linear constraints, no two with the same matches.

    Their areas are estimated, so they need polishing. Between proposals, the model is as it was.
    """
    estimates = Estimates(model.layout)
    estimates.learn(site.baseline)
    estimates.learn(around or ())
    tallies = _tallies(model)
    proposed: list[list[int]] = []
    windows, network = _windows(model.layout), around or site.baseline
    for _ in range(count):
        if control.expired:
            return
        try:
            with Edits() as edits, building():
                _exclude(linearise(edits, model, estimates), tallies, proposed)
                compiled = compile_linear(model, control)
        except OutOfTime:
            return
        outcome = _search(model, compiled, network, windows, replace(control.quiet(), gap=_GAP))
        if outcome.values is None:
            return
        before = [(variable, variable.value) for variable in compiled.variables]
        compiled.load(outcome.values)
        _wake_heaters_and_coolers(model)
        _split_by_duty(model)
        network = network_of(model, site)
        proposed.append([round(sum(switch.value for switch in tally)) for tally in tallies])
        assign(before)
        estimates.learn(network)
        yield network


def _search(
    model: pyo.Block, compiled: Compiled, start: Network, windows: Iterator[list[Place]], control: Control
) -> Outcome:
    """Small problems one after the other get much further than the whole one does with as many nodes.

    Each is open for the best units so far, for today's, for heaters and coolers, and for a window of other places.
    """
    layout: Layout = model.layout
    columns = dict(zip(layout.places, compiled.columns_of(model.exists[p] for p in layout.places), strict=True))
    inner = [place for place in layout.places if place.stage != END and place not in layout.owners]
    if len(inner) <= 1.5 * _WINDOW:
        return solve_matrix(compiled.matrix, control, options=_OPTIONS | {"mip_max_nodes": 1000})
    best, taken = Outcome(METHOD), {unit.place for unit in start}
    for window in islice(windows, _WINDOWS):
        shut = np.array([columns[p] for p in inner if p not in taken and p not in window], dtype=int)
        known = replace(best, bound=-math.inf)
        best = solve_matrix(compiled.matrix.with_fixed(shut, np.zeros(len(shut))), control, known, _OPTIONS)
        if best.values is None:
            best = solve_matrix(compiled.matrix, control, options=_FIRST_SOLUTION)
        if best.values is None:
            break
        taken = {place for place in inner if best.values[columns[place]] > 0.5}
    return best


def _windows(layout: Layout) -> Iterator[list[Place]]:
    """Without end, and the same for the same seed. Places that can take much heat come up more often."""
    inner = [place for place, slots in layout.slots_at.items() if place.stage != END and slots]
    sizes_kw = np.array([max(map(layout.most_kw, layout.slots_at[place])) for place in inner])
    random, shown = np.random.default_rng(layout.site.spec.search.seed), np.zeros(len(inner))
    while True:
        chosen = np.argsort(random.exponential(size=len(inner)) * 4**shown / sizes_kw)[:_WINDOW]
        shown[chosen] += 1
        shown -= shown.min()
        yield [inner[index] for index in chosen]


def _tallies(model: pyo.Block) -> list[list[Any]]:
    """The switches whose sums tell proposals apart. Stages do not, as one network fits them in many ways."""
    layout: Layout = model.layout
    units = defaultdict(list)
    for place in layout.places:
        units[place.hot, place.cold].append(model.exists[place])
    homes = [(shell.name, place) for place, shell in layout.owners.items() if place in layout.shells_for]
    stays = ([model.stands[name, *place]] for name, place in homes)
    return [*units.values(), *stays, *([model.enlarged[place]] for _, place in homes)]


def _exclude(block: pyo.Block, tallies: list[list[Any]], proposed: list[list[int]]) -> None:
    """For each earlier proposal, some tally is lower, or else their total is higher."""
    block.lower, block.differs = pyo.VarList(domain=pyo.Binary), pyo.ConstraintList()
    total = sum(switch for tally in tallies for switch in tally)
    for counts in proposed:
        lowered = []
        for tally, count in zip(tallies, counts, strict=True):
            if count:
                lowered.append(lower := block.lower.add())
                block.differs.add(sum(tally) <= len(tally) - (len(tally) - count + 1) * lower)
        block.differs.add(total >= (sum(counts) + 1) * (1 - sum(lowered)))


def _wake_heaters_and_coolers(model: pyo.Block) -> None:
    """Give a token duty to idle ones that could work. They may have to make up for an estimate that was too kind."""
    layout: Layout = model.layout
    for slot in layout.slots:
        if slot.stage == END and model.exists[slot.place].value and not model.duty[slot].value:
            hot, cold = layout.curves_of(slot)
            cooler = slot.cold in layout.site.utilities
            difference_k = hot.target_c - (cold.supply_c if cooler else cold.target_c)
            if difference_k >= layout.closest_k(slot.place) and model.works[slot].ub and model.duty[slot].ub:
                assign([(model.works[slot], 1), (model.duty[slot], _TOKEN * layout.most_kw(slot))])


def _split_by_duty(model: pyo.Block) -> None:
    """The shares at which all branches end alike."""
    layout: Layout = model.layout
    for branches in layout.branches_into.values():
        duties_kw = [model.duty[branch.slot].value * model.works[branch.slot].value for branch in branches]
        assign((model.share[b], kw / sum(duties_kw)) for b, kw in zip(branches, duties_kw, strict=True) if kw)
