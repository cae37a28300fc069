"""Complete a design from its matches and loads: MSA flows, branch flows and sizes."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ..problem import LeanStream, Problem
from ..problem.settings import MAX_STAGES
from ..schema import (
    Complaint,
    Count,
    InputError,
    Name,
    NonNegative,
    NonNegatives,
    Positive,
    Record,
    as_number,
    of,
)
from .design import Exchanger, Network
from .profile import follow_streams
from .sizing import needed_sizes

MAX_EXCHANGERS = 1000

#: A need this close above a whole number of stages is rounding error, not another stage.
WHOLE_SLACK = 1e-6


class Placement(Record):
    """An exchanger as a person gives it. What is left out is calculated."""

    rich: Name
    lean: Name
    stage: Count
    load: NonNegatives
    rich_flow: Positive | None = None
    lean_flow: NonNegative | None = None
    size: NonNegative | None = None

    @classmethod
    def place(cls, values: Mapping[str, Any]) -> str:
        return f"Exchanger {values.get('rich', '?')!s:.60}-{values.get('lean', '?')!s:.60}"


def build_network(
    problem: Problem,
    exchangers: Iterable[Mapping[str, Any] | Sequence[Any] | Exchanger],
    lean_flows: Mapping[str, float] | None = None,
) -> Network:
    """Make a network from `(rich, lean, stage, load)` rows, or dicts with those keys.

    Branch flows left out are shared in proportion to the loads, which mixes equal compositions.
    Sizes left out are those needed. An MSA without a flow runs at its fixed flow, at its
    `max_flow` if it is free of charge, and otherwise at the least flow that meets its target.
    The network need not be valid: `check_network` says whether it is.
    """
    if not isinstance(exchangers, Iterable) or isinstance(exchangers, str | Mapping):
        raise InputError("Give the exchangers as a list of (rich, lean, stage, load).")
    placed = [_read_placement(problem, each) for each in exchangers]
    if len(placed) > MAX_EXCHANGERS:
        raise InputError(f"{len(placed)} exchangers are too many. Use at most {MAX_EXCHANGERS}.")
    loads = [{c: of(each.load, c) for c in problem.components} for each in placed]
    given = _read_flows(problem, {} if lean_flows is None else lean_flows)
    flows = {rich.name: rich.flow for rich in problem.rich}
    for lean in problem.lean:
        taken = [load for each, load in zip(placed, loads, strict=True) if each.lean == lean.name]
        flows[lean.name] = (
            given[lean.name] if lean.name in given else _default_flow(problem, lean, taken)
        )

    totals = [sum(load.values()) for load in loads]
    rich_flows = _branch_flows("rich", placed, totals, flows)
    branch_flows = _branch_flows("lean", placed, totals, flows)
    units = tuple(
        Exchanger(each.rich, each.lean, each.stage, load, rich_flow, lean_flow, math.inf)
        for each, load, rich_flow, lean_flow in zip(
            placed, loads, rich_flows, branch_flows, strict=True
        )
    )
    network = Network(units, {lean.name: flows[lean.name] for lean in problem.lean})
    sized = []
    for each, unit, ends in zip(placed, units, follow_streams(problem, network).ends, strict=True):
        size = max(needed_sizes(problem, unit, ends).values()) if each.size is None else each.size
        if each.size is None and problem.law.whole and math.isfinite(size):
            size = float(max(math.ceil(size * (1 - WHOLE_SLACK)), 1))
        sized.append(replace(unit, size=size))
    return replace(network, exchangers=tuple(sized))


def _read_placement(problem: Problem, given: Any) -> Placement:
    if isinstance(given, Exchanger):
        given = given.to_dict()
    elif isinstance(given, list | tuple) and len(given) == 4:
        given = dict(zip(("rich", "lean", "stage", "load"), given, strict=True))
    if not isinstance(given, Mapping):
        raise InputError(f"{given!r:.60} is not an exchanger. Give (rich, lean, stage, load).")
    placement = Placement(**{str(key): value for key, value in given.items()})
    problem.rich_stream(placement.rich)
    problem.lean_stream(placement.lean)
    place, load = Placement.place(given), placement.load
    if placement.stage > MAX_STAGES:
        raise InputError(Complaint(place, "stage", f"use 1 to {problem.stages}."))
    named = set(load) if isinstance(load, Mapping) else set(problem.components[:1])
    if named != set(problem.components):
        example = ", ".join(f'"{component}": ...' for component in problem.components)
        raise InputError(Complaint(place, "load", f"give one for each component: {{{example}}}."))
    return placement


def _read_flows(problem: Problem, lean_flows: Any) -> dict[str, float]:
    if not isinstance(lean_flows, Mapping):
        raise InputError('Give the MSA flows by name, such as {"L1": 1.8}.')
    flows = {}
    for name, flow in lean_flows.items():
        place = LeanStream.place({"name": problem.lean_stream(name).name})
        try:
            flows[name] = as_number(flow)
        except ValueError as error:
            raise InputError(Complaint(place, "flow", str(error))) from None
        if flows[name] < 0:
            raise InputError(Complaint(place, "flow", f"{flow} is negative. Give 0 or more."))
    return flows


def _default_flow(problem: Problem, lean: LeanStream, loads: list[dict[str, float]]) -> float:
    if lean.flow is not None or not loads:
        return lean.flow or 0.0
    if lean.max_flow is not None and (lean.target is None or not problem.annual_price(lean.name)):
        return lean.max_flow
    if lean.target is None:
        text = "with no target and no max_flow, the loads do not settle it. Give the flow."
        raise InputError(Complaint(LeanStream.place({"name": lean.name}), "flow", text))
    room = {c: lean.limit(c) - of(lean.supply, c) for c in problem.components}
    return max(sum(load[c] for load in loads) / room[c] for c in room if room[c] > 0)


def _branch_flows(
    side: str, placed: list[Placement], loads: list[float], flows: Mapping[str, float]
) -> list[float]:
    """Share what the given branch flows leave of each stream, in proportion to the loads."""
    branches = [getattr(each, f"{side}_flow") for each in placed]
    splits: dict[tuple[str, int], list[int]] = {}
    for n, each in enumerate(placed):
        splits.setdefault((getattr(each, side), each.stage), []).append(n)
    for (stream, _), members in splits.items():
        open_members = [n for n in members if branches[n] is None]
        left = max(flows[stream] - sum(branches[n] or 0 for n in members), 0.0)
        total = sum(loads[n] for n in open_members)
        for n in open_members:
            branches[n] = left * (loads[n] / total if total else 1 / len(open_members))
    return branches
