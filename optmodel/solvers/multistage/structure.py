"""What a problem holds that dynamic programming can keep: its stores, its logic, and how they lie to each other."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from optmodel.solvers.matrix import Indices, Mask
from optmodel.solvers.multistage.automaton import Automaton
from optmodel.solvers.multistage.geography import Families, Geography
from optmodel.solvers.multistage.logic import Logic, find_logic
from optmodel.solvers.multistage.problem import Multistage
from optmodel.solvers.multistage.stores import Store, find_stores

_SEASONAL_WINDOWS = 2  # A store that needs this many windows to fill or empty is beyond the sight of one.
_FAR = 10**6
_QUICK_WORK, _MOST_WORK = 3e5, 3e7  # States times steps. A million take five to thirty seconds.
_MOST_STATES, _MOST_MODES = 5000, 512
_YEAR_STEPS = 10_000  # A longer horizon may take longer, so that it is solved in the same way.


@dataclass(frozen=True)
class Area:
    """Stores that share a row, such as the balance of a bus, with all that is nearer to them than to others."""

    stores: list[Store]
    logic: list[Logic]


class Structure:
    def __init__(self, problem: Multistage) -> None:
        self.problem, self.stores, found = problem, find_stores(problem), find_logic(problem)
        self.logic = [each for each in found if not each.is_idle]
        self.idle_logic = [each for each in found if each.is_idle]
        self.quick_states = min(_QUICK_WORK / min(problem.step_count, _YEAR_STEPS), _MOST_STATES)

    @cached_property
    def quick_automata(self) -> list[Automaton]:
        """What a pass of a few seconds can keep."""
        return automata_within(self.logic, self.quick_states)

    @cached_property
    def start_automata(self) -> list[Automaton]:
        """The starts of as many units as a long pass can keep, without their minimum times."""
        return automata_within(self.logic, min(2 ** len(self.logic), _MOST_MODES))

    @cached_property
    def most_automata(self) -> list[Automaton]:
        return automata_within(self.logic, min(_MOST_WORK / self.problem.step_count, _MOST_STATES))

    @cached_property
    def is_logic_row(self) -> Mask:
        is_logic = np.zeros(len(self.problem.first), dtype=bool)
        for unit in (*self.logic, *self.idle_logic):
            is_logic[unit.rows] = True
        return is_logic

    @cached_property
    def logic_columns(self) -> Indices:
        return np.concatenate([np.zeros(0, dtype=int), *(unit.members for unit in self.logic)])

    @cached_property
    def seasonal(self) -> list[Store]:
        return [store for store in self.stores if self._is_seasonal(store)]

    @cached_property
    def areas(self) -> list[Area]:
        area_of_family = self._nearest[0]
        return [
            Area(
                stores, [each for each in self.logic if area_of_family[self.problem.family[each.members[0]]] == number]
            )
            for number, stores in enumerate(self._neighbouring_stores or [[]])
        ]

    @property
    def has_idle_area(self) -> bool:
        """Whether some stores, such as a battery, lie apart from those of the one area that has logic."""
        return len(self.areas) > 1 and sum(bool(area.logic) for area in self.areas) <= 1

    @cached_property
    def area_of_columns(self) -> Indices:
        return self._nearest[0][self.problem.family]

    @cached_property
    def area_of_rows(self) -> Indices:
        """That of the row's column which is nearest to a store."""
        (area, distance), matrix = self._nearest, self.problem.matrix
        keys = (distance * len(self.areas) + area)[self.problem.family]
        return matrix.by_row(np.minimum, keys[matrix.columns], 0) % len(self.areas)

    def _is_seasonal(self, store: Store) -> bool:
        matrix, part = self.problem.matrix, self.problem.matrix.with_rows(store.rows)
        factors = -part.coefficients / store.scale[part.rows] * ~np.isin(part.columns, store.levels)
        bounds = np.clip([matrix.lower[part.columns], matrix.upper[part.columns]], -_FAR, _FAR)
        least, most = np.sort(bounds * factors, axis=0).sum(axis=1) / len(store.rows)
        room = (matrix.upper - matrix.lower)[store.levels].mean()
        return bool(room >= _SEASONAL_WINDOWS * self.problem.window_steps * min(-least, most) > 0)

    def families_of(self, part: Store | Logic) -> Families:
        """Of a store, those of its flow too."""
        columns = part.members if isinstance(part, Logic) else self.problem.matrix.with_rows(part.rows[-1:]).columns
        return self.geography.families_of(columns)

    @cached_property
    def geography(self) -> Geography:
        return Geography(self.problem, self.logic_columns)

    @cached_property
    def _neighbouring_stores(self) -> list[list[Store]]:
        groups: list[list[Store]] = []
        for store in self.stores:
            near = self.geography.with_neighbours(self.families_of(store))
            if group := next((group for group in groups if near & self.families_of(group[0])), None):
                group.append(store)
            else:
                groups.append([store])
        return groups

    @cached_property
    def _nearest(self) -> tuple[Indices, Indices]:
        centres = [Families().union(*map(self.families_of, stores)) for stores in self._neighbouring_stores]
        return self.geography.nearest(centres)


def automata_within(logic: Sequence[Logic], most_states: float) -> list[Automaton]:
    """As much of the logic as fits: first the starts of each unit, and then the minimum times, shortest first."""
    kept: dict[Logic, Automaton] = {}

    def keep(unit: Logic, automaton: Automaton | None) -> None:
        if automaton and states_of((kept | {unit: automaton}).values()) <= most_states:
            kept[unit] = automaton

    for unit in logic:
        keep(unit, unit.short_automaton)
    for unit in sorted(kept, key=lambda unit: unit.reach):
        if states_of(kept.values()) / kept[unit].states * unit.reach <= most_states:
            keep(unit, unit.automaton)
    return list(kept.values())


def states_of(automata: Iterable[Automaton]) -> int:
    return math.prod(automaton.states for automaton in automata)
