"""`solve` and `optimize_loads`."""

from __future__ import annotations

import math
import numbers
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ..network import Check, Network
from ..problem import Problem
from ..schema import Complaint, InputError
from .progress import Progress
from .result import Result
from .search.crew import ISLANDS, warm_up
from .strategies import run_pyomo, run_search

__all__ = ["optimize_loads", "solve", "warm_up"]

#: Seconds that a Pyomo solver gets when no limit is given. The search ends by itself.
PYOMO_TIME_LIMIT = 60.0


def solve(
    problem: Problem,
    *,
    solver: str = "search",
    time_limit: float | None = None,
    seed: int = 0,
    effort: float = 1.0,
    start: Result | Check | Network | None = None,
    on_result: Callable[[Result], None] | None = None,
    stop: threading.Event | None = None,
    processes: int | None = None,
) -> Result:
    """Find the cheapest network. It is checked, and comes with a proven lower bound.

    `solver` is "search", "scip" (the plain model), "prove" (the search, then SCIP from its
    network and bound) or any name that Pyomo knows. The same `seed`, `effort` and `start` give
    the search the same network; `time_limit`, in seconds, and `stop` only cut it short.
    `on_result` is called with each better network or bound. `processes=0` uses no other process.
    """
    _check_problem(problem)
    _check_number("effort", effort)
    if time_limit is not None:
        _check_number("time_limit", time_limit)
    for name, value in (("seed", seed), ("processes", processes or 0)):
        if not isinstance(value, numbers.Integral) or value < 0:
            raise InputError(Complaint("solve", name, "give a whole number, 0 or more."))
    if time_limit is None and solver != "search":
        time_limit = PYOMO_TIME_LIMIT

    progress = Progress(problem, solver, time_limit, on_result, stop)
    if solver in ("search", "prove"):
        network = None if start is None else _network_of(start, "start")
        run_search(
            progress, int(seed), effort, network, ISLANDS if processes is None else processes
        )
    if solver != "search":
        run_pyomo(progress, solver, int(seed))
    return progress.finish()


def optimize_loads(problem: Problem, network: Result | Check | Network) -> Result:
    """The best loads and flows for a network's own matches and stages."""
    from .bounds import lower_bound
    from .search.fixed import best_loads

    _check_problem(problem)
    started = time.perf_counter()
    found = best_loads(problem, _network_of(network, "network") or Network((), {}))
    result = Result(problem, solver="fixed structure")
    if isinstance(found, Network):
        result = replace(result, network=found, lower_bound=lower_bound(problem))
    else:
        result = replace(result, notes=found)
    return replace(result, seconds=time.perf_counter() - started)


def _check_problem(problem: Any) -> None:
    if not isinstance(problem, Problem):
        raise InputError(
            f"{problem!r:.60} is not a Problem. Make one with example(name) or load_problem(path)."
        )
    problem.law  # noqa: B018 (raises where there is no exchanger type)


def _check_number(name: str, value: Any) -> None:
    if not isinstance(value, numbers.Real) or not 0 < float(value) < math.inf:
        raise InputError(
            Complaint("solve", name, f"{value!r:.60} will not do. Give a number above 0.")
        )


def _network_of(value: Any, name: str) -> Network | None:
    if isinstance(value, Result | Check):
        return value.network
    if not isinstance(value, Network):
        raise InputError(Complaint("", name, "give a Result, or a network from build_network."))
    return value
