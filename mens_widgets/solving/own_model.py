"""`solve_model`: solve a Pyomo model that its user has changed."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, Literal

from ..model.build import own_constraints, require_model, switched_off
from ..model.variables import Model
from ..network import Check, Network
from ..runtime import Interrupted, Stop, Workers, checkpoint, resumable
from ..schema import Complaint, InputError
from .api import START_EFFORT, TIME_LIMIT, check_arguments, network_of, solve
from .backends.answers import SolutionReader
from .backends.catalogue import require_scip
from .backends.driver import run_job
from .backends.job import Answer, SolverJob
from .bounds import lower_bound
from .diagnosis import diagnose
from .progress import ADVICE, OwnObjective, Progress
from .result import OWN_CONSTRAINTS, Result
from .search.run import ISLANDS, Islands, epochs
from .translation import Translation

#: The share of the time limit for the search that gives the solver its start.
START_SHARE = 0.5
_NO_NETWORK = 'Loosen your constraints, or give the solver "scip" the time to settle the question.'


def solve_model(
    model: Model,
    *,
    solver: str = "scip",
    time_limit: float = TIME_LIMIT,
    seed: int = 0,
    start: Result | Check | Network | Literal["search"] | None = "search",
    options: Mapping[str, Any] | None = None,
    on_result: Callable[[Result], None] | None = None,
    stop: Stop | None = None,
) -> Result:
    """Solve a model from `build_model` with your own constraints, variables or objective.

    Parameters
    ----------
    model : pyomo.environ.ConcreteModel
        The model. Its variables are set to the network that is returned.
    solver : str
        "scip", or any other name that Pyomo knows. Only SCIP is trusted for a proof. "search" ends
        after this package's own search, which takes a few seconds and needs no other solver.
    time_limit : float
        Seconds after which the best network so far is returned.
    seed : int
        The seed of SCIP, and of the search for a start.
    start : Result, Check, Network, "search" or None
        The network near which the solver starts. "search" takes the best that this package's
        search finds under your constraints.
    options : dict, optional
        The solver's own settings, such as ``{"limits/gap": 0.01}`` for SCIP.
    on_result : callable, optional
        Called with a `Result` for each better network or bound.
    stop : threading.Event, optional
        Setting it ends the solve with the best network so far, as Ctrl-C does.

    Returns
    -------
    Result
        Its network passes the problem's check and satisfies the model.

    Examples
    --------
    >>> import pyomo.environ as pyo
    >>> model = mens.build_model(mens.example("one_absorber"))
    >>> model.pump = pyo.Constraint(expr=sum(model.lean_flow.values()) >= 1)
    >>> round(sum(mens.solve_model(model, start=None).lean_flows.values()), 3)
    1.0
    """
    require_model(model)
    check_arguments(solver=solver, seed=seed, time_limit=time_limit)
    if solver != "search":
        require_scip(solver)
    if options is not None and not isinstance(options, Mapping):
        raise InputError(Complaint("", "options", 'give a dict, such as {"limits/gap": 0.01}.'))
    searches = isinstance(start, str) and start == "search"
    given = None if searches else network_of(start, "start")
    problem, reader = model.problem, SolutionReader(model)
    own = OwnObjective(reader.sign, reader.typical) if reader.own_objective else None
    progress = Progress(
        problem, solver, time_limit=time_limit, processes=1, on_result=on_result, stop=stop, own=own
    )
    progress.advice = ADVICE | {"finished": _NO_NETWORK}
    _note_changes(progress, model)

    def keep(answer: Answer) -> None:
        if progress.offer(answer.network, answer.score) or answer.network is progress.best.network:
            reader.restore(answer.values)

    def begin_at(network: Network | None) -> None:
        reader.take_start(network)
        if reader.best:
            keep(reader.best)

    def method() -> None:
        begin_at(network := given)
        if searches or solver == "search":
            share = 1 if solver == "search" else START_SHARE
            translation = Translation(model)
            if solver == "search":
                _note_what_was_not_searched(progress, translation, reader)
            network = _search(progress, translation, given, int(seed), share, begin_at) or given
            if progress.best.infeasibility:
                return
        if own is None:  # this bound holds for every checked network, whatever the constraints
            progress.raise_bound(lower_bound(problem))
        checkpoint()
        if solver != "search":
            job = SolverJob(model, solver, int(seed), dict(options or {}), network, progress.bound)
            run_job(progress, job, keep)

    return progress.run(method)


@resumable
async def _search(
    progress: Progress,
    translation: Translation,
    start: Network | None,
    seed: int,
    share_of_time: float,
    offer: Callable[[Network], None],
) -> Network | None:
    """The best network that the search finds under the rules, or else under none."""
    problem, seconds, best = progress.problem, share_of_time * progress.workers.seconds_left, None
    if translation.rules and not diagnose(problem):
        with Workers(ISLANDS, seconds=seconds) as workers, suppress(Interrupted):
            islands = Islands(workers, problem, seed, start, translation.rules)
            async for epoch in epochs(islands, problem, 1.0, 0.0):
                if epoch.network:
                    offer(best := epoch.network)
    checkpoint()
    if best:
        return best
    effort = 1.0 if share_of_time == 1 and not translation.rules else START_EFFORT
    seconds = share_of_time * progress.workers.seconds_left
    found = solve(problem, time_limit=seconds or None, seed=seed, effort=effort, start=start)
    progress.prove_infeasible(found.infeasibility)
    if found.network:
        offer(found.network)
    if found.ending == "stopped":
        raise Interrupted
    return found.network


def _note_what_was_not_searched(
    progress: Progress, translation: Translation, reader: SolutionReader
) -> None:
    advice = 'The solver "scip" can.'
    if reader.own_objective:
        progress.note(f"The search cannot aim at an objective of your own. {advice}")
    if names := ", ".join(dict.fromkeys(translation.left_out)):
        progress.note(f"The search can test a network against {names}, but not aim at it. {advice}")
    if translation.has_own_variables:
        progress.note(f"The search cannot choose values for variables of your own. {advice}")


def _note_changes(progress: Progress, model: Model) -> None:
    if names := ", ".join(each.name for each in own_constraints(model)):
        progress.note(f"{OWN_CONSTRAINTS}: {names}.")
    if names := ", ".join(switched_off(model)):
        progress.note(
            f"You switched off {names}, but a result must still pass the problem's check. "
            "To lift one of the problem's rules, change the problem."
        )
