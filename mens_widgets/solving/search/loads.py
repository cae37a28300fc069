"""The best loads and flows for fixed structures: the continuous half of a design.

Compositions follow from loads and flows, so each structure is a problem in a dozen variables.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...runtime import resumable, sliced
from .autodiff import Affine, Array, Node
from .batch import Batch, Columns, Point, masked
from .costs import at_least_one_stage, needed_sizes, network_cost
from .data import ProblemData
from .graph import Graph
from .interior import NonlinearProgram, Solution, minimize
from .own_rows import OwnRows
from .parameters import DEFAULTS, InteriorPointParameters
from .start import residue_is_free, starting_point
from .structure import Flows, IndexedUnit, ScoredDesign, broken_rules
from .variables import VariableBlock, as_variables

#: Soft rows are shares of a load scale. A miss this small is far inside the check's tolerance,
NEGLIGIBLE = 1e-8
#: and so is a unit that falls short of its least load by this share.
LOAD_SLACK = 1e-6
#: A stream this close to its duty is on its target but for rounding.
ROUNDING = 1e-12


class Scoring(NamedTuple):
    """What turns a cost and its missed targets into a score."""

    cost_scale: float  #: about the cost of a good network
    penalty: float  #: for missing a whole duty or breaking a rule, in cost scales


class Constraint(NamedTuple):
    """Rows that must not be negative, where `active`."""

    rows: Any  #: a `Node`, or numbers
    active: Array


@resumable
async def optimize(
    data: ProblemData,
    designs: Sequence[ScoredDesign],
    cutoffs: Sequence[float],
    prices: Scoring,
    method: InteriorPointParameters,
    margin: float = np.inf,
) -> tuple[list[ScoredDesign], float]:
    """Solve each design, and count the work. One that cannot beat its cutoff loses its units."""
    rules = np.array([broken_rules(data, design.units) for design in designs], float)
    limits = np.array(cutoffs) / prices.cost_scale - prices.penalty * rules
    with np.errstate(all="ignore"):
        model = LoadModel(Batch(data, designs))
        solution, spent = await sliced(
            minimize, model.program(prices), limits, method, margin / prices.cost_scale
        )
        if data.own:  # this test is slow, so only the few that were not abandoned get it
            for n in np.flatnonzero(~solution.abandoned).tolist():
                rules[n] += data.own.shortfall(data.places(designs[n].units))
        solution = solution._replace(
            score=(solution.score + prices.penalty * rules) * prices.cost_scale,
            violation=solution.violation + rules,
        )
        return model.designs(solution), spent


def targets(batch: Batch, point: Point, met: Array) -> Iterator[Constraint]:
    """Each rich stream loses its duty, unless that is `met` already, and no MSA is overfull."""
    data = batch.data
    duty, scale = data.duty.T[:, :, None], data.target_scale.T[:, :, None]
    if (open_ := (duty > 0) & ~met).any():
        yield Constraint((batch.on_rich @ point.load - duty) / scale, open_)
    room = data.x_room.T[:, :, None]
    room = room - point.residue if batch.regenerates else room
    spare = point.lean_flow * room - batch.on_lean @ point.load
    # An excess is measured against the scale of the lean side's average column.
    carried = batch.on_lean @ batch.with_regenerators(
        batch.load_scale * batch.capacity * batch.moves
    )
    count, used = batch.on_lean.sum(3, keepdims=True), carried > 0
    yield Constraint(spare * (count / masked(carried, used)), used)


class LoadModel:
    """The variables, objective and constraints of a batch, as expressions."""

    def __init__(self, batch: Batch) -> None:
        self.batch, self.data = batch, batch.data
        self.hard: list[Constraint] = []
        self.soft: list[Constraint] = []
        self.several = len(self.data.components) > 1
        #: The columns whose number of stages is given, and those that are as large as needed.
        self.counted = batch.stage_counts > 0
        self.fitted = batch.exists & ~self.counted
        self._choose_variables(starting_point(batch))
        columns = batch.columns(self.point)
        self.needed = needed_sizes(batch, self.point.load, columns)
        self._bound_columns(columns)
        self.soft += targets(batch, self.point, self.pinned)
        self._limit_loads()
        sizes = self._sizes()
        self.cost = network_cost(batch, self.point, sizes)
        self.has_own_rows = bool(self.data.own and self.data.own.continuous)
        if self.has_own_rows:
            own = OwnRows(batch, self.point, columns, sizes)
            self.soft += [Constraint(*each) for each in own.constraints()]

    def _choose_variables(self, start: Point) -> None:
        batch, data, is_unit = self.batch, self.data, self.batch.is_unit
        used = batch.on_lean.sum(3, keepdims=True) > 0
        self.flow_is_free = used & data.flow_is_variable[:, None]
        # With one component nothing is gained by passing a target, so a stream that starts on
        # its target stays there, and one of its loads is no longer a variable.
        on_target = batch.on_rich @ start.load >= data.duty.T[:, :, None] * (1 - ROUNDING)
        self.pinned = on_target & (not self.several and not data.forces_loads)
        sums = None if self.several else batch.same_rich * (batch.of_rich @ self.pinned)
        self.load_scale = batch.load_scale * batch.capacity
        blocks = {
            "load": VariableBlock(start.load, self.load_scale, batch.moves & is_unit, sums),
            "flow": VariableBlock(start.lean_flow, start.lean_flow, self.flow_is_free),
        }
        if batch.tied is not None:
            # The first of the tied units holds the loads of them all, and each takes a share.
            first = batch.tied * (batch.tied.cumsum(3) == 1)
            leads = np.diagonal(first, axis1=2, axis2=3)[..., None] > 0
            together, scale = batch.tied @ start.load * leads, batch.tied @ self.load_scale
            total = start.load.sum(1, keepdims=True)
            share = masked(total / masked(batch.tied @ total, is_unit), is_unit)
            blocks["load"] = VariableBlock(together, scale, batch.moves & leads)
            blocks["share"] = VariableBlock(share, np.ones(1), is_unit, batch.tied)
        if batch.regenerates:
            blocks["residue"] = VariableBlock(start.residue, start.residue, residue_is_free(batch))
        if data.free_mixing:
            rich, lean = start.rich_share, start.lean_share
            blocks["rich"] = VariableBlock(rich, rich, is_unit, batch.rich_beside)
            blocks["lean"] = VariableBlock(lean, lean, is_unit, batch.lean_beside)
        if self.several and self.fitted.any():
            sizes = needed_sizes(batch, start.load, batch.columns(start))
            self.controls = sizes.argmax(1)[:, None] == np.arange(sizes.shape[1])[:, None, None]
            self.start_size = masked(sizes.max(1, keepdims=True), batch.exists)
            oversize = DEFAULTS.start.oversize * self.start_size
            blocks["oversize"] = VariableBlock(oversize, self.start_size, self.fitted)
        self.variables, self.length = as_variables(blocks)
        for name, block in blocks.items():  # none of them may be negative
            self.hard.append(Constraint(masked(self.variables[name], block.free), block.free))

        load: Node = self.variables["load"]
        if batch.tied is not None:
            load = (first @ load) * self.variables["share"]
        others = (self.variables.get(name) for name in ("flow", "residue", "rich", "lean"))
        self.point = Point(batch.with_regenerators(load), *others)

    def _bound_columns(self, columns: Columns) -> None:
        batch, data = self.batch, self.data
        self.hard += [Constraint(margin, batch.moves) for margin in columns.margins]
        if data.floor.min() < 0:
            rows = batch.moves & batch.is_unit
            self.hard.append(Constraint(masked(columns.y_out, rows), rows))
        capped = self.flow_is_free & np.isfinite(data.max_flow)[:, None]
        if capped.any():
            spare = 1 - self.point.lean_flow / data.max_flow[:, None]
            self.hard.append(Constraint(masked(spare, capped), capped))

    def _limit_loads(self) -> None:
        batch, data = self.batch, self.data
        total, scale = self.point.load.sum(1, keepdims=True), self.load_scale.sum(1, keepdims=True)
        if data.forces_loads:
            least = data.least_load[batch.i][:, None, :, None]
            self.soft.append(Constraint((total - least) / scale, batch.is_unit))
        i, j = data.limited
        if i.size:
            low, high = data.load_limits[i, j].T
            on_pair = batch.on_rich[:, :, i] * batch.on_lean[:, :, j]
            present, carried = on_pair.sum(3, keepdims=True) > 0, on_pair @ total
            for limit, sign in ((low[:, None], 1), (high[:, None], -1)):
                binds = (limit > 0) & np.isfinite(limit)
                spare = (carried - np.where(binds, limit, 0)) * (sign / data.duty.sum(1)[i, None])
                self.soft.append(Constraint(spare, present & binds))

    def _sizes(self) -> Node:
        """Each column's size: its given stages, or what its most demanding component needs."""
        batch, size = self.batch, self.needed
        if self.counted.any():
            spare = 1 - self.needed / masked(batch.stage_counts, self.counted)
            self.soft.append(Constraint(spare, batch.moves & self.counted))
        if not self.fitted.any():
            return Affine(np.zeros((*batch.exists.shape[:3], self.length)), batch.stage_counts)
        if self.several:
            # Counted up from the component that controls at the start, its own limit is linear.
            size = (size * self.controls).sum(1, keepdims=True) + self.variables["oversize"]
            others = batch.moves & self.fitted & ~self.controls
            self.soft.append(Constraint((size - self.needed) / self.start_size, others))
        size = at_least_one_stage(batch, size)
        return size * self.fitted + batch.stage_counts if self.counted.any() else size

    def program(self, prices: Scoring) -> NonlinearProgram:
        """The batch as the interior-point method takes it."""
        batch, constraints = self.batch, [*self.hard, *self.soft]
        graph = Graph([self.cost / prices.cost_scale, *(each.rows for each in constraints)])
        start = np.zeros((len(batch.designs), self.length))
        graph.values(start[:, :, None])
        active = [
            np.broadcast_to(mask, rows.value.shape).reshape(len(start), -1)
            for rows, mask in constraints
        ]
        hard_rows = sum(mask.shape[1] for mask in active[: len(self.hard)])
        curved = self.several or batch.regenerates or self.has_own_rows
        curved = bool(curved or self.counted.any() or batch.epsilon.any())
        return NonlinearProgram(graph, start, np.hstack(active), hard_rows, prices.penalty, curved)

    def designs(self, solution: Solution) -> list[ScoredDesign]:
        """The batch's designs with the values that they reached."""
        batch, point = self.batch, self.point
        Graph([self.needed, *(x for x in point if x is not None)]).values(solution.x[:, :, None])
        total = point.load.value.sum(1, keepdims=True)
        skews = np.ones(batch.skews.shape)
        if self.data.free_mixing:
            skews[:, :1] = point.rich_share.value * (batch.rich_beside @ total) / total
            skews[:, 1:] = point.lean_share.value * (batch.lean_beside @ total) / total
        shares, sizes = point.load.value / batch.load_scale, self.needed.value.max(1)[..., 0]
        carried = batch.on_lean @ total
        # Only a component that does not control goes past its target for a reason.
        removal = np.fmax((batch.on_rich @ shares)[..., 0] if self.several else 1, 1)
        removal = np.broadcast_to(removal, (len(shares), *self.data.duty.T.shape))
        per_load = np.where(carried > 0, point.lean_flow.value / carried, 0)[:, 0, :, 0]
        least = self.data.least_load[batch.i] * (1 - LOAD_SLACK) * batch.is_unit[:, 0, :, 0]
        loaded = (total[:, 0, :, 0] >= least).all(1).tolist()

        scores, solved = self._scores(solution), []
        for n, design in enumerate(batch.designs):
            score, misses = float(scores[n]), bool(solution.violation[n] >= NEGLIGIBLE)
            if solution.abandoned[n]:
                solved.append(ScoredDesign((), design.flows, score=score))
                continue
            own, branches = (each[n, :, :, 0].T.tolist() for each in (shares, skews))
            values = zip(design.units, map(tuple, own), map(tuple, branches), strict=False)
            units = tuple(
                IndexedUnit(u.stage, u.rich, u.lean, share, skew) for u, share, skew in values
            )
            residue = design.flows.residue
            if batch.regenerates:
                residue = point.residue.value[n, :, :, 0].T.copy()
            flows = Flows(per_load[n].copy(), residue, removal[n].T.copy())
            needed = sizes[n, : batch.counts[n]].tolist()
            valid = loaded[n] and not misses
            solved.append(
                ScoredDesign(units, flows, design.stage_counts, score, valid, misses, needed)
            )
        return solved

    def _scores(self, solution: Solution) -> Array:
        """Where a column's size is a variable, a solve that was cut short leaves it too large."""
        if "oversize" not in self.variables:
            return solution.score
        batch, point = self.batch, Point(*(x and x.value for x in self.point))
        size = at_least_one_stage(batch, self.needed.value.max(1, keepdims=True))
        cost = network_cost(batch, point, size * self.fitted + batch.stage_counts).ravel()
        sound = ~solution.abandoned & (solution.violation < NEGLIGIBLE)
        return np.where(sound, np.fmin(cost, solution.score), solution.score)
