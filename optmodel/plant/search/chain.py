"""A plant with one store, reduced to what the recursion needs: energy and cost per step."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optmodel.solvers.outcome import Vector


class Chain(NamedTuple):
    """In each step: level = retention * level before + the sum of all offers taken - demand.

    An offer is the cost of one component against the heat it gives, as a piecewise-linear function.
    The first offers belong to units with a switch, and count only while their unit is on.
    """

    pieces: NDArray[np.float64]
    """By step and tariff, the pieces of all offers. One that is not on offer has its left end above its right."""
    first_piece: NDArray[np.int64]
    """By offer, with one more entry for the end."""
    tariff: NDArray[np.int8]
    """By step and set of running units: the offers differ with whether electricity is sold or bought."""
    pays_dearest: NDArray[np.bool_]
    """Likewise: where it may be either, the heat costs at least what it does at the dearest of the tariffs."""
    demand_mwh: Vector

    must_run: NDArray[np.bool_]
    """By step and committable unit."""
    initially_on: NDArray[np.bool_]
    start_cost: Vector
    up_moves: NDArray[np.int64]
    down_moves: NDArray[np.int64]
    """The minimum times, counted in chances to switch."""
    steps_per_move: NDArray[np.int64]
    """Steps from one chance to the next."""

    retention: float
    capacity_mwh: float
    most_charged_mwh: float
    most_discharged_mwh: float
    initial_mwh: float
    least_final_mwh: float

    slack_mwh: float
    """Every limit is wider by this hair, so that rounding cannot cut off a schedule that just fits."""
    tolerance: float
    """How far simplifying may lower the cost in a step."""


class ChainQuota(NamedTuple):
    """The weights of the heat given and of the starts, whose sum over the horizon may not exceed `most`."""

    pieces: NDArray[np.float64]
    """Like a chain's of one tariff, with ends of 0."""
    start: Vector
    most: float


class Path(NamedTuple):
    """The cheapest way through a chain. Without one, `bound` is infinite and the arrays mean nothing."""

    bound: float
    on: NDArray[np.float64]
    """By step and committable unit."""
    given_mwh: NDArray[np.float64]
    """By step and offer."""
    level_mwh: Vector
