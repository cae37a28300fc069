"""From the least contact to the least size, for each kind of exchanger."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ...exchangers import PackedLaw, StagedLaw, log_mean
from ...exchangers.tray_column import TrayColumn
from ...network import TOLERANCE
from ...pinch.levels import Array
from ...pinch.transfer import allowed_pairs
from ...problem import Problem
from .contact import Market, Pools, Purchases
from .groupings import Groupings

#: Borders of the ranges in which a branch's share of its rich stream may lie, from 1 down to 0.
BRANCH_SHARES = np.array([1.0, *np.exp(-0.003 * 1.7 ** np.arange(16)), 0.0])


class LeastSizes:
    """The least total of the law's `measure`, for any case of `groupings` and range of flows.

    Rich streams are taken from the smallest flow up, which is from the dearest contact down.
    Each needs its contact alone with the MSAs, and each run of the first few needs theirs as a
    pool, in which they compete for the MSAs.
    """

    def __init__(self, problem: Problem, groupings: Groupings, market: Market) -> None:
        order = sorted(range(len(problem.rich)), key=lambda i: _rank(problem, i))
        self.problem = problem = problem.model_copy(
            update={"rich": tuple(problem.rich[i] for i in order)}
        )
        self.law, self.market, self.units = problem.law, market, groupings.units
        homes, count, allowed = groupings.rich[:, order], len(order), allowed_pairs(problem)
        self.rich_flows = np.array([rich.flow for rich in problem.rich])
        self.partners = (homes[:, :, None] == groupings.lean[:, None, :]) & np.array(
            [[(rich.name, lean.name) in allowed for lean in problem.lean] for rich in problem.rich]
        )
        # members[case, k, i]: i is k, or comes before it in the same sub-network.
        members = (homes[:, :, None] == homes[:, None, :]) & np.tri(count, dtype=bool)
        # newest[case, k, i]: among the streams up to k, i is the last of its sub-network.
        self.newest = np.cumsum(members, axis=1, dtype=np.int8) == 1

        staged = isinstance(self.law, StagedLaw)
        alike = len(allowed) == count * len(problem.lean) and not problem.match
        alone = np.full(homes.shape, staged or not alike or len(problem.components) > 1)
        self.wanted = np.hstack([alone, self.newest[:, -1] | staged]) & has_proof(problem)
        rich = np.hstack([np.broadcast_to(np.eye(count, dtype=bool), members.shape), members])
        lean = np.tile(homes[:, :, None] == groupings.lean[:, None, :], (1, 2, 1))
        streams = np.concatenate([rich, lean], axis=2)[self.wanted]
        packed = np.packbits(streams, axis=1)
        keys = packed.view(f"V{packed.shape[1]}").ravel()
        _, firsts, numbers = np.unique(keys, return_index=True, return_inverse=True)
        self.pool_numbers = np.zeros(self.wanted.shape, np.intp)
        self.pool_numbers[self.wanted] = numbers
        pools = streams[firsts, :count], streams[firsts, count:]
        self.pools = {c: Pools(problem, c, market, *pools) for c in problem.components}

    @property
    def work(self) -> float:
        """The mean work of one row of `total`, in points of composite curve."""
        curves = self.wanted.sum(axis=1).mean() * sum(each.points for each in self.pools.values())
        shares = 1 if self.law.measure_is_size else len(BRANCH_SHARES)
        return float(curves + len(self.rich_flows) * len(self.pools) * shares)

    def total(self, cases: NDArray[np.intp], purchases: Purchases) -> Array:
        """The bound for each case with its row of `purchases`: infinite if it cannot work."""
        if not self.wanted.any():
            return np.zeros(len(cases))
        rows, columns = np.nonzero(self.wanted[cases])
        ranges = Purchases(purchases.low[rows], purchases.high[rows])
        hopeless, totals, singles = np.zeros(len(cases), bool), [], []
        for component, pools in self.pools.items():
            contacts = np.zeros((len(cases), self.wanted.shape[1]))
            contacts[rows, columns] = pools.contact(self.pool_numbers[cases[rows], columns], ranges)
            hopeless |= np.isinf(contacts).any(axis=1)
            contacts[hopeless] = 0.0
            single, total = self._measures(component, cases, purchases, contacts)
            singles.append(single)
            totals.append(total)
        single, total = np.max(singles, axis=0), np.max(totals, axis=0)
        if self.law.whole and self.law.measure_is_size:
            single, total = _rounded_up(single), np.maximum(_rounded_up(total), self.units[cases])
        return np.where(hopeless, np.inf, np.maximum(total, single.sum(axis=1)))

    def _measures(
        self, component: str, cases: NDArray[np.intp], purchases: Purchases, contacts: Array
    ) -> tuple[Array, Array]:
        """What each rich stream needs on its own, and what they all need."""
        alone, pooled = np.hsplit(contacts, 2)
        together = np.einsum("nki,ni->nk", self.newest[cases], pooled)
        extra = np.maximum(together - np.cumsum(alone, axis=1), 0.0)
        if isinstance(self.law, PackedLaw):
            single = alone / self.law.rate(component)
            return single, single.sum(axis=1) + extra[:, -1] / self.law.rate(component)

        flows = self.market.flows(purchases.high)[:, None, :]
        slopes = self.pools[component].slopes
        usable = self.partners[cases] & (flows > 0) & np.isfinite(slopes)
        ratios = np.divide(slopes, flows, out=np.full(usable.shape, np.inf), where=usable)
        ratio, may_split = ratios.min(axis=2), self.partners[cases].sum(axis=2) > 1
        single = self._staged(alone, ratio, may_split)
        # The measure is concave, so it lies above its chord over all the contact still to place.
        reach = extra.max(axis=1, keepdims=True)
        rise = self._staged(alone + reach, ratio, may_split) - single
        rates = np.minimum.accumulate(rise / np.where(reach > 0, reach, np.inf), axis=1)
        return single, single.sum(axis=1) - (np.diff(rates, axis=1, append=0.0) * extra).sum(axis=1)

    def _staged(self, contact: Array, ratio: Array, may_split: NDArray[np.bool_]) -> Array:
        """Kremser's N is contact × logmean(1 / G, m / L), and branch flows only raise it."""
        finite = (ratio > 0) & np.isfinite(ratio)  # an endless MSA flow needs next to no stage
        contact, ratio = np.where(finite, contact, 0.0), np.where(finite, ratio, 1.0)
        if self.law.measure_is_size:
            return contact * log_mean(1 / self.rich_flows, ratio)
        # A smaller branch needs more stages but a narrower column: take the best of each range.
        splits = may_split[:, :, None]
        high = self.rich_flows[:, None] * np.where(splits, BRANCH_SHARES[:-1], 1.0)
        low = self.rich_flows[:, None] * np.where(splits, BRANCH_SHARES[1:], 1.0)
        stages = contact[:, :, None] * log_mean(1 / high, ratio[:, :, None])
        return self.law.measure(stages, low, self.problem.flow_unit).min(axis=2)


def has_proof(problem: Problem) -> bool:
    """Whether the law sizes columns in a way that the proofs cover. A user's own may not."""
    law = type(problem.law)
    if law.size is StagedLaw.size:
        return law.measure_is_size or law.measure is TrayColumn.measure
    return law.size is PackedLaw.size and law.measure_is_size


def _rank(problem: Problem, index: int) -> tuple[float, str]:
    return problem.rich[index].flow, problem.rich[index].name


def _rounded_up(stages: Array) -> Array:
    return np.ceil(stages * (1 - 20 * TOLERANCE))
