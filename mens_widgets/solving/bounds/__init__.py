"""Proven lower bounds on a problem's objective. `docs/pinch.md` gives the proofs."""

from __future__ import annotations

import math

from ...pinch.transfer import Transfers
from ...problem import Problem
from .branching import least_cost
from .groupings import every_grouping, one_pool

#: Points of composite curves that a bound may work through. A count, unlike a time, is the same
#: on every machine.
QUICK_WORK, THOROUGH_WORK = 40_000, 3_000_000
MAX_GROUPINGS = 40_000


def lower_bound(problem: Problem, *, thorough: bool = False) -> float | None:
    """No network costs less than this. None where the bound shows that there is no network.

    With `thorough`, the MSA flows are searched more finely, and each way of dividing the streams
    into separate sub-networks is bounded on its own.
    """
    program = Transfers(problem)
    outcome = program.minimize(program.cost)
    if outcome == "infeasible":
        return None
    operating = program.value(program.cost) if outcome == "solved" else 0.0
    bound = least_cost(problem, one_pool(problem), operating, QUICK_WORK)
    if thorough:
        bound = max(bound, least_cost(problem, one_pool(problem), operating, THOROUGH_WORK))
        if groupings := every_grouping(problem, MAX_GROUPINGS):
            bound = max(bound, least_cost(problem, groupings, operating, THOROUGH_WORK))
    return bound if math.isfinite(bound) else None
