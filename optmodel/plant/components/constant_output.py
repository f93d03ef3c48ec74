"""A unit that is held at one optimised output."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from optmodel.plant.components.component import MOST_MW
from optmodel.plant.components.context import Context
from optmodel.plant.components.purchase import SizeTerms
from optmodel.solvers.algebra import Block, Expression
from optmodel.solvers.outcome import Vector

if TYPE_CHECKING:
    from optmodel.plant.components.producer import Producer

_EDGE = 1e-5  # A unit that can just give its minimum load runs, so the sizes that are out begin this far beyond.


def hold_constant(block: Block, output: Expression, available_mw: Vector) -> None:
    is_running = available_mw > 0
    level = block.scalar("level", upper=min(available_mw[is_running].tolist(), default=0.0))
    block.constraint("constant_output", output == level, where=is_running)


def let_size_decide_outages(block: Block, unit: Producer, plant: Context, terms: SizeTerms) -> None:
    """A constant unit is out where it cannot give its minimum load, which may depend on its size."""
    available_mw, most_mw = unit.available_mw(plant), unit.max_mw
    small_runs, large_runs = (unit.resized(size).available_mw(plant) > 0 for size in (terms.smallest, unit.size))
    is_held, always_runs = available_mw > 0, small_runs & large_runs
    if not (is_doubtful := is_held & ~always_runs).any():
        return
    out = block.binary("out", (is_doubtful & ~small_runs & ~large_runs).astype(float), is_doubtful.astype(float))
    missing = block.variable("missing", upper=np.where(is_doubtful, most_mw, 0.0))
    block.get_variable("level").upper[:] = available_mw[always_runs].min(initial=most_mw)
    block.get_constraint("constant_output").add_to_body(missing[np.flatnonzero(is_held)])
    block.constraint("missing_when_out", missing <= most_mw * out, where=is_doubtful)
    block.constraint("idle_when_out", block[unit.output] <= most_mw * (1 - out), where=is_doubtful)
    size_mw = terms.size * unit.mw_per_size
    if unit.min_share:
        offered_mw = unit.resized(MOST_MW).fit_mw(plant)
        too_large_mw = np.minimum(offered_mw / np.maximum(plant.values(unit.min_share), 1e-6) * (1 + _EDGE), most_mw)
        block.constraint("out_if_too_large", size_mw >= out * too_large_mw, where=small_runs & ~large_runs)
    else:
        too_small_mw = unit.min_mw / np.maximum(unit.fit_share(plant), 1e-6) * (1 - _EDGE)
        is_small = size_mw <= most_mw * (1 - out) + out * too_small_mw
        block.constraint("out_if_too_small", is_small, where=large_runs & ~small_runs)
