"""A primal-dual interior-point method that steps a batch of small problems together.

Each minimizes the first row of a `Graph` while the other rows stay non-negative. Hard rows hold
at every point. Soft rows may be broken at a price (an exact L1 penalty), so a structure that
cannot meet its targets still gets a score, which tells the search how near it is.
"""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np
from scipy.linalg.lapack import dposv, dpotrs

from . import work
from .autodiff import Array, Graph

TO_BOUNDARY = 0.995
FIRST_BARRIER = 3e-4
BACKTRACKS = np.array([1, 0.5, 0.15, 0.02])


@dataclass(frozen=True)
class Program:
    """Costs are about 1. `active` is (problem, row) and masks the rows that only pad."""

    graph: Graph
    start: Array
    active: Array
    hard_rows: int  #: the hard rows come first
    penalty: float
    curved: bool  #: whether binding rows are nonlinear, so that steps must bend along them


@dataclass
class Outcome:
    """Where each problem ended. One that was `abandoned` has only an estimate as its score."""

    x: Array
    score: Array
    violation: Array
    abandoned: Array
    work: float = 0.0


@dataclass
class _Iterates:
    """The problems still being solved."""

    index: Array
    x: Array
    active: Array
    barrier: Array
    duals: Array
    damping: Array
    cutoff: Array

    def keep(self, problems: Array) -> _Iterates:
        return _Iterates(*(getattr(self, field.name)[problems] for field in fields(self)))


def minimize(program: Program, cutoff: Array, precision: float, iterations: int) -> Outcome:
    """Solve each problem, or abandon it once it is clear that it will not get below `cutoff`."""
    count = len(program.start)
    outcome = Outcome(
        program.start.copy(), np.full(count, np.inf), np.full(count, np.inf), np.ones(count, bool)
    )
    now = _Iterates(
        np.arange(count),
        program.start,
        program.active.astype(float),
        np.full((count, 1), FIRST_BARRIER),
        np.zeros(program.active.shape),
        np.zeros(count),
        cutoff,
    )
    with np.errstate(all="ignore"):
        for iteration in range(iterations):
            cost, rows, promise, centred = _step(program, now, first=iteration == 0)
            outcome.work += work.newton_step(program.graph, *now.x.shape)
            barrier = now.barrier[:, 0]
            violation = (np.maximum(-rows[:, program.hard_rows :], 0)).sum(1)
            score = cost + program.penalty * violation
            hope = score - promise - barrier * now.x.shape[1]
            solved = centred & (barrier <= precision)
            hopeless = (hope > now.cutoff) & (iteration > 0) & (now.damping < 0.01) & ~solved
            broken = ~np.isfinite(score)
            ended = solved | hopeless | broken | (iteration == iterations - 1)
            now.barrier[centred] = np.maximum(now.barrier[centred] * 0.1, precision)
            if ended.any():
                done = now.index[ended]
                outcome.x[done], outcome.violation[done] = now.x[ended], violation[ended]
                outcome.score[done] = np.where(broken, np.inf, np.where(hopeless, hope, score))[
                    ended
                ]
                outcome.abandoned[done] = (hopeless | broken)[ended]
                if ended.all():
                    break
                left = np.flatnonzero(~ended)
                now = now.keep(left)
                program.graph.keep(left)
    return outcome


def _slacks(program: Program, rows: Array, barrier: Array) -> tuple[Array, Array]:
    """Split each soft row into slack - excess, in the way that minimizes the barrier function."""
    soft, least = rows[:, program.hard_rows :], barrier / program.penalty
    larger = (np.sqrt(soft * soft + 4 * least * least) + np.abs(soft)) / 2
    smaller = least * least / larger
    slack = rows.copy()
    slack[:, program.hard_rows :] = least + np.where(soft > 0, larger, smaller)
    return slack, least + np.where(soft > 0, smaller, larger)


def _merit(program: Program, values: Array, now: _Iterates) -> Array:
    """The barrier function at each trial point; infinite outside the hard rows."""
    barrier = now.barrier[:, :, None]
    slack, excess = _slacks(program, values[:, 1:], barrier)
    terms = -barrier * np.log(slack)
    terms[:, program.hard_rows :] += program.penalty * excess - barrier * np.log(excess)
    merit = values[:, 0] + (now.active[:, None, :] @ terms)[:, 0]
    return np.where(np.isfinite(merit), merit, np.inf)


def _reach(values: Array, changes: Array) -> Array:
    """The longest step that keeps positive values positive."""
    return TO_BOUNDARY / np.maximum((-changes / values).max(1), 1e-9)


