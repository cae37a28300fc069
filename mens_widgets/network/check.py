"""Check a network against its problem: balances, targets, driving forces, sizes and limits."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from ..problem import Problem
from ..schema import InputError, of
from .costs import Costs, network_costs
from .design import Network
from .profile import Profile, follow_streams
from .sizing import driving_forces, needed_sizes

TOLERANCE = 1e-5  #: relative, on targets, limits and sizes

Kind = Literal["balance", "mixing", "target", "driving force", "size", "flow", "restriction"]


@dataclass(frozen=True)
class Fault:
    """One rule that a network breaks, and where."""

    kind: Kind
    message: str
    exchanger: int | None = None  #: an index into `network.exchangers`
    stream: str | None = None

    def __str__(self) -> str:
        return self.message


@dataclass(frozen=True, repr=False)
class Check:
    """A network with its compositions and faults. `costs` is None if a size is infinite."""

    problem: Problem
    network: Network
    profile: Profile
    faults: tuple[Fault, ...]
    costs: Costs | None

    @property
    def ok(self) -> bool:
        return not self.faults

    def __repr__(self) -> str:
        if self.faults or self.costs is None:
            return "\n".join(["Not a valid network:", *(f"- {fault}" for fault in self.faults)])
        units = len(self.network.exchangers)
        return f"Valid network: {units} units, TAC {self.costs.tac:,.0f} $/yr"


def check_network(problem: Problem, network: Network, tolerance: float = TOLERANCE) -> Check:
    """Rebuild every composition from the loads and flows, and list what does not hold."""
    _require_same_names(problem, network)
    profile = follow_streams(problem, network)
    faults = (
        *_splits(problem, network, tolerance),
        *_targets(problem, profile, tolerance),
        *_columns(problem, network, profile, tolerance),
        *_flow_limits(problem, network, tolerance),
        *_unit_limits(problem, network, tolerance),
        *_match_limits(problem, network, tolerance),
    )
    finite = all(math.isfinite(unit.size) for unit in network.exchangers)
    costs = network_costs(problem, network) if finite else None
    return Check(problem, network, profile, faults, costs)


def _require_same_names(problem: Problem, network: Network) -> None:
    for unit in network.exchangers:
        problem.rich_stream(unit.rich)
        problem.lean_stream(unit.lean)
    if set(network.lean_flows) != {lean.name for lean in problem.lean} or any(
        set(unit.load) != set(problem.components) for unit in network.exchangers
    ):
        raise InputError("This network has other MSAs or components than the problem. Rebuild it.")


def _splits(problem: Problem, network: Network, tolerance: float) -> Iterator[Fault]:
    flows = {rich.name: rich.flow for rich in problem.rich} | dict(network.lean_flows)
    splits = defaultdict(list)
    for unit in network.exchangers:
        splits[unit.rich, unit.stage].append((unit.rich_flow, unit.load))
        splits[unit.lean, unit.stage].append((unit.lean_flow, unit.load))
    for (name, stage), branches in splits.items():
        where, total = f"{name} in stage {stage}", sum(flow for flow, _ in branches)
        if min(flow for flow, _ in branches) <= 0:
            yield Fault("balance", f"{where} has a branch with no flow.", stream=name)
        elif not abs(total - flows[name]) <= tolerance * flows[name]:
            text = f"The branches of {where} add up to {total:.6g}, not {flows[name]:.6g}."
            yield Fault("balance", text, stream=name)
        elif problem.options.mixing == "equal":
            for c in problem.components:
                changes = [load[c] / flow for flow, load in branches]
                if max(changes) - min(changes) > 10 * tolerance * max(changes) + 1e-13:
                    text = f"The branches of {where} mix at unequal {c} compositions."
                    yield Fault("mixing", text, stream=name)


def _targets(problem: Problem, profile: Profile, tolerance: float) -> Iterator[Fault]:
    for stream in problem.streams:
        for c in problem.components:
            limit = 1.0 if stream.target is None else of(stream.target, c)
            outlet = profile.outlets[stream.name, c]
            if not outlet <= limit * (1 + tolerance) + 1e-12 * of(stream.supply, c):
                text = f"{stream.name} leaves at {outlet:.6g} {c}, above its target of {limit:g}."
                yield Fault("target", text, stream=stream.name)


def _columns(
    problem: Problem, network: Network, profile: Profile, tolerance: float
) -> Iterator[Fault]:
    epsilon = problem.options.epsilon
    for n, (unit, ends) in enumerate(zip(network.exchangers, profile.ends, strict=True)):
        who = f"Exchanger {n + 1} ({unit.label})"
        needs = needed_sizes(problem, unit, ends)
        for c, load in unit.load.items():
            if load == 0:
                continue
            equilibrium = problem.equilibrium(unit.rich, unit.lean, c)
            x, force = min(driving_forces(equilibrium, ends[c]), key=lambda point: point[1])
            practical = equilibrium.shifted(epsilon * (1 - 10 * tolerance))
            if not load > 0 or ends[c].y_out < 0:
                yield Fault("balance", f"{who} has a negative {c} load or outlet.", n)
            elif not force > 0:
                spot = {ends[c].x_in: "at its lean end", ends[c].x_out: "at its rich end"}
                text = f"{who} has no driving force for {c} {spot.get(x, f'at x = {x:.4g}')}"
                yield Fault("driving force", f"{text}: y - y* = {force:.3g}.", n)
            elif min(margin for _, margin in driving_forces(practical, ends[c])) < 0:
                text = f"{who} comes closer to {c} equilibrium than ε = {epsilon:g}."
                yield Fault("driving force", text, n)
            elif not unit.size >= needs[c] * (1 - 10 * tolerance):
                text = f"{who} has a size of {unit.size:.5g}, but {c} needs {needs[c]:.5g}."
                yield Fault("size", text, n)
        if not math.isfinite(unit.size):
            if math.isfinite(max(needs.values())):
                yield Fault("size", f"{who} has no finite size.", n)
        elif problem.law.whole and unit.size % 1:
            yield Fault("size", f"{who} has {unit.size:.5g} stages, not a whole number.", n)


def _flow_limits(problem: Problem, network: Network, tolerance: float) -> Iterator[Fault]:
    for lean in problem.lean:
        flow, (low, high) = network.lean_flows[lean.name], lean.flow_range
        if not low * (1 - tolerance / 10) <= flow <= high * (1 + tolerance / 10):
            rule = f"it is fixed at {low:g}" if lean.flow else f"at most {high:g} is available"
            text = f"{lean.name} flows at {flow:.7g} {problem.flow_unit}, but {rule}."
            yield Fault("flow", text, stream=lean.name)


def _unit_limits(problem: Problem, network: Network, tolerance: float) -> Iterator[Fault]:
    options, units = problem.options, network.exchangers
    if len(units) < (options.min_units or 0):
        yield Fault("restriction", f"{len(units)} units are fewer than {options.min_units}.")
    if len(units) > (options.max_units or math.inf):
        yield Fault("restriction", f"{len(units)} units are more than {options.max_units}.")
    places = Counter(unit.label for unit in units)
    for n, unit in enumerate(units):
        who, least = f"Exchanger {n + 1} ({unit.label})", problem.least_load(unit.rich)
        if not 1 <= unit.stage <= problem.stages:
            yield Fault("restriction", f"{who} is outside stages 1 to {problem.stages}.", n)
        if places[unit.label] > 1:
            yield Fault("restriction", f"{who} repeats a match within its stage.", n)
        if (unit.rich, unit.lean) in options.forbidden:
            yield Fault("restriction", f"{who} is a forbidden match.", n)
        elif unit.stage in problem.pair(unit.rich, unit.lean).forbidden_stages:
            yield Fault("restriction", f"{who} is forbidden in that stage.", n)
        if unit.total_load < least * (1 - tolerance):
            text = f"{who} moves {unit.total_load:.4g}, below the least load of {least:.4g}."
            yield Fault("restriction", text, n)


def _match_limits(problem: Problem, network: Network, tolerance: float) -> Iterator[Fault]:
    loads: dict[tuple[str, str], float] = {}
    for unit in network.exchangers:
        loads[unit.rich, unit.lean] = loads.get((unit.rich, unit.lean), 0) + unit.total_load
    for rich, lean in problem.required_pairs:
        if (rich, lean) not in loads:
            yield Fault("restriction", f"The required match {rich}-{lean} is absent.", stream=rich)
    for (rich, lean), load in loads.items():
        match = problem.pair(rich, lean)
        low, high = match.min_load, match.max_load or math.inf
        if not low * (1 - tolerance) <= load <= high * (1 + tolerance):
            text = f"{rich}-{lean} moves {load:.6g} in all, outside its limits {low:g} to {high:g}."
            yield Fault("restriction", text, stream=rich)
