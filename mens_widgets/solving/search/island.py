"""Annealing over structures, by a few walkers whose trial structures are solved as one batch."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from random import Random
from typing import NamedTuple

import numpy as np

from ...network import Network, check_network
from . import work
from .convert import from_network, to_network
from .crew import Report
from .data import Data
from .evaluator import Evaluator
from .moves import Moves
from .structure import Design

#: New structures that each walker solves in a round, and how many it may draw to find them.
TRIALS, DRAWS = 24, 72
#: Temperatures, as shares of the cost per rich stream.
HOT, COLD = 0.03, 0.002
#: Every so many rounds, the best walker replaces the worst.
SELECTION = 4
HIGHEST_PENALTY = 1e3


class Schedule(NamedTuple):
    """Per stream, a cooling cycle ends after this many `rounds` or this much `work`."""

    walkers: int
    rounds: int
    work: float


#: A large network is many moves from its start, so fewer walkers take more steps each.
WIDE, DEEP = Schedule(6, 4, 0.6), Schedule(2, 12, 0.3)
DEEP_FROM_STREAMS = 20


class Island:
    """One independent search. It depends on its seed and on what it is told, never on time."""

    def __init__(self, data: Data, seed: str) -> None:
        self.data, self.random = data, Random(seed)
        self.moves, self.evaluator = Moves(data, self.random), Evaluator(data, self.random)
        self.schedule = DEEP if len(data.problem.streams) >= DEEP_FROM_STREAMS else WIDE
        self.rounds, self.cycle, self.cooled = 0, 0, 0.0
        self.walkers: list[Design] = []
        self.reported = math.inf
        self._restart()

    def adopt(self, network: Network) -> None:
        """Walk from an earlier network too."""
        self._welcome([from_network(self.data, network)] * 3)

    def adopt_structure(self, structure: Sequence[tuple[str, str, int]]) -> None:
        """Walk from these (rich, lean, stage) too."""
        data, settings = self.data, self.moves.settings(0.5)
        units = [(k, data.rich_index[i], data.lean_index[j], 0, settings) for i, j, k in structure]
        self._welcome([Design(tuple(units), np.zeros(len(data.lean)))])

    def advance(self, allowance: float, leader: Design | None) -> Report:
        """Walk on for about `allowance` of work, knowing the best design of all islands."""
        evaluator, streams = self.evaluator, len(self.data.problem.streams)
        until = evaluator.work + allowance
        for _ in range(streams):
            if self.cooled >= 1 or not self.walkers:
                self._reheat(leader)
            before = evaluator.work
            self._round(HOT * (COLD / HOT) ** self.cooled / len(self.data.rich))
            self.rounds += 1
            spent = evaluator.work - before
            pace = max(1 / self.schedule.rounds, spent / self.schedule.work) / streams
            self.cooled += pace / (1 + self.cycle // 4)  # a long search affords slower cooling
            if self.walkers and self.rounds % SELECTION == 0:
                self.walkers.sort(key=lambda design: design.score)
                self.walkers[-1] = self.walkers[0]
            if evaluator.work >= until:
                break
        found = self._new_best()
        return Report(self.rounds, evaluator.work, found)

    def _new_best(self) -> tuple[Design, Network] | None:
        best = self.evaluator.best
        if best is None or best.score >= self.reported:
            return None
        self.reported = best.score
        for design in (self.evaluator.polish(best), best):
            network = to_network(self.data, design)
            if check_network(self.data.problem, network).ok:
                return design, network
        return None

    def _welcome(self, starts: Sequence[Design | None]) -> None:
        """Complete and solve some structures, and let the best of them walk."""
        designs = [design for start in starts if (design := self.moves.fresh(start))]
        solved = self.evaluator.evaluate(designs, [math.inf] * len(designs))
        able = sorted((d for d in [*solved, *self.walkers] if d.units), key=lambda d: d.score)
        self.walkers = (able * self.schedule.walkers)[: self.schedule.walkers]

    def _restart(self) -> None:
        self.walkers = []
        self._welcome([None] * 4 * self.schedule.walkers)

    def _reheat(self, leader: Design | None) -> None:
        """Begin a cycle: by turns from scratch, and with the leader among the walkers."""
        evaluator = self.evaluator
        self.cycle, self.cooled = self.cycle + 1, 0.0
        if self.walkers and not self._penalty_is_enough() and evaluator.penalty < HIGHEST_PENALTY:
            evaluator.forget(evaluator.penalty * 5)
            walkers, self.walkers = self.walkers, []
            self._welcome([*walkers, evaluator.best])
        elif self.cycle % 2 or not self.walkers:
            self._restart()
        elif leader:
            self.walkers[-1] = leader

    def _penalty_is_enough(self) -> bool:
        """Where it pays to miss a target, the walkers settle on designs that do."""
        best = self.evaluator.best
        return best is not None and any(w.valid or w.score > best.score for w in self.walkers)

    def _round(self, temperature: float) -> None:
        """Each walker moves to one of its trials that pass its Metropolis threshold."""
        evaluator = self.evaluator
        heat = temperature * (evaluator.best.score if evaluator.best else evaluator.cost_scale)
        trials: dict[int, Design] = {}
        cutoffs: dict[int, float] = {}
        plans = []
        for walker in self.walkers:
            cutoff = walker.score + heat * self._exponential()
            seen, new = [], []
            for design in self._proposals(walker):
                evaluator.work += work.proposal(len(design.units))
                if known := evaluator.recall(design, cutoff):
                    seen.append(known)
                    continue
                key = design.key
                trials.setdefault(key, design)
                cutoffs[key] = max(cutoffs.get(key, 0), cutoff)
                new.append(key)
                if len(new) == TRIALS:
                    break
            plans.append((cutoff, seen, new))
        answers = evaluator.evaluate(list(trials.values()), list(cutoffs.values()))
        solved = dict(zip(trials, answers, strict=True))
        for n, (cutoff, seen, new) in enumerate(plans):
            here = self.walkers[n].key
            options = [
                design
                for design in (*seen, *(solved[key] for key in new))
                if design.units and design.score < cutoff and design.key != here
            ]
            if options:  # Gumbel noise makes the least a draw from the Boltzmann distribution
                noisy = [d.score + heat * math.log(self._exponential()) for d in options]
                self.walkers[n] = options[noisy.index(min(noisy))]

    def _exponential(self) -> float:
        return 1e-300 - math.log(1 - self.random.random())

    def _proposals(self, walker: Design) -> Iterator[Design]:
        if leaner := self.evaluator.without_faded(walker):
            yield leaner
        for _ in range(TRIALS // 4 if self.data.law.whole else 0):
            yield self.evaluator.nudged(walker)
        yield from self.moves.neighbours(walker, DRAWS)
