"""Turn the loads that a structure inherits into a point with positive driving forces."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .autodiff import Array
from .batch import Batch, Columns, Point, masked
from .parameters import DEFAULTS

START = DEFAULTS.start
#: A driving force below this share of its greatest is lost in rounding.
NO_FORCE = 1e-10


def own_point(batch: Batch, shares: Array | None = None) -> Point:
    """The loads and flows that the designs hold, or those that follow from other `shares`."""
    data = batch.data
    load = (batch.shares if shares is None else shares) * batch.moves * batch.load_scale
    load = batch.with_regenerators(_tied(batch, load))
    total, most = load.sum(1, keepdims=True), data.max_flow[:, None]
    flow = np.array([design.flows.per_load for design in batch.designs])[:, None, :, None]
    flow = np.minimum(flow * (batch.on_lean @ total), most)
    residue = batch.per_unit(np.array([design.flows.residue for design in batch.designs]))
    branches = [
        masked(weight / masked(beside @ weight, batch.is_unit), batch.is_unit)
        for weight, beside in (
            (total * batch.skews[:, :1], batch.rich_beside),
            (total * batch.skews[:, 1:], batch.lean_beside),
        )
        if data.free_mixing
    ]
    flow = np.where(data.flow_is_variable[:, None], flow, most)
    return Point(load, flow, residue * residue_is_free(batch), *branches)


def _tied(batch: Batch, load: Array) -> Array:
    """The same total loads, in one ratio of components for all the units that are tied."""
    if batch.tied is None:
        return load
    together = batch.tied @ load
    whole = together.sum(1, keepdims=True)
    return together * load.sum(1, keepdims=True) / masked(whole, whole > 0)


def residue_is_free(batch: Batch) -> Array:
    """Whether an MSA's supply of a component is a variable."""
    return (batch.on_lean @ batch.moves > 0) & batch.data.supply_is_variable[:, None]


def inherited_point(batch: Batch) -> tuple[Point, Columns]:
    """Share out each duty, and raise the flows where a driving force is lacking."""
    point = own_point(batch, _shares(batch))
    rise = batch.per_unit(batch.data.rise[batch.i, batch.j])
    room = batch.per_unit(batch.data.x_room[batch.j])
    if batch.regenerates:
        point = point._replace(residue=_residue(batch, point))
        residue = batch.of_lean @ point.residue
        rise, room = rise - residue, room - residue

    def flow_for(change: Array) -> Array:
        return (batch.on_lean @ (point.load / masked(change, batch.moves))).max(1, keepdims=True)

    # A new MSA gets as much as its units would need side by side. In series, less may do.
    inherited = np.maximum(point.lean_flow, (1 + START.flow_margin) * flow_for(room))
    flow = np.where(point.lean_flow > 0, inherited, START.new_flow * flow_for(rise))
    point = _with_flow(batch, point, flow)

    columns, floor = batch.columns(point), _floor(batch, point)
    for _ in range(1 + batch.regenerates):  # an agent's need is known only once its MSA's flow is
        if (force_left(batch, point, columns) > NO_FORCE).all():
            break
        point = _with_flow(batch, point, point.lean_flow * _flow_factor(batch, columns, floor))
        columns = batch.columns(point)
    return point, columns


def starting_point(batch: Batch) -> Point:
    """The inherited point, with its loads shrunk where they leave no driving force.

    Smaller loads raise every driving force, so this always ends; the targets may then be missed.
    """
    point, columns = inherited_point(batch)
    upstream = batch.rich_before + batch.rich_beside + batch.lean_before + batch.lean_beside
    if batch.regenerates:
        upstream = upstream + batch.of_stripped @ batch.on_lean
    for attempt in range(START.repairs):
        left = force_left(batch, point, batch.columns(point) if attempt else columns)
        if not (short := left <= NO_FORCE).any():
            break
        wanted = np.clip(-left, *START.force_left) * (attempt + 1)
        keep = np.where(short, (1 - wanted) / (1 - left), 1)
        load = point.load * _by_row(upstream.swapaxes(2, 3) > 0, keep, np.min)
        point = point._replace(load=batch.with_regenerators(load))
    return point


