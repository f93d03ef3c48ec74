"""Several automata in one set of arrays, with what their letters cost."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from optmodel.solvers.matrix import Indices, Matrix
from optmodel.solvers.multistage.automaton import Automaton, letters_of
from optmodel.solvers.multistage.dp.arrays import Automata


def side_by_side(
    automata: Sequence[Automaton], matrix: Matrix, steps: int, variables_of: Callable[[Indices], Indices]
) -> Automata:
    """`variables_of` gives each step's column its place in that step's stage."""
    bits = max((each.columns.shape[1] for each in automata), default=0)
    states = np.array([each.states for each in automata], dtype=np.int64)
    starts = np.cumsum([0, *(len(each.mode) for each in automata)])
    successor = np.full((starts[-1], states.max(initial=0), 2**bits), -1)
    mode, table = np.zeros(successor.shape[:2], dtype=np.int64), np.zeros((steps, len(automata)), dtype=np.int64)
    letter_cost, variable = np.full((*table.shape, 2**bits), np.inf), np.full((*table.shape, bits), -1)
    for k, automaton in enumerate(automata):
        own, letters = slice(*starts[k : k + 2]), letters_of(automaton.columns.shape[1])
        successor[own, : states[k], : len(letters)], mode[own, : states[k]] = automaton.successor, automaton.mode
        table[:, k] = automaton.table + starts[k]
        lower, upper, cost = (
            np.where(automaton.columns < 0, 0.0, each[automaton.columns])
            for each in (matrix.lower, matrix.upper, matrix.cost)
        )
        is_out_of_bounds = ((lower > 0) @ (letters.T == 0)) | ((upper < 1) @ (letters.T == 1))
        letter_cost[:, k, : len(letters)] = np.where(is_out_of_bounds, np.inf, cost @ letters.T)
        for bit in np.flatnonzero(automaton.in_stage):
            variable[:, k, bit] = variables_of(automaton.columns[:, bit])
    return Automata(states, table, successor, mode, letter_cost, variable)
