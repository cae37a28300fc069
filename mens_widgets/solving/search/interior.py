"""A primal-dual interior-point method that steps a batch of small problems together.

Each minimizes the first row of a `Graph` while the other rows stay non-negative. Hard rows hold
at every point. Soft rows may be broken at a price (an exact L1 penalty), so a structure that
cannot meet its targets still gets a score, which tells the search how near it is.
`docs/internals/search.md` derives the step, with the names that are used here.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...runtime import checkpoint, pause, resumable
from . import work
from .autodiff import Array
from .graph import Graph
from .parameters import InteriorPointParameters

TINY = 1e-9  #: guards a division, or a matrix with a variable that only pads
ROUNDING = 1e-13  #: the error of an eigenvalue, as a share of the largest


@dataclass(frozen=True)
class NonlinearProgram:
    """Costs are about 1. `active` is (problem, row) and masks the rows that only pad."""

    graph: Graph
    start: Array  #: (problem, variable), strictly inside the hard rows
    active: Array
    hard_rows: int  #: the hard rows come first
    penalty: float
    curved: bool  #: whether binding rows are nonlinear, so that steps must bend along them


class Solution(NamedTuple):
    """Where each problem ended. One that was `abandoned` has only an estimate as its score."""

    x: Array
    score: Array
    violation: Array
    abandoned: Array


@resumable
async def minimize(
    program: NonlinearProgram,
    cutoff: Array,
    parameters: InteriorPointParameters,
    margin: float = np.inf,
) -> tuple[Solution, float]:
    """Solve each problem, or abandon it once it is clear that it will not get below `cutoff`.

    Problems with the same cutoff are rivals. Their cutoff falls to `margin` above the best score
    that any of them has reached. The work that this took is returned too.
    """
    left = np.arange(len(program.start))
    cutoff, rivals = np.unique(cutoff, return_inverse=True)
    with np.errstate(all="ignore"):
        now = _Iterates(program, parameters)
        solution, spent = now.at_start, work.setup(program.graph, *now.x.shape)
        for iteration in range(parameters.max_iterations):
            await pause()
            checkpoint()
            step = now.step()
            spent += work.newton_step(program.graph, *now.x.shape)
            solved, estimate = now.judge(step)
            broken = ~np.isfinite(step.score)
            np.fmin.at(cutoff, rivals[left], step.score + margin)
            hopeless = parameters.abandons & (estimate > cutoff[rivals[left]])
            abandoned = broken | (~solved & hopeless)
            ended = solved | abandoned | (iteration == parameters.max_iterations - 1)
            now.lower_barrier(step.centred)
            if ended.any():
                score = np.where(broken, np.inf, np.where(abandoned, estimate, step.score))
                reached = now.x, score, step.violation, abandoned
                for whole, part in zip(solution, reached, strict=True):
                    whole[left[ended]] = part[ended]
                left = left[~ended]
                if not len(left):
                    break
                now.keep(np.flatnonzero(~ended))
    program.graph.restore()
    return solution, spent


class _Step(NamedTuple):
    """What one Newton step reached."""

    score: Array  #: the cost, with the price of the violation
    violation: Array
    decrease: Array  #: how much lower the score can still go; infinite where that is unknown
    centred: Array  #: whether it is close to the central path


class _Iterates:
    """The problems still being solved."""

    def __init__(self, program: NonlinearProgram, parameters: InteriorPointParameters) -> None:
        self.program, self.parameters, self.hard = program, parameters, program.hard_rows
        self.x, self.active = program.start, program.active.astype(float)
        self.damping = np.zeros(len(self.x))
        values = program.graph.values(self.x[:, :, None])[:, :, 0]
        rows, violation = values[:, 1:], self._violation(values[:, 1:])
        score = values[:, 0] + program.penalty * violation
        self.at_start = Solution(self.x.copy(), score, violation, ~np.isfinite(score))
        self.scores = np.empty((len(score), 0))  # of the last few steps
        missed = np.minimum(violation, 1)[:, None] * program.penalty
        self.barrier = parameters.first_barrier + parameters.barrier_per_penalty * missed
        self.duals = self.barrier / self._slacks(rows, self.barrier)[0]
        most = parameters.first_multiplier * program.penalty
        self.duals[:, self.hard :] = np.minimum(self.duals[:, self.hard :], most)

    def keep(self, problems: Array) -> None:
        """Drop all other problems."""
        self.program.graph.keep(problems)
        for name in ("x", "active", "damping", "barrier", "duals", "scores"):
            setattr(self, name, getattr(self, name)[problems])

    def judge(self, step: _Step) -> tuple[Array, Array]:
        """Which problems are solved, and an optimistic estimate of where each would end."""
        parameters, barrier = self.parameters, self.barrier[:, 0]
        steps = self.scores.shape[1]
        self.scores = np.column_stack([self.scores, step.score])[:, -parameters.window :]
        moved = np.ptp(self.scores, axis=1) if steps == parameters.window else np.inf
        settled = np.maximum(moved, barrier) <= parameters.settled * parameters.precision
        solved = settled | (step.centred & (barrier <= parameters.precision))
        # The first step is taken with multipliers that are only a guess.
        distrust = 1 + parameters.distrust * step.decrease / step.score
        predicted = step.decrease * np.where(step.violation > 0, 1, distrust)
        decrease = np.minimum(predicted if steps else np.inf, parameters.patience * moved)
        if self.program.curved and steps:  # a bending valley hides how far it still falls
            gain = self.scores[:, -2] - step.score
            decrease = np.maximum(decrease, parameters.steps_ahead * gain)
        return solved, step.score - decrease - barrier * self.x.shape[1]

    def lower_barrier(self, problems: Array) -> None:
        lower = self.barrier[problems] * self.parameters.barrier_factor
        self.barrier[problems] = np.maximum(lower, self.parameters.precision)

    def step(self) -> _Step:
        """Take one Newton step on the barrier function."""
        program, parameters, hard = self.program, self.parameters, self.hard
        barrier, active, spread = self.barrier, self.active, parameters.dual_spread
        values, jacobian = program.graph.linearize(self.x)
        checkpoint()
        rows, normals = values[:, 1:], jacobian[:, 1:]

        # The Newton system, with the slacks, excesses and multipliers eliminated.
        slack, excess = self._slacks(rows, barrier)
        central = barrier / slack
        duals = np.clip(self.duals, central / spread, central * spread)
        excess_duals = np.maximum(program.penalty - duals[:, hard:], barrier / excess / spread)
        inverse_weights = slack / duals
        inverse_weights[:, hard:] += excess / excess_duals
        weights = active / inverse_weights
        weighted = (normals * weights[:, :, None]).transpose(0, 2, 1)
        hessian = program.graph.hessian(np.hstack([np.ones((len(rows), 1)), -duals * active]))
        downhill = ((central * active)[:, None, :] @ normals)[:, 0] - jacobian[:, 0]
        checkpoint()
        matrix, convex = self._positive_definite(hessian + weighted @ normals)
        direction = np.linalg.solve(matrix, downhill[:, :, None])[:, :, 0]
        change = (normals @ direction[:, :, None])[:, :, 0] * active
        dual_change = (central - duals - weights * change) * active
        excess_change = (barrier + excess * dual_change[:, hard:]) / excess_duals - excess
        excess_change *= active[:, hard:]

        # The line search. Its last trial is no step at all.
        to_hard = self._reach(slack[:, :hard], change[:, :hard])
        to_soft = self._reach(slack[:, hard:], change[:, hard:] + excess_change)
        longest = np.min([to_hard, to_soft, self._reach(excess, excess_change)], 0).clip(max=1)
        past_kinks = np.minimum(to_hard, parameters.overshoot * longest)
        lengths = np.column_stack(
            [np.outer(longest, parameters.backtracks), past_kinks, 0 * longest]
        )
        trials = self.x[:, :, None] + direction[:, :, None] * lengths[:, None, :]
        if program.curved:  # a second-order correction cancels the rows' drift from their tangents
            probe = parameters.probe * longest[:, None]
            probed = program.graph.constraints((self.x + probe * direction)[:, :, None])[:, :, 0]
            drift = np.nan_to_num((probed - rows - probe * change) / probe**2, posinf=0, neginf=0)
            bend = np.linalg.solve(matrix, weighted @ drift[:, :, None])
            trials -= bend * lengths[:, None, :] ** 2
        tried = program.graph.values(trials)
        each, best = np.arange(len(rows)), self._merit(tried).argmin(1)
        self.x, length, reached = trials[each, :, best], lengths[each, best], tried[each, :, best]
        dual_length = np.minimum(
            self._reach(duals, dual_change), self._reach(excess_duals, -dual_change[:, hard:])
        )
        self.duals = duals + np.minimum(dual_length, 1)[:, None] * dual_change

        # A step that damping made short says nothing about how near the optimum is.
        decrement = (direction * downhill).sum(1)
        undamped = 2 * self.damping * (direction**2).sum(1) < decrement + TINY * barrier[:, 0]
        whole = (length >= parameters.whole_step) & (barrier[:, 0] > parameters.precision)
        near = np.where(whole, parameters.whole_decrement, parameters.centred_decrement)
        centred = undamped & (decrement < near * barrier[:, 0])
        self.damping = np.where(
            length < parameters.short_step * longest,
            np.maximum(self.damping * parameters.damping_factor, parameters.least_damping),
            self.damping / parameters.damping_factor,
        )
        decrease = decrement * np.where(length >= parameters.to_boundary, 1, 2)
        decrease[~convex | (self.damping >= parameters.least_damping)] = np.inf
        violation = self._violation(reached[:, 1:])
        return _Step(reached[:, 0] + program.penalty * violation, violation, decrease, centred)

    def _violation(self, rows: Array) -> Array:
        return (np.maximum(-rows[:, self.hard :], 0) * self.active[:, self.hard :]).sum(1)

    def _slacks(self, rows: Array, barrier: Array) -> tuple[Array, Array]:
        """Split each soft row into slack - excess, so as to minimize the barrier function."""
        soft, least = rows[:, self.hard :], barrier / self.program.penalty
        larger = (np.sqrt(soft * soft + 4 * least * least) + np.abs(soft)) / 2
        smaller = least * least / larger
        slack = rows.copy()
        slack[:, self.hard :] = least + np.where(soft > 0, larger, smaller)
        return slack, least + np.where(soft > 0, smaller, larger)

    def _merit(self, values: Array) -> Array:
        """The barrier function at each trial point; infinite outside the hard rows."""
        barrier = self.barrier[:, :, None]
        slack, excess = self._slacks(values[:, 1:], barrier)
        terms = -barrier * np.log(slack)
        terms[:, self.hard :] += self.program.penalty * excess - barrier * np.log(excess)
        merit = values[:, 0] + (self.active[:, None, :] @ terms)[:, 0]
        return np.where(np.isfinite(merit), merit, np.inf)

    def _reach(self, values: Array, changes: Array) -> Array:
        """The longest step that keeps positive values positive."""
        return self.parameters.to_boundary / (-changes / values).max(1, initial=TINY)

    def _positive_definite(self, hessian: Array) -> tuple[Array, Array]:
        """Each Hessian, damped and made positive definite, and whether it was so already.

        Negative curvature, as of a concave cost, is mirrored, which leaves other directions alone.
        """
        identity = np.eye(hessian.shape[1])
        hessian[~np.isfinite(hessian).all((1, 2))] = identity
        damping = (self.damping[:, None, None] + TINY) * identity
        matrix = hessian * (1 + ROUNDING * identity) + damping
        convex = _have_factors(matrix)
        if not convex.all():
            values, vectors = np.linalg.eigh(hessian[~convex])
            values = np.abs(values)[:, None, :]
            values += self.parameters.flat + ROUNDING * values.max(2, keepdims=True)
            matrix[~convex] = (vectors * values) @ vectors.swapaxes(1, 2) + damping[~convex]
        return matrix, convex


def _have_factors(matrices: Array) -> Array:
    """Which matrices have a Cholesky factor.

    NumPy says only whether all of them do. Otherwise the loop is over the shorter axis: each of a
    few large matrices is tried alone, and many small ones are eliminated together.
    """
    with suppress(np.linalg.LinAlgError):
        np.linalg.cholesky(matrices)
        return np.ones(len(matrices), bool)
    if len(matrices) == 1:
        return np.zeros(1, bool)
    if len(matrices) <= matrices.shape[1]:
        return np.concatenate([_have_factors(each[None]) for each in matrices])
    left = matrices.transpose(1, 2, 0).copy()
    for k in range(len(left) - 1):
        left[k + 1 :, k + 1 :] -= left[k + 1 :, k, None] * (left[k, k + 1 :] / left[k, k])
    return np.diagonal(left).min(1) > 0
