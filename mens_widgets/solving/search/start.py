"""Turn the loads that a structure inherits into a point with positive driving forces."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .autodiff import Array
from .batch import Batch, Point, masked

REPAIRS = 6


def inherited_point(batch: Batch, rescale: bool) -> Point:
    """The designs' own values. With `rescale`, each rich stream's loads add up to its duty."""
    data, count = batch.data, len(batch.data.components)
    share = batch.settings[:, :count] * batch.moves
    if rescale:
        share = np.maximum(share, 0.01 * batch.moves)
        share = share / masked(batch.same_rich @ share, batch.moves)
    load = share * batch.load_scale
    if batch.tied is not None:
        together = batch.tied @ load
        load = together * load.sum(1, keepdims=True)
        load /= np.maximum(together.sum(1, keepdims=True), 1e-300)
    total = load.sum(1, keepdims=True)

    flow = np.array([design.flow_per_load for design in batch.designs])[:, None, :, None]
    flow = flow * (batch.on_lean @ total)
    if rescale:
        rise = masked(batch.per_unit(data.rise[batch.i, batch.j]), batch.moves)
        enough = (batch.on_lean @ (load / rise)).max(1, keepdims=True)
        flow = np.where(flow > 0, np.maximum(flow, 1.002 * enough), 1.2 * enough)
    most, variable = data.max_flow[:, None], data.flow_is_variable[:, None]
    flow = np.where(variable, np.minimum(flow, most * (0.998 if rescale else 1)), most)

    if not data.free_mixing:
        return Point(load, flow, None, None)
    rich, lean = (total * batch.settings[:, n : n + 1] for n in (count, count + 1))
    rich = masked(rich / masked(batch.rich_beside @ rich, batch.exists), batch.exists)
    lean = masked(lean / masked(batch.lean_beside @ lean, batch.exists), batch.exists)
    return Point(load, flow, rich, lean)


def repaired(batch: Batch, point: Point) -> Point:
    """Raise MSA flows where that helps, then shrink loads until every driving force is positive.

    Smaller loads raise every driving force, so this always ends; the targets may then be missed.
    """
    data = batch.data
    at_no_load = masked(batch.y_supply - np.maximum(batch.floor, 0), batch.moves)
    upstream = batch.rich_before + batch.rich_beside + batch.lean_before + batch.lean_beside > 0
    for attempt in range(REPAIRS):
        columns = batch.columns(point)
        least = np.min([*columns.margins, masked(columns.y_out, batch.moves)], axis=0)
        short = least <= 1e-7 * at_no_load
        if not short.any():
            break
        if attempt == 0:
            ends = (columns.y_out, columns.y_out + columns.y_change)
            factor = np.ones(least.shape)
            for y, margin in zip(ends, (columns.margins[0], columns.margins[-1]), strict=True):
                room = y - batch.floor
                helps = (margin <= 0) & (room > 0)
                factor = np.maximum(factor, np.where(helps, 1.25 * (room - margin) / room, 1))
            factor = _by_row(batch.on_lean > 0, np.minimum(factor, 5), np.max)
            flow = np.minimum(point.lean_flow * factor, 0.998 * data.max_flow[:, None])
            raised = np.where(data.flow_is_variable[:, None], flow, point.lean_flow)
            point = point._replace(lean_flow=raised)
        else:
            wanted = np.clip(-least, 1e-3 * at_no_load, 0.02 * at_no_load) * attempt
            keep = np.where(short, (at_no_load - wanted) / (at_no_load - least), 1)
            keep = _by_row(upstream.swapaxes(2, 3), keep, np.min)
            point = point._replace(load=point.load * keep)
    return point


def _by_row(picks: Array, factors: Array, extreme: Callable[..., Array]) -> Array:
    """For each row of `picks`, the most extreme factor among the units that it picks, or 1."""
    factors = extreme(factors, axis=1, keepdims=True).swapaxes(2, 3)
    return extreme(np.where(picks, factors, 1), axis=3, keepdims=True)
