"""Any other solver that Pyomo knows. It may be a local one, so its claims count for nothing."""

from __future__ import annotations

import math
import time
from typing import Any

import pyomo.environ as pyo

from ...schema import Complaint, InputError
from ..result import SolverError
from .answers import Judge
from .job import Job, Outcome

#: The solver's own limit, as a share of the time left: it reports nothing unless it ends in time.
TIME_SHARE = 0.8


def run_named(judge: Judge, job: Job) -> Outcome:
    solver = _find(job.solver)
    if solver is None:
        names = sorted(name for name in pyo.SolverFactory if name[0] != "_" and _find(name))
        present = ", ".join(dict.fromkeys(["scip", *names]))
        text = f"{job.solver!r} is not installed, or Pyomo does not know it. Present: {present}."
        raise InputError(Complaint("", "solver", text))

    scaling = pyo.TransformationFactory("core.scale_model")
    scaled = scaling.create_using(judge.model, rename=False)
    seconds = max(math.floor(TIME_SHARE * (job.deadline - time.time())), 1)
    options = {"options": job.options} if job.options else {}
    try:
        results = solver.solve(scaled, timelimit=seconds, load_solutions=False, **options)
    except Exception as error:
        cause = " ".join(str(error).split())[:300] or type(error).__name__
        raise SolverError(
            f"{job.solver} could not solve this model, which is nonlinear and has integers: {cause}"
        ) from None

    condition = results.solver.termination_condition
    if len(results.solution):
        scaled.solutions.load_from(results)
        copies = scaled.component_data_objects(pyo.Var)
        for variable, copy in zip(judge.variables, copies, strict=True):
            if copy.value is not None and not variable.fixed:
                factor = judge.model.scaling_factor.get(variable, 1)
                variable.set_value(copy.value / factor, skip_validation=True)
        judge.take_solution()
    note = f'{job.solver} ended with "{condition}". Only solver="scip" is trusted for a proof.'
    timed_out = condition == pyo.TerminationCondition.maxTimeLimit
    return Outcome("time limit" if timed_out else "finished", (note, *judge.notes()))


def _find(name: str) -> Any:
    try:
        solver = pyo.SolverFactory(name)
        return solver if solver.available(exception_flag=False) else None
    except Exception:  # each interface has its own way to say that it is missing
        return None
