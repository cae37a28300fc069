"""Find the smallest change that removes an obstacle, and confirm it with a network."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from ...pinch.levels import listed
from ...pinch.shortfall import Obstacle
from ...problem import Problem
from .changes import Change, possible_changes
from .obstacles import is_clear, quick_obstacle
from .witness import any_network

MAX_CHANGES = 6
#: At its pinch limit a problem needs endless columns or stages, so larger changes are tried too.
WIDER = (0.01, 0.03, 0.07, 0.2, 0.5)
#: How many searches for a network may be spent on the limits of the superstructure.
QUICK_TRIALS, THOROUGH_TRIALS = 12, 30

LAST_RESORT = {
    "equilibrium": "Add a leaner MSA, or raise the targets.",
    "capacity": "Add an external MSA, or raise the targets.",
}


class Step(NamedTuple):
    """A change, and which of its values is taken."""

    change: Change
    number: int

    @property
    def value(self) -> Any:
        return self.change.values[self.number]

    @property
    def problem(self) -> Problem:
        return self.change.apply(self.value)

    def wider(self, extra: float) -> Step:
        sizes = self.change.sizes
        return Step(
            self.change, min(bisect_left(sizes, sizes[self.number] + extra), len(sizes) - 1)
        )


def find_remedy(
    problem: Problem, obstacle: Obstacle, *, thorough: bool
) -> tuple[str, Problem | None]:
    """The remedy in words, and the problem with it applied if one is known."""
    if obstacle.cause == "structure":
        steps = _loosen_structure(problem, obstacle, thorough)
        confirmed = True
    else:
        steps, confirmed = _confirmed(_clear_quick_obstacles(problem, obstacle), obstacle, thorough)
    if not steps:
        return LAST_RESORT.get(
            obstacle.cause, "Allow more stages and units, or lift restrictions."
        ), None
    firsts = {step.change.name: step.change for step in reversed(steps)}
    finals = {step.change.name: step.value for step in steps}
    text = listed(firsts[name].describe(value) for name, value in finals.items())
    outcome = "A network then exists."
    if not confirmed:
        outcome = "Pinch analysis then finds no obstacle; solve to see whether the stages suffice."
    return f"{text[0].upper()}{text[1:]}. {outcome}", steps[-1].problem


def _clear_quick_obstacles(problem: Problem, obstacle: Obstacle) -> list[Step]:
    """One change that clears every obstacle, or else one for each obstacle in turn."""
    steps: list[Step] = []
    for _ in range(MAX_CHANGES):
        changes = possible_changes(problem, obstacle)
        if step := _smallest(changes, is_clear):
            return [*steps, step]
        if not (step := _smallest(changes, partial(_is_past, obstacle))):
            break
        steps, problem = [*steps, step], step.problem
        if (following := quick_obstacle(problem)) is None:
            return steps
        obstacle = following
    return []


def _is_past(obstacle: Obstacle, problem: Problem) -> bool:
    found = quick_obstacle(problem)
    if found is None or found.cause != obstacle.cause:
        return True
    same = (found.streams, found.component) == (obstacle.streams, obstacle.component)
    return obstacle.cause != "capacity" and not same


def _smallest(changes: list[Change], works: Callable[[Problem], bool]) -> Step | None:
    """Bisect each change, among its values that would beat the best so far."""
    best, least = None, math.inf
    for change in changes:
        fails, passes = -1, bisect_left(change.sizes, least) - 1
        if passes < 0 or not works(Step(change, passes).problem):
            continue
        while passes - fails > 1:
            middle = (fails + passes) // 2
            fails, passes = (
                (fails, middle) if works(Step(change, middle).problem) else (middle, passes)
            )
        best, least = Step(change, passes), change.sizes[passes]
    return best


def _confirmed(steps: list[Step], obstacle: Obstacle, thorough: bool) -> tuple[list[Step], bool]:
    """The steps, taken further if that is what a real network needs, and whether one was found."""
    if not steps:
        return steps, False
    *earlier, last = steps
    tried = {step.number: step for step in (last, *map(last.wider, WIDER))}
    for step in tried.values():
        if any_network(step.problem, thorough=thorough):
            return [*earlier, step], True
    more = _loosen_structure(last.problem, obstacle._replace(cause="structure"), thorough)
    return [*steps, *more], bool(more)


def _loosen_structure(problem: Problem, obstacle: Obstacle, thorough: bool) -> list[Step]:
    """The smallest change with which a network is found; failing that, two of them."""
    trials = THOROUGH_TRIALS if thorough else QUICK_TRIALS

    def works(changed: Problem) -> bool:
        nonlocal trials
        if not is_clear(changed) or (trials := trials - 1) < 0:
            return False
        return any_network(changed, thorough=False) is not None

    changes = possible_changes(problem, obstacle)
    if step := _smallest(changes, works):
        return [step]
    for change in changes[:2]:
        loosest = Step(change, len(change.values) - 1)
        if second := _smallest(possible_changes(loosest.problem, obstacle), works):
            for alone in (each for each in changes if each.name == second.change.name):
                first = Step(alone, second.number)
                if smaller := _smallest(possible_changes(first.problem, obstacle), works):
                    return [first, smaller]
            return [loosest, second]
    return []
