"""Score structures, each only once, and round their stage counts where those must be whole."""

from __future__ import annotations

import math
from collections.abc import Sequence
from random import Random

from .data import Data
from .loads import optimize, starting_cost
from .moves import Moves
from .structure import Design, packed

#: Entries kept before the memory of past structures is cleared.
MEMORY = 60_000
#: Numbers in one batch's largest array; this bounds memory on large problems.
BATCH_ENTRIES = 400_000
ROUNDINGS = 6
#: A unit that carries less than this share of its rich stream's duty is tried without.
FADED = 2e-3


class Evaluator:
    """Keeps the best valid design among all that it has solved."""

    def __init__(self, data: Data, random: Random) -> None:
        self.data, self.random = data, random
        self.known: dict[int, Design] = {}
        self.best: Design | None = None
        self.cost_scale = _typical_cost(data)
        self.penalty = 3.0
        self.work = 0.0

    def forget(self, penalty: float) -> None:
        """Start scoring afresh, with another price for missed targets."""
        self.known, self.penalty = {}, penalty

    def recall(self, design: Design, cutoff: float) -> Design | None:
        """An earlier answer, unless it was abandoned at a cutoff that is too low for now."""
        known = self.known.get(design.key)
        return known if known and (known.units or known.score > cutoff) else None

    def evaluate(self, designs: Sequence[Design], cutoffs: Sequence[float]) -> list[Design]:
        if len(self.known) > MEMORY:
            self.known = {}
        solved = self._solve(designs, cutoffs)
        if self.data.law.whole:
            for n, best in self._round(solved, cutoffs).items():
                solved[n] = best
        for design, answer in zip(designs, solved, strict=True):
            self.known[design.key] = answer
            if answer.valid and answer.score < (self.best.score if self.best else math.inf):
                self.best = answer
        return solved

    def polish(self, design: Design) -> Design:
        """The same structure solved to full precision."""
        (polished,), work = optimize(
            self.data, [design], cost_scale=self.cost_scale, penalty=10 * self.penalty, polish=True
        )
        self.work += work
        return polished if polished.valid and polished.score < design.score else design

    def without_faded(self, design: Design) -> Design | None:
        """The structure without the units whose loads have all but vanished, if it has any."""
        count = len(self.data.components)
        kept = [unit for unit in design.units if max(unit[4][:count]) > FADED]
        if len(kept) == len(design.units) or len({u[1] for u in kept}) < len(self.data.rich):
            return None
        placed = packed(self.data, [(*unit[:3], 0, unit[4]) for unit in kept])
        return Design(placed, design.flow_per_load) if placed else None

    def nudged(self, design: Design) -> Design:
        """The same structure with a stage more or fewer in some columns."""
        units = list(design.units)
        for _ in range(self.random.choice((1, 2, 2, 3))):
            n = self.random.randrange(len(units))
            stage, i, j, whole, settings = units[n]
            units[n] = (stage, i, j, max(whole + self.random.choice((-1, 1)), 1), settings)
        return Design(tuple(units), design.flow_per_load)

    def _solve(self, designs: Sequence[Design], cutoffs: Sequence[float]) -> list[Design]:
        solved = list(designs)
        for whole in (False, True):
            chosen = [n for n, design in enumerate(designs) if bool(design.units[0][3]) == whole]
            rows = len(self.data.components) * max((len(d.units) for d in designs), default=1)
            size = max(BATCH_ENTRIES // rows**2, 4)
            for first in range(0, len(chosen), size):
                part = chosen[first : first + size]
                answers, work = optimize(
                    self.data,
                    [designs[n] for n in part],
                    cost_scale=self.cost_scale,
                    penalty=self.penalty,
                    cutoffs=[cutoffs[n] for n in part],
                )
                self.work += work
                for n, answer in zip(part, answers, strict=True):
                    solved[n] = answer
        return solved

    def _round(self, solved: list[Design], cutoffs: Sequence[float]) -> dict[int, Design]:
        """Fix the stage counts of each fractional design in several ways, and solve it again."""
        best: dict[int, Design] = {}
        trials: dict[tuple[int, int], Design] = {}
        for n, design in enumerate(solved):
            if not design.units or design.units[0][3]:
                continue
            best[n] = Design((), design.flow_per_load[:0], math.inf)
            if design.score > cutoffs[n]:
                best[n] = best[n]._replace(score=design.score)
                continue
            for attempt in range(ROUNDINGS):
                units = []
                for (stage, i, j, _, settings), size in zip(
                    design.units, design.sizes, strict=True
                ):
                    up = (1, 0.5)[attempt] if attempt < 2 else self.random.random()
                    units.append((stage, i, j, max(int(size + up), 1), settings))
                trial = Design(tuple(units), design.flow_per_load)
                trials[n, trial.key] = trial
        answers = self._solve(list(trials.values()), [cutoffs[n] for n, _ in trials])
        for (n, key), answer in zip(trials, answers, strict=True):
            self.known[key] = answer
            if answer.score < best[n].score:
                best[n] = answer
        return best


def _typical_cost(data: Data) -> float:
    """The order of magnitude of the objective: the cost of the simplest networks."""
    moves = Moves(data, Random(0))
    designs = [design for _ in range(24) if (design := moves.fresh())]
    return starting_cost(data, designs) if designs else 1.0
