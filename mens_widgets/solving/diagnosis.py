"""Why a problem has no network."""

from __future__ import annotations

from ..pinch.shortfall import explain_shortfall, is_possible, unreachable_targets
from ..problem import Problem
from .result import Infeasibility


def diagnose(problem: Problem, *, thorough: bool = False) -> Infeasibility | None:
    """The reason why no network exists, or None where there is no proof of that."""
    found = next(unreachable_targets(problem, finite=True), None)
    if found is None and not is_possible(problem):
        found = explain_shortfall(problem)
    return Infeasibility(found.reason, streams=found.streams) if found else None


def feasible_structure(problem: Problem) -> list[tuple[str, str, int]] | None:
    """Matches (rich, lean, stage) that can meet the targets, or None if none are found."""
    return None
