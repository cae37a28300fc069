"""Checks that span several parts of a problem."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from ..schema import Complaint, Record, of, suggestion
from ..units import FLOW_UNITS

if TYPE_CHECKING:
    from .problem import Problem

MAX_RICH, MAX_LEAN, MAX_COMPONENTS = 60, 30, 10


def inconsistencies(problem: Problem) -> list[Complaint]:
    """The faults of the first group that has any: later groups rely on earlier ones."""
    for check in (_counts, _names, _component_tables, _values):
        if found := list(check(problem)):
            return found
    return []


def _at(record: Record, field: str, text: str) -> Complaint:
    return Complaint(record.place(dict(record)), field, text)


def _counts(problem: Problem) -> Iterator[Complaint]:
    for field, limit in (("rich", MAX_RICH), ("lean", MAX_LEAN), ("components", MAX_COMPONENTS)):
        count = len(getattr(problem, field))
        if count == 0:
            yield _at(problem, field, "there is none. Add at least one.")
        elif count > limit:
            yield _at(problem, field, f"{count} is past the limit. Use at most {limit}.")
    if problem.flow_unit not in FLOW_UNITS:
        hint = suggestion(problem.flow_unit, FLOW_UNITS)
        yield _at(problem, "flow_unit", f"{problem.flow_unit!r} is not a known unit. {hint}")


def _names(problem: Problem) -> Iterator[Complaint]:
    taken = set()
    for stream in problem.streams:
        if stream.name in taken:
            yield _at(stream, "name", "two streams have this name. Rename one.")
        taken.add(stream.name)
    for component, count in Counter(problem.components).items():
        if count > 1:
            yield _at(problem, "components", f"{component} is listed twice. Remove one.")
    options = problem.options
    mentions: list[tuple[Record, str, tuple[str, str]]] = [
        *((options, "forbidden", pair) for pair in options.forbidden),
        *((options, "required", pair) for pair in options.required),
        *((match, "", (match.rich, match.lean)) for match in problem.match),
    ]
    for record, field, pair in mentions:
        for side, name in zip(("rich", "lean"), pair, strict=True):
            known = [stream.name for stream in getattr(problem, side)]
            if name not in known:
                text = f"there is no {side} stream {name!r}. {suggestion(name, known)}"
                yield _at(record, field or side, text)
    for (rich, lean), count in Counter((m.rich, m.lean) for m in problem.match).items():
        if count > 1:
            yield _at(problem, "match", f"{rich}-{lean} has {count} entries. Merge them.")


def _component_tables(problem: Problem) -> Iterator[Complaint]:
    law = [problem.exchanger] if problem.exchanger else []
    for record in (*problem.streams, *problem.match, *law):
        for field, value in record:
            if not isinstance(value, Mapping):
                continue
            for name in value:
                if name not in problem.components:
                    hint = suggestion(name, problem.components)
                    yield _at(record, field, f"{name!r} is not a component. {hint}")
            if missing := [name for name in problem.components if name not in value]:
                yield _at(record, field, f"no value for {', '.join(missing)}. Add one.")


def _values(problem: Problem) -> Iterator[Complaint]:
    yield from _compositions(problem)
    yield from _curve_ranges(problem)
    yield from _costs(problem)
    for match in problem.match:
        if match.min_load and (match.rich, match.lean) in problem.options.forbidden:
            yield _at(match, "min_load", "this match is forbidden. Allow it, or remove min_load.")


def _compositions(problem: Problem) -> Iterator[Complaint]:
    for rich in problem.rich:
        if not any(rich.duty(component) for component in problem.components):
            text = f"{rich.target} is not below the supply, {rich.supply}. Lower the target."
            yield _at(rich, "target", text)
    for lean in problem.lean:
        room = [lean.limit(c) - of(lean.supply, c) for c in problem.components]
        if min(room) < 0 or max(room) == 0:
            text = f"{lean.target or 0} is not above the supply, {lean.supply}. Raise the target."
            yield _at(lean, "target", text)


def _curve_ranges(problem: Problem) -> Iterator[Complaint]:
    owners = [(lean, lean.curve, lean) for lean in problem.lean]
    pairs = [(match, match.curve, problem.lean_stream(match.lean)) for match in problem.match]
    for record, curve, lean in (*owners, *pairs):
        for component in problem.components if curve is not None else ():
            assert curve is not None
            points = of(curve, component)
            low = of(lean.supply, component)
            high = low if lean.target is None else lean.limit(component)
            if points[0][0] > low or points[-1][0] < high:
                text = (
                    f"its points for {component} cover x = {points[0][0]:g} to {points[-1][0]:g}, "
                    f"but {lean.name} runs from {low:g} to {high:g}. Add points to cover that."
                )
                yield _at(record, "curve", text)


def _costs(problem: Problem) -> Iterator[Complaint]:
    economics, law = problem.economics, problem.exchanger
    priced = [lean.name for lean in problem.lean if lean.price]
    if priced and economics.hours_per_year is None:
        text = f"the price of {priced[0]} needs it. Add it, such as 8150."
        yield _at(economics, "hours_per_year", text)
    if law is None:
        return
    for field, text in law.check_flow_unit(problem.flow_unit):
        yield _at(law, field, text)
    if problem.options.objective == "capital":
        if not law.has_capital:
            text = f'{law.type} has annual charges but no capital cost. Use "tac".'
            yield _at(problem.options, "objective", text)
    elif law.has_capital and economics.annualization is None:
        text = f"the capital cost of {law.type} needs it. Add it, such as 0.225."
        yield _at(economics, "annualization", text)
