"""The sizes and costs of a batch's columns, each by the law of its own pair."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import reduce
from itertools import pairwise
from operator import add
from typing import Any

import numpy as np

from ...exchangers import Duty, Law
from .autodiff import Array, Node, Smooth
from .batch import Batch, Columns, Point, masked

#: What counts of a capital cost and an annual charge.
Counted = Callable[[Array, Array], Array]
#: In stages, the most that is lost where the corner at one stage is rounded off.
CORNER = 0.05


def needed_sizes(batch: Batch, load: Any, columns: Columns) -> Any:
    """The size that each component needs, summed over the pieces of the curve."""
    laws, components = _laws(batch).values(), batch.data.components
    fields = [name for name in Duty._fields if any(name in law.duty_fields for law in laws)]

    def size(law: Law, *values: Array) -> Array:
        sizes = []
        for c, component in enumerate(components):
            own = (value[..., c : c + 1, :, :] for value in values)
            sizes.append(law.size(Duty(**dict(zip(fields, own, strict=True))), component))
        return np.concatenate(sizes, axis=-3) if len(sizes) > 1 else sizes[0]

    pieces = []
    for p, (lean_end, rich_end) in enumerate(pairwise(columns.forces)):
        lean_change = columns.x_change * batch.slopes[..., p : p + 1]
        changes = {"load": load, "rich_change": columns.y_change, "lean_change": lean_change}
        ends = {"rich_end": rich_end, "lean_end": lean_end}
        inputs = [ends[f] if f in ends else masked(changes[f], batch.moves) for f in fields]
        pieces.append(_by_law(batch, size, inputs))
        if len(columns.forces) > 2:  # at given driving forces, size is in proportion to load
            pieces[p] = pieces[p] * (columns.knots[p + 1] - columns.knots[p])
    return reduce(add, pieces) * batch.moves


def at_least_one_stage(batch: Batch, size: Any) -> Any:
    """A column of whole stages costs one stage even before they are counted.

    The corner is rounded off from below, since Newton's method needs a smooth cost.
    """

    def raised(size: Array, whole: Array) -> Array:
        return np.where(whole, (size + 1) / 2 + np.hypot((size - 1) / 2, CORNER) - CORNER, size)

    whole = batch.data.whole[batch.i, batch.j][:, None, :, None] & batch.exists
    if not (whole := whole & (batch.stage_counts == 0)).any():
        return size
    if not isinstance(size, Node):
        return raised(size, whole)
    return Smooth(raised, [masked(size, batch.exists)], [whole]) * batch.exists


def network_cost(batch: Batch, point: Point, size: Any) -> Any:
    """The objective: every MSA and agent, and every column."""

    def counted(capital: Array, annual: Array) -> Array:
        return batch.data.problem.objective(capital, annual, 0)

    flows = batch.data.price[None, None, None, :] @ point.lean_flow
    return flows + column_costs(batch, point, size, counted)


def column_costs(batch: Batch, point: Point, size: Any, counted: Counted) -> Any:
    """The cost of every pool of columns, and of every other column."""
    problem, laws = batch.data.problem, _laws(batch)

    def rows(chosen: Callable[[Law], bool]) -> Array:
        return np.array([chosen(law) for law in batch.data.laws])[batch.law_index] & batch.exists

    def contribution(law: Law, size: Array, gas_flow: Array | None = None) -> Array:
        """A column's own cost or, if it is pooled, its share of the pool's measure."""
        if law.pooled:
            return law.measure(size, gas_flow, problem.flow_unit)
        return 0 * size + counted(*law.unit_costs(size, gas_flow, problem.flow_unit))

    each = size
    if not all(law.pooled and law.measure_is_size for law in laws.values()):
        inputs = [masked(size, batch.exists)]
        if sides := sorted({law.gas_side for law in laws.values() if law.gas_side}):
            gas = (batch.branch_flow(point, s) * rows(lambda law: law.gas_side == s) for s in sides)  # noqa: B023
            inputs.append(masked(reduce(add, gas), rows(lambda law: bool(law.gas_side))))
        each = _by_law(batch, contribution, inputs)

    terms = []
    if (alone := rows(lambda law: not law.pooled)).any():
        terms.append(alone.swapaxes(2, 3).astype(float) @ each)
    pools: dict[Hashable, Law] = {law.pool: law for law in laws.values() if law.pooled}
    for pool, first in pools.items():
        members = rows(lambda law: law.pooled and law.pool == pool)  # noqa: B023
        terms.append(_pool_cost(first, members, each, counted))
    return reduce(add, terms)


def _pool_cost(law: Law, members: Array, measure: Any, counted: Counted) -> Any:
    """Eq. 52 and its like, for the designs that have a column in the pool."""

    def cost(total: Array, count: Array) -> Array:
        return (0 * total + counted(*law.costs(total, np.maximum(count, 1)))) * (count > 0)

    count = members.sum(2, keepdims=True)
    total = members.swapaxes(2, 3).astype(float) @ measure
    total = masked(total, count > 0)
    return Smooth(cost, [total], [count]) if isinstance(total, Node) else cost(total, count)


def _laws(batch: Batch) -> dict[int, Law]:
    """The laws that the batch uses, by their numbers."""
    laws = batch.data.laws
    return {n: laws[n] for n in (np.unique(batch.law_index).tolist() if len(laws) > 1 else [0])}


def _by_law(batch: Batch, function: Callable[..., Array], inputs: list[Any]) -> Any:
    """`function(law, *inputs)`, with each column's own law, for arrays or as one `Node`."""
    laws = _laws(batch)

    def apply(*arguments: Array) -> Array:
        *values, law_index = arguments
        if len(laws) == 1:
            return function(*laws.values(), *values)
        result = np.empty(values[0].shape)
        for n, law in laws.items():
            if (own := law_index[:, 0, :, 0] == n).any():
                # The law's columns become problems of one column each.
                taken = (each.swapaxes(-3, -2)[..., own, :, None, :] for each in values)
                result.swapaxes(-3, -2)[..., own, :, None, :] = function(law, *taken)
        return result

    if isinstance(inputs[0], Node):
        return Smooth(apply, inputs, [batch.law_index], len(laws) * len(batch.data.components))
    return apply(*inputs, batch.law_index)
