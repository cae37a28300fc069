"""Proven lower bounds on a problem's objective."""

from __future__ import annotations

from ..pinch.transfer import Transfers
from ..problem import Problem


def lower_bound(problem: Problem, *, thorough: bool = False) -> float | None:
    """No network costs less than this. None if pinch analysis shows that there is no network."""
    program = Transfers(problem)
    if program.minimize(program.cost) != "solved":
        return None
    capital, charges = problem.law.costs(0.0, len(problem.rich))
    return float(problem.objective(capital, charges, program.value(program.cost)))
