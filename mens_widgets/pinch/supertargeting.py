"""Supertargets: capital and total cost before any design, after Hallale and Fraser's method."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..exchangers import NUMERIC, Duty, log_mean
from ..problem import Problem
from ..schema import Complaint, InputError, as_number, suggestion
from .intervals import touching
from .levels import (
    Array,
    Span,
    lean_scales,
    lean_spans,
    levels_of,
    pick_component,
    process_flows,
    rich_spans,
    total_below,
)
from .shortfall import InfeasibleError, explain_shortfall
from .targeting import cheapest_flows, count_units, require_problem
from .transfer import Transfers
from .vertical import Slices, vertical_slices

if TYPE_CHECKING:
    import pandas as pd

POINTS, MAX_POINTS = 41, 2000
#: The default range covers the values whose cost is within this factor of the least.
WORTH_SHOWING = 1.3

#: Slices are sized by the log mean: Chen's would depend on where the slices happen to be cut.
EXACT = replace(NUMERIC, chen_mean=log_mean)


class Supertarget(NamedTuple):
    """All NaN where the MSAs cannot meet the targets. Sizes are infinite where curves touch."""

    units: float = math.nan
    size: float = math.nan
    capital: float = math.nan
    operating: float = math.nan
    tac: float = math.nan


def supertargets(
    problem: Problem,
    against: str = "epsilon",
    values: Iterable[float] | None = None,
    component: str | None = None,
) -> pd.DataFrame:
    """Targets for units, size and cost, against "epsilon" or against the flow of a named MSA.

    Without `values`, the range is chosen around the least cost. Without `component`, each row is
    for the component that costs most. Raises `NoCompositesError` where there are no composites.
    """
    import pandas as pd  # slow to import, and solver processes need none

    require_problem(problem)
    problem.law  # noqa: B018 (raises where there is no exchanger type)
    names = [lean.name for lean in problem.lean]
    if against not in ["epsilon", *names]:
        text = (
            f"{against!r:.60} is not epsilon or an MSA. {suggestion(against, ['epsilon', *names])}"
        )
        raise InputError(Complaint("supertargets", "against", text))
    components = problem.components if component is None else (pick_component(problem, component),)
    for each in components:
        lean_scales(problem, each)

    def target_at(value: float) -> Supertarget:
        if against == "epsilon":
            return _supertarget(problem.with_options(epsilon=value), components, {})
        return _supertarget(problem, components, {against: value})

    if values is None:
        swept = _around_least_cost(target_at, _whole_range(problem, against))
    else:
        swept = _read_values(values)
    frame = pd.DataFrame([target_at(value) for value in swept], columns=Supertarget._fields)
    frame.insert(0, "epsilon" if against == "epsilon" else f"{against}.flow", swept)
    return frame


def _read_values(values: Any) -> list[float]:
    try:
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise ValueError("give a list of numbers, or leave it out.")
        numbers = [
            as_number(value) for value, _ in zip(values, range(MAX_POINTS + 1), strict=False)
        ]
        if not 0 < len(numbers) <= MAX_POINTS or min(numbers) < 0:
            raise ValueError(f"give 1 to {MAX_POINTS} numbers, none of them negative.")
    except ValueError as error:
        raise InputError(Complaint("supertargets", "values", str(error))) from None
    return numbers


def _whole_range(problem: Problem, against: str) -> Array:
    """Values in geometric steps away from the one at which the columns are largest."""
    if against == "epsilon":
        problem = problem.with_options(epsilon=0.0)
    elif problem.lean_stream(against).flow:
        problem = problem.with_stream(against, flow=None)
    program = Transfers(problem)
    if program.minimize({} if against == "epsilon" else {program.flows[against]: 1.0}) != "solved":
        raise InfeasibleError(explain_shortfall(problem).reason)
    if against == "epsilon":
        widest = max(
            scale.x(span.levels[-1])
            for c in problem.components
            for scale in lean_scales(problem, c).values()
            for span in rich_spans(problem, c)
        )
        return min(widest, 0.99) * np.geomspace(1e-6, 1, POINTS // 2)
    least, most = program.values[program.flows[against]], problem.lean_stream(against).flow_range[1]
    reach = min(most - least, 30 * (least or program.typical_flow(against)))
    return least + reach * np.array([0.0, *np.geomspace(1e-4, 1, POINTS // 2)])


def _around_least_cost(target_at: Callable[[float], Supertarget], trials: Array) -> list[float]:
    costs = np.array([target_at(value).tac for value in trials.tolist()])
    if not np.isfinite(costs).any():
        return sorted(set(trials.tolist()))
    near = np.flatnonzero(costs <= WORTH_SHOWING * np.nanmin(costs))
    low, high = trials[max(near[0] - 1, 0)], trials[min(near[-1] + 1, len(trials) - 1)]
    if math.isnan(target_at(high).tac):  # close in on the last value that can work
        beyond, high = high, trials[near[-1]]
        for _ in range(8):
            middle = (high + beyond) / 2
            high, beyond = (high, middle) if math.isnan(target_at(middle).tac) else (middle, beyond)
    # The steps start small, since the cost falls steeply on leaving a pinch.
    return sorted(set((low + (high - low) * np.linspace(0.02, 1, POINTS) ** 1.5).tolist()))


def _supertarget(
    problem: Problem, components: Sequence[str], given: dict[str, float]
) -> Supertarget:
    """MSAs that are paid for run at their target flows, and free process MSAs in full."""
    for name, flow in given.items():
        problem = problem.with_stream(name, flow=max(flow, 1e-30))
    program = Transfers(problem)
    if program.minimize({}) != "solved":
        return Supertarget()
    flows = cheapest_flows(program, components[0])[0]
    flows |= {n: flow for n, flow in process_flows(problem).items() if not problem.annual_price(n)}
    flows |= given
    operating = sum(problem.annual_price(name) * flow for name, flow in flows.items())
    found = [_for_component(problem, c, flows, operating) for c in components]
    return max(found, key=lambda target: (target.tac, target.capital))


def _for_component(
    problem: Problem, component: str, flows: dict[str, float], operating: float
) -> Supertarget:
    law, rich = problem.law, rich_spans(problem, component)
    if not rich:
        return Supertarget(0, 0.0, 0.0, operating, operating)
    practical = _filled(lean_spans(problem, component, flows), sum(span.load for span in rich))
    pinches = touching(rich, practical)
    units = count_units([*rich, *practical], pinches)

    lean = lean_spans(problem.with_options(epsilon=0.0), component, flows)
    rich_levels, lean_levels = levels_of(rich), levels_of(lean)
    need, room = total_below(rich, rich_levels), total_below(lean, lean_levels)
    slices = vertical_slices(rich_levels, need[None], lean_levels, room[None])
    if not slices.possible[0] or (pinches and not problem.options.epsilon):
        return Supertarget(units, math.inf, math.inf, operating, math.inf)

    columns = [
        (size, problem.rich_stream(span.name).flow)
        for span in rich
        for size in _column_sizes(problem, component, span, slices, pinches)
    ]
    total = sum(float(law.measure(size, flow, problem.flow_unit)) for size, flow in columns)
    capital, charges = law.costs(total, units)
    tac = (problem.economics.annualization or 0) * capital + charges + operating
    return Supertarget(units, sum(size for size, _ in columns), capital, operating, tac)


def _filled(lean: list[Span], load: float) -> list[Span]:
    """The MSAs up to the level at which they hold `load`."""
    levels = levels_of(lean)
    room = total_below(lean, levels)
    above = min(int(np.searchsorted(room, load * (1 - 1e-7))), len(levels) - 1)
    top = float(np.interp(load, room[above - 1 : above + 1], levels[above - 1 : above + 1]))
    spans = []
    for span in lean:
        kept = np.array([*(y for y in span.levels[:-1] if y < top), min(top, span.levels[-1])])
        if (loads := span.below(kept))[-1] > 0:
            spans.append(Span(span.name, tuple(kept.tolist()), tuple(loads.tolist())))
    return spans


def _column_sizes(
    problem: Problem, component: str, span: Span, slices: Slices, pinches: Sequence[float]
) -> list[float]:
    """A rich stream passes through each slice in its range, in one column per pinch region."""
    middles = (slices.rich_low + slices.rich_high) / 2
    mine = (slices.load > 0) & (span.levels[0] < middles) & (middles < span.levels[-1])
    rich_change = (slices.rich_high - slices.rich_low)[mine]
    lean_change = np.maximum((slices.lean_high - slices.lean_low)[mine], 1e-12 * rich_change)
    load = problem.rich_stream(span.name).flow * rich_change
    rich_end, lean_end = (force[mine] for force in slices.forces)
    duty = Duty(load, rich_end, lean_end, rich_change, lean_change)
    regions = np.searchsorted(sorted(pinches), middles[mine])
    sizes = np.bincount(regions, problem.law.size(duty, component, EXACT))
    sizes = sizes[sizes > 1e-6 * sizes.sum()]
    return (np.ceil(sizes * (1 - 1e-9)) if problem.law.whole else sizes).tolist()
