"""A search over structures: descents from many starts, each solving its trials in batches."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from random import Random
from typing import NamedTuple

from ...network import Network
from ...problem import Problem
from ...runtime import resumable, sliced
from .convert import from_network, from_structure
from .data import ProblemData
from .descent import DESCENT, Descent
from .evaluator import CheckedDesign, Evaluator
from .loads import Scoring
from .neighbourhood import Neighbourhood
from .optima import Optima
from .own_rules import Rule
from .parameters import DEFAULTS
from .restarts import RESTARTS, Restarts, Starts
from .rough import rough_scores
from .rounding import Rounder, solved_whole
from .structure import BY_SCORE, TIE, IndexedUnit, ScoredDesign

PENALTY = DEFAULTS.penalty


def distance_of(problem: Problem, rounds: int, work: float) -> float:
    """How far an island has come, where 1 is how long the default search goes without progress."""
    streams, stopping = len(problem.streams), DEFAULTS.stopping
    patience = max(stopping.work * streams, stopping.least_work)
    return max(rounds / (stopping.rounds * streams), work / patience)


class Report(NamedTuple):
    """An island's answer to `advance`: its totals so far, and any new incumbent of its own."""

    rounds: int
    work: float
    structures: int
    starts: int
    found: CheckedDesign | None


