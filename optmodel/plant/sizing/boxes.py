"""The state of a branch and bound over boxes of sizes."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable

from optmodel.plant.sizing.benders import Benders
from optmodel.plant.sizing.dimension import Box, Dimension
from optmodel.plant.sizing.trials import Trials


class Boxes:
    """Every size on offer lies in a box that is here, or is known to be worth no more than `bound`."""

    def __init__(self, trials: Trials, benders: Benders) -> None:
        self._trials, self._benders = trials, benders
        self.bounds: dict[Box, float] = {trials.sizing.dimensions: math.inf}
        self._ruled_out = -math.inf

    @property
    def bound(self) -> float:
        return max(self._ruled_out, self._trials.best_value, *self.bounds.values())

    @property
    def gap(self) -> float:
        return self.bound - self._trials.best_value

    @property
    def open(self) -> list[Box]:
        """Those that may hold sizes that matter, the most promising first."""
        level = self._trials.level
        return sorted((box for box, bound in self.bounds.items() if bound > level), key=lambda box: -self.bounds[box])

    def update(self, box: Box) -> None:
        """With the cuts that there are by now."""
        if self._trials.has_nothing and not any(each.largest for each in box):
            self.bounds[box] = -math.inf
        elif master := self._benders.master(box):
            self.bounds[box] = min(self.bounds[box], master.best()[0])

    def narrow(self, box: Box) -> Box | None:
        """Cut away the sizes that cannot matter, and return what is left."""
        level, master = self._trials.level, self._benders.master(box)
        if master is None or level == -math.inf or (narrowed := master.narrowed(level)) == box:
            return box
        self._ruled_out = max(self._ruled_out, min(level, self.bounds[box]))
        self.replace(box, [narrowed] if narrowed else [])
        return narrowed

    def replace(self, box: Box, parts: Iterable[Box]) -> None:
        self.bounds |= dict.fromkeys(parts, self.bounds.pop(box))

    def split(self, box: Box, looseness: Callable[[Dimension], float]) -> None:
        """One that cannot be split keeps its bound, and is open no more."""
        parts = halves(box, looseness)
        if not parts:
            self._ruled_out = max(self._ruled_out, self.bounds[box])
        self.replace(box, parts)
        for part in parts:
            self.update(part)


def halves(box: Box, looseness: Callable[[Dimension], float]) -> list[Box]:
    """Split in the dimension that loosens its bound most. Where all are free of charge, in the widest."""
    axes = [axis for axis, each in enumerate(box) if each.halves()]
    if not axes:
        return []
    axis = max(axes, key=lambda axis: (looseness(box[axis]), box[axis].relative_width))
    return [(*box[:axis], half, *box[axis + 1 :]) for half in box[axis].halves()]
