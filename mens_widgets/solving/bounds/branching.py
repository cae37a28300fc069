"""Branch and bound over what is spent on the MSAs.

More flow never calls for more exchanger. So within a range of flows, no network costs less than
the least flows together with the sizes that the greatest flows need.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from ...network import TOLERANCE
from ...pinch.levels import Array
from ...problem import Problem
from .contact import Market, Purchases
from .groupings import UNUSED, Groupings
from .sizes import LeastSizes

#: A range narrower than this share of the bound is not worth dividing.
FINE_ENOUGH = 2e-5
#: The total is divided this much more finely than any one MSA's part, since it sets the cost.
TOTAL_WEIGHT = 8.0
ROUNDS = 60
FEWEST_ROWS = 21
#: Cases bounded at one time, which limits the memory used.
CHUNK = 500


def least_cost(problem: Problem, groupings: Groupings, operating: float, work: float) -> float:
    """A bound on every case of `groupings`, given that the MSAs cost at least `operating`.

    It is valid whenever the search stops; more `work` only raises it. It is 0 if `work` does not
    reach to every case.
    """
    if not len(groupings.units):
        return math.inf
    market = Market(problem)
    sizes = LeastSizes(problem, groupings, market)

    def bounds_of(cases: NDArray[np.intp], purchases: Purchases) -> Array:
        total = sizes.total(cases, purchases)
        works = np.isfinite(total) & (purchases.low <= purchases.high).all(axis=1)
        capital, charges = problem.law.costs(np.where(works, total, 0.0), groupings.units[cases])
        cost = problem.objective(capital, charges, market.fixed_cost + purchases.low[:, -1])
        return np.where(works, cost, np.inf)

    cases = np.arange(len(groupings.units))
    low, high = _whole_ranges(market, groupings, operating)
    rows = max(work / sizes.work, FEWEST_ROWS) - len(cases)
    if rows < 0:
        return 0.0
    firsts = np.array_split(cases, len(cases) // CHUNK + 1)
    bounds = np.concatenate([bounds_of(each, Purchases(low[each], high[each])) for each in firsts])
    batch = max(int(rows / ROUNDS / 2), 1)
    for _ in range(int(rows / batch / 2)):
        best = bounds.argmin()
        wide = (high - low).max(axis=1) > FINE_ENOUGH * bounds[best]
        if not wide[best]:
            break
        waiting = np.flatnonzero(wide & np.isfinite(bounds))
        chosen = waiting[np.argsort(bounds[waiting], kind="stable")[:batch]]
        halves = _halves(Purchases(low[chosen], high[chosen]), bounds[chosen])
        parents, kept = np.tile(chosen, 2), np.isfinite(bounds)
        kept[chosen] = False
        found = np.maximum(bounds_of(cases[parents], halves), bounds[parents])
        bounds, cases = np.append(bounds[kept], found), np.append(cases[kept], cases[parents])
        low, high = np.vstack([low[kept], halves.low]), np.vstack([high[kept], halves.high])
    return float(bounds.min())


def _whole_ranges(market: Market, groupings: Groupings, operating: float) -> Purchases:
    parts = np.where(groupings.lean[:, market.bought] == UNUSED, 0.0, market.limits)
    high = np.column_stack([parts, parts.sum(axis=1)])
    low = np.zeros_like(high)
    if market.bought.any():  # the check lets a network past targets and ε by a hair
        low[:, -1] = max(operating * (1 - 20 * TOLERANCE) - market.fixed_cost, 0.0)
    return _tightened(low, high)


def _halves(purchases: Purchases, bounds: Array) -> Purchases:
    """Divide each row in its widest range. An endless range gives up a finite first part."""
    low, high = purchases
    widths = high - low
    weighted = np.column_stack([widths[:, :-1], widths[:, -1] * TOTAL_WEIGHT])
    rows = np.arange(len(low))
    widest = np.where(np.isinf(widths[:, -1]), low.shape[1] - 1, weighted.argmax(axis=1))
    width = widths[rows, widest]
    cut = low[rows, widest] + np.where(np.isinf(width), np.maximum(bounds, 1.0), width / 2)
    upper_low, lower_high = low.copy(), high.copy()
    upper_low[rows, widest] = lower_high[rows, widest] = cut
    return _tightened(np.vstack([low, upper_low]), np.vstack([lower_high, high]))


def _tightened(low: Array, high: Array) -> Purchases:
    """Narrow the ranges to where the parts can add up to the total."""
    slack = 1e-12  # so that rounding never empties a range
    low[:, -1] = np.maximum(low[:, -1], low[:, :-1].sum(axis=1) * (1 - slack))
    high[:, -1] = np.minimum(high[:, -1], high[:, :-1].sum(axis=1) * (1 + slack))
    left = high[:, -1:] * (1 + slack) - low[:, :-1].sum(axis=1, keepdims=True)
    high[:, :-1] = np.minimum(high[:, :-1], low[:, :-1] + left)
    for j in range(low.shape[1] - 1):
        others = np.delete(high[:, :-1], j, axis=1).sum(axis=1)
        low[:, j] = np.maximum(low[:, j], low[:, -1] * (1 - slack) - others)
    return Purchases(low, high)
