"""The compositions and driving forces of many structures, padded to one size.

The same lines serve arrays, to find a starting point, and `Node`s, to be optimized.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..balances import Balances
from .autodiff import Array, Kinked, Node
from .data import ProblemData
from .parameters import DEFAULTS
from .structure import ScoredDesign, with_regenerators


class Point(NamedTuple):
    """The continuous half of each design. Shares are None where mixing is equal."""

    load: Any
    lean_flow: Any  #: one row for each MSA and agent
    residue: Any  #: in the same rows, how far above its leanest a regenerated MSA comes back
    rich_share: Any = None
    lean_share: Any = None


class Columns(NamedTuple):
    """Each column's compositions. Lean ones are counted up from `ProblemData.x_supply`."""

    y_out: Any
    y_change: Any
    x_change: Any
    #: Where the equilibrium curve bends, from 0 at the lean end to 1 at the rich end,
    knots: list[Any]
    #: the driving force at each of those,
    forces: list[Any]
    #: and what must stay positive for ε to be kept.
    margins: list[Any]


def masked(values: Any, keep: Array) -> Any:
    """The values, with 1 in the rows that only pad."""
    return values if keep.all() else values * keep + (1.0 - keep)


class Batch(Balances):
    """Arrays have the axes (design, component, column, last), as in `autodiff`.

    A design's columns are its units and then its regenerators.
    """

    def __init__(self, data: ProblemData, designs: Sequence[ScoredDesign]) -> None:
        self.data, self.designs = data, designs
        columns = [with_regenerators(data, design.units) for design in designs]
        self.counts = np.array([len(own) for own in columns])
        exists = np.arange(self.counts.max()) < self.counts[:, None]
        table = np.zeros((*exists.shape, 5 + len(data.components)))
        table[exists] = [(k, i, j, *b, *a) for own in columns for k, i, j, a, b in own]
        stage, self.i, self.j = table[:, :, :3].astype(int).transpose(2, 0, 1)
        self.skews, self.shares = self.per_unit(table[:, :, 3:5]), self.per_unit(table[:, :, 5:])
        stripped = [-1] * len(data.rich) + data.regenerated
        i, j = self.i[:, None], self.j[:, None]
        super().__init__(i, j, stage[:, None], exists[:, None], stripped, len(data.lean_sides))
        self.stage_counts = np.zeros(self.exists.shape)
        for n, design in enumerate(designs):
            if counts := design.stage_counts:
                self.stage_counts[n, 0, : len(counts), 0] = counts
        self._read_pairs()

    def _read_pairs(self) -> None:
        data, i, j = self.data, self.i, self.j
        self.rich_flow = data.rich_flow[i][:, None, :, None]
        self.y_supply, self.load_scale = map(self.per_unit, (data.y_supply[i], data.load_scale[i]))
        self.floor, self.epsilon, self.capacity = (
            self.per_unit(values[i, j]) for values in (data.floor, data.epsilon, data.capacity)
        )
        laws = data.law_index[i, j][:, None, :, None]
        self.law_index = np.where(self.exists, laws, laws[:, :, :1])
        self.slopes, intercepts, breaks = (part[i, j].transpose(0, 2, 1, 3) for part in data.curves)
        x_supply = self.per_unit(data.x_supply[j])
        self.intercepts, self.breaks = intercepts + self.slopes * x_supply, breaks - x_supply
        moves = self.per_unit(data.transfers[i, j]) & self.is_unit
        #: Units whose loads keep one ratio between components, so that equal compositions mix.
        self.tied: Array | None = None
        if len(data.components) > 1 and not data.free_mixing:
            self.tied = _closure(self.rich_beside + self.lean_beside * self.is_unit)
            moves &= self.tied @ ~moves == 0
        #: Which components each column moves.
        self.moves = self.with_regenerators(moves) > 0

    @staticmethod
    def per_unit(values: Array) -> Array:
        """(design, column, component) in the batch's axes."""
        return values.transpose(0, 2, 1)[..., None]

    def with_regenerators(self, load: Any) -> Any:
        """The units' loads, and in each regenerator all that its MSA took up."""
        if not self.regenerates:
            return load
        own = np.eye(self.is_unit.shape[2]) * self.is_unit
        return (own + self.of_stripped @ self.on_lean) @ load

    def branch_flow(self, point: Point, side: str) -> Any:
        """The flow through the "rich" or the "lean" side of each column."""
        rich = side == "rich"
        if rich:
            share, beside, rows = point.rich_share, self.rich_beside, self.is_unit
        else:
            share, beside, rows = point.lean_share, self.lean_beside, self.exists
        if share is None:
            total = point.load.sum(1, keepdims=True)
            share = masked(total, rows) / masked(beside @ total, rows)
        flow = share * (self.rich_flow if rich else self.of_lean @ point.lean_flow)
        return flow + self.of_stripped @ point.lean_flow if rich and self.regenerates else flow

    def columns(self, point: Point) -> Columns:
        """The compositions and the driving forces at a point."""
        load, per_rich_flow = point.load, self.is_unit / masked(self.rich_flow, self.is_unit)
        lean_flow = masked(self.of_lean @ point.lean_flow, self.exists)
        changes = regeneration = None
        if point.rich_share is not None:
            changes = (load * per_rich_flow) / point.rich_share, load / point.lean_share / lean_flow
        if self.regenerates:
            circulating = masked(self.of_stripped @ point.lean_flow, self.is_regenerator)
            regeneration = point.residue, (load * self.is_regenerator) / circulating

        def lean_rise(picks: Array) -> Any:
            return (picks @ load) / lean_flow

        y_out, y_in, x_in, y_change, x_change = self.compositions(
            self.y_supply, per_rich_flow, load, lean_rise, changes, regeneration
        )

        curve, shifted = (self.slopes, self.intercepts, self.breaks), self.epsilon.any()
        if self.slopes.shape[3] == 1:
            slope = self.slopes * self.moves
            ends = ((y_out, x_in), (y_in, x_in + x_change))
            forces = [masked(y - self.intercepts, self.moves) + x * -slope for y, x in ends]
            margins = [force - slope * self.epsilon for force in forces] if shifted else forces
            return Columns(y_out, y_change, x_change, [0.0, 1.0], forces, margins)

        def along(x_start: Any) -> tuple[list[Any], list[Any]]:
            knots: list[Any] = [0.0]
            for p in range(self.breaks.shape[3]):
                where = (self.breaks[..., p : p + 1] - x_start) / masked(x_change, self.moves)
                knots.append(_kinked(_within_column, where))
            knots.append(1.0)
            forces = [
                y_out + y_change * knot - _kinked(_curve, x_start + x_change * knot, *curve)
                for knot in knots
            ]
            return knots, [masked(force, self.moves) for force in forces]

        knots, forces = along(x_in)
        margins = along(x_in + self.epsilon)[1] if shifted else forces
        return Columns(y_out, y_change, x_change, knots, forces, margins)


def in_batches(
    data: ProblemData, designs: Sequence[ScoredDesign]
) -> Iterator[Sequence[ScoredDesign]]:
    """The designs, as many at a time as memory allows."""
    rows = len(data.components) * max((len(design.units) for design in designs), default=1)
    size = max(DEFAULTS.evaluation.batch_entries // rows**2, 1)
    return (designs[first : first + size] for first in range(0, len(designs), size))


def _closure(linked: Array) -> Array:
    """Which units are joined through any chain of links."""
    for _ in range(linked.shape[2].bit_length()):
        linked = np.minimum(linked @ linked, 1)
    return linked


def _kinked(function: Any, values: Any, *data: Array) -> Any:
    if isinstance(values, Node):
        return Kinked(function, values, data)
    return function(values, *data)[0]


def _within_column(where: Array) -> tuple[Array, Array]:
    return np.clip(where, 0, 1), ((where > 0) & (where < 1)).astype(float)


def _curve(x: Array, slopes: Array, intercepts: Array, breaks: Array) -> tuple[Array, Array]:
    piece = (x[..., None] >= breaks[..., None, :]).sum(4)
    slope = np.take_along_axis(slopes, piece, 3)
    return slope * x + np.take_along_axis(intercepts, piece, 3), slope