class Island:
    """One independent search. It depends on its seed and on what it is told, never on time."""

    rival_margin = DESCENT.rival_margin

    def __init__(self, problem: Problem, seed: str, rules: Sequence[Rule] = ()) -> None:
        self.data, self.random = ProblemData(problem, rules), Random(seed)
        self.neighbourhood = Neighbourhood(self.data, self.random)
        self.evaluator = Evaluator(self.data, self.random, DEFAULTS.trials)
        self.rounder = Rounder(self.evaluator)
        self.slow = self.data.duty.size >= DESCENT.slow_from_loads
        self.restarts = Restarts(self.neighbourhood, sparse=self.slow)
        self.rounds, self.starts = 0, 0
        self.descent: Descent | None = None
        self.optima = Optima(self.random, len(self.data.rich))
        self.followed: set[int] = set()  #: the leaders of other islands that it has gone on from
        self.reported: ScoredDesign | None = None
        self.reported_at = 0.0  #: the work by then
        self.polished: ScoredDesign | None = None
        first = [self.neighbourhood.in_series(), self.neighbourhood.fresh()]
        self.sketches = self.evaluator.sketch([design for design in first if design])

    @property
    def work(self) -> float:
        return self.evaluator.work + self.neighbourhood.work

    @resumable
    async def adopt(self, network: Network) -> None:
        """Go on from an earlier network."""
        await self._adopt(from_network(self.data, network))

    @resumable
    async def adopt_structure(self, structure: Sequence[tuple[str, str, int]]) -> None:
        """Go on from these (rich, lean, stage)."""
        await self._adopt(from_structure(self.data, structure))

    async def _adopt(self, design: ScoredDesign) -> None:
        completed = (self.neighbourhood.fresh(design) for _ in range(RESTARTS.completions))
        await self._start(Starts([each for each in completed if each]))
        await self._round_stages()

    @resumable
    async def advance(self, allowance: float, leader: ScoredDesign | None) -> Report:
        """Search on for about `allowance` of work, knowing the best design of all islands.

        With no allowance, only get a first network, or finish the one that it has.
        """
        if not allowance:
            return await self._begin()
        await self._search(allowance, leader)
        return await self._report(DEFAULTS.evaluation.lasting)

    async def _search(self, allowance: float, leader: ScoredDesign | None) -> None:
        until = self.work + allowance
        for _ in self.data.problem.streams:
            before = self.work
            await (self._step(self.descent) if self.descent else self._restart(leader))
            if self.descent:
                await self._adapt_prices(self.descent)
                self._end_if_stalled(self.descent)
            self.optima.charge(self.work - before)
            self.rounds += 1
            await self._round_stages()
            if self.work >= until:
                break

    async def _begin(self) -> Report:
        """Get a first network as soon as can be."""
        evaluator, found = self.evaluator, None
        if not evaluator.incumbent and self.slow:
            valid = [design for design in self.sketches if design.valid]
            found = evaluator.checked(*sorted(valid, key=BY_SCORE))
        if not evaluator.incumbent and not found and not self.descent:
            await self._restart(None)
            await self._round_stages()
        return await self._report(0.0, found)

    async def _report(self, lasting: float, found: CheckedDesign | None = None) -> Report:
        """A new incumbent is reported as it is, and again once it has been tidied and polished.

        That waits until it has lasted for `lasting` of work.
        """
        evaluator = self.evaluator
        if (best := evaluator.incumbent) and best is not self.reported:
            self.reported, self.reported_at, found = best, self.work, evaluator.checked(best)
        has_lasted = not found and self.work >= self.reported_at + lasting
        if best and best is not self.polished and has_lasted:
            self.reported = self.polished = best = await self._without_needless_units(best)
            found = evaluator.checked(await sliced(evaluator.polish, best), best)
        return Report(self.rounds, self.work, evaluator.structures, self.starts, found)

    async def _without_needless_units(self, best: ScoredDesign) -> ScoredDesign:
        """Try the incumbent without each repeated match, since one column may do the same."""
        evaluator, before = self.evaluator, None
        while best is not before:
            matches = Counter(unit[1:3] for unit in best.units)
            fewer = [
                self.neighbourhood.without(best, [u]) for u in best.units if matches[u[1:3]] > 1
            ]
            cutoff, before = best.score * (1 + TIE), best
            trials = [
                d for d in fewer if d and (best.stage_counts or not evaluator.recall(d, cutoff))
            ]
            await solved_whole(evaluator, trials, cutoff)
            best = evaluator.incumbent or best
        return best

    def _affordable(self, wanted: int) -> int:
        """How many structures to solve at once, judging by the work that each has taken."""
        evaluator, least = self.evaluator, 1 if self.slow else DESCENT.least_trials
        if not evaluator.structures:
            return 1 if self.slow else wanted
        count = math.ceil(DESCENT.round_work * evaluator.structures / evaluator.work)
        return min(max(count, least), wanted)

    def _rough_scores(self, designs: Sequence[ScoredDesign]) -> list[float]:
        scores, work = rough_scores(self.data, designs)
        self.neighbourhood.work += work
        return scores

    async def _restart(self, leader: ScoredDesign | None) -> None:
        """Begin another descent, or go deeper into the neighbourhood of the home."""
        self.starts += 1
        if leader and self._is_worth_following(leader):
            self.followed.add(leader.key)
            await self._start(Starts([ScoredDesign(leader.units, leader.flows)]))
            return
        kind, home, restarts = self.optima.next_kind(), self.optima.home, self.restarts
        if not home or kind == "from scratch":
            self.evaluator.forget_abandoned()
            await self._start(restarts.from_scratch(), self.sketches)
            self.sketches = []
        elif kind == "without an MSA":
            await self._start(restarts.without_an_msa(home.design))
        elif kind == "without two streams":
            await self._start(restarts.without_two_streams(home.design))
        else:
            self.descent, home.failures = home, 0
        if not self.descent:  # this kind has nothing new to offer, so the others go first
            self.optima.charge(DESCENT.round_work)

    def _is_worth_following(self, leader: ScoredDesign) -> bool:
        """Whether it is another island's, which this one has not tried. It first needs its own."""
        own = self.evaluator.incumbent
        cheaper = not own or leader.score < own.score * (1 - DEFAULTS.stopping.progress)
        return cheaper and bool(self.optima.home) and leader.key not in self.followed

    async def _start(self, starts: Starts, also: Sequence[ScoredDesign] = ()) -> None:
        """Solve the most promising of the starts, and descend from the best."""
        designs = [*{d.key: d for d in starts.designs if d.key not in self.optima.known}.values()]
        if len(designs) > (count := self._affordable(RESTARTS.solved)):
            ranked = sorted(zip(self._rough_scores(designs), range(len(designs)), strict=True))
            designs = [designs[n] for _, n in ranked[:count]]
        margin = RESTARTS.margin * self.evaluator.prices.cost_scale
        answers = await sliced(self.evaluator.evaluate, [*designs, *also], margin=margin)
        if solved := [design for design in answers if design.units]:
            self.descent = Descent(min(solved, key=BY_SCORE), starts.barred)

    async def _step(self, descent: Descent) -> None:
        """Solve the most promising neighbours. Move to the cheapest, or else perhaps aside."""
        evaluator, here = self.evaluator, descent.design
        per_stream = here.score / len(self.data.rich)
        threshold = self._threshold(here)
        count, aside = self._affordable(DESCENT.trials), -math.inf
        if descent.tried_here + count >= DESCENT.before_sidestep * len(here.units):
            aside = here.score + DESCENT.sidestep * per_stream * self.random.expovariate(1)
        cutoff = self._cutoff(max(threshold, aside))
        tidied = descent.unseen(filter(None, [self._without_faded(here)]))
        known, trials = self._draw(descent, [*tidied, here][0], count, cutoff)
        tie = here.score * (1 + DESCENT.same)
        cutoffs = [max(cutoff, tie)] * len(tidied) + [cutoff] * len(trials)
        margin = self.rival_margin * per_stream
        solved = await sliced(evaluator.evaluate, [*tidied, *trials], cutoffs, margin)

        options = [each for each in (*known, *solved) if each.units and self._may_take(each)]
        better = [each for each in options if each.score < threshold]
        better += [each for each in solved[: len(tidied)] if each.units and each.score < tie]
        near = (each for each in options if each.score < aside and self._differs(each, here))
        if chosen := min(better or near, key=BY_SCORE, default=None):
            descent.move(chosen)

    def _draw(
        self, descent: Descent, design: ScoredDesign, count: int, cutoff: float
    ) -> tuple[list[ScoredDesign], list[ScoredDesign]]:
        """Some neighbours of a design that are solved already, and `count` trials to solve next."""
        evaluator = self.evaluator
        allowance = DESCENT.draw_share * count * evaluator.work / max(evaluator.structures, 1)
        allowance = min(allowance, DESCENT.most_drawing)
        drawn = self.neighbourhood.neighbours(design, math.prod(evaluator.prices), allowance)
        known, new = [], []
        for each in filter(self._may_take, descent.unseen(drawn)):
            if answer := evaluator.recall(each, cutoff):
                known.append(answer)
            else:
                new.append(each)
        descent.queue(new, self._rough_scores(new))
        return known, descent.next_trials(count)

    def _differs(self, design: ScoredDesign, here: ScoredDesign) -> bool:
        """Whether a neighbour is a sound network, and more than the same with an idle unit."""
        same = math.isclose(design.score, here.score, rel_tol=DESCENT.same)
        return not (same or design.misses or self._without_faded(design))

    def _without_faded(self, design: ScoredDesign) -> ScoredDesign | None:
        return self.neighbourhood.without(design, [*filter(self._faded, design.units)])

    def _threshold(self, here: ScoredDesign) -> float:
        """The score that a trial must get below. Only a new best is worth a very small step."""
        if not self._may_take(here):
            return math.inf
        best = self.evaluator.incumbent.score if self.evaluator.incumbent else 0.0
        return max(here.score * (1 - DESCENT.gain), min(here.score, best) * (1 - 2 * TIE))

    def _end_if_stalled(self, descent: Descent) -> None:
        if descent.barred:
            if descent.has_stalled(DESCENT.barred_patience):
                descent.lift_bar()
        elif self.optima.has_ended(descent):
            self.optima.add(descent)
            self.descent = None

    async def _round_stages(self) -> None:
        """Give whole stages their share of the work, or more while there is no network."""
        share = DEFAULTS.rounding.share if self.evaluator.incumbent else 1
        if self.data.whole.any() and self.rounder.work <= share * self.work:
            await self.rounder.step(self._contenders)

    async def _adapt_prices(self, descent: Descent) -> None:
        """Keep the cost scale near the incumbent, and the penalty so high that no miss pays."""
        incumbent, prices, here = self.evaluator.incumbent, self.evaluator.prices, descent.design
        best = incumbent.score if incumbent else math.inf
        cheats = here.misses and here.score < best and (incumbent or descent.failures)
        if (
            0 < best < math.inf
            and not 1 / PENALTY.rescale < best / prices.cost_scale < PENALTY.rescale
        ):
            prices = Scoring(best, PENALTY.first)
        elif cheats and prices.penalty < PENALTY.highest:
            prices = prices._replace(penalty=prices.penalty * PENALTY.factor)
        else:
            return
        self.evaluator.reprice(prices)
        self.optima.forget_misses()
        if here.misses:
            (again,) = await sliced(self.evaluator.evaluate, [ScoredDesign(*here[:2])])
            descent.move(again if again.units else here, afresh=True)

    def _cutoff(self, threshold: float) -> float:
        """The score above which a trial is of no interest."""
        return threshold

    def _contenders(self, designs: Iterable[ScoredDesign]) -> list[ScoredDesign]:
        """Those that are cheaper than the incumbent, the lowest first."""
        best = self.evaluator.incumbent.score if self.evaluator.incumbent else math.inf
        return sorted((design for design in designs if design.score < best), key=BY_SCORE)

    def _may_take(self, design: ScoredDesign) -> bool:
        return True

    def _faded(self, unit: IndexedUnit) -> bool:
        return max(unit.shares) <= DEFAULTS.evaluation.faded
