"""Judge structures at the loads that they inherit, which is far quicker than optimizing them.

A change that improves a network mostly leaves the other loads about right. So the changes that
look best without optimizing are several times as likely to pay as the others, and quicker to solve.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...runtime import checkpoint
from . import work
from .autodiff import Array
from .batch import Batch, in_batches
from .costs import at_least_one_stage, needed_sizes, network_cost
from .data import ProblemData
from .loads import targets
from .parameters import DEFAULTS
from .start import force_left, inherited_point
from .structure import ScoredDesign, broken_rules

ROUGH = DEFAULTS.rough


def rough_scores(data: ProblemData, designs: Sequence[ScoredDesign]) -> tuple[list[float], float]:
    """A number for each design, which is lower for a more promising one, and the work."""
    scores, spent = [], 0.0
    for part in in_batches(data, designs):
        checkpoint()
        with np.errstate(all="ignore"):
            scores += _scores(batch := Batch(data, part)).tolist()
        spent += work.rough_scores(*batch.moves.shape[:3])
    return scores, spent


def _scores(batch: Batch) -> Array:
    """The logarithm of the cost, with a surcharge for each thing that the loads get wrong."""
    point, columns = inherited_point(batch)
    assumed = ROUGH.assumed_force * columns.y_change
    forces = [
        np.where(margin > 0, force, assumed)
        for force, margin in zip(columns.forces, columns.margins, strict=True)
    ]
    size = needed_sizes(batch, point.load, columns._replace(forces=forces)).max(1, keepdims=True)
    cost = network_cost(batch, point, at_least_one_stage(batch, size)).ravel()

    lacking = np.maximum(-force_left(batch, point, columns), 0).sum((1, 2, 3))
    missed = sum(
        (np.maximum(-rows, 0) * active).sum((1, 2, 3))
        for rows, active in targets(batch, point, met=np.zeros(1, bool))
    )
    broken = np.array([broken_rules(batch.data, design.units) for design in batch.designs])
    surcharge = ROUGH.lack * np.log1p(lacking / ROUGH.small_lack)
    surcharge += ROUGH.miss * np.log1p(missed / ROUGH.small_miss)
    return np.nan_to_num(np.log(cost) + surcharge + broken, nan=np.inf)
