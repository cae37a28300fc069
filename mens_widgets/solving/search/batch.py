"""The balances and driving forces of many structures, padded to one size.

The same lines serve arrays, to find a starting point, and `Node`s, to be optimized.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .autodiff import Array, Kinked, Node
from .data import Data
from .structure import Design


class Point(NamedTuple):
    """The continuous half of each design. Shares are None where mixing is equal."""

    load: Any
    lean_flow: Any  #: one row per MSA
    rich_share: Any
    lean_share: Any


class Columns(NamedTuple):
    """Each column's compositions. Lean ones are counted up from the MSA's supply."""

    y_out: Any
    y_change: Any
    x_in: Any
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


class Batch:
    """Arrays have the axes (design, component, unit, last), as in `autodiff`."""

    def __init__(self, data: Data, designs: Sequence[Design]) -> None:
        self.data, self.designs = data, designs
        counts = np.array([len(design.units) for design in designs])
        exists = np.arange(counts.max()) < counts[:, None]
        table = np.zeros((*exists.shape, 6 + len(data.components)))
        table[exists] = [(*u[:4], *u[4]) for design in designs for u in design.units]
        stage, self.i, self.j = table[:, :, :3].astype(int).transpose(2, 0, 1)
        self.counts = counts.reshape(-1, 1, 1, 1).astype(float)
        self.exists = exists[:, None, :, None]
        self.whole_stages = table[:, None, :, 3:4]
        self.settings = table[:, :, 4:].transpose(0, 2, 1)[..., None]

        def by_stream(index: Array, count: int) -> Array:
            rows = (index[:, None, :] == np.arange(count)[:, None]) & exists[:, None, :]
            return rows[:, None].astype(float)

        #: `on_rich @ load` sums each rich stream's loads.
        self.on_rich = by_stream(self.i, len(data.rich))
        self.on_lean = by_stream(self.j, len(data.lean))
        self.same_rich = self.on_rich.swapaxes(2, 3) @ self.on_rich
        self.same_lean = self.on_lean.swapaxes(2, 3) @ self.on_lean
        later = (stage[:, :, None] - stage[:, None, :])[:, None]
        #: `rich_before @ load` is what each unit's rich stream lost in earlier stages.
        self.rich_before, self.lean_before = (
            self.same_rich * (later > 0),
            self.same_lean * (later < 0),
        )
        self.rich_beside, self.lean_beside = (
            self.same_rich * (later == 0),
            self.same_lean * (later == 0),
        )

        self.rich_flow = data.rich_flow[self.i][:, None, :, None]
        self.y_supply = self.per_unit(data.y_supply[self.i])
        self.load_scale = self.per_unit(data.load_scale[self.i])
        self.floor = self.per_unit(data.floor[self.i, self.j])
        self.curve = [
            part[self.i, self.j].transpose(0, 2, 1, 3)
            for part in (data.slopes, data.intercepts, data.breaks)
        ]
        x_supply = self.per_unit(data.x_supply[self.j])
        self.curve[1] = self.curve[1] + self.curve[0] * x_supply
        self.curve[2] = self.curve[2] - x_supply
        #: Which components each unit moves.
        self.moves = self.per_unit(data.transfers[self.i, self.j]) & self.exists
        #: Units whose loads keep one ratio between components, so that equal compositions mix.
        self.tied: Array | None = None
        if len(data.components) > 1 and not data.free_mixing:
            self.tied = _closure(self.rich_beside + self.lean_beside)
            self.moves &= self.tied @ ~self.moves == 0

    @staticmethod
    def per_unit(values: Array) -> Array:
        """(design, unit, component) in the batch's axes."""
        return values.transpose(0, 2, 1)[..., None]

    def columns(self, point: Point) -> Columns:
        """Eqs 1-4 and 14-17, solved for the compositions."""
        load = point.load
        lean_flow = masked(self.on_lean.swapaxes(2, 3) @ point.lean_flow, self.exists)
        y_in = self.y_supply - (self.rich_before / self.rich_flow) @ load
        x_in = (self.lean_before @ load) / lean_flow
        if point.rich_share is None:
            y_change = (self.rich_beside / self.rich_flow) @ load
            x_change = (self.lean_beside @ load) / lean_flow
        else:
            y_change = (load / self.rich_flow) / point.rich_share
            x_change = load / point.lean_share / lean_flow
        y_out = y_in - y_change
        slopes, intercepts, breaks = self.curve
        epsilon = self.data.problem.options.epsilon
        if slopes.shape[3] == 1:
            keep = self.moves.astype(float)
            ends = ((y_out, x_in), (y_in, x_in + x_change))
            forces = [masked(y - intercepts, self.moves) + x * (-slopes * keep) for y, x in ends]
            margins = [force - slopes * keep * epsilon for force in forces] if epsilon else forces
            return Columns(y_out, y_change, x_in, x_change, [0.0, 1.0], forces, margins)

        def along(shift: float) -> tuple[list[Any], list[Any]]:
            knots: list[Any] = [0.0]
            for p in range(breaks.shape[3]):
                where = (breaks[..., p : p + 1] - shift - x_in) / masked(x_change, self.moves)
                knots.append(_kinked(_within_column, where))
            knots.append(1.0)
            forces = [
                y_out
                + y_change * knot
                - _kinked(_curve, x_in + x_change * knot + shift, *self.curve)
                for knot in knots
            ]
            return knots, [masked(force, self.moves) for force in forces]

        knots, forces = along(0.0)
        margins = along(epsilon)[1] if epsilon else forces
        return Columns(y_out, y_change, x_in, x_change, knots, forces, margins)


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
