"""Which units exist and in what order: the discrete half of a design."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from operator import attrgetter, itemgetter
from typing import NamedTuple

import numpy as np

from .autodiff import Array
from .data import ProblemData

#: A unit must save this share of the cost, a few times the error of a score, to be worth having.
TIE = 1e-5


class IndexedUnit(NamedTuple):
    """An exchanger. `rich` and `lean` index the streams of `ProblemData`."""

    stage: float  #: any number while a move is under way; `packed` makes it whole
    rich: int
    lean: int
    shares: tuple[float, ...]  #: its loads, as shares of `ProblemData.load_scale`
    #: Its rich and lean branch flows, relative to those that would mix at equal compositions.
    skews: tuple[float, float] = (1.0, 1.0)

    def at(self, stage: float) -> IndexedUnit:
        return IndexedUnit(stage, self.rich, self.lean, self.shares, self.skews)

    def on(self, lean: int, stage: float) -> IndexedUnit:
        return IndexedUnit(stage, self.rich, lean, self.shares, self.skews)


Units = list[IndexedUnit]
Pair = tuple[int, int]  #: a rich stream and an MSA
_PLACE = itemgetter(0, 1, 2)


class Flows(NamedTuple):
    """How each stream runs, in terms that carry over to a structure nearby."""

    per_load: Array  #: its flow for each unit of load; 0 where unknown
    residue: Array  #: by component, how far above its leanest it comes back; 0 where unknown
    removal: Array  #: by rich stream and component, the share of its duty that it loses; at least 1

    @classmethod
    def unknown(cls, data: ProblemData) -> Flows:
        per_load, residue = np.zeros(len(data.lean_sides)), np.zeros(data.x_supply.shape)
        return cls(per_load, residue, np.ones(data.duty.shape))


class ScoredDesign(NamedTuple):
    """A structure with its continuous values: solved, or a guess if `score` is infinite.

    One that was abandoned keeps only an estimate of its score, and has no units.
    """

    units: tuple[IndexedUnit, ...]
    flows: Flows
    #: By column, once they are rounded; 0 where they need not be.
    stage_counts: tuple[int, ...] = ()
    score: float = math.inf  #: the objective, with a penalty for what it misses
    valid: bool = False
    misses: bool = False  #: whether the score includes a penalty
    sizes: Sequence[float] = ()  #: what each column needs

    @property
    def key(self) -> int:
        """The same for designs that differ only in continuous values."""
        places = (*map(_PLACE, self.units), self.stage_counts)
        # In a browser a hash has 32 bits, and one alone would confuse two of a search's designs.
        return hash(places) << 32 ^ hash(places[::-1])

    def beats(self, other: ScoredDesign) -> bool:
        """Whether it costs less than another, or about the same with fewer units."""
        return self.score * (1 + TIE * (len(self.units) - len(other.units))) < other.score


BY_SCORE = attrgetter("score")


def with_regenerators(data: ProblemData, units: Sequence[IndexedUnit]) -> Sequence[IndexedUnit]:
    """All of a structure's columns. A regenerator is there whenever its MSA is used."""
    if not data.regenerated:
        return units
    used, no_load = {unit.lean for unit in units}, (0.0,) * len(data.components)
    loops = [n for n, j in enumerate(data.regenerated) if j in used]
    columns = [IndexedUnit(1, len(data.rich) + n, len(data.lean) + n, no_load) for n in loops]
    return [*units, *columns]


def by_stage(units: Iterable[IndexedUnit]) -> list[Units]:
    """Each stage's units, from the rich end on. A match repeated within a stage counts once."""
    stages: list[Units] = []
    stage = i = j = None
    for unit in sorted(units):
        if unit[0] != stage:
            stages.append([unit])
        elif unit[1] != i or unit[2] != j:
            stages[-1].append(unit)
        stage, i, j, _, _ = unit
    return stages


def _align(data: ProblemData, stage: Units, rich_at: list[int], lean_at: list[int]) -> None:
    """Advance streams until the two of each unit wait before the same open stage."""
    closed, waiting = data.closed_stages, True
    while waiting:
        waiting = False
        for _, i, j, _, _ in stage:
            if rich_at[i] != lean_at[j]:
                rich_at[i] = lean_at[j] = max(rich_at[i], lean_at[j])
                waiting = True
            elif closed and (i, j, rich_at[i] + 1) in closed:
                rich_at[i] += 1
                waiting = True


def packed(
    data: ProblemData, units: Iterable[IndexedUnit], *, tightly: bool = False
) -> tuple[IndexedUnit, ...] | None:
    """Renumber stages so that each unit comes as early as it can; None if they run out.

    Only the order along each stream matters, so equal networks get equal stage numbers. But
    where a user's rule names a stage, no unit moves to an earlier one unless `tightly`.
    """
    rich_at, lean_at, placed = [0] * len(data.rich), [0] * len(data.lean), []
    loosely = data.own is not None and data.own.name_stages and not tightly
    for stage in by_stage(units):
        if loosely:
            for unit in stage:
                rich_at[unit.rich] = max(rich_at[unit.rich], int(unit.stage) - 1)
        _align(data, stage, rich_at, lean_at)
        before = rich_at.copy()
        for unit in stage:
            own, i, j, shares, skews = unit
            rich_at[i] = lean_at[j] = number = before[i] + 1
            if number > data.stages:
                return None
            placed.append(unit if number == own else IndexedUnit(number, i, j, shares, skews))
    placed.sort()
    return tuple(placed)


def clusters(stage: Units) -> list[Units]:
    """Split one stage's units into the groups that are joined through shared streams."""
    groups: list[Units] = []
    for unit in stage:
        joined = [g for g in groups if any(u.rich == unit.rich or u.lean == unit.lean for u in g)]
        groups = [g for g in groups if g not in joined] + [[unit, *(u for g in joined for u in g)]]
    return groups


def broken_rules(data: ProblemData, units: Sequence[IndexedUnit]) -> int:
    """How many units too many or too few there are, by the problem's rules and by a user's own."""
    count = max(len(units) - data.max_units, data.min_units - len(units), 0)
    if data.required:
        count += len(set(data.required) - {(unit.rich, unit.lean) for unit in units})
    if data.own:
        count += data.own.broken(data.places(units))
    return count


def dead_ends(data: ProblemData, units: Sequence[IndexedUnit]) -> int:
    """How many targets of rich streams plainly cannot be reached, whatever the loads.

    The last stage that moves a component must be lean enough for it. The units come in the order
    of their stages. Sets of components are bits.
    """
    count = len(data.rich)
    last, before, moved, reached = [-math.inf] * count, [0] * count, [0] * count, [0] * count
    for stage, i, j, _, _ in units:
        moves, reaches = data.moved[i][j], data.reached[i][j]
        if stage > last[i]:
            before[i] = before[i] & ~moved[i] | reached[i] & moved[i]
            last[i], moved[i], reached[i] = stage, moves, reaches
        elif data.free_mixing:  # one branch is enough
            moved[i], reached[i] = moved[i] | moves, reached[i] | reaches
        else:  # all must get there
            moved[i], reached[i] = moved[i] & moves, reached[i] & reaches
    dead = 0
    for wanted, earlier, moves, reaches in zip(data.wanted, before, moved, reached, strict=True):
        dead += (wanted & ~(earlier & ~moves | reaches & moves)).bit_count()
    return dead


def is_needed(data: ProblemData, unit: IndexedUnit, units: Sequence[IndexedUnit]) -> bool:
    """Whether a target is out of reach without one of the units, however little it carries."""
    return dead_ends(data, [each for each in units if each is not unit]) > dead_ends(data, units)
