"""Score structures, each only once, and keep the best."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from random import Random
from statistics import median
from typing import NamedTuple

from ...network import Network, check_network
from ...runtime import resumable, sliced
from .batch import in_batches
from .convert import to_network
from .data import ProblemData
from .loads import Scoring, optimize
from .parameters import DEFAULTS, InteriorPointParameters
from .structure import ScoredDesign, with_regenerators


class CheckedDesign(NamedTuple):
    """A network that passed the check, with its design, whose score is the network's cost."""

    design: ScoredDesign
    network: Network


class Evaluator:
    """Keeps the incumbent, the best valid design that it has solved, and the price of a miss."""

    def __init__(
        self, data: ProblemData, random: Random, method: InteriorPointParameters = DEFAULTS.ranking
    ) -> None:
        self.data, self.random, self.method = data, random, method
        self.known: dict[int, ScoredDesign] = {}
        self.incumbent: ScoredDesign | None = None
        #: Designs that would be valid if their stages were whole. They wait here to be rounded.
        self.relaxed: list[ScoredDesign] = []
        self.prices = Scoring(1.0, DEFAULTS.penalty.first)
        self.work, self.structures = 0.0, 0
        self.on_solved: Callable[[Sequence[ScoredDesign]], None] = lambda _: None

    @resumable
    async def sketch(self, designs: Sequence[ScoredDesign]) -> list[ScoredDesign]:
        """The designs at their starting points, whose costs give a first cost scale."""
        self.prices = Scoring(1.0, 0.0)
        sketches = await self._solve(designs, [math.inf] * len(designs), DEFAULTS.sketching)
        sketches = [design for design in sketches if design.units and design.score > 0]
        costs = [d.score for d in sketches if d.valid] or [d.score for d in sketches] or [1.0]
        self.prices = Scoring(median(costs), DEFAULTS.penalty.first)
        return sketches

    def reprice(self, prices: Scoring) -> None:
        """Change the price of a miss, and forget the scores that depended on it."""
        self.prices = prices._replace(penalty=min(prices.penalty, DEFAULTS.penalty.highest))
        self.known = {key: design for key, design in self.known.items() if not design.misses}

    def forget_abandoned(self) -> None:
        """Give them another chance, since a structure may have failed only for its poor start."""
        self.known = {key: design for key, design in self.known.items() if design.units}

    def recall(self, design: ScoredDesign, cutoff: float) -> ScoredDesign | None:
        """An earlier answer, unless it was abandoned at a cutoff that is too low for now."""
        known = self.known.get(design.key)
        return known if known and (known.units or known.score > cutoff) else None

    @resumable
    async def evaluate(
        self,
        designs: Sequence[ScoredDesign],
        cutoffs: Sequence[float] = (),
        margin: float = math.inf,
    ) -> list[ScoredDesign]:
        """Solve each design. One that cannot get below its cutoff is abandoned.

        So is one that cannot come within `margin` of the best of those with the same cutoff.
        """
        cutoffs = cutoffs or [math.inf] * len(designs)
        if len(self.known) > DEFAULTS.evaluation.memory:
            self.known = {}
        self.structures += len(designs)
        solved = await self._solve(designs, cutoffs, self.method, margin)
        for n, answer in enumerate(solved):
            if answer.valid and not answer.stage_counts and any(self.counted_columns(answer)):
                self.relaxed.append(answer)
                solved[n] = answer._replace(valid=False)
        for design, answer in zip(designs, solved, strict=True):
            self.known[design.key] = answer
            if answer.valid and (not self.incumbent or answer.beats(self.incumbent)):
                self.incumbent = answer
        self.on_solved(solved)
        return solved

    def counted_columns(self, design: ScoredDesign) -> list[bool]:
        """Whether each column's stages must be whole."""
        columns = with_regenerators(self.data, design.units)
        return [bool(self.data.whole[column.rich, column.lean]) for column in columns]

    @resumable
    async def polish(self, design: ScoredDesign) -> ScoredDesign:
        """The same structure solved to full precision."""
        prices = self.prices
        scale = design.score or prices.cost_scale
        self.prices = Scoring(scale, prices.penalty * DEFAULTS.penalty.strict)
        (polished,) = await self._solve([design], [math.inf], DEFAULTS.polishing)
        self.prices = prices
        return polished if polished.valid and polished.score < design.score else design

    def checked(self, *designs: ScoredDesign) -> CheckedDesign | None:
        """The first of the designs whose network passes the check."""
        for design in designs:
            check = check_network(self.data.problem, to_network(self.data, design))
            if check.ok and check.costs:
                return CheckedDesign(design._replace(score=check.costs.objective), check.network)
        return None

    async def _solve(
        self,
        designs: Sequence[ScoredDesign],
        cutoffs: Sequence[float],
        method: InteriorPointParameters,
        margin: float = math.inf,
    ) -> list[ScoredDesign]:
        solved: list[ScoredDesign] = []
        for batch in in_batches(self.data, designs):
            limits = cutoffs[len(solved) : len(solved) + len(batch)]
            answers, work = await sliced(
                optimize, self.data, batch, limits, self.prices, method, margin
            )
            solved += answers
            self.work += work
        return solved
