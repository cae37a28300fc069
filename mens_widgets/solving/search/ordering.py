"""Put a structure's units in the order of their compositions, as a pinch design would."""

from __future__ import annotations

import math
from collections.abc import Iterable
from random import Random

from .data import TINY, ProblemData
from .parameters import DEFAULTS
from .structure import IndexedUnit, Units


class CompositionOrder:
    """For one component, since several would each ask for another order."""

    def __init__(self, data: ProblemData, random: Random) -> None:
        rich, self._random = len(data.rich), random
        self._supply: list[float] = data.y_supply[:rich, 0].tolist()
        self._fall: list[float] = (data.duty[:, 0] / data.rich_flow[:rich]).tolist()
        self._leanest = TINY * max(self._supply)

    def applied_to(self, units: Iterable[IndexedUnit]) -> Units:
        """Each MSA now meets first the units whose rich stream leaves leanest.

        Units with about the same outlet are side by side. Each rich stream keeps its own order.
        """
        width = self._random.uniform(*DEFAULTS.neighbourhood.side_by_side)
        offset, units = self._random.random(), sorted(units)
        whole, lost = [0.0] * len(self._supply), {}
        for stage, i, _, (share,), _ in units:
            lost[stage, i] = whole[i] = whole[i] + share
        last, new = [-math.inf] * len(self._supply), {}
        for (stage, i), share in lost.items():
            outlet = self._supply[i] - self._fall[i] * share / (whole[i] or 1)
            band = (offset - math.log(max(outlet, self._leanest)) / width) // 1
            new[stage, i] = last[i] = max(band, last[i] + 0.5)
        return [unit.at(new[unit[:2]]) for unit in units]
