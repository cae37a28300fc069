"""Lead the islands from the first network to the last, and say when to end."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import AsyncIterator, Awaitable, Callable, Sequence
from typing import Any, NamedTuple

from ...network import Network
from ...problem import Problem
from ...runtime import Task, Workers, sliced
from .island import Island, Report, distance_of
from .own_rules import Rule
from .parameters import DEFAULTS
from .structure import ScoredDesign

#: Fixed, and not the number of cores, so that every machine finds the same network.
ISLANDS = 2


class Epoch(NamedTuple):
    """News from the search."""

    network: Network | None  #: a better network, if there is one
    #: How far the search has come: 1 is how long the default search goes without progress.
    distance: float
    structures: int  #: how many have been optimized so far


class Islands:
    """The islands of one search, each on a lane of its own. They seek a first network at once."""

    def __init__(
        self,
        workers: Workers,
        problem: Problem,
        seed: int,
        start: Network | None,
        rules: Sequence[Rule] = (),
    ) -> None:
        self._islands = [
            workers.host(n, Island, problem, f"{seed}/{n}", rules) for n in range(ISLANDS)
        ]
        self._reports: list[deque[Task[Report]]] = [deque() for _ in self._islands]
        if start is not None:
            self.send("adopt", start)
        self.send("advance", 0.0, None)

    def send(self, method: str, /, *arguments: Any) -> None:
        """Have every island call one of its methods, without waiting."""
        for island, reports in zip(self._islands, self._reports, strict=True):
            task = island.call(method, *arguments)
            if method == "advance":
                reports.append(task)

    async def report(self, number: int, /) -> Report:
        """An island's oldest unread answer to `advance`."""
        return await sliced(self._reports[number].popleft().result)


async def epochs(
    islands: Islands,
    problem: Problem,
    effort: float,
    bound: float,
    proven: Callable[[], Awaitable[float]] | None = None,
) -> AsyncIterator[Epoch]:
    """Yield each better network, and an `Epoch` without one whenever all islands have reported.

    `bound` is a lower bound on the cost. `proven` gives a tighter one, which may have to be
    waited for, so it is asked only when the search would otherwise end.
    """
    stopping = DEFAULTS.stopping
    stretched = min(stopping.stretch * effort, stopping.longest_stretch)
    longest = max(stopping.longest * effort, stretched)
    unconfirmed = max(stopping.unconfirmed * effort, stretched)
    independent = len(problem.streams) <= stopping.independent_up_to
    scores, starts = [math.inf] * ISLANDS, [0] * ISLANDS
    leader: ScoredDesign | None = None
    distance, last_progress, last_score = 0.0, 0.0, math.inf
    allowance = stopping.first_epoch
    # The islands always have their next order already, so they never wait for each other.
    # The last order, like the first, has no allowance: it has them polish their incumbents.
    ended, unread, tried, first_found = False, 1, [0] * ISLANDS, math.inf
    while unread:
        if not ended:
            until = max(effort, 1)
            if leader:
                openness = min((1 - bound / (leader.score or 1)) / stopping.wide_gap, 1)
                until = min(
                    last_progress + max(effort, stretched * openness), first_found + longest
                )
                disagree = max(scores) > leader.score * (1 + stopping.agreement)
                if independent and (disagree or min(starts) < stopping.starts * min(effort, 1)):
                    until = max(until, first_found + unconfirmed)
                if independent and proven and distance >= until:
                    gap = 1 - await proven() / (leader.score or 1)
                    if gap > stopping.doubtful_gap:
                        until = first_found + stopping.unconfirmed * effort
            ended, shared = distance >= until, None if independent else leader
            islands.send("advance", 0.0 if ended else allowance, shared)
            unread, allowance = unread + 1, min(allowance * stopping.epoch_growth, stopping.epoch)
        unread, reached = unread - 1, []
        for number in range(ISLANDS):
            rounds, work, tried[number], starts[number], found = await islands.report(number)
            reached.append(distance_of(problem, rounds, work))
            if found:
                scores[number] = min(scores[number], found.design.score)
            if found and (leader is None or found.design.beats(leader)):
                leader = found.design
                yield Epoch(found.network, distance, sum(tried))
        distance = max(reached)
        if leader and leader.score < last_score * (1 - stopping.progress):
            first_found = min(first_found, distance)
            last_progress, last_score = distance, leader.score
        yield Epoch(None, distance, sum(tried))
