"""Solve the Pyomo model in a process that can be killed, with SCIP or any solver Pyomo knows."""

from __future__ import annotations

import math
import numbers
import os
import signal
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal

from ...network import Check, Network, check_network
from ...problem import Problem
from ...schema import Complaint, InputError
from ..result import Ending, Infeasibility, Result, SolverError
from ..worker import Worker
from .job import Answer, Bound, Job, Outcome, run

if TYPE_CHECKING:
    from ...model.variables import Model

#: The search that gives `solve_model` its start: its effort, and its share of the time limit.
START_EFFORT, START_SHARE = 0.2, 0.5
#: A bound further above a checked network's cost than this share is the solver's error.
BOUND_ERROR = 1e-5


def solve_model(
    model: Model,
    *,
    solver: str = "scip",
    time_limit: float = 60.0,
    seed: int = 0,
    start: Result | Check | Network | Literal["search"] | None = "search",
    options: Mapping[str, Any] | None = None,
    on_result: Callable[[Result], None] | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """Solve a model from `build_model` with your own constraints, variables or objective.

    The network passes the problem's check and satisfies the model, whose variables are set to
    it. The solver starts near `start`, by default a quick search's answer to the unchanged
    problem, and `options` are passed on to it.
    """
    # Pyomo is slow to import, and `solve_with_pyomo` needs it only in the worker.
    from ...model.build import own_constraints, require_model, switched_off
    from ..api import solve
    from ..bounds import lower_bound
    from .answers import Judge

    require_model(model)
    job, judge = _job(model, solver, time_limit, seed, options), Judge(model)
    watch = _Watch(model.problem, job, on_result, stop)
    if names := ", ".join(each.name for each in own_constraints(model)):
        watch.notes.append(f"Solved with your own constraints: {names}.")
    if names := ", ".join(switched_off(model)):
        watch.notes.append(
            f"You switched off {names}, but a result must still pass the problem's check. "
            "To lift one of the problem's rules, change the problem."
        )
    watch.own_objective = judge.own_objective
    if not judge.own_objective:  # it holds for every checked network, whatever the constraints
        watch.bound = lower_bound(model.problem)
    if isinstance(start, str) and start == "search":
        limit = START_SHARE * time_limit
        start = solve(model.problem, time_limit=limit, seed=seed, effort=START_EFFORT, stop=stop)
        if start.infeasibility:
            return replace(start, solver=solver, notes=tuple(watch.notes))
        if start.ending == "stopped":
            watch.stop.set()
    network = _network_of(start)
    judge.take_start(network)
    watch.offer(judge.best)
    result = watch.follow(job._replace(start=network, known_bound=watch.bound))
    if watch.answer:
        judge.restore(watch.answer.values)
    return result


def solve_with_pyomo(
    problem: Problem,
    *,
    solver: str = "scip",
    time_limit: float = 60.0,
    seed: int = 0,
    start: Network | None = None,
    lower_bound: float | None = None,
    on_result: Callable[[Result], None] | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """Solve the unchanged model. With no `start` and no `lower_bound` it is the plain baseline."""
    job = _job(problem, solver, max(time_limit, 1e-9), seed, None)
    watch = _Watch(problem, job, on_result, stop)
    watch.bound = lower_bound
    if start is not None and (check := check_network(problem, start)).ok and check.costs:
        watch.answer = Answer(start, check.costs.objective)
    return watch.follow(job._replace(start=start, known_bound=lower_bound))


def _job(subject: Any, solver: Any, time_limit: Any, seed: Any, options: Any) -> Job:
    if not isinstance(solver, str) or not solver.strip():
        raise InputError(Complaint("", "solver", 'give a name, such as "scip".'))
    if not isinstance(time_limit, numbers.Real) or not 0 < float(time_limit) < math.inf:
        raise InputError(Complaint("", "time_limit", "give a number of seconds above 0."))
    if not isinstance(seed, numbers.Integral) or seed < 0:
        raise InputError(Complaint("", "seed", "give a whole number, 0 or more."))
    if options is not None and not isinstance(options, Mapping):
        raise InputError(Complaint("", "options", 'give a dict, such as {"limits/gap": 0.01}.'))
    return Job(subject, solver, time.time() + float(time_limit), int(seed), dict(options or {}))


def _network_of(start: Any) -> Network | None:
    network = start.network if isinstance(start, Result | Check) else start
    if network is not None and not isinstance(network, Network):
        raise InputError(Complaint("", "start", 'give "search", None, a Result or a network.'))
    return network


class _Watch:
    """Gathers what the worker reports, so that killing it at any moment loses nothing."""

    def __init__(
        self,
        problem: Problem,
        job: Job,
        on_result: Callable[[Result], None] | None,
        stop: threading.Event | None,
    ) -> None:
        self.problem, self.solver, self.on_result = problem, job.solver, on_result
        self.started = time.perf_counter()
        self.deadline = self.started + job.deadline - time.time()
        self.stop = stop or threading.Event()
        self.answer: Answer | None = None
        self.bound: float | None = None  # proven by other means
        self.solver_bound: float | None = None
        self.infeasibility: Infeasibility | None = None
        self.own_objective = False
        self.notes: list[str] = []

    def follow(self, job: Job) -> Result:
        worker = Worker()
        try:
            # Sending blocks until the process has started, and Stop must not wait for that.
            sender = _Sender(worker, job)
            ending = self._listen(worker, sender)
        except KeyboardInterrupt:
            ending = "stopped"
        except SolverError as error:
            if self.answer is None:
                raise
            ending = "failed"
            self.notes.append(f"{error} This is the best network found before that.")
        finally:
            if worker.alive and hasattr(os, "killpg"):
                with suppress(OSError):  # with the worker goes any program that it has started
                    os.killpg(worker.process.pid, signal.SIGKILL)
            worker.kill()
        return self._result(ending)

    def _listen(self, worker: Worker, sender: _Sender) -> Ending:
        while not self.stop.is_set():
            if time.perf_counter() >= self.deadline:
                return "time limit"
            if sender.error:
                raise InputError(f"The model cannot be sent to the solver: {sender.error}")
            message = worker.receive(0.02)
            if message is None:
                continue
            if message.kind == "raise":
                raise message.value
            if isinstance(found := message.value, Outcome):
                self.notes += found.notes
                if found.infeasible and self.answer is None:
                    self.infeasibility = found.infeasible
                return found.ending
            if isinstance(found, Bound):
                self.solver_bound = found.value
            else:
                self.offer(found)
        return "stopped"

    def offer(self, answer: Answer | None) -> None:
        if answer and (self.answer is None or answer.score < self.answer.score):
            self.answer = answer
            if self.on_result:
                self.on_result(self._result("running"))

    def _result(self, ending: Ending) -> Result:
        answer, notes = self.answer, list(self.notes)
        bounds = [bound for bound in (self.bound, self.solver_bound) if bound is not None]
        if answer:
            highest = answer.score + BOUND_ERROR * max(abs(answer.score), answer.typical)
            if any(bound > highest for bound in bounds):
                notes.append("The solver's bound is above this network's cost, so it is left out.")
            bounds = [min(bound, answer.score) for bound in bounds if bound <= highest]
        bound = max(bounds, default=None)
        if bound is not None and answer is None and self.own_objective:
            bound = None  # a result with no network would show it as a cost
        elif bound is not None and not self.own_objective:
            bound = max(bound, 0.0)
        own = answer.score if answer and self.own_objective else None
        if answer and answer.maximized:
            own = -answer.score
            proven = bound is not None and answer.score - bound <= 1e-6 * abs(answer.score)
            if bound is not None and not proven:
                notes.append(f"Your objective is maximized, and cannot exceed {-bound:,.6g}.")
            bound = own if proven else None
        return Result(
            self.problem,
            answer.network if answer else None,
            None if self.infeasibility else bound,
            self.infeasibility,
            ending,
            self.solver,
            time.perf_counter() - self.started,
            tuple(notes),
            own,
        )


class _Sender(threading.Thread):
    def __init__(self, worker: Worker, job: Job) -> None:
        super().__init__(daemon=True)
        self.worker, self.job = worker, job
        self.error: Exception | None = None
        self.start()

    def run(self) -> None:
        try:
            self.worker.send(run, self.job)
        except Exception as error:
            self.error = error
