"""How the variables of a problem lie to each other: the rows of a step join their families, as buses join units."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from optmodel.solvers.matrix import Indices, Mask
from optmodel.solvers.multistage.problem import Multistage

Families = frozenset[int]

_SAMPLED_STEPS = 7
_FAR = 10**6
_MOST_HUBS = 5  # Up to so many, a step's LP is small as it is.


class Geography:
    def __init__(self, problem: Multistage, logic_columns: Indices) -> None:
        self._problem, self._count, kinds = problem, int(problem.family.max()) + 1, set[Families]()
        for t in np.linspace(0, problem.step_count - 1, _SAMPLED_STEPS).astype(int):
            part = problem.matrix.with_rows(problem.rows_ending_in(range(t, t + 1)))
            kinds.update(map(self.families_of, np.split(part.columns, part.row_starts[1:-1])))
        self._kinds = sorted(kinds, key=lambda kind: (len(kind), sorted(kind)))
        logic = self.families_of(logic_columns)
        self._hubs = [kind for kind in self._kinds if len(kind - logic) > 3]
        """Rows of many flows, such as the balance of a bus, from small to large."""

    def families_of(self, columns: Indices) -> Families:
        return frozenset(np.flatnonzero(np.bincount(self._problem.family[columns])).tolist())

    def with_neighbours(self, families: Families) -> Families:
        return families.union(*(kind for kind in self._kinds if kind & families))

    def nearest(self, centres: Sequence[Families]) -> tuple[Indices, Indices]:
        """By family, the nearest centre and how far it is. A row is as long as it has families."""
        centre, distance = np.zeros(self._count, dtype=int), np.full(self._count, _FAR)
        for number, families in enumerate(centres):
            centre[list(families)], distance[list(families)] = number, 0
        kinds = [np.array(sorted(kind)) for kind in self._kinds if kind]
        for _ in range(len(kinds)):
            before = distance.copy()
            for kind in kinds:
                source = kind[distance[kind].argmin()]
                nearer = kind[distance[kind] > distance[source] + len(kind)]
                centre[nearer], distance[nearer] = centre[source], distance[source] + len(kind)
            if np.array_equal(before, distance):
                break
        return centre, distance

    def is_remote_from(self, places: Iterable[Families]) -> Mask:
        """By column, whether it is in a hub that is neither the smallest at one of these places nor next to that."""
        is_remote, near = np.zeros(self._count, dtype=bool), set[Families]()
        for place in places if len(self._hubs) > _MOST_HUBS else ():
            reached = self.with_neighbours(place)
            home = next((hub for hub in self._hubs if hub & place), None) or next(
                (hub for hub in self._hubs if hub & reached), reached
            )
            near.update(hub for hub in self._hubs if hub & home)
        for hub in set(self._hubs) - near if near else ():
            is_remote[list(hub)] = True
        return is_remote[self._problem.family]
