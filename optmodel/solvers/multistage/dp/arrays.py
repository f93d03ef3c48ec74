"""A dynamic programme as plain arrays, and the memory that it works in."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from optmodel.solvers.outcome import Vector

Integers = NDArray[np.int64]

_MOST_OPEN_NODES = 600
_MOST_PIECES = 200_000  # Of one function, while it is worked on.
_MOST_PIECES_IN_A_STEP = 4_000_000  # Memory that is never written to costs nothing.
MOST_LIVE_STATES = 20_000


class Stages(NamedTuple):
    """A small MILP for each step. Its first row is the flow into the store; its variables count from 0."""

    first_variable: Integers
    cost: Vector
    lower: Vector
    upper: Vector
    integer: NDArray[np.bool_]
    first_row: Integers
    row_lower: Vector
    row_upper: Vector
    first_entry: Integers
    variables: Integers
    coefficients: Vector


class Levels(NamedTuple):
    """level[t] = retention[t] * level[t - 1] + flow[t], from a level of 0."""

    retention: Vector
    cost: NDArray[np.float64]
    """By step, a convex piecewise-linear function whose domain is the level's range."""
    variable: Integers
    """By step, the level's copy in the stage, or -1."""
    hair: float
    """Every range is wider by this much, so that rounding cannot cut off a solution that just fits."""


class Automata(NamedTuple):
    """Automata that run side by side. A state of them all has that of each as the digits of one number."""

    states: Integers
    """By automaton, the base of its digit."""
    table: Integers
    """By step and automaton, which table of the next two applies."""
    successor: Integers
    """By table, state and letter. -1 where the letter may not follow."""
    mode: Integers
    """By table and successor, the bits of the letter that the stage depends on."""
    letter_cost: NDArray[np.float64]
    """By step, automaton and letter."""
    variable: Integers
    """By step, automaton and bit of the mode, its variable in the stage, or -1."""


class Precision(NamedTuple):
    """Simplifying may lower the cost of a step by `absolute`, and by `relative` times the mean cost so far."""

    absolute: float
    relative: float
    nodes: int
    """How many a stage's branch and bound may solve. What is then left open enters as its relaxation."""
    pieces: int = 500
    """A function with more is simplified more coarsely, which only weakens the bound."""


class Tableau(NamedTuple):
    """basic = table @ nonbasic. The variables of a stage come first, and then one for each of its rows."""

    table: NDArray[np.float64]
    reduced_cost: Vector
    basic: Integers
    nonbasic: Integers
    shape: Integers
    value: Vector
    lower: Vector
    upper: Vector
    column: Integers
    """By variable, while the table is filled."""


class Nodes(NamedTuple):
    """The open nodes of a branch and bound, as a stack."""

    lower: NDArray[np.float64]
    upper: NDArray[np.float64]
    """The bounds of the variables, and after them those of the flow."""
    value_before: Vector


class Workspace(NamedTuple):
    tableau: Tableau
    nodes: Nodes
    spare: NDArray[np.float64]
    """Room for four functions."""

    @classmethod
    def for_stages(cls, stages: Stages) -> Self:
        n, m = int(np.diff(stages.first_variable).max()) + 1, int(np.diff(stages.first_row).max())
        basic, nonbasic, shape, column = (np.zeros(size, dtype=np.int64) for size in (m, n, 2, n))
        value, lower, upper = np.zeros((3, n + m))
        tableau = Tableau(np.zeros((m, n)), np.zeros(n), basic, nonbasic, shape, value, lower, upper, column)
        nodes = Nodes(np.zeros((_MOST_OPEN_NODES, n)), np.zeros((_MOST_OPEN_NODES, n)), np.zeros(n))
        return cls(tableau, nodes, np.empty((4, _MOST_PIECES, 4)))


class History(NamedTuple):
    """The least cost of reaching each level in each live state: before some steps, and after each of them."""

    first_state: Integers
    state: Integers
    first_piece: Integers
    pieces: NDArray[np.float64]
    offset: Vector
    """By layer, what has been taken off all its costs, to keep them small."""

    @classmethod
    def empty(cls, steps: int) -> Self:
        states = 50 * MOST_LIVE_STATES
        counts = [np.zeros(size, dtype=np.int64) for size in (steps + 2, states, states + 1)]
        return cls(counts[0], counts[1], counts[2], np.empty((2 * _MOST_PIECES_IN_A_STEP, 4)), np.zeros(steps + 1))

    def layers(self, first: int, last: int) -> "History":
        """A copy of these layers, both included."""
        states = self.first_state[first : last + 2]
        pieces = self.first_piece[states[0] : states[-1] + 1]
        return History(
            states - states[0],
            self.state[states[0] : states[-1]].copy(),
            pieces - pieces[0],
            self.pieces[pieces[0] : pieces[-1]].copy(),
            self.offset[first : last + 1].copy(),
        )


class Frontier(NamedTuple):
    """The live states while the automata move: two lists, used in turn."""

    state: Integers
    span: Integers
    """Where the function of each begins and ends in `pieces`."""
    lift: NDArray[np.float64]
    """What is still to be added to that function."""
    pieces: NDArray[np.float64]
    place: Integers
    """By state, where it stands in the list that is being written, or -1."""
    mode: Integers
    mode_span: Integers
    mode_levels: NDArray[np.float64]
    """The modes met in this step, their stage costs in `pieces`, and the levels that they allow."""

    @classmethod
    def for_automata(cls, automata: Automata) -> Self:
        live = MOST_LIVE_STATES
        return cls(
            np.zeros((2, live), dtype=np.int64),
            np.zeros((2, live, 2), dtype=np.int64),
            np.zeros((2, live)),
            np.empty((_MOST_PIECES_IN_A_STEP, 4)),
            np.full(int(automata.states.prod()), -1),
            np.zeros(live, dtype=np.int64),
            np.zeros((live, 2), dtype=np.int64),
            np.zeros((live, 2)),
        )
