"""HiGHS proposes structures, on a linear estimate of the superstructure."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pyomo.core as pyo

from optmodel.hen.networks.network import Network
from optmodel.hen.networks.site import Site
from optmodel.hen.networks.superstructure import network_of
from optmodel.hen.networks.superstructure.edits import Edits
from optmodel.hen.networks.superstructure.layout import Layout
from optmodel.hen.networks.superstructure.linear import Estimates, linearise
from optmodel.hen.networks.superstructure.values import assign
from optmodel.solvers.compiler import building, compile_linear
from optmodel.solvers.control import Control, OutOfTime
from optmodel.solvers.highs import Options, solve_matrix

_GAP = 0.005  # The estimate of the areas is no better.
_OPTIONS: Options = {"mip_max_nodes": 100}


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
    for _ in range(count):
        if control.expired:
            return
        try:
            with Edits() as edits, building():
                _exclude(linearise(edits, model, estimates), tallies, proposed)
                compiled = compile_linear(model, control)
        except OutOfTime:
            return
        outcome = solve_matrix(compiled.matrix, replace(control.quiet(), gap=_GAP), options=_OPTIONS)
        if outcome.values is None:
            return
        before = [(variable, variable.value) for variable in compiled.variables]
        compiled.load(outcome.values)
        _split_by_duty(model)
        network = network_of(model, site)
        proposed.append([round(sum(switch.value for switch in tally)) for tally in tallies])
        assign(before)
        estimates.learn(network)
        yield network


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


def _split_by_duty(model: pyo.Block) -> None:
    """The shares at which all branches end alike."""
    layout: Layout = model.layout
    for branches in layout.branches_into.values():
        duties_kw = [model.duty[branch.slot].value * model.works[branch.slot].value for branch in branches]
        assign((model.share[b], kw / sum(duties_kw)) for b, kw in zip(branches, duties_kw, strict=True) if kw)
