"""Run a dynamic programme in blocks of steps, so that it can be stopped and needs little memory."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from optmodel.solvers.control import Control
from optmodel.solvers.multistage.dp.arrays import Frontier, History, Precision, Workspace
from optmodel.solvers.multistage.dp.piecewise import SLOPE
from optmodel.solvers.multistage.dp.recursion import advance, cheapest_end, retrace
from optmodel.solvers.multistage.dp.relaxation import Relaxation
from optmodel.solvers.outcome import Vector

_FIRST_BLOCK_STEPS, _BLOCK_S = 32, 0.1
_MOST_KEPT_BYTES = 250e6  # Blocks beyond this are worked out again on the way back.
_MOST_START_BYTES = 400e6  # Of the layers that blocks begin from.
_PATIENCE = 0.1  # Of its time, what a run gets before its pace is judged.


@dataclass(frozen=True)
class Path:
    bound: float
    values: Vector | None = None
    """They meet the rows that were kept. None where nothing does, or where the way back was lost."""


def cheapest_path(relaxation: Relaxation, precision: Precision, control: Control) -> Path | None:
    """None where it is unbounded or badly scaled, where its functions grow out of reach, or as soon as its pace shows
    that the time will not do."""
    try:
        is_possible = relaxation.is_well_scaled and math.isfinite(relaxation.constant)
        return Pass(relaxation, precision, control).path() if is_possible else None
    except (OverflowError, FloatingPointError, TimeoutError):
        return None


class Pass:
    def __init__(self, relaxation: Relaxation, precision: Precision, control: Control) -> None:
        stages, levels = relaxation.stages, relaxation.levels
        self._relaxation, self._control, self._steps = relaxation, control, len(levels.retention)
        # What is finer than the rounding cannot be simplified away.
        price = max(np.abs(stages.cost).mean(), np.abs(levels.cost[..., SLOPE]).max())
        precision = precision._replace(absolute=float(max(precision.absolute, 100 * levels.hair * price)))
        self._given = stages, levels, relaxation.automata, precision, Workspace.for_stages(stages)
        self._frontier, self._history = Frontier.for_automata(relaxation.automata), History.empty(self._steps)

    @property
    def first_layer(self) -> History:
        hair, ends = self._relaxation.levels.hair, np.arange(2)
        return History(ends, ends[:1], ends, np.array([[-hair, hair, 0, 0]]), np.zeros(1))

    def through(self, steps: range, layer: History) -> History:
        """From the layer before these steps to the one after them, without a way back."""
        first = steps.start
        while first < steps.stop:
            history = self._advance(first, layer, steps.stop)
            if not (done := len(history.offset) - 1):
                raise OverflowError
            first, layer = first + done, history.layers(done, done)
        return layer

    def path(self) -> Path:
        relaxation, blocks = self._relaxation, self._forward()
        cost, state, level = cheapest_end(blocks[-1][2] or self._advance(*blocks[-1][:2], self._steps))
        if cost == math.inf:
            return Path(cost)
        found = (
            np.zeros(len(relaxation.stages.cost)),
            np.zeros_like(relaxation.automata.table),
            np.zeros(self._steps),
        )
        back, last = partial(retrace, *self._given, self._frontier.pieces), self._steps
        try:
            while blocks:
                first, start, history = blocks.pop()
                state, level = back(history or self._advance(first, start, last), first, state, level, *found)
                last = first
        except FloatingPointError:
            return Path(cost + relaxation.constant)
        return Path(cost + relaxation.constant, relaxation.values(*found))

    def _forward(self) -> list[tuple[int, History, History | None]]:
        """The first step of each block, the layer before it, and its history if there was room."""
        start = self.first_layer
        blocks: list[tuple[int, History, History | None]] = []
        first, length, kept_bytes, allowed_s = 0, _FIRST_BLOCK_STEPS, 0, self._control.seconds_left
        start_bytes = 0
        while first < self._steps:
            began = self._control.now
            history = self._advance(first, start, min(first + length, self._steps))
            done, kept_bytes = len(history.offset) - 1, kept_bytes + history.pieces.nbytes
            blocks.append((first, start, history if kept_bytes < _MOST_KEPT_BYTES else None))
            first, start = first + done, history.layers(done, done)
            if not done or (start_bytes := start_bytes + start.pieces.nbytes) > _MOST_START_BYTES:
                raise OverflowError
            length = max(1, min(4 * done, int(done * _BLOCK_S / (self._control.now - began + 1e-9))))
            spent = 1 - self._control.seconds_left / allowed_s if 0 < allowed_s < math.inf else float(not allowed_s)
            if first < self._steps and spent > max(_PATIENCE, min(1.5 * first / self._steps, 0.999)):
                raise TimeoutError
        return blocks

    def _advance(self, first: int, start: History, last: int) -> History:
        for target, source in zip(self._history, start, strict=True):
            target[: len(source)] = source
        return self._history.layers(0, advance(*self._given, self._frontier, self._history, first, last) - first)
