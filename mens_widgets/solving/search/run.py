"""Lead the islands from the first network to the last, and say when to end."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress

from ...network import Network, build_network, check_network
from ...problem import Problem
from ...schema import InputError
from .crew import Crew
from .structure import Design

#: Rounds between two meetings of the islands.
EPOCH = 4
#: At effort 1, in rounds per stream: how long without progress ends the search, and its limit.
PATIENCE, LIMIT = 12, 24
#: A relative saving smaller than this is not progress.
PROGRESS = 2e-4


def carried_over(problem: Problem, network: Network) -> Network | None:
    """An earlier network with fresh sizes, if it is still valid in this problem."""
    rows = [{**unit.to_dict(), "size": None} for unit in network.exchangers]
    with suppress(InputError):
        flows = {name: flow for name, flow in network.lean_flows.items() if flow}
        rebuilt = build_network(problem, rows, flows)
        if check_network(problem, rebuilt).ok:
            return rebuilt
    return None


def epochs(crew: Crew, problem: Problem, effort: float) -> Iterator[tuple[Network | None, float]]:
    """After each epoch, yield a better network or None, and the rounds per stream so far."""
    streams = len(problem.streams)
    leader: Design | None = None
    rounds, last_progress, last_score = 0, 0, math.inf
    while True:
        crew.send("advance", EPOCH, leader)
        rounds += EPOCH
        network = None
        for design, found in filter(None, crew.collect()):
            if leader is None or design.score < leader.score * (1 - 1e-7):
                leader, network = design, found
        if leader and leader.score < last_score * (1 - PROGRESS):
            last_progress, last_score = rounds, leader.score
        yield network, rounds / streams
        allowance = streams * (effort if leader else max(effort, 1))
        if rounds - last_progress >= PATIENCE * allowance or rounds >= LIMIT * allowance:
            return