def _step(program: Program, now: _Iterates, first: bool) -> tuple[Array, Array, Array, Array]:
    """Take one Newton step. Return the cost and rows there, what more the step promised, and
    whether the point was already close to the central path."""
    graph, hard, barrier = program.graph, program.hard_rows, now.barrier
    values, jacobian = graph.linearize(now.x)
    rows, normals = values[:, 1:], jacobian[:, 1:]
    if first:
        missed = (np.maximum(-rows[:, hard:], 0) * now.active[:, hard:]).sum(1, keepdims=True)
        barrier[:] = FIRST_BARRIER + 0.005 * program.penalty * np.minimum(missed, 1)
    slack, excess = _slacks(program, rows, barrier)
    pull = barrier / slack
    duals = pull.copy() if first else np.clip(now.duals, pull * 1e-3, pull * 1e3)
    spare = np.clip(program.penalty - duals[:, hard:], barrier / excess * 1e-3, program.penalty)
    give = slack / duals
    give[:, hard:] += excess / spare
    stiffness = now.active / give

    hessian = graph.hessian(np.hstack([np.ones((len(rows), 1)), -duals * now.active]))
    weighted = (normals * stiffness[:, :, None]).transpose(0, 2, 1)
    hessian += weighted @ normals
    downhill = ((pull * now.active)[:, None, :] @ normals)[:, 0] - jacobian[:, 0]
    direction, factors = _newton(hessian, downhill, now.damping)
    decrement = (direction * downhill).sum(1)

    change = (normals @ direction[:, :, None])[:, :, 0] * now.active
    dual_change = (pull - duals - stiffness * change) * now.active
    excess_change = (barrier + excess * dual_change[:, hard:]) / spare - excess
    excess_change *= now.active[:, hard:]
    far = _reach(slack[:, :hard], change[:, :hard])
    near = np.minimum(far, _reach(slack[:, hard:], change[:, hard:] + excess_change))
    near = np.minimum(np.minimum(near, _reach(excess, excess_change)), 1)
    lengths = np.column_stack(
        [near[:, None] * BACKTRACKS, np.minimum(far, 2.2 * near), np.zeros(len(far))]
    )
    trials = now.x[:, :, None] + direction[:, :, None] * lengths[:, None, :]
    if program.curved:
        probe = 0.1 * near[:, None]
        probed = graph.values((now.x + probe * direction)[:, :, None])[:, 1:, 0]
        drift = np.nan_to_num((probed - rows - probe * change) / probe**2, posinf=0, neginf=0)
        push = (weighted @ drift[:, :, None])[:, :, 0]
        bend = np.array([dpotrs(*each)[0] for each in zip(factors, push, strict=True)])
        trials -= bend[:, :, None] * lengths[:, None, :] ** 2
    tried = graph.values(trials)
    best = _merit(program, tried, now).argmin(1)
    each = np.arange(len(best))
    length, reached = lengths[each, best], tried[each, :, best]

    now.x = trials[each, :, best]
    dual_length = np.minimum(_reach(duals, dual_change), _reach(spare, -dual_change[:, hard:]))
    now.duals = duals + np.minimum(dual_length, 1)[:, None] * dual_change
    # A step that damping made short says nothing about how near the optimum is.
    damped_share = now.damping * (direction**2).sum(1) / decrement
    timid = length < 0.2 * near
    now.damping = np.where(timid, np.maximum(now.damping * 10, 1e-2), now.damping * 0.1)
    centred = (decrement < 20 * barrier[:, 0]) & (damped_share < 0.5)
    promise = decrement * np.where(length > 0.9, 1, 2)
    return reached[:, 0], reached[:, 1:] * now.active, promise, centred


def _newton(hessian: Array, downhill: Array, damping: Array) -> tuple[Array, list[Array]]:
    """Solve each system, raising its `damping` until the Hessian is positive definite."""
    identity = np.eye(downhill.shape[1])
    damped = hessian + (damping[:, None, None] + 1e-9) * identity
    directions, factors = [], []
    for n, (matrix, right) in enumerate(zip(damped, downhill, strict=True)):
        factor, direction, failed = dposv(matrix, right)
        while failed and damping[n] < 1e12:
            damping[n] = max(damping[n] * 5, 1e-3)
            factor, direction, failed = dposv(hessian[n] + damping[n] * identity, right)
        directions.append(direction)
        factors.append(factor)
    return np.array(directions), factors
