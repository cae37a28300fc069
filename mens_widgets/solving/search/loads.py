"""The best loads and flows for fixed structures: the continuous half of a design.

Compositions follow from loads and flows, so each structure is a problem in a dozen variables.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from ...exchangers import Duty
from . import work
from .autodiff import Affine, Array, Graph, Node, Smooth
from .batch import Batch, Columns, Point, masked
from .data import Data
from .interior import Program, minimize
from .start import inherited_point, repaired
from .structure import Design, broken_rules
from .variables import Block, as_variables

#: Soft rows are shares of a load scale. A miss this small is far inside the check's tolerance.
NEGLIGIBLE = 1e-8

Rows = list[tuple[Node, Array]]


def optimize(
    data: Data,
    designs: Sequence[Design],
    *,
    cost_scale: float,
    penalty: float,
    cutoffs: Sequence[float] | None = None,
    polish: bool = False,
) -> tuple[list[Design], float]:
    """Solve each design, and count the work. One that cannot beat its cutoff loses its units.

    Either all of the designs have whole stage counts, or none has.
    """
    with np.errstate(all="ignore"):
        model = _Model(Batch(data, designs), cost_scale)
        graph = Graph(model.outputs)
    rules = np.array([broken_rules(data, design.units) for design in designs])
    limits = np.full(len(designs), np.inf) if cutoffs is None else np.array(cutoffs) / cost_scale
    program = model.program(penalty)
    full = [list(node.data) for node in graph.nodes]
    precision, iterations = (1e-10, 150) if polish else (1e-6, 60)
    outcome = minimize(program, limits - rules, precision, iterations)
    for node, constants in zip(graph.nodes, full, strict=True):
        node.data = constants
    with np.errstate(all="ignore"):
        graph.values(outcome.x[:, :, None])
        settings, flow_per_load, sizes, loaded = model.read()

    scores = ((outcome.score + rules) * cost_scale).tolist()
    valid = ((outcome.violation < NEGLIGIBLE) & (rules == 0) & loaded).tolist()
    solved = []
    for n, design in enumerate(designs):
        if outcome.abandoned[n]:
            solved.append(Design((), design.flow_per_load[:0], scores[n]))
            continue
        pairs = zip(design.units, settings[n].tolist(), strict=False)
        units = tuple((*unit[:4], tuple(values)) for unit, values in pairs)
        needed = tuple(sizes[n, : len(units)].tolist())
        solved.append(Design(units, flow_per_load[n].copy(), scores[n], valid[n], needed))
    return solved, outcome.work + work.setup(len(designs), sizes.shape[1])


def starting_cost(data: Data, designs: Sequence[Design]) -> float:
    """The median cost of the designs before any optimization."""
    with np.errstate(all="ignore"):
        model = _Model(Batch(data, designs), 1.0)
        costs = Graph([model.objective]).values(np.zeros((len(designs), model.length, 1)))
    usable = costs[np.isfinite(costs) & (costs > 0)]
    return float(np.median(usable)) if usable.size else 1.0


class _Model:
    """The objective and constraints of a batch, as expressions."""

    def __init__(self, batch: Batch, cost_scale: float) -> None:
        self.batch, self.data = batch, batch.data
        self.hard: Rows = []
        self.soft: Rows = []
        self.whole = bool(batch.whole_stages.any())
        self.several = len(self.data.components) > 1
        self._choose_variables(repaired(batch, inherited_point(batch, rescale=True)))
        columns = batch.columns(self.point)
        self.needed = self._needed_sizes(columns)
        self._bound_columns(columns)
        self._meet_targets()
        self._limit_loads()
        self.objective = self._cost(self._sizes()) / cost_scale
        self.outputs = [self.objective, self.needed, *(x for x in self.point if x is not None)]

    def _choose_variables(self, start: Point) -> None:
        batch, data = self.batch, self.data
        used = batch.on_lean.sum(3, keepdims=True) > 0
        self.flow_is_free = used & data.flow_is_variable[:, None]
        # With one component nothing is gained by passing a target, so a stream that starts on
        # its target stays there, and one of its loads is no longer a variable.
        on_target = batch.on_rich @ start.load >= data.duty.T[:, :, None] * (1 - 1e-12)
        self.pinned = on_target & (not self.several and not data.forces_loads)
        sums = batch.same_rich * (batch.on_rich.swapaxes(2, 3) @ self.pinned[:, :1])
        blocks = {
            "load": Block(
                start.load, batch.load_scale, batch.moves, None if self.several else sums
            ),
            "flow": Block(start.lean_flow, start.lean_flow, self.flow_is_free),
        }
        if batch.tied is not None:
            first = batch.tied * (batch.tied.cumsum(3) == 1)
            leads = np.diagonal(first, axis1=2, axis2=3)[..., None] > 0
            total = start.load.sum(1, keepdims=True)
            ratio = masked(total / masked(first @ total, batch.exists), batch.exists)
            blocks["load"] = Block(start.load, batch.load_scale, batch.moves & leads)
            blocks["ratio"] = Block(ratio, ratio, batch.exists & ~leads)
        if data.free_mixing:
            blocks["rich"] = Block(start.rich_share, np.ones(1), batch.exists, batch.rich_beside)
            blocks["lean"] = Block(start.lean_share, np.ones(1), batch.exists, batch.lean_beside)
        if self.several and not self.whole:
            sizes = self._needed_sizes(batch.columns(start), start.load)
            self.controls = sizes.argmax(1)[:, None] == np.arange(sizes.shape[1])[:, None, None]
            self.start_size = masked(sizes.max(1, keepdims=True), batch.exists)
            blocks["oversize"] = Block(0.02 * self.start_size, self.start_size, batch.exists)
        self.variables, self.length = as_variables(blocks)

        load: Node = self.variables["load"]
        self.hard.append((masked(load, blocks["load"].free), blocks["load"].free))
        if batch.tied is not None:
            load = (first @ load) * self.variables["ratio"]
        for name in ("ratio", "rich", "lean"):
            if name in blocks:
                self.hard.append((self.variables[name], batch.exists))
        shares = (self.variables.get("rich"), self.variables.get("lean"))
        self.point = Point(load, self.variables["flow"], *shares)
        self.total_load = load.sum(1, keepdims=True) if self.several else load

    def _needed_sizes(self, columns: Columns, load: Any = None) -> Any:
        """The size that each component needs, summed over the pieces of the curve."""
        batch, law = self.batch, self.data.law

        def size(*values: Array) -> Array:
            sizes = []
            for c, component in enumerate(self.data.components):
                own = (value[..., c : c + 1, :, :] for value in values)
                sizes.append(
                    law.size(Duty(**dict(zip(law.duty_fields, own, strict=True))), component)
                )
            return np.concatenate(sizes, axis=-3) if self.several else sizes[0]

        load = self.point.load if load is None else load
        total: Any = None
        for p, (lean_end, rich_end) in enumerate(pairwise(columns.forces)):
            lean_change = columns.x_change * batch.curve[0][..., p : p + 1]
            duty = Duty(load, rich_end, lean_end, columns.y_change, lean_change)
            inputs = [
                getattr(duty, name)
                if name.endswith("_end")
                else masked(getattr(duty, name), batch.moves)
                for name in law.duty_fields
            ]
            piece = Smooth(size, inputs) if isinstance(load, Node) else size(*inputs)
            if len(columns.forces) > 2:  # at given driving forces, size is in proportion to load
                piece = piece * (columns.knots[p + 1] - columns.knots[p])
            total = piece if total is None else total + piece
        return total * batch.moves

    def _bound_columns(self, columns: Columns) -> None:
        batch, data = self.batch, self.data
        self.hard += [(margin, batch.moves) for margin in columns.margins]
        if data.floor.min() < 0:
            self.hard.append((masked(columns.y_out, batch.moves), batch.moves))
        capped = self.flow_is_free & np.isfinite(data.max_flow)[:, None]
        if capped.any():
            spare = 1 - self.point.lean_flow / data.max_flow[:, None]
            self.hard.append((masked(spare, capped), capped))
        self.hard.append((masked(self.point.lean_flow, self.flow_is_free), self.flow_is_free))

    def _meet_targets(self) -> None:
        batch, data, load = self.batch, self.data, self.point.load
        duty, scale = data.duty.T[:, :, None], data.target_scale.T[:, :, None]
        self.soft.append(((batch.on_rich @ load - duty) / scale, (duty > 0) & ~self.pinned))
        spare = self.point.lean_flow * data.x_room.T[:, :, None] - batch.on_lean @ load
        carried = batch.on_lean @ (batch.load_scale * batch.moves)
        used = carried > 0
        self.soft.append(
            (spare / masked(carried, used) * (batch.on_lean.sum(3, keepdims=True)), used)
        )

    def _limit_loads(self) -> None:
        batch, data = self.batch, self.data
        duty = data.duty.sum(1)
        if data.forces_loads:
            least, scale = (values[batch.i][:, None, :, None] for values in (data.least_load, duty))
            self.soft.append(((self.total_load - least) / scale, batch.exists))
        if data.load_limits:
            i, j, low, high = (np.array(values) for values in zip(*data.load_limits, strict=True))
            on_pair = batch.on_rich[:, :, i] * batch.on_lean[:, :, j]
            present, carried = on_pair.sum(3, keepdims=True) > 0, on_pair @ self.total_load
            for limit, sign in ((low[:, None], 1), (high[:, None], -1)):
                binds = (limit > 0) & np.isfinite(limit)
                spare = (carried - np.where(binds, limit, 0)) * (sign / duty[i, None])
                self.soft.append((spare, present & binds))

    def _sizes(self) -> Node:
        """Each column's size: what its most demanding component needs."""
        batch = self.batch
        if self.whole:
            stages = masked(batch.whole_stages, batch.exists)
            self.soft.append((1 - self.needed / stages, batch.moves))
            return Affine(np.zeros((*stages.shape[:3], self.length)), stages)
        if not self.several:
            return self.needed
        # Counted up from the component that controls at the start, its own limit is linear.
        oversize = self.variables["oversize"]
        size = (self.needed * self.controls).sum(1, keepdims=True) + oversize
        self.hard.append((oversize, batch.exists))
        self.soft.append(((size - self.needed) / self.start_size, batch.moves & ~self.controls))
        return size

    def _cost(self, size: Node) -> Node:
        batch, problem, law = self.batch, self.data.problem, self.data.law
        measure = size
        if not law.measure_is_size:
            share = self.point.rich_share
            if share is None:
                together = masked(batch.rich_beside @ self.total_load, batch.exists)
                share = masked(self.total_load, batch.exists) / together
            measure = Smooth(
                lambda size, flow: law.measure(size, flow, problem.flow_unit),
                [masked(size, batch.exists), share * batch.rich_flow],
            )
        total = batch.exists.swapaxes(2, 3).astype(float) @ measure
        columns = Smooth(
            lambda total, count: problem.objective(*law.costs(total, count), 0.0),
            [total],
            [batch.counts],
        )
        return columns + self.data.price[None, None, None, :] @ self.point.lean_flow

    def program(self, penalty: float) -> Program:
        count = len(self.batch.designs)
        rows = [*self.hard, *self.soft]
        graph = Graph([self.objective, *(row for row, _ in rows)])
        start = np.zeros((count, self.length))
        with np.errstate(all="ignore"):
            graph.values(start[:, :, None])
        active = [np.broadcast_to(mask, row.value.shape).reshape(count, -1) for row, mask in rows]
        hard_rows = sum(mask.shape[1] for mask in active[: len(self.hard)])
        curved = self.several or self.whole or self.data.problem.options.epsilon > 0
        return Program(graph, start, np.hstack(active), hard_rows, penalty, curved)

    def read(self) -> tuple[Array, Array, Array, Array]:
        """From the point last evaluated: unit settings, flow per load, sizes, and whether every
        unit carries its least load."""
        batch, point = self.batch, self.point
        load = point.load.value
        total = load.sum(1, keepdims=True)
        skews = [
            np.ones(total.shape) if share is None else share.value * (beside @ total) / total
            for share, beside in (
                (point.rich_share, batch.rich_beside),
                (point.lean_share, batch.lean_beside),
            )
        ]
        settings = np.concatenate([load / batch.load_scale, *skews], axis=1)[..., 0]
        carried = batch.on_lean @ total
        flow_per_load = np.where(carried > 0, point.lean_flow.value / carried, 0)[:, 0, :, 0]
        least = self.data.least_load[batch.i] * (1 - 1e-6) * batch.exists[:, 0, :, 0]
        loaded = (total[:, 0, :, 0] >= least).all(1)
        sizes = self.needed.value.max(1)[..., 0]
        return settings.transpose(0, 2, 1), flow_per_load, sizes, loaded
