"""Sizes, from the problem's own exchanger law (eqs 21, 22, 48, 49 and 51)."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import count, groupby
from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr import DivisionExpression

from ..exchangers import Duty, Maths, chen_mean, log_mean
from .driving_forces import Transfer, force_at
from .variables import Model, Relation, scale, typical_size

#: Added to both arguments of a log mean, in units of their typical value, so that 0 has a log.
LOG_GUARD = 1e-9


def _chen(mean: Any, a: Any, b: Any) -> Iterator[Relation]:
    yield mean == a ** (1 / 3) * b ** (1 / 3) * ((a + b) / 2) ** (1 / 3)


def _exact(mean: Any, a: Any, b: Any) -> Iterator[Relation]:
    yield mean * (pyo.log(a) - pyo.log(b)) == a - b
    # That says nothing at a = b. These two hold everywhere, and meet there to the fourth order.
    yield mean**3 >= a * b * (a + b) / 2
    yield mean <= (2 * a**0.5 * b**0.5 + (a + b) / 2) / 3


def _maths(m: Model, t: Transfer) -> Maths:
    """Gives a law a new variable `m.mean[i, j, c, k, n]` for each mean that it asks for."""
    typical = m.ranges.y_scale(t[0], t[2])

    def mean_variable(relations: Callable, numeric: Callable, guard: float) -> Callable:
        def mean(a: Any, b: Any) -> Any:
            index = next((*t, n) for n in count() if (*t, n) not in m.means)
            m.means.add(index)
            m.scaling_factor[m.mean[index]] = 1 / typical
            m.mean_of[index] = numeric, a + guard * typical, b + guard * typical
            scaled = m.mean[index] / typical, a / typical + guard, b / typical + guard
            for relation in relations(*scaled):
                m.mean_definition.add(relation)
            return m.mean[index]

        return mean

    return Maths(
        pyo.exp, mean_variable(_exact, log_mean, LOG_GUARD), mean_variable(_chen, chen_mean, 0)
    )


def duties(m: Model, t: Transfer) -> dict[int, Duty]:
    """A transfer's duty on each straight piece of its equilibrium curve."""
    pair, found = m.ranges.pair[t[:3]], {}
    for piece, group in groupby(enumerate(pair.intervals), key=lambda each: each[1].piece):
        numbers = [n for n, _ in group]
        share = sum(m.load_share[*t, n] for n in numbers) if pair.is_curved else 1
        found[piece] = Duty(
            load=share * m.exchanged[t],
            rich_end=force_at(m, t, numbers[-1] + 1),
            lean_end=force_at(m, t, numbers[0]),
            rich_change=share * m.rich_change[t],
            lean_change=pair.intervals[numbers[0]].slope * share * m.lean_change[t],
        )
    return found


def add_means(m: Model) -> None:
    """Eqs 21, 48: the means that the law takes, Chen's or the exact logarithmic one."""
    m.means = pyo.Set(dimen=5, doc="(i, j, c, k, n): the n-th mean that a transfer's size needs")
    m.mean = pyo.Var(m.means, domain=pyo.NonNegativeReals, dense=False, doc="lmcd")
    m.mean_definition = pyo.ConstraintList()
    m.mean_of = {}  # each mean's function and arguments, from which `load_network` fills it in
    needs = {
        (*t, piece): m.problem.law.size(duty, t[2], _maths(m, t))
        for t in m.transfers
        for piece, duty in duties(m, t).items()
    }
    m.pieces = pyo.Set(dimen=5, initialize=list(needs), doc="(i, j, c, k, straight piece)")
    m.needed_size = pyo.Expression(m.pieces, initialize=needs)


def add_sizes(m: Model) -> None:
    """Eqs 22, 49, 51: a unit is as large as its most demanding component needs."""
    law, pairs = m.problem.law, m.ranges.pair
    m.piece_size = pyo.Var(
        [each for each in m.pieces if pairs[each[:3]].is_curved],
        domain=pyo.NonNegativeReals,
        doc=f"the part of a size that one straight piece takes, {law.size_unit}",
    )
    sizes = {i: typical_size(m, i) for i in m.rich}
    scale(m, m.piece_size, lambda i, *_: sizes[i])
    vanishes = all(law.size(Duty(0.0, 1.0, 1.0, 1.0, 1.0), c) == 0 for c in m.components)

    @m.Constraint(m.pieces)
    def sizing(m: Model, i: str, j: str, c: str, k: int, piece: int) -> Relation:
        size = m.piece_size[i, j, c, k, piece] if pairs[i, j, c].is_curved else m.size[i, j, k]
        need = m.needed_size[i, j, c, k, piece].expr
        # Multiplied out, as in eq. 22, so that nothing is divided by a driving force of zero.
        above, below = need.args if isinstance(need, DivisionExpression) else (need, 1)
        return size * below >= (above if vanishes else above * m.moves[i, j, c, k])

    @m.Constraint(getattr(m, "curved", []))
    def sum_of_pieces(m: Model, i: str, j: str, c: str, k: int) -> Relation:
        pieces = dict.fromkeys(interval.piece for interval in pairs[i, j, c].intervals)
        return m.size[i, j, k] >= sum(m.piece_size[i, j, c, k, piece] for piece in pieces)

    @m.Constraint(m.matches)
    def no_unit_no_size(m: Model, i: str, j: str, k: int) -> Relation:
        if m.problem.options.formulation == "iip":
            return pyo.Constraint.Skip  # it would rule out every z between 0 and 1
        return m.size[i, j, k] * (1 - m.z[i, j, k]) <= 0

    @m.Constraint(m.matches if law.whole else [])
    def one_stage_at_least(m: Model, i: str, j: str, k: int) -> Relation:
        return m.size[i, j, k] >= m.z[i, j, k]
