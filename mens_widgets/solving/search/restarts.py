"""Structures from which a new descent may start.

No one kind of start suits every problem. Some have their best network far from any other good one,
and in others it differs from a good one only in how one MSA or two streams are used.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import takewhile
from typing import NamedTuple

from . import work
from .data import TINY
from .neighbourhood import Neighbourhood
from .parameters import DEFAULTS
from .structure import Flows, IndexedUnit, Pair, ScoredDesign, dead_ends

RESTARTS = DEFAULTS.restarts


class Starts(NamedTuple):
    """Structures of which the best will be the start."""

    designs: list[ScoredDesign]
    #: A rich stream and an MSA that may not meet at first, lest the descent go straight back.
    barred: Pair | None = None


class Restarts:
    """Each kind of start is a method. It may build on `home`, a good local optimum."""

    def __init__(self, neighbourhood: Neighbourhood, sparse: bool) -> None:
        """Where structures are slow to solve, they start `sparse`, with one unit on a stream."""
        self._neighbourhood, self._sparse = neighbourhood, sparse
        self._data = data = neighbourhood.data
        self._random = neighbourhood.random
        rich, lean = data.allowed.shape
        reach = data.floor[:rich, :lean] / data.y_supply[:rich, None].clip(TINY)
        #: How lean each MSA could leave each rich stream, as a share of its supply.
        self._reach: list[list[float]] = reach.mean(2).tolist()

    def from_scratch(self) -> Starts:
        return Starts(self._completions((), Flows.unknown(self._data)))

    def without_two_streams(self, home: ScoredDesign) -> Starts:
        """Two rich streams get new units."""
        streams = range(len(self._data.rich))
        rebuilt = self._random.sample(streams, min(2, len(streams)))
        kept = [unit for unit in home.units if unit.rich not in rebuilt]
        return Starts(self._completions(kept, home.flows))

    def without_an_msa(self, home: ScoredDesign) -> Starts:
        """One MSA loses its units, and may not at once get its busiest back."""
        carried = [0.0] * len(self._data.lean)
        for unit in home.units:
            carried[unit.lean] += max(unit.shares) + TINY
        # The loss of an MSA that carries next to nothing would change next to nothing.
        (j,) = self._random.choices(range(len(carried)), [min(each, 1) for each in carried])
        busiest = max((u for u in home.units if u.lean == j), key=lambda u: sum(u.shares))
        kept = [unit for unit in home.units if unit.lean != j]
        return Starts(self._completions(kept, home.flows), (busiest.rich, j))

    def _completions(self, kept: Sequence[IndexedUnit], flows: Flows) -> list[ScoredDesign]:
        """Structures with these units, and new ones for each rich stream that has none."""
        bare = sorted(set(range(len(self._data.rich))) - {unit.rich for unit in kept})
        designs, until = [], self._neighbourhood.work + RESTARTS.draw_work
        for _ in takewhile(lambda _: self._neighbourhood.work < until, range(RESTARTS.draws)):
            density = 0 if self._sparse else self._random.uniform(0, RESTARTS.density)
            units = [*kept, *(unit for i in bare for unit in self._chain(i, density))]
            self._neighbourhood.work += 2 * work.proposal(len(units))
            if design := self._neighbourhood.fresh(ScoredDesign(tuple(units), flows)):
                designs.append(design)
        flaws = [dead_ends(self._data, design.units) for design in designs]
        fewest = min(flaws, default=0)
        return [design for design, count in zip(designs, flaws, strict=True) if count == fewest]

    def _chain(self, i: int, density: float) -> list[IndexedUnit]:
        """A rich stream meets some of its MSAs in series, the leanest last, as in a pinch design.

        Too many units do little harm, since optimizing the loads empties those that are of no use.
        """
        neighbourhood, random = self._neighbourhood, self._random
        if not neighbourhood.finishers[i]:
            return []
        finisher = random.choice(neighbourhood.finishers[i])
        others = [j for j in self._data.partners[i] if j != finisher and random.random() < density]
        depth = min(self._data.stages, RESTARTS.depth)
        random.shuffle(others)
        chain = sorted([finisher, *others][:depth], key=lambda j: -self._reach[i][j])
        stages = sorted(random.sample(range(1, depth + 1), len(chain)))
        units = [neighbourhood.unit(k, i, j, 1.0) for k, j in zip(stages, chain, strict=True)]
        if len(self._data.components) > 1 and not self._sparse:
            empty = [k for k in range(1, depth + 1) if k not in stages]
            again = [k for k in empty if random.random() < RESTARTS.repeat]
            units += [neighbourhood.unit(k, i, finisher, RESTARTS.repeat_share) for k in again]
        return units