def force_left(batch: Batch, point: Point, columns: Columns) -> Array:
    """Each column's least driving force beyond ε, as a share of that at no load."""
    y, floor = batch.y_supply, _floor(batch, point)
    if batch.regenerates:
        y = y + batch.of_stripped @ point.residue
    at_no_load = masked(y - np.where(batch.is_unit, floor.clip(0), floor), batch.moves)
    least = np.min([*columns.margins, masked(columns.y_out, batch.moves & batch.is_unit)], 0)
    return least / at_no_load


def _floor(batch: Batch, point: Point) -> Array:
    """The least y that each column's lean side can reach, as it is supplied."""
    if not batch.regenerates:
        return batch.floor
    return batch.floor + batch.slopes.max(3, keepdims=True) * (batch.of_lean @ point.residue)


def _shares(batch: Batch) -> Array:
    """Shares that add up to what each stream lost before, and lean away from overfull MSAs."""
    data, moves = batch.data, batch.moves & batch.is_unit
    holds = batch.per_unit((data.max_flow[:, None] * data.x_room)[batch.j])
    shares = np.maximum(batch.shares, START.least_share * batch.capacity) * moves
    removal = batch.of_rich @ batch.per_unit(np.array([d.flows.removal for d in batch.designs]))
    for attempt in range(1 + START.balances):
        if attempt:
            overfull = batch.same_lean @ (shares * batch.load_scale) / holds
            shares = np.minimum(shares / np.fmax(overfull, 1), batch.capacity)
        shares = shares * removal / masked(batch.same_rich @ shares, moves)
    if batch.tied is None:
        return shares
    for _ in range(START.fits):
        shares = _tied(batch, shares * batch.load_scale) / batch.load_scale
        shares = shares * removal / masked(batch.same_rich @ shares, moves)
    # A ratio that does not suit a stream makes it lose more than it must of the other components.
    shares = _tied(batch, shares * batch.load_scale) / batch.load_scale
    wanted = moves * (batch.of_rich @ data.duty.T[:, :, None] > 0)
    shortfall = wanted / masked(batch.same_rich @ shares, moves)
    return shares * np.fmax(shortfall.max(1, keepdims=True), 1)


def _residue(batch: Batch, point: Point) -> Array:
    """Each inherited residue, unless it would keep a unit from reaching its outlet."""
    y_out = batch.columns(point._replace(residue=0 * point.residue)).y_out
    spare = np.maximum(y_out - batch.floor, START.force_left[0] * (batch.y_supply - batch.floor))
    spare = np.where(batch.moves, spare / batch.slopes.max(3, keepdims=True), np.inf)
    most = np.where(batch.on_lean > 0, spare.swapaxes(2, 3), np.inf).min(3, keepdims=True)
    most = np.minimum(most, batch.data.x_room.T[:, :, None])
    fits = (point.residue > 0) & (point.residue < START.most_residue * most)
    return np.where(fits, point.residue, START.new_residue * most) * residue_is_free(batch)


def _flow_factor(batch: Batch, columns: Columns, floor: Array) -> Array:
    """How many times more of each lean side would restore the driving force at both ends."""
    ends = (columns.y_out, columns.y_out + columns.y_change)
    factor = np.ones(floor.shape)
    for y, margin in zip(ends, (columns.margins[0], columns.margins[-1]), strict=True):
        wanted = START.raised_flow * (1 - margin / (y - floor))
        factor = np.maximum(factor, np.where((margin <= 0) & (y > floor), wanted, 1))
    factor = np.where(batch.is_unit, np.minimum(factor, START.most_raise), factor)
    return _by_row(batch.on_lean > 0, factor, np.max)


def _with_flow(batch: Batch, point: Point, flow: Array) -> Point:
    data = batch.data
    flow = np.minimum(flow, (1 - START.flow_margin) * data.max_flow[:, None])
    return point._replace(lean_flow=np.where(data.flow_is_variable[:, None], flow, point.lean_flow))


def _by_row(picks: Array, factors: Array, extreme: Callable[..., Array]) -> Array:
    """For each row of `picks`, the most extreme factor among the units that it picks, or 1."""
    factors = extreme(factors, axis=1, keepdims=True).swapaxes(2, 3)
    return extreme(np.where(picks, factors, 1), axis=3, keepdims=True)
