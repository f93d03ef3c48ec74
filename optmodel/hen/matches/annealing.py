"""Look for a set with one match fewer than the best so far, by simulated annealing on the heat left unplaced."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import cycle

import numpy as np

from optmodel.hen.matches.draft import Draft
from optmodel.hen.matches.proposals import News, Request

_WORK = 5e9
"""The arcs and nodes to look at, at an effort of 1: about a minute."""
_PATIENCE_SWEEPS = 4000
_ROUNDS = ((2e-3, 20), (5e-3, 40), (1e-2, 100))
"""The temperature that a round starts at, and its sweeps. A temperature is a share of the median stream's duty."""
_COLDEST = 2e-4
_QUENCH_SWEEPS = 8
_SHAKE_MATCHES = 3
_SAMPLE = 20
"""How many matches are weighed against each other when one has to go."""
_GROUPED_SHARE = 0.03
_WORK_BETWEEN_NEWS = 1e7


def anneal(request: Request, send: Callable[[News], None]) -> None:
    """The work of a `Job`. It counts work and reads no clock, so that it takes the same way on any machine."""
    # Every separate group saves a match, but swaps seldom hit on the one split that balances.
    if len(request.groups) > 1:
        within = [match for match in request.matches if any(group.issuperset(match) for group in request.groups)]
        if request.kept <= set(within):
            brief = replace(request, matches=within, effort=_GROUPED_SHARE * request.effort)
            _Annealing(brief, lambda news: send(News(0.0, False, news.transfers))).run()
    _Annealing(request, send).run()


class _Annealing:
    def __init__(self, request: Request, send: Callable[[News], None]) -> None:
        self.draft = Draft(request.intervals, request.matches, request.kept, request.reserved_kw)
        self.random = np.random.default_rng(request.seed)
        self.send, self.effort = send, request.effort
        self.typical_kw = float(np.median([kw.sum() for kw in request.intervals.heat_kw.values()]))
        self.fewest, self.idle_sweeps, self.work_at_news, self.is_quenched = len(request.matches) + 1, 0, 0, False

    def run(self) -> None:
        while not self.draft.is_complete:
            if not (gains_kw := self.draft.gains_kw()).any():
                return
            self.draft.add(int(gains_kw.argmax()))
        self._record_and_shrink()
        for temperature in self._temperatures():
            if self._done() >= 1 or self.idle_sweeps > _PATIENCE_SWEEPS * self.effort or not self.draft.movable:
                return
            self._sweep(temperature)
            self._record_and_shrink()

    def _temperatures(self) -> Iterator[float]:
        """Cold for as long as that pays. Then rounds of shaking, heating and cooling."""
        while self.idle_sweeps < _QUENCH_SWEEPS:
            yield _COLDEST
        self.is_quenched = True
        self._tell()
        for hottest, sweeps in cycle(_ROUNDS):
            self._shake()
            yield from np.geomspace(hottest, _COLDEST, sweeps).tolist()

    def _sweep(self, temperature: float) -> None:
        """Offer each match for a swap. Metropolis's rule is drawn beforehand, as a limit that the swap must meet."""
        draft = self.draft
        self.idle_sweeps += 1
        for match in self.random.permutation(draft.movable).tolist():
            leeway_kw = temperature * self.typical_kw * self.random.exponential() + draft.rounding_kw
            draft.swap(match, draft.unplaced_kw + leeway_kw, self.random.random())
            if draft.is_complete and draft.count < self.fewest:
                return
        if draft.work > self.work_at_news + _WORK_BETWEEN_NEWS:
            self._tell()

    def _shake(self) -> None:
        """Lend a few matches and take others back: a way out where the same small stream is always left short."""
        draft = self.draft
        for _ in range(_SHAKE_MATCHES):
            if (gains_kw := draft.gains_kw()).any():
                draft.add(int((gains_kw * self.random.random(len(gains_kw))).argmax()))
        for _ in range(_SHAKE_MATCHES):
            self._sweep(_COLDEST)
        self._record_and_shrink()

    def _record_and_shrink(self) -> None:
        """Pass on a new best, and go on with fewer matches than it has."""
        draft, best = self.draft, None
        while True:
            if draft.is_complete and draft.count < self.fewest:
                best, self.fewest, self.idle_sweeps = draft.transfers(), draft.count, 0
            if draft.count < self.fewest or not draft.movable:
                break
            sample = self.random.permutation(draft.movable)[:_SAMPLE].tolist()
            draft.remove(min(sample, key=draft.unplaced_without_kw))
        if best is not None:
            self.send(News(self._done(), self.is_quenched, best))

    def _tell(self) -> None:
        self.work_at_news = self.draft.work
        self.send(News(self._done(), self.is_quenched))

    def _done(self) -> float:
        return min(self.draft.work / (_WORK * self.effort), 1.0)
