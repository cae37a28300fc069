"""The least contact, ∫ d(load) / (y - y*), that sets of rich streams need with sets of MSAs."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...network import TOLERANCE
from ...pinch.levels import Array
from ...pinch.transfer import allowed_pairs
from ...pinch.vertical import vertical_slices
from ...problem import Problem
from ...schema import of

Mask = NDArray[np.bool_]

MAX_LEAN_LEVELS = 150
#: Stands for an unlimited flow or sum: it leaves no trace of itself in a 16-digit composition.
ENDLESS = 1e40


class Purchases(NamedTuple):
    """Ranges of spending in $/yr, one row for each. Columns are the MSAs bought, then the total."""

    low: Array
    high: Array


class Market:
    """Which MSA flows are a matter of cost. The others run at their greatest flow."""

    def __init__(self, problem: Problem) -> None:
        prices = np.array([problem.annual_price(lean.name) for lean in problem.lean])
        least, most = np.array([lean.flow_range for lean in problem.lean]).T
        self.bought = (prices > 0) & (least < most) & (problem.options.objective == "tac")
        self.prices = prices[self.bought]
        self.fixed_cost = float(prices @ least)
        self.limits = most[self.bought] * (1 + TOLERANCE) * self.prices
        self.given_flows = np.where(self.bought, 0.0, most * (1 + TOLERANCE))

    def flows(self, spending: Array) -> Array:
        """Every MSA's flow, for each row of spending."""
        flows = np.tile(self.given_flows, (len(spending), 1))
        flows[:, self.bought] = spending[:, :-1] / self.prices
        return flows


class Pools:
    """One component's composite curves for each pool: some rich streams with some MSAs.

    Targets are eased by the check's tolerance, so the result holds for all that the check accepts.
    """

    def __init__(
        self, problem: Problem, component: str, market: Market, rich: Mask, lean: Mask
    ) -> None:
        self.market = market
        supplies = np.array([of(stream.supply, component) for stream in problem.rich])
        targets = np.array([of(stream.target, component) for stream in problem.rich])
        targets = np.minimum(targets * (1 + TOLERANCE) + 1e-12 * supplies, supplies)
        self.rich_levels = np.unique([*supplies, *targets, -1.0])
        passed = np.clip(self.rich_levels, targets[:, None], supplies[:, None]) - targets[:, None]
        flows = np.array([stream.flow for stream in problem.rich])
        self.need = (rich[:, :, None] * (flows[:, None] * passed)).sum(axis=1)

        self.lean_levels, uptake, self.slopes = _uptakes(problem, component, supplies.max())
        # Where equilibria differ within a pool, the most favourable one stands for all.
        self.uptake = np.zeros((len(rich), *uptake.shape[1:]))
        for members, own in zip(rich.T, uptake, strict=True):
            self.uptake[members] = np.maximum(self.uptake[members], own)
        self.uptake *= lean[:, :, None]
        per_dollar = self.uptake[:, market.bought] / market.prices[:, None]
        self.best_buys = np.argsort(-per_dollar, axis=1, kind="stable")
        self.per_dollar = np.take_along_axis(per_dollar, self.best_buys, axis=1)

    @property
    def points(self) -> int:
        """The work of one `contact`, in points of composite curve."""
        return len(self.rich_levels) + len(self.lean_levels) * (2 + len(self.market.prices)) // 3

    def contact(self, pools: NDArray[np.intp], purchases: Purchases) -> Array:
        """The least for each pool, at any flows within its row of `purchases`."""
        low, high = purchases.low, np.minimum(purchases.high, ENDLESS)
        flows = np.minimum(self.market.flows(low), ENDLESS)
        room = np.einsum("nj,njk->nk", flows, self.uptake[pools])
        # At each level, the money left goes to the MSAs that hold the most for it below that level.
        left = np.maximum(high[:, -1] - low[:, :-1].sum(axis=1), 0.0)
        ranges = np.take_along_axis((high - low)[:, :, None], self.best_buys[pools], axis=1)
        spent = np.minimum(np.cumsum(ranges, axis=1), left[:, None, None])
        room += (np.diff(spent, axis=1, prepend=0.0) * self.per_dollar[pools]).sum(axis=1)
        room = np.maximum.accumulate(room, axis=1)
        return vertical_slices(self.rich_levels, self.need[pools], self.lean_levels, room).contact


def _uptakes(problem: Problem, component: str, top: float) -> tuple[Array, Array, Array]:
    """Levels; what a unit flow holds below each, by (rich, lean, level); and the least slopes."""
    allowed, matches = allowed_pairs(problem), {(m.rich, m.lean): m for m in problem.match}
    slopes = np.full((len(problem.rich), len(problem.lean)), np.inf)
    curves = {}
    for j, lean in enumerate(problem.lean):
        supply, limit = of(lean.supply, component), lean.limit(component) * (1 + TOLERANCE)
        usual = lean.equilibrium(component)
        for i, rich in enumerate(problem.rich):
            match = matches.get((rich.name, lean.name))
            line = (match.equilibrium(component) if match else None) or usual
            if (rich.name, lean.name) in allowed and limit > supply:
                xs = line.knots(supply, limit)
                curves[i, j] = [line.y(x) for x in xs], [x - supply for x in xs]
                slopes[i, j] = min(line.slopes)
    corners = [y for ys, _ in curves.values() for y in ys if y < top]
    levels = read_at = np.unique([*corners, top, min(corners, default=top) - 1.0])
    if len(levels) > MAX_LEAN_LEVELS:  # too many to keep: count each capacity one level early
        kept = np.linspace(1, len(levels) - 1, MAX_LEAN_LEVELS).round().astype(int)
        read_at = np.array([levels[0], *levels[kept[1:]], top])
        levels = np.array([np.nextafter(levels[1], -np.inf), *levels[kept]])
    uptake = np.zeros((*slopes.shape, len(levels)))
    for pair, (ys, xs) in curves.items():
        uptake[pair] = np.interp(read_at, ys, xs)
    return levels, uptake, slopes
