"""A problem as the arrays that the search works on."""

from __future__ import annotations

import numpy as np

from ...problem import Problem
from ...schema import of

#: An unlimited MSA that costs nothing is best at an infinite flow. It gets this many times the
#: flow that could take every load, which leaves its composition all but unchanged.
AMPLE = 1000


class Data:
    """Rich streams are indexed by i, MSAs by j, components by c and curve pieces by p.

    Streams are sorted by their data, so their order in the problem cannot steer the search.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, self.law = problem, problem.law
        self.components = components = problem.components
        self.rich = sorted(
            problem.rich,
            key=lambda s: (
                [(of(s.supply, c), of(s.target, c)) for c in components],
                s.flow,
                s.name,
            ),
        )
        self.lean = sorted(
            problem.lean,
            key=lambda s: (
                [(s.equilibrium(c).y(of(s.supply, c)), s.limit(c)) for c in components],
                s.flow_range,
                s.name,
            ),
        )
        self.free_mixing = problem.options.mixing == "free"
        self._read_streams()
        self._read_equilibrium()
        self._read_restrictions()
        self._choose_scales()

    def _read_streams(self) -> None:
        problem, components = self.problem, self.components
        self.rich_flow = np.array([s.flow for s in self.rich])
        self.y_supply = np.array([[of(s.supply, c) for c in components] for s in self.rich])
        self.y_target = np.array([[of(s.target, c) for c in components] for s in self.rich])
        self.duty = np.array([[s.duty(c) for c in components] for s in self.rich])
        self.x_supply = np.array([[of(s.supply, c) for c in components] for s in self.lean])
        self.x_room = (
            np.array([[s.limit(c) for c in components] for s in self.lean]) - self.x_supply
        )
        self.min_flow, self.max_flow = np.array([s.flow_range for s in self.lean]).T
        prices = [problem.objective(0, 0, problem.annual_price(s.name)) for s in self.lean]
        self.price = np.array(prices, dtype=float)
        #: More flow never makes a column larger, so only a flow that costs something is a choice.
        self.flow_is_variable = (self.price > 0) & (self.min_flow < self.max_flow)

    def _read_equilibrium(self) -> None:
        problem, epsilon = self.problem, self.problem.options.epsilon
        shape = (len(self.rich), len(self.lean), len(self.components))
        names = [(i.name, j.name, c) for i in self.rich for j in self.lean for c in self.components]
        curves = [problem.equilibrium(*name) for name in names]
        pieces = max(len(curve.slopes) for curve in curves)

        def padded(values: list[tuple[float, ...]], length: int, filler: float) -> np.ndarray:
            rows = [[*row, *[filler] * (length - len(row))] for row in values]
            return np.array(rows).reshape(*shape, length)

        self.slopes = padded([curve.slopes for curve in curves], pieces, 1.0)
        self.intercepts = padded([curve.intercepts for curve in curves], pieces, 0.0)
        self.breaks = padded([curve.breaks for curve in curves], pieces - 1, 1e3)
        self.transfers = np.array([problem.can_transfer(*name) for name in names]).reshape(shape)
        x_fresh = np.broadcast_to(self.x_supply + epsilon, shape).ravel()
        y_fresh = np.broadcast_to(self.y_supply[:, None], shape).ravel()
        #: The least y that each MSA can reach, and the most that its x can rise.
        self.floor = np.reshape([e.y(x) for e, x in zip(curves, x_fresh, strict=True)], shape)
        ceiling = np.array([e.x(y) for e, y in zip(curves, y_fresh, strict=True)])
        self.rise = np.minimum((ceiling - x_fresh).reshape(shape), self.x_room)

    def _read_restrictions(self) -> None:
        problem, options = self.problem, self.problem.options
        self.rich_index = {s.name: i for i, s in enumerate(self.rich)}
        self.lean_index = {s.name: j for j, s in enumerate(self.lean)}
        self.stages = problem.stages
        open_stages = [[problem.open_stages(i.name, j.name) for j in self.lean] for i in self.rich]
        self.partners = [[j for j, stages in enumerate(row) if stages] for row in open_stages]
        self.allowed = np.array([[bool(stages) for stages in row] for row in open_stages])
        self.required = sorted(self._pair(*pair) for pair in problem.required_pairs)
        self.closed_stages = {
            self._pair(match.rich, match.lean): frozenset(match.forbidden_stages)
            for match in problem.match
            if match.forbidden_stages
        }
        self.load_limits = sorted(
            (*self._pair(match.rich, match.lean), match.min_load, match.max_load or np.inf)
            for match in problem.match
            if match.min_load or match.max_load
        )
        self.min_units = options.min_units or 0
        self.max_units = options.max_units or self.allowed.sum() * self.stages
        self.least_load = np.array([problem.least_load(s.name) for s in self.rich])
        #: Whether a restriction can force a unit to exist, or to carry more than is useful.
        self.forces_loads = bool(self.required or self.min_units or options.min_load)
        reaches = (self.floor < self.y_target[:, None]) | (self.duty[:, None] == 0)
        #: Whether an MSA is lean enough to bring a rich stream to all of its targets.
        self.finishes: list[list[bool]] = reaches.all(2).tolist()

    def _pair(self, rich: str, lean: str) -> tuple[int, int]:
        return self.rich_index[rich], self.lean_index[lean]

    def _choose_scales(self) -> None:
        usable = self.transfers & self.allowed[:, :, None]
        lowest = np.where(usable, np.maximum(self.floor, 0), self.y_supply[:, None]).min(1)
        available = self.rich_flow[:, None] * (self.y_supply - lowest)
        tiny = 1e-9 * self.duty.sum(1, keepdims=True)
        #: What loads are measured against: the duty, or a little where there is none.
        self.load_scale = np.where(self.duty > 0, self.duty, np.maximum(0.01 * available, tiny))
        # A target close to equilibrium is dear, so a miss is measured against that closeness.
        closeness = np.abs(available - self.duty)
        self.target_scale = np.clip(closeness, 0.05 * self.load_scale, self.load_scale)

        needs = np.where(usable, self.load_scale[:, None] / np.where(usable, self.rise, 1), 0)
        self.is_ample = np.isinf(self.max_flow) & ~self.flow_is_variable
        ample = AMPLE * np.maximum(needs.max(2).sum(0), tiny.sum())
        self.max_flow = np.where(self.is_ample, ample, self.max_flow)
