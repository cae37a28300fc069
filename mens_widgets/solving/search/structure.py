"""Which units exist and in what order: the discrete half of a design."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from .data import Data

#: A unit is (stage, i, j, whole stages or 0, settings). The settings are its loads as shares of
#: `Data.load_scale`, then its rich and lean branch flows relative to those of equal mixing.
#: These are plain tuples because the search makes millions of them.
Unit = tuple[float, int, int, int, tuple[float, ...]]

_PLACE = itemgetter(0, 1, 2, 3)


class Design(NamedTuple):
    """A structure with its continuous values: solved, or a guess if `score` is infinite."""

    units: tuple[Unit, ...]
    flow_per_load: np.ndarray  #: by MSA; 0 where unknown
    score: float = np.inf  #: the objective, with a penalty if not `valid`
    valid: bool = False
    sizes: tuple[float, ...] = ()

    @property
    def key(self) -> int:
        """The same for designs that differ only in continuous values."""
        return hash(tuple(map(_PLACE, self.units)))


def clusters(units: Sequence[Unit]) -> list[list[Unit]]:
    """Split one stage's units into the groups that are joined through shared streams."""
    groups: list[tuple[int, int, list[Unit]]] = []
    for unit in units:
        rich, lean, members = 1 << unit[1], 1 << unit[2], [unit]
        apart = []
        for group in groups:
            if group[0] & rich or group[1] & lean:
                rich, lean, members = rich | group[0], lean | group[1], group[2] + members
            else:
                apart.append(group)
        groups = [*apart, (rich, lean, members)]
    return [members for _, _, members in groups]


def in_order(units: Iterable[Unit]) -> list[list[Unit]]:
    """All clusters, from the rich end on. A match repeated within a stage counts once."""
    distinct = {unit[:3]: unit for unit in units}
    stages = groupby(sorted(distinct.values()), itemgetter(0))
    return [cluster for _, stage in stages for cluster in clusters(list(stage))]


def packed(data: Data, units: Iterable[Unit]) -> tuple[Unit, ...] | None:
    """Renumber stages so that each cluster comes as early as it can; None if they run out.

    Only the order along each stream matters, so equal networks get equal stage numbers.
    """
    rich_at, lean_at = [0] * len(data.rich), [0] * len(data.lean)
    closed, placed = data.closed_stages, []
    for cluster in in_order(units):
        stage = 0
        for unit in cluster:
            stage = max(stage, rich_at[unit[1]], lean_at[unit[2]])
        stage += 1
        while closed and any(stage in closed.get(unit[1:3], ()) for unit in cluster):
            stage += 1
        if stage > data.stages:
            return None
        for _, i, j, whole, settings in cluster:
            rich_at[i] = lean_at[j] = stage
            placed.append((stage, i, j, whole, settings))
    return tuple(sorted(placed))


def broken_rules(data: Data, units: Sequence[Unit]) -> int:
    """How many units too many or too few there are, and how many required matches are absent."""
    count = max(len(units) - data.max_units, data.min_units - len(units), 0)
    if data.required:
        pairs = {unit[1:3] for unit in units}
        count += sum(pair not in pairs for pair in data.required)
    return count


def dead_ends(data: Data, units: Sequence[Unit]) -> int:
    """How many rich streams plainly cannot reach their targets, whatever the loads."""
    last, finished = [0.0] * len(data.rich), [False] * len(data.rich)
    several = len(data.components) > 1
    for stage, i, j, _, _ in units:
        finishes = several or data.finishes[i][j]
        if stage > last[i]:
            last[i], finished[i] = stage, finishes
        elif finishes == data.free_mixing:  # one branch is enough, or all must get there
            finished[i] = finishes
    return finished.count(False)
