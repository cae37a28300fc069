"""The local optima that an island has reached, and how it shares its work between restarts."""

from __future__ import annotations

from random import Random

from .descent import DESCENT, Descent
from .parameters import DEFAULTS
from .structure import BY_SCORE, ScoredDesign

RESTARTS = DEFAULTS.restarts


class Optima:
    """Restarts build on the *home*, which is the descent that reached one of the best."""

    def __init__(self, random: Random, rich_streams: int) -> None:
        self.known: dict[int, ScoredDesign] = {}
        self.home: Descent | None = None
        self._random, self._leeway = random, RESTARTS.leeway / rich_streams
        self._shares = dict(RESTARTS.shares)
        self._spent, self._kind = dict.fromkeys(self._shares, 0.0), "from scratch"

    def next_kind(self) -> str:
        """The kind of start that has had the least of its share of the work.

        So a kind whose descents are long, as from scratch on a large problem, gets few turns.
        """
        least = min(self._shares, key=lambda kind: self._spent[kind] / self._shares[kind])
        self._kind = least if self.home else "from scratch"
        return self._kind

    def charge(self, work: float) -> None:
        self._spent[self._kind] += work

    def has_ended(self, descent: Descent) -> bool:
        """Whether it has stalled or is at a known optimum. The best so far is tried longest."""
        lowest, home = descent.lowest, self.home
        if lowest.key in self.known and descent is not home:
            return True
        is_best = not home or lowest.score < home.design.score * (1 - DESCENT.gain)
        return descent.has_stalled(DESCENT.best_patience if is_best else DESCENT.patience)

    def add(self, descent: Descent) -> None:
        """Take the lowest design of a descent that has ended."""
        lowest = self.known[descent.lowest.key] = descent.lowest
        if descent.design is not lowest:
            descent.move(lowest)
        best = min(map(BY_SCORE, self.known.values()))
        near = best * (1 + self._leeway * self._random.expovariate(1))
        if not self.home or lowest.score < max(near, self.home.design.score):
            self.home = descent

    def forget_misses(self) -> None:
        """Their scores no longer hold once the penalty has changed."""
        self.known = {key: each for key, each in self.known.items() if not each.misses}
        if self.home and self.home.design.misses:
            self.home = None
