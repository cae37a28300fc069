"""One solve under way: its clock, its best network and its bound."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable
from dataclasses import replace

from ..network import Network
from ..problem import Problem
from .result import Ending, Result

#: A unit within this factor of the least load is there only because a restriction demands it.
TOKEN_FACTOR = 2

#: What to try when there is neither a network nor a proof.
ADVICE = {
    "time limit": "Allow more time.",
    "finished": 'Try more stages, more effort, or the "prove" solver.',
}


class Progress:
    """`best` only ever improves, and each improvement goes to `on_result`."""

    def __init__(
        self,
        problem: Problem,
        solver: str,
        time_limit: float | None,
        on_result: Callable[[Result], None] | None,
        stop: threading.Event | None,
    ) -> None:
        self.problem, self.on_result = problem, on_result
        self.stop = stop or threading.Event()
        self.started, self.time_limit = time.perf_counter(), time_limit or math.inf
        self.best = Result(problem, solver=solver)
        self.bound: float | None = None
        self.ending: Ending = "finished"
        self.notes: list[str] = []

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.started

    def interrupted(self) -> bool:
        """Whether the solve must end now; if so, the reason is recorded."""
        if self.stop.is_set():
            self.ending = "stopped"
        elif self.seconds >= self.time_limit:
            self.ending = "time limit"
        return self.ending != "finished"

    def raise_bound(self, bound: float | None) -> None:
        if (
            bound is not None
            and math.isfinite(bound)
            and (self.bound is None or bound > self.bound)
        ):
            self.bound = bound
            if self.best.network:
                self._improve(replace(self.best, lower_bound=bound))

    def offer(self, network: Network | None) -> None:
        """Keep the network if it is the best so far."""
        if network is None:
            return
        result = replace(self.best, network=network, lower_bound=self.bound)
        assert result.objective is not None
        if self.best.objective is None or result.objective < self.best.objective:
            self._improve(result)

    def _improve(self, result: Result) -> None:
        self.best = result
        if self.on_result:
            self.on_result(replace(result, ending="running", seconds=self.seconds))

    def finish(self) -> Result:
        return replace(
            self.best,
            lower_bound=None if self.best.infeasibility else self.bound,
            ending=self.ending,
            seconds=self.seconds,
            notes=tuple(dict.fromkeys([*self.notes, *self._remarks()])),
        )

    def _remarks(self) -> list[str]:
        problem, network = self.problem, self.best.network
        remarks: list[str] = []
        if network is None:
            advice = None if self.best.infeasibility else ADVICE.get(self.ending)
            return [advice] if advice else []
        for lean in problem.lean:
            free = not problem.objective(0, 0, problem.annual_price(lean.name))
            if lean.is_external and free and network.lean_flows[lean.name]:
                remarks.append(
                    f"{lean.name} is unlimited and adds nothing to the objective, so more of it is "
                    "always better and its flow is merely large. Limit its flow, or price it."
                )
        forced = problem.required_pairs or problem.options.min_units
        for unit in network.exchangers if forced else ():
            token = unit.total_load < TOKEN_FACTOR * problem.least_load(unit.rich)
            if token and not problem.options.min_load:
                remarks.append(f"{unit.label} carries only a token load. Set min_load for more.")
        return remarks
