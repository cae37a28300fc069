"""Whole stage counts, for structures that were solved with fractional ones.

A structure's *relaxed* cost, with fractional stages, is about a lower bound on its true cost. It is
also smooth, and several times quicker to find. So the search compares relaxed costs, and only its
most promising structures are rounded.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from random import Random

from ...runtime import sliced
from .evaluator import Evaluator
from .parameters import DEFAULTS
from .structure import BY_SCORE, TIE, Flows, ScoredDesign

ROUNDING = DEFAULTS.rounding


def validity_first(design: ScoredDesign) -> tuple[bool, float]:
    return not design.valid, design.score


async def rounded(
    evaluator: Evaluator, relaxed: Sequence[ScoredDesign], cutoff: float = math.inf
) -> list[ScoredDesign]:
    """Each design at the best of several roundings, with its loads optimized again."""
    trials = []
    for design in relaxed:
        columns = list(zip(design.sizes, evaluator.counted_columns(design), strict=True))
        ways = {
            tuple(
                _round(size, way, evaluator.random) if counted else 0 for size, counted in columns
            )
            for way in range(ROUNDING.ways)
        }
        trials.append([ScoredDesign(design.units, design.flows, counts) for counts in sorted(ways)])
    return await _best_of_each(evaluator, trials, [cutoff] * len(trials))


async def solved_whole(
    evaluator: Evaluator, designs: Sequence[ScoredDesign], cutoff: float = math.inf
) -> list[ScoredDesign]:
    """Each design at its best loads, in whole stages where they must be."""
    solved = await sliced(evaluator.evaluate, designs, [cutoff] * len(designs))
    fractional = [
        n
        for n, each in enumerate(solved)
        if each.score <= cutoff and any(evaluator.counted_columns(each))
        if math.isfinite(sum(each.sizes)) and not each.stage_counts
    ]
    whole = await rounded(evaluator, [solved[n] for n in fractional], cutoff)
    for n, design in zip(fractional, whole, strict=True):
        solved[n] = design
    return solved


async def recounted(
    evaluator: Evaluator, designs: Sequence[ScoredDesign], draws: int
) -> list[ScoredDesign]:
    """Each design with a stage more or fewer in a few columns, or itself if that saves nothing."""
    trials = []
    for design in designs:
        drawn = (_changed(design, evaluator.random) for _ in range(draws))
        new = {each.key: each for each in drawn if not evaluator.recall(each, design.score)}
        trials.append([each for key, each in new.items() if key != design.key])
    best = await _best_of_each(evaluator, trials, [design.score for design in designs])
    return [
        new if new.valid and new.score < old.score * (1 - TIE) else old
        for old, new in zip(designs, best, strict=True)
    ]


async def with_best_counts(evaluator: Evaluator, design: ScoredDesign) -> ScoredDesign:
    """Add and remove whole stages for as long as that saves something."""
    before = None
    while design.valid and design.stage_counts and design is not before:
        before, (design,) = design, await recounted(evaluator, [design], ROUNDING.given_recounts)
    return design


class Rounder:
    """Works through an evaluator's relaxed designs, the most promising first."""

    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator, self.work = evaluator, 0.0
        #: Rounded designs that other counts may yet improve, each with its relaxed form.
        self._unfinished: list[tuple[ScoredDesign, ScoredDesign]] = []

    async def step(
        self, contenders: Callable[[Iterable[ScoredDesign]], list[ScoredDesign]]
    ) -> None:
        """Round a few more, and try other counts for the best so far.

        `contenders` gives those of some designs that are cheap enough to matter, the lowest first.
        """
        evaluator, before = self._evaluator, self._evaluator.work
        waiting = contenders({each.key: each for each in evaluator.relaxed}.values())
        relaxed, evaluator.relaxed = waiting[: ROUNDING.at_once], waiting[ROUNDING.at_once :]
        self._keep(relaxed, await rounded(evaluator, relaxed))

        # The first rounding is largely luck, so a structure's promise is halfway to its bound.
        ranked = sorted(self._unfinished, key=lambda pair: sum(map(BY_SCORE, pair)))
        ranked = [pair for pair in ranked if contenders(pair[:1])]
        chosen, self._unfinished = ranked[: ROUNDING.recounted], ranked[ROUNDING.recounted :]
        answers = await recounted(evaluator, [design for _, design in chosen], ROUNDING.recounts)
        for (bound, old), new in zip(chosen, answers, strict=True):
            if new is not old:
                self._keep([bound], [new])
        self.work += evaluator.work - before

    def _keep(self, relaxed: Sequence[ScoredDesign], whole: Sequence[ScoredDesign]) -> None:
        self._unfinished += [pair for pair in zip(relaxed, whole, strict=True) if pair[1].valid]


async def _best_of_each(
    evaluator: Evaluator, groups: Sequence[Sequence[ScoredDesign]], cutoffs: Sequence[float]
) -> list[ScoredDesign]:
    """Solve all the groups at once. An empty one gives a design with no units."""
    trials = [each for group in groups for each in group]
    limits = [cutoff for group, cutoff in zip(groups, cutoffs, strict=True) for _ in group]
    answers = iter(await sliced(evaluator.evaluate, trials, limits))
    none = ScoredDesign((), Flows.unknown(evaluator.data))
    return [min([none, *islice(answers, len(group))], key=validity_first) for group in groups]


def _round(size: float, way: int, random: Random) -> int:
    """The first way is up, the second to the nearest, and the others are random."""
    return max(int(size + ((1, 0.5)[way] if way < 2 else random.random())), 1)


def _changed(design: ScoredDesign, random: Random) -> ScoredDesign:
    """A stage fewer in one column, a stage more in another, or both, or two of either."""
    counts = list(design.stage_counts)
    for change in random.choice(ROUNDING.changes):
        if columns := [n for n, count in enumerate(counts) if count and count + change]:
            counts[random.choice(columns)] += change
    return ScoredDesign(design.units, design.flows, tuple(counts))
