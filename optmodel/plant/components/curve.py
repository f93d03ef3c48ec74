"""A unit whose efficiency depends on its load."""

from __future__ import annotations

from abc import abstractmethod
from itertools import pairwise

import numpy as np

from optmodel.inputs.section import KeyFault
from optmodel.plant.components.component import Decisions
from optmodel.plant.components.context import Context
from optmodel.plant.components.efficiency import along_curve
from optmodel.plant.components.producer import Producer
from optmodel.solvers.algebra import Block, Expression, total
from optmodel.solvers.outcome import Vector


class PartLoadUnit(Producer):
    """What drives it, fuel or electricity, is linear in its output between the points of its curve.

    output[t] = output_at[0] * on[t] + sum(segment[k].heat[t])
    drive[t]  = drive_at[0][t] * on[t] + sum(slope[k][t] * segment[k].heat[t])

    Segments fill in order: width[k] * reached[k+1][t] <= segment[k].heat[t] <= width[k] * reached[k][t].
    Without a curve all this is drive[t] = output[t] / efficiency[t].
    """

    @property
    @abstractmethod
    def load_shares(self) -> list[float]:
        """Of the points of its curve. Empty without one."""

    @abstractmethod
    def efficiencies(self, plant: Context) -> Vector:
        """Output per drive, by step: a row for each point, or one row without a curve."""

    @property
    def has_curve(self) -> bool:
        return bool(self.load_shares)

    @property
    def is_committable(self) -> bool:
        return super().is_committable or self.has_curve

    def corners_mw(self) -> list[float]:
        """The outputs between which its curve is straight."""
        first_mw = max(self.min_mw, self.load_shares[0] * self.max_mw)
        points_mw = (share * self.max_mw for share in self.load_shares)
        return [first_mw, *(mw for mw in points_mw if mw > first_mw + 1e-9)]

    def least_mw(self, plant: Context) -> Vector:
        return np.maximum(super().least_mw(plant), self.corners_mw()[0] if self.has_curve else 0)

    def drive_mw(self, output_mw: Vector, plant: Context) -> Vector:
        """What it takes for this output while it is on."""
        if not self.has_curve:
            return output_mw / self.efficiencies(plant)[0]
        points_mw, first_mw = np.array(self.load_shares) * self.max_mw, self.corners_mw()[0]
        # Less than the minimum is measured in a step that the unit ran for a part of.
        part = np.minimum(output_mw / first_mw, 1) if first_mw else 1
        return (
            along_curve(np.maximum(output_mw, first_mw), points_mw, points_mw[:, None] / self.efficiencies(plant))
            * part
        )

    def completed(self, decisions: Decisions, plant: Context) -> Decisions:
        segments = {}
        for k, (low_mw, high_mw) in enumerate(pairwise(self.corners_mw() if self.has_curve else [])):
            segments[f"segment[{k}].heat"] = np.clip(decisions[self.output] - low_mw, 0, high_mw - low_mw)
            segments[f"segment[{k}].reached"] = (decisions[self.output] > low_mw).astype(float)
        return super().completed(decisions, plant) | segments

    def _add_drive(self, block: Block, plant: Context) -> Expression:
        if not self.has_curve:
            return block[self.output] * self.drive_mw(plant.values(1), plant)
        on, corners_mw, widths_mw = block["on"], self.corners_mw(), np.diff(self.corners_mw()).tolist()
        heats, reached = [], [on]
        for k, segment in block.add_blocks("segment", range(len(widths_mw))).items():
            heats.append(segment.variable("heat", upper=widths_mw[k]))
            if k:
                reached.append(segment.binary("reached"))
        block.constraint("heat_of_segments", block[self.output] == corners_mw[0] * on + total(heats))
        block.constraints("empty_until_reached", {k: heat <= widths_mw[k] * reached[k] for k, heat in enumerate(heats)})
        block.constraints(
            "full_before_the_next", {k: heat >= widths_mw[k] * reached[k + 1] for k, heat in enumerate(heats[:-1])}
        )
        drive_at = [self.drive_mw(plant.values(mw), plant) for mw in corners_mw]
        above_minimum = (heat * ((drive_at[k + 1] - drive_at[k]) / widths_mw[k]) for k, heat in enumerate(heats))
        return on * drive_at[0] + total(above_minimum)

    def _check_curve(self, key: str) -> None:
        """With a least load that varies, the curve's first point is a least load too."""
        shares = self.load_shares
        if any(low >= high for low, high in pairwise(shares)):
            raise KeyFault(key, "is out of order. List its points by rising load_share.")
        begins_late = shares and shares[0] * self.max_mw > self.min_mw + 1e-9 and not isinstance(self.min_share, str)
        if begins_late or (shares and shares[-1] < 1):
            raise KeyFault(
                key, f"should reach from a load_share of {self.min_mw / (self.max_mw or 1):.4g} or less up to 1."
            )
