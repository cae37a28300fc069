"""Why a problem has no network, and the smallest change that gives it one."""

from __future__ import annotations

from ...pinch.targeting import require_problem
from ...problem import Problem
from ..result import Infeasibility
from .obstacles import quick_obstacle, structural_obstacle
from .remedies import find_remedy
from .witness import feasible_network, feasible_structure

__all__ = ["diagnose", "feasible_network", "feasible_structure"]


def diagnose(problem: Problem, *, thorough: bool = False) -> Infeasibility | None:
    """The reason why no network exists, or None where there is no proof of that.

    Pinch analysis and counting answer at once. With `thorough`, a mixed-integer program also
    tests the stages and the limits on units, which can take seconds.
    """
    require_problem(problem)
    obstacle = quick_obstacle(problem)
    if obstacle is None and thorough:
        obstacle = structural_obstacle(problem)
    if obstacle is None:
        return None
    remedy, repaired = find_remedy(problem, obstacle, thorough=thorough)
    return Infeasibility(obstacle.reason, remedy, obstacle.streams, repaired)
