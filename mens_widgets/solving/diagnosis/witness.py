"""Any network at all, whatever its cost: a start for the search, and the test of a remedy."""

from __future__ import annotations

from ...network import Network, build_network, check_network
from ...problem import Problem
from .stagewise import Place, Stagewise

#: An unlimited MSA runs at this many times the rich streams' flow, and so stays fresh.
FLOOD = 1e12
FEW_STAGES = 4
#: Nodes per stream, with one component, after which a dive is taken to have gone astray.
PATIENCE = 4

#: Work is counted as nodes × binaries, so that an answer is the same on every machine.
DIVE_WORK, BRANCHING_WORK = 9_000, 150_000
MAX_BINARIES, MAX_NODES = 1500, 3000


def nodes_within(work: int, problem: Problem, stages: int) -> int:
    """How many nodes `work` buys: none if the program would be too large to try."""
    curved = any(lean.curve for lean in problem.lean) or any(pair.curve for pair in problem.match)
    binaries = len(problem.rich) * len(problem.lean) * stages * len(problem.components)
    binaries *= 3 if curved else 1
    return min(work // binaries, MAX_NODES) if binaries <= MAX_BINARIES else 0


def any_network(problem: Problem, *, thorough: bool) -> Network | None:
    """A network that passes the check, or None if none is found. Its sizes mean nothing."""
    patience = PATIENCE * len(problem.streams) * len(problem.components) ** 2
    for stages in _stage_counts(problem):
        program = Stagewise(problem, stages, relaxed=False)
        nodes = nodes_within(BRANCHING_WORK if thorough else DIVE_WORK, problem, stages)
        nodes = min(max(nodes, patience), patience * (40 if thorough else 8))
        if program.dive(nodes, patience) and (network := _checked_network(program)):
            return network
    return None


def feasible_network(problem: Problem) -> Network | None:
    """A valid network with real sizes and modest flows, though not a cheap one; or None."""
    if (found := any_network(problem, thorough=True)) is None:
        return None
    rows = [(unit.rich, unit.lean, unit.stage, unit.load) for unit in found.exchangers]
    flows = dict(found.lean_flows)
    for lean in problem.lean:
        if all(unit.lean != lean.name for unit in found.exchangers):
            flows[lean.name] = lean.flow_range[0]
        elif lean.is_external:
            for factor in (2.0**power for power in (32, 16, 8, 4, 2, 1, 0.5)):
                less = flows | {lean.name: flows[lean.name] / factor}
                if check_network(problem, build_network(problem, rows, less)).ok:
                    flows = less
    network = build_network(problem, rows, flows)
    return network if check_network(problem, network).ok else None


def feasible_structure(problem: Problem) -> list[Place] | None:
    """Matches (rich, lean, stage) from which a search can start, or None if none are found.

    They are those of a valid network where possible, and else those of a relaxation.
    """
    if network := any_network(problem, thorough=True):
        return [(unit.rich, unit.lean, unit.stage) for unit in network.exchangers]
    for stages in _stage_counts(problem)[-1:]:
        nodes = nodes_within(BRANCHING_WORK, problem, stages)
        program = Stagewise(problem, stages, relaxed=True, nodes=nodes)
        if program.minimize({}) == "solved":
            return _chosen(program)
    return None


def with_plain_law(problem: Problem) -> Problem:
    """Whether a network exists does not depend on its cost, and the problem may state none."""
    law = {"type": "packed_linear", "kw": 1, "cost_per_kg": 1}
    return problem.replace(exchanger=law, options=problem.options.replace(objective="capital"))


def _stage_counts(problem: Problem) -> list[int]:
    """A few stages, which make a small program and mostly suffice; then as many as will fit."""
    counts = [k for k in range(1, problem.stages + 1) if nodes_within(MAX_BINARIES, problem, k)]
    return sorted({*counts[:FEW_STAGES][-1:], *counts[-1:]})


def _chosen(program: Stagewise) -> list[Place]:
    return [place for place, unit in program.units.items() if program.values[unit] > 0.5]


def _checked_network(program: Stagewise) -> Network | None:
    """Widen the driving forces, so that rounding cannot close them, and run the check."""
    program.minimize({program.margin: -1.0})
    problem = with_plain_law(program.problem)
    rows = []
    for place in _chosen(program):
        least = 1e-7 * problem.least_load(place[0])
        loads = {c: program.values[number] for c, number in program.loads[place].items()}
        kept = {c: loads[c] if loads.get(c, 0) > least else 0.0 for c in problem.components}
        rows.append((*place, kept))
    flood = FLOOD * sum(rich.flow for rich in problem.rich)
    flows = {lean.name: flood if lean.is_external else lean.flow_range[1] for lean in problem.lean}
    network = build_network(problem, rows, flows)
    return network if check_network(problem, network).ok else None
