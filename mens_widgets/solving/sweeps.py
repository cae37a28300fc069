"""Solve one problem for many values of a parameter."""

from __future__ import annotations

import inspect
import threading
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import TYPE_CHECKING, Any

from ..network import Network
from ..problem import Problem
from ..schema import InputError, of, suggestion
from .api import solve
from .cases import Failure, Runner, progress_bar
from .parameters import changed, locate, unit_of, value_of
from .result import Result
from .sharing import reoptimized, structure, with_best_of

if TYPE_CHECKING:
    import pandas as pd

MAX_CASES = 500
#: Lower than a single solve's, because the cases learn from each other.
EFFORT = 0.3
#: How many structures of other cases each case tries with its own loads.
BORROWED = 3

_LABELS = {"stages": "Stages", "epsilon": "ε", "forbidden": "Forbidden match"}
_NUMBERS = ("tac", "tcc", "lower_bound")


@dataclass
class _Case:
    value: Any
    problem: Problem | None = None
    result: Result | None = None
    error: str = ""

    @property
    def network(self) -> Network | None:
        return self.result.network if self.result else None


def sweep(
    problem: Problem,
    over: str,
    values: Iterable[Any] | None = None,
    *,
    executor: Any = None,
    processes: int | None = None,
    progress: bool = True,
    stop: threading.Event | None = None,
    on_case: Callable[[pd.DataFrame], None] | None = None,
    **solve_options: Any,
) -> pd.DataFrame:
    """One row for each value: its status, costs, bound, unit count, error and result.

    `over` is "stages", "epsilon", "forbidden" (each match in turn) or a name such as "L3.price".
    Each case ends with the cheapest network of the whole sweep that is valid in it.
    `on_case` gets the table so far. `stop`, or an interrupt, returns the cases that have ended.
    """
    options = _checked(problem, solve_options)
    cases = _cases(problem, over, values)
    to_solve = {n: (case.problem, options) for n, case in enumerate(cases) if case.problem}
    bar = progress_bar(len(to_solve), f"Sweep of {over}", progress)

    def record(case: _Case, result: Result) -> None:
        others = [each for each in cases if each.result and each is not case]
        case.result = with_best_of(result, [each.network for each in others if each.network])
        for other in others:
            if other.result and case.network:
                other.result = with_best_of(other.result, [case.network])

    def announce() -> None:
        bar.update()
        if on_case:
            on_case(_table(problem, over, cases, "pending"))

    with bar, Runner(executor, processes, stop) as runner, suppress(KeyboardInterrupt):
        found: dict[int, Network] = {}
        for n, outcome in runner.run(_solve_case, to_solve):
            if isinstance(outcome, Failure):
                cases[n].error = outcome.message
            else:
                found |= {n: outcome.network} if outcome.network else {}
                record(cases[n], outcome)
            announce()
        second = _second_round(cases, found)
        bar.total += len(second)
        for n, outcome in runner.run(reoptimized, second):
            if not isinstance(outcome, Failure):  # the case still has its first result
                record(cases[n], outcome)
            announce()
    return _table(problem, over, cases, "stopped")


def _solve_case(problem: Problem, options: Mapping[str, Any]) -> Result:
    result = solve(problem, processes=0, **options)
    if result.ending == "stopped":  # `solve` caught an interrupt that was meant for the sweep
        raise KeyboardInterrupt
    return result


def _second_round(cases: list[_Case], found: Mapping[int, Network]) -> dict[int, tuple[Any, ...]]:
    """For each case, the other structures that the cases nearest to it found."""
    work = {}
    for n, case in enumerate(cases):
        if case.result is None or case.result.status in ("optimal", "infeasible"):
            continue
        problem = case.result.problem
        borrowed: dict[frozenset[tuple[str, str, int]], Network] = {}
        nearest = [found[k] for k in sorted(found, key=lambda k: (abs(k - n), k))]
        for network in filter(None, [case.network, *nearest]):
            matches = structure(network)
            if all(k in problem.open_stages(rich, lean) for rich, lean, k in matches):
                borrowed.setdefault(matches, network)
        if n in found:
            borrowed.pop(structure(found[n]), None)
        if borrowed:
            work[n] = case.result, list(borrowed.values())[:BORROWED]
    return work


