"""Lead the islands from the first network to the last, and say when to end."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress

from ...network import Network, build_network, check_network
from ...problem import Problem
from ...schema import InputError
from .crew import ISLANDS, Crew
from .structure import Design

#: Work between two reports of an island.
EPOCH_WORK = 0.1
#: At effort 1 the search ends after this many rounds per stream without progress, or this much
#: work for each eight streams, whichever comes first.
PATIENCE_ROUNDS, PATIENCE_WORK = 12, 4.0
#: The longest search after the first network, as a multiple of its patience.
LIMIT = 1.25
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
    """Yield each better network, or None after an epoch, with how far the search has come.

    Distance is in units of patience: 1 is how long the default search goes without progress.
    """
    streams = len(problem.streams)
    patience = PATIENCE_WORK * max(streams / 8, 1)
    leader: Design | None = None
    distance, first_found, last_progress, last_score = 0.0, 0.0, 0.0, math.inf
    # The islands always have their next order already, so they never wait for each other.
    crew.send("advance", 0.0, None)
    ended = False
    while not ended:
        if leader:
            ended = distance >= min(last_progress + effort, first_found + LIMIT * effort)
        else:
            ended = distance >= max(effort, 1)
        if not ended:
            crew.send("advance", EPOCH_WORK, leader)
        reached = []
        for number in range(ISLANDS):
            rounds, work, found = crew.report(number)
            reached.append(max(rounds / (PATIENCE_ROUNDS * streams), work / patience))
            if found and (leader is None or found[0].score < leader.score * (1 - 1e-7)):
                leader = found[0]
                yield found[1], distance
        distance = max(reached)
        if leader and leader.score < last_score * (1 - PROGRESS):
            last_progress, last_score = distance, leader.score
            first_found = first_found or distance
        yield None, distance
