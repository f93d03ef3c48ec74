"""The master problem of a Dantzig-Wolfe decomposition: mix the proposals of each piece of the horizon.

Its duals are the next prices of the rows that link the pieces. They are kept in a box around the last ones, which
grows where they press against it (the box-step method).
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from optmodel.solvers.control import Control
from optmodel.solvers.matrix import Indices, Mask, Matrix
from optmodel.solvers.multistage.windows import solve_linear
from optmodel.solvers.outcome import Vector

_GROWTH = 4.0


@dataclass(frozen=True)
class Proposals:
    piece: Indices
    cost: Vector
    use: Vector
    """By proposal and linking row."""


@dataclass(frozen=True)
class Mix:
    values: Vector
    objective: float
    is_feasible: bool


@dataclass
class BoxedPrices:
    centre: Vector
    width: Vector

    def step(self, master: Matrix, control: Control) -> Mix | None:
        """Move to the duals of the master. Missing a row costs the price at the edge of the box."""
        rows, size = np.arange(len(self.centre)), len(master.cost)
        soft = master.with_soft_rows(rows, self.width)
        soft = replace(soft, cost=soft.cost + np.append(np.zeros(size), np.outer(self.centre, [1, -1])))
        if (found := solve_linear(soft, control)) is None:
            return None
        is_missed = found.values[size:].reshape(-1, 2).sum(axis=1) > 1e-7
        self.centre, self.width = found.prices[rows], np.where(is_missed, _GROWTH * self.width, self.width)
        return Mix(found.values[:size], soft.objective(found.values), not is_missed.any())


def master_of(links: Matrix, proposals: Proposals, is_whole: Mask | None = None) -> Matrix:
    """The `links` with their own columns, then a weight for each proposal. Those of a piece add up to 1."""
    count, pieces = len(proposals.cost), int(proposals.piece.max()) + 1
    weights, (users, rows) = len(links.cost) + np.arange(count), np.nonzero(np.abs(proposals.use) > 1e-9)
    is_whole = np.zeros(count, dtype=bool) if is_whole is None else is_whole
    return links.with_new_columns(proposals.cost, np.zeros(count), np.full(count, np.inf), is_whole).with_entries(
        np.concatenate([links.rows, rows, len(links.row_lower) + proposals.piece]),
        np.concatenate([links.columns, weights[users], weights]),
        np.concatenate([links.coefficients, proposals.use[users, rows], np.ones(count)]),
        np.pad([links.row_lower, links.row_upper], ((0, 0), (0, pieces)), constant_values=1),
    )


def likely_prices(links: Matrix) -> Vector:
    """Only their order of magnitude: what a column usually costs, for each unit of a row that it takes up."""
    costs = np.abs(links.cost[links.cost != 0])
    lengths = np.diff(links.row_starts)
    factors = np.bincount(links.rows, np.abs(links.coefficients), len(lengths)) / np.maximum(lengths, 1)
    return (np.median(costs) if len(costs) else 1.0) / np.where(factors > 0, factors, 1.0)
