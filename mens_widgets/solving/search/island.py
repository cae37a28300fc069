"""Annealing over structures, by a few walkers whose trial structures are solved as one batch."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from random import Random

import numpy as np

from ...network import Network, check_network
from .convert import from_network, to_network
from .data import Data
from .evaluator import Evaluator
from .moves import Moves
from .structure import Design

WALKERS = 6
TRIALS = 24
HOT, COLD = 0.03, 0.002
CYCLE = 4
SELECT = 4
TRIES = 3


class Island:
    """One independent search. It depends on its seed and on what it is told, never on time."""

    def __init__(self, data: Data, seed: str) -> None:
        self.data, self.random = data, Random(seed)
        self.moves, self.evaluator = Moves(data, self.random), Evaluator(data, self.random)
        self.cycle_length = CYCLE * (len(data.rich) + len(data.lean))
        self.rounds = 0
        self.walkers: list[Design] = []
        self.reported = math.inf
        self.welcome([None] * 4 * WALKERS)

    def adopt(self, network: Network) -> None:
        """Walk from an earlier network too."""
        self.welcome([from_network(self.data, network)] * 3)

    def adopt_structure(self, structure: Sequence[tuple[str, str, int]]) -> None:
        """Walk from these (rich, lean, stage) too."""
        data, settings = self.data, self.moves.settings(0.5)
        units = [(k, data.rich_index[i], data.lean_index[j], 0, settings) for i, j, k in structure]
        self.welcome([Design(tuple(units), np.zeros(len(data.lean)))])

    def welcome(self, starts: Sequence[Design | None]) -> None:
        """Complete and solve some structures, and let the best of them walk."""
        designs = [design for start in starts if (design := self.moves.fresh(start))]
        solved = self.evaluator.evaluate(designs, [math.inf] * len(designs))
        able = sorted((d for d in [*solved, *self.walkers] if d.units), key=lambda d: d.score)
        self.walkers = (able * WALKERS)[:WALKERS]

    def advance(self, rounds: int, leader: Design | None) -> tuple[Design, Network] | None:
        """Walk on, knowing the best design of all islands. Return a new best of this one."""
        for _ in range(rounds if self.walkers else 0):
            cycle, step = divmod(self.rounds, self.cycle_length)
            if cycle and not step:
                self._reheat(cycle, leader)
            cooled = step / (self.cycle_length - 1)
            self._round(HOT * (COLD / HOT) ** cooled / len(self.data.rich))
            self.rounds += 1
            if step % SELECT == SELECT - 1:
                self.walkers.sort(key=lambda design: design.score)
                self.walkers[-1] = self.walkers[0]
        best = self.evaluator.best
        if best is None or best.score >= self.reported:
            return None
        self.reported = best.score
        best = self.evaluator.polish(best)
        network = to_network(self.data, best)
        return (best, network) if check_network(self.data.problem, network).ok else None

    def _reheat(self, cycle: int, leader: Design | None) -> None:
        if self.evaluator.best is None and self.evaluator.penalty < 1e3:
            self.evaluator.forget(self.evaluator.penalty * 5)
            walkers, self.walkers = self.walkers, []
            self.welcome([*walkers, None])
        elif cycle % 2 == 1:
            self.walkers = []
            self.welcome([None] * 4 * WALKERS)
        elif leader:
            self.walkers[-1] = leader

    def _round(self, temperature: float) -> None:
        """Each walker moves to the best of its trials, if that passes its Metropolis threshold."""
        evaluator = self.evaluator
        scale = evaluator.best.score if evaluator.best else evaluator.cost_scale
        trials: dict[int, Design] = {}
        cutoffs: dict[int, float] = {}
        plans = []
        for walker in self.walkers:
            cutoff = walker.score - temperature * scale * math.log(1 - self.random.random())
            seen, new = [], []
            for design in self._proposals(walker):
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
            if options:
                self.walkers[n] = min(
                    options,
                    key=lambda d: (
                        d.score
                        + temperature
                        * scale
                        * math.log(-math.log(1 - self.random.random()) + 1e-300)
                    ),
                )

    def _proposals(self, walker: Design) -> Iterator[Design]:
        if leaner := self.evaluator.without_faded(walker):
            yield leaner
        for _ in range(TRIALS // 4 if self.data.law.whole else 0):
            yield self.evaluator.nudged(walker)
        yield from self.moves.neighbours(walker, TRIES * TRIALS)
