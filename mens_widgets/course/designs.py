"""A student's design, in any form that it is given, checked afresh against a problem."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ..network import Check, Network, build_network, check_network
from ..problem import Problem
from ..schema import InputError
from ..solving.result import Result


def check_design(problem: Problem, design: Any) -> Check:
    """`design` is a Result, a Check, a network or its dict, or (rich, lean, stage, load) rows.

    Sizes are calculated again, so a design cannot claim columns smaller than its loads need.
    """
    if isinstance(design, Result | Check):
        design = design.network
        if design is None:
            raise InputError("This result holds no network. Solve a feasible problem first.")
    if isinstance(design, Network):
        design = design.to_dict()
    rows, flows = design, None
    if isinstance(design, Mapping):
        rows, flows = design.get("exchangers"), design.get("lean_flows")
    if not isinstance(rows, list | tuple) or not rows:
        raise InputError(
            "This is not a design. Give a result, a workbench's design, "
            "or a list of (rich, lean, stage, load)."
        )
    rows = [{**row, "size": None} if isinstance(row, Mapping) else row for row in rows]
    return check_network(problem, build_network(problem, rows, flows))


def cost_text(problem: Problem, cost: float) -> str:
    """A value of the problem's objective, with its unit."""
    return f"{cost:,.0f} {'$' if problem.options.objective == 'capital' else '$/yr'}"
