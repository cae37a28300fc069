"""One way downhill, from a start to a local optimum."""

from __future__ import annotations

import math
from collections.abc import Iterable
from operator import itemgetter

from .parameters import DEFAULTS
from .structure import Pair, ScoredDesign

DESCENT = DEFAULTS.descent


class Descent:
    """Where it stands, and the neighbours of that design that are waiting for their turn."""

    def __init__(self, design: ScoredDesign, barred: Pair | None = None) -> None:
        self.design, self.barred = design, barred
        self.lowest = design  #: where it was before any steps aside
        self.failures = 0  #: trials since it last got lower by enough to count as progress
        self.tried_here = 0  #: trials since it last moved
        self._path: set[int] = {design.key}
        self._seen: set[int] = set()
        self._waiting: list[tuple[float, ScoredDesign]] = []

    def move(self, design: ScoredDesign, *, afresh: bool = False) -> None:
        """Go on from another design. With `afresh`, the scores so far no longer count."""
        lowest = math.inf if afresh else self.lowest.score
        if design.score < lowest * (1 - DEFAULTS.stopping.progress):
            self.failures = 0
        if design.score < lowest * (1 + DESCENT.same):
            self.lowest = design
        self.design, self._seen, self._waiting = design, set(), []
        self._path.add(design.key)
        self.tried_here = 0

    def lift_bar(self) -> None:
        self.barred, self.failures = None, 0

    def unseen(self, neighbours: Iterable[ScoredDesign]) -> list[ScoredDesign]:
        """Those that are new since it last moved. It never goes back, and keeps to its bar."""
        new = {each.key: each for each in neighbours if self._keeps_bar(each)}
        unseen = [new[key] for key in new if key not in self._seen and key not in self._path]
        self._seen.update(new)
        return unseen

    def queue(self, designs: Iterable[ScoredDesign], rough_scores: Iterable[float]) -> None:
        self._waiting += zip(rough_scores, designs, strict=True)
        self._waiting.sort(key=itemgetter(0))

    def next_trials(self, count: int) -> list[ScoredDesign]:
        """The most promising of the neighbours that wait. They count as failures until it moves."""
        trials, self._waiting = self._waiting[:count], self._waiting[count:]
        self.failures += count
        self.tried_here += count
        return [design for _, design in trials]

    def has_stalled(self, patience: float) -> bool:
        """Whether it has failed `patience` times for each of its units."""
        return self.failures >= patience * len(self.design.units)

    def _keeps_bar(self, design: ScoredDesign) -> bool:
        return not self.barred or self._barred_units(design) <= self._barred_units(self.design)

    def _barred_units(self, design: ScoredDesign) -> int:
        return sum(unit[1:3] == self.barred for unit in design.units)
