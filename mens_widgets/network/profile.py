"""Compositions throughout a network, rebuilt from its loads and flows alone."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ..problem import Problem
from ..schema import of
from .design import Network


class Ends(NamedTuple):
    """One component's compositions around one exchanger."""

    y_in: float
    y_out: float
    x_in: float
    x_out: float

    def y_at(self, x: float) -> float:
        """The operating line: the rich composition that passes lean composition x."""
        if self.x_out == self.x_in:
            return self.y_out
        share = (x - self.x_in) / (self.x_out - self.x_in)
        return self.y_out + share * (self.y_in - self.y_out)


@dataclass(frozen=True)
class Profile:
    """`borders[stream, component][k]` lies between stages k and k + 1; 0 is the rich end.

    `ends[n][component]` belongs to `network.exchangers[n]`.
    """

    borders: Mapping[tuple[str, str], tuple[float, ...]]
    outlets: Mapping[tuple[str, str], float]
    ends: tuple[Mapping[str, Ends], ...]


def _change(load: float, flow: float) -> float:
    return load / flow if flow > 0 else 0.0


def follow_streams(problem: Problem, network: Network) -> Profile:
    """Eqs 1-4: walk each stream through the stages."""
    stages = max([problem.stages, *(unit.stage for unit in network.exchangers)])
    carried: dict[tuple[str, str, int], float] = defaultdict(float)
    for unit in network.exchangers:
        for component, load in unit.load.items():
            carried[unit.rich, component, unit.stage] += load
            carried[unit.lean, component, unit.stage] += load

    borders, outlets = {}, {}
    for c in problem.components:
        for rich in problem.rich:
            ys = [of(rich.supply, c)]
            for stage in range(1, stages + 1):
                ys.append(ys[-1] - carried[rich.name, c, stage] / rich.flow)
            borders[rich.name, c], outlets[rich.name, c] = tuple(ys), ys[-1]
        for lean in problem.lean:
            xs, flow = [of(lean.supply, c)], network.lean_flows[lean.name]
            for stage in range(stages, 0, -1):
                xs.append(xs[-1] + _change(carried[lean.name, c, stage], flow))
            borders[lean.name, c], outlets[lean.name, c] = tuple(reversed(xs)), xs[-1]

    ends = []
    for unit in network.exchangers:
        around = {}
        for c, load in unit.load.items():
            y_in, x_in = borders[unit.rich, c][unit.stage - 1], borders[unit.lean, c][unit.stage]
            y_out, x_out = (
                y_in - _change(load, unit.rich_flow),
                x_in + _change(load, unit.lean_flow),
            )
            around[c] = Ends(y_in, y_out, x_in, x_out)
        ends.append(around)
    return Profile(borders, outlets, tuple(ends))
