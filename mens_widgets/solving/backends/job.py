"""What passes between `driver` and the process that holds the solver."""

from __future__ import annotations

import logging
import os
from typing import Any, NamedTuple

from ...network import Network
from ...problem import Problem
from ..result import Ending, Infeasibility


class Job(NamedTuple):
    subject: Any  #: a problem, or a model that its user may have changed
    solver: str
    deadline: float  #: on the clock of `time.time`, which both processes share
    seed: int
    options: dict[str, Any]
    start: Network | None = None
    known_bound: float | None = None


class Answer(NamedTuple):
    """A network that passes the check and satisfies the model."""

    network: Network
    score: float  #: the objective, negated where it is maximized
    maximized: bool = False
    typical: float = 0.0  #: the objective's order of magnitude
    values: tuple[float | None, ...] = ()  #: of the model's variables, in their order


class Bound(NamedTuple):
    value: float  #: no answer has a lower score


class Outcome(NamedTuple):
    ending: Ending
    notes: tuple[str, ...] = ()
    infeasible: Infeasibility | None = None


def run(job: Job) -> Outcome:
    """In the worker: solve, and report each better answer and bound on the way."""
    from ...model import build_model
    from ...model.scaling import scale_rows
    from .answers import Judge

    if hasattr(os, "setpgid"):
        os.setpgid(0, 0)  # so that a solver's own program can be killed with this process
    logging.getLogger("pyomo").setLevel(logging.CRITICAL)
    judge = Judge(build_model(job.subject) if isinstance(job.subject, Problem) else job.subject)
    scale_rows(judge.model)
    judge.take_start(job.start)
    if job.solver == "scip":
        from .scip import run_scip

        return run_scip(judge, job)
    from .named import run_named

    return run_named(judge, job)