def _checked(problem: Any, options: dict[str, Any]) -> dict[str, Any]:
    if not isinstance(problem, Problem):
        raise InputError(f'{problem!r:.60} is not a problem. Give one, such as example("ammonia").')
    problem.law  # noqa: B018 (raises where there is no exchanger type)
    known = inspect.signature(solve).parameters.keys() - {"problem", "on_result"}
    for name in options.keys() - known:
        raise InputError(f"A sweep has no option {name!r}. {suggestion(name, sorted(known))}")
    return {"effort": EFFORT} | options


def _cases(problem: Problem, over: str, values: Iterable[Any] | None) -> list[_Case]:
    locate(problem, over)
    if values is None:
        values = _usual_values(problem, over)
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise InputError(f"{values!r:.60} is not a list of values. Give one such as [2, 3, 4].")
    given = [v.item() if hasattr(v, "item") else v for v in islice(values, MAX_CASES + 1)]
    if not 0 < len(given) <= MAX_CASES:
        raise InputError(f"Give from 1 to {MAX_CASES} values to sweep.")
    cases = [_Case(value) for value in given]
    for case in cases:
        try:
            if over == "forbidden":
                rich, lean = _pair(problem, case.value)
                case.value, case.problem = f"{rich}-{lean}", problem.forbid(rich, lean)
            else:
                case.problem = changed(problem, {over: case.value})
        except InputError as error:
            case.error = str(error)
    if all(case.error for case in cases):
        raise InputError(cases[0].error)
    return [_Case("none", problem), *cases] if over == "forbidden" else cases


def _pair(problem: Problem, value: Any) -> tuple[str, str]:
    pairs = {f"{r.name}-{s.name}": (r.name, s.name) for r in problem.rich for s in problem.lean}
    if isinstance(value, list | tuple) and len(value) == 2:
        return value[0], value[1]
    if str(value) not in pairs:
        raise InputError(f"There is no match {value!r:.60}. {suggestion(value, pairs)}")
    return pairs[value]


def _usual_values(problem: Problem, over: str) -> list[Any]:
    if over == "stages":
        return list(range(1, min(problem.stages, 7) + 2))
    if over == "forbidden":
        pairs = [(rich.name, lean.name) for rich in problem.rich for lean in problem.lean]
        return [p for p in pairs if problem.open_stages(*p) and p not in problem.required_pairs]
    now, factors = value_of(problem, over), [0.8, 0.9, 1, 1.1, 1.2]
    if over == "epsilon" or over.endswith("price"):
        factors = [0.25, 0.5, 1, 2, 4]
    if over == "epsilon" and not now:
        rooms = [  # how far ε can rise before a rich target is out of every MSA's reach
            max(
                problem.equilibrium(rich.name, lean.name, c).x(of(rich.target, c))
                - of(lean.supply, c)
                for lean in problem.lean
            )
            for rich in problem.rich
            for c in problem.components
        ]
        now, factors = float(f"{max(min(rooms), 0):.1g}"), [0, 0.05, 0.1, 0.2, 0.4, 0.6]
    if not isinstance(now, float) or not now:
        raise InputError(f"{over} has no single value to start from. Give the values to sweep.")
    return [now if factor == 1 else float(f"{now * factor:.4g}") for factor in factors]


def _table(problem: Problem, over: str, cases: list[_Case], unfinished: str) -> pd.DataFrame:
    import pandas as pd

    results = [case.result for case in cases]
    frame = pd.DataFrame({over: [case.value for case in cases]})
    frame["status"] = [
        case.result.status if case.result else "failed" if case.error else unfinished
        for case in cases
    ]
    for name in _NUMBERS:
        frame[name] = pd.Series([getattr(each, name, None) for each in results], dtype=float)
    counts = [len(case.network.exchangers) if case.network else None for case in cases]
    frame["units"] = pd.Series(counts, dtype="Int64")
    frame["error"] = [
        case.error or str(getattr(case.result, "infeasibility", None) or "") for case in cases
    ]
    frame["result"] = pd.Series(results, dtype=object)
    unit = unit_of(problem, over)
    label = _LABELS.get(over, over.replace(".", " ").replace("_", " "))
    label = f"{label} ({unit})" if unit else label
    frame.attrs = {"over": over, "label": label, "objective": problem.options.objective}
    return frame
