"""A search for the cheapest few networks that differ in which pairs meet.

It descends as the ordinary search does, but each descent has a *rank*. It may not pass through the
sets of pairs that are cheaper than that rank's, so it looks for the best of all the others.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import cycle

from ...network import Network
from ...problem import Problem
from ...runtime import resumable, sliced
from .convert import from_network
from .data import ProblemData
from .descent import Descent
from .evaluator import CheckedDesign
from .island import PENALTY, Island
from .parameters import DEFAULTS
from .structure import BY_SCORE, IndexedUnit, ScoredDesign, is_needed

RANKING = DEFAULTS.alternatives

Pairs = frozenset[tuple[int, int]]


class Shortlist:
    """The cheapest valid design of each set of pairs, for the `length` cheapest sets.

    A design with a *token* unit is left out. That is one which carries next to nothing. But a
    pair that carries as little in the `given` design may do so again, and so may another MSA in its
    place, if the rich stream cannot reach its target without it.
    """

    def __init__(self, data: ProblemData, given: Network, length: int) -> None:
        self.designs: list[ScoredDesign] = []
        self._data, self._length, self._duty = data, length, data.duty.tolist()
        self._least: dict[tuple[int, int], float] = {}
        for unit in from_network(data, given).units:
            pair = unit.rich, unit.lean
            self._least[pair] = min(self._least.get(pair, RANKING.token), self._share(unit) / 2)

    def _share(self, unit: IndexedUnit) -> float:
        """Of its rich stream's duty."""
        duty = self._duty[unit.rich]
        return sum(share * each for share, each in zip(unit.shares, duty, strict=True)) / (
            sum(duty) or 1
        )

    def is_small(self, unit: IndexedUnit) -> bool:
        return self._share(unit) < self._least.get((unit.rich, unit.lean), RANKING.token)

    def tokens(self, design: ScoredDesign) -> list[IndexedUnit]:
        def is_excused(unit: IndexedUnit) -> bool:
            allowed = (least for (i, _), least in self._least.items() if i == unit.rich)
            large_enough = self._share(unit) >= min(allowed, default=RANKING.token)
            return large_enough and is_needed(self._data, unit, design.units)

        return [unit for unit in design.units if self.is_small(unit) and not is_excused(unit)]

    def pairs(self, design: ScoredDesign) -> Pairs:
        tokens = self.tokens(design)
        return frozenset((unit.rich, unit.lean) for unit in design.units if unit not in tokens)

    @property
    def cutoff(self) -> float:
        """The score that a design must beat."""
        return self.designs[-1].score if len(self.designs) == self._length else math.inf

    def contenders(self, designs: Iterable[ScoredDesign]) -> list[ScoredDesign]:
        """Those whose score would put them on the list, the lowest first. Some may be invalid."""
        cutoff, listed = self.cutoff, {self.pairs(each): each for each in self.designs}
        cheap = (d for d in designs if d.units and d.score < cutoff and not self.tokens(d))
        ranked = ((each, listed.get(self.pairs(each))) for each in sorted(cheap, key=BY_SCORE))
        return [design for design, rival in ranked if not rival or design.beats(rival)]

    def offer(self, designs: Iterable[ScoredDesign]) -> None:
        best = {self.pairs(each): each for each in self.designs}
        for design in self.contenders(each for each in designs if each.valid):
            rival = best.setdefault(pairs := self.pairs(design), design)
            best[pairs] = design if design.beats(rival) else rival
        self.designs = sorted(best.values(), key=BY_SCORE)[: self._length]


class RankingIsland(Island):
    """One independent search for the `count` cheapest sets of pairs, from a `given` network."""

    rival_margin = math.inf  # a trial that loses to another may still belong on the list

    def __init__(self, problem: Problem, seed: str, given: Network, count: int) -> None:
        super().__init__(problem, seed)
        self.shortlist = Shortlist(self.data, given, count + RANKING.spare)
        self.evaluator.on_solved = self._take
        self._given, self._count = given, count
        #: The second, which matters most, has every other turn.
        self._ranks = cycle([rank % count for other in range(count) for rank in (1, other + 2)])
        self._rank = 0
        self._missing: list[ScoredDesign] = []
        self._retried: set[int] = set()

    def _take(self, designs: Sequence[ScoredDesign]) -> None:
        self.shortlist.offer(designs)
        self._missing += [each for each in designs if each.misses]

    async def _retry_misses(self) -> None:
        """Solve the contenders that miss a target again, at a strict price.

        The usual price only keeps a miss from beating the incumbent. In a dearer structure, a miss
        may pay although none is needed.
        """
        evaluator, prices = self.evaluator, self.evaluator.prices
        new = self.shortlist.contenders(d for d in self._missing if d.key not in self._retried)
        trials = {each.key: ScoredDesign(*each[:3]) for each in new[: RANKING.retried]}
        self._retried |= trials.keys()
        penalty = min(prices.penalty * PENALTY.strict, PENALTY.highest)
        evaluator.prices = prices._replace(penalty=penalty)
        await sliced(evaluator.evaluate, [*trials.values()], [self.shortlist.cutoff] * len(trials))
        evaluator.prices, self._missing = prices, []

    @resumable
    async def rank(
        self, allowance: float, others: Sequence[ScoredDesign]
    ) -> tuple[int, float, list[CheckedDesign]]:
        """Go on, knowing the other islands' designs. Gives the rounds, the work and the list."""
        if not self.rounds:
            await sliced(self.adopt, self._given)
        self.shortlist.offer(others)
        await self._search(allowance, None)
        await self._retry_misses()
        known = {each.key for each in others}
        new = (each for each in self.shortlist.designs if each.key not in known)
        checked = [found for each in new if (found := self.evaluator.checked(each))]
        return self.rounds, self.work, checked

    async def _restart(self, leader: ScoredDesign | None) -> None:
        """Take the next rank, and build on its own design or on a cheaper one."""
        self._rank, listed = next(self._ranks), self.shortlist.designs
        self.optima.known = {design.key: design for design in listed}
        if listed:
            home = self.random.choice(listed[: self._rank + 1])
            self.optima.home = Descent(home._replace(stage_counts=()))
        await super()._restart(leader)

    def _may_take(self, design: ScoredDesign) -> bool:
        cheaper = self.shortlist.designs[: self._rank]
        return self.shortlist.pairs(design) not in map(self.shortlist.pairs, cheaper)

    def _contenders(self, designs: Iterable[ScoredDesign]) -> list[ScoredDesign]:
        return self.shortlist.contenders(designs)

    def _cutoff(self, threshold: float) -> float:
        return max(threshold, self.shortlist.cutoff)

    def _faded(self, unit: IndexedUnit) -> bool:
        return self.shortlist.is_small(unit)
