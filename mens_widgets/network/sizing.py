"""Driving forces along one column, and the size that they call for."""

from __future__ import annotations

import math
from collections.abc import Mapping
from itertools import pairwise

from ..exchangers import Duty, Law
from ..problem import Equilibrium, Problem
from .design import Exchanger
from .profile import Ends

#: Needs within this share of each other are the same: an optimum often has two that bind.
TIE = 1e-4


def driving_forces(equilibrium: Equilibrium, ends: Ends) -> list[tuple[float, float]]:
    """(x, y - y*) at the lean inlet, at each breakpoint inside, and at the lean outlet."""
    xs = equilibrium.knots(ends.x_in, ends.x_out)
    ys = [*map(ends.y_at, xs[:-1]), ends.y_in]
    return [(x, y - equilibrium.y(x)) for x, y in zip(xs, ys, strict=True)]


def needed_sizes(problem: Problem, unit: Exchanger, ends: Mapping[str, Ends]) -> dict[str, float]:
    """The size that each component needs: infinite without a positive driving force."""
    curves = {c: problem.equilibrium(unit.rich, unit.lean, c) for c in problem.components}
    return {c: size_along(problem.law, curves[c], unit, c, unit.load[c], ends[c]) for c in curves}


def controlling_component(problem: Problem, unit: Exchanger, ends: Mapping[str, Ends]) -> str:
    """The component that sets a column's size, or several that need the same size."""
    needs = needed_sizes(problem, unit, ends)
    return ", ".join(c for c, need in needs.items() if need >= max(needs.values()) * (1 - TIE))


def size_along(
    law: Law, equilibrium: Equilibrium, unit: Exchanger, component: str, load: float, ends: Ends
) -> float:
    """The size that moves a load at the unit's flows, summed over the curve's straight pieces."""
    if load == 0:
        return 0.0
    forces = driving_forces(equilibrium, ends)
    if min(load, unit.rich_flow, unit.lean_flow, *(force for _, force in forces)) <= 0:
        return math.inf
    size = 0.0
    for (x_low, lean_end), (x_high, rich_end) in pairwise(forces):
        # Changes come from the load, since a trace vanishes in a difference of compositions.
        part = load if len(forces) == 2 else load * (x_high - x_low) / (ends.x_out - ends.x_in)
        lean_change = equilibrium.slope((x_low + x_high) / 2) * part / unit.lean_flow
        duty = Duty(part, rich_end, lean_end, part / unit.rich_flow, lean_change)
        size += float(law.size(duty, component))
    return size
