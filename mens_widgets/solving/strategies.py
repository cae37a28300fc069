"""The two ways to fill in a `Progress`: the search, and a Pyomo solver."""

from __future__ import annotations

import threading
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from threadpoolctl import threadpool_limits

from ..network import Network
from .progress import Progress
from .result import Result, SolverError
from .search.crew import Crew, Interrupted

#: Below this effort, a tighter bound would take longer than the search itself.
THOROUGH_EFFORT = 0.5
#: The share of the search's patience after which, with no network yet, a MILP looks for one.
MILP_AFTER = 0.15


def run_search(
    progress: Progress, seed: int, effort: float, start: Network | None, processes: int
) -> None:
    """Search until it stalls. A crash or an interrupt keeps the best network so far."""
    crew = Crew(progress.problem, seed, processes, progress.interrupted)
    try:
        with threadpool_limits(1 if processes == 0 else None):
            _lead(progress, crew, effort, start)
    except Interrupted:
        pass
    except KeyboardInterrupt:
        progress.ending = "stopped"
    except SolverError as error:
        if progress.best.network is None:
            raise
        progress.ending = "failed"
        progress.notes.append(f"{error} This is the best network found before that.")
    finally:
        crew.release()


def _lead(progress: Progress, crew: Crew, effort: float, start: Network | None) -> None:
    from .bounds import lower_bound
    from .search.run import carried_over, epochs

    problem = progress.problem
    if _proved_infeasible(progress):
        return
    if start is not None:
        progress.offer(carried_over(problem, start))
        crew.send("adopt", start)
    tighter = _Background(progress, lambda: lower_bound(problem, thorough=True))
    asked_milp = False
    for network, distance in epochs(crew, problem, effort):
        progress.offer(network)
        if tighter.ident is None and progress.best.network and effort >= THOROUGH_EFFORT:
            tighter.start()
        if tighter.done:
            progress.raise_bound(tighter.value)
        if progress.interrupted() or progress.best.status == "optimal":
            return
        if progress.best.network is None and distance >= MILP_AFTER and not asked_milp:
            asked_milp = True
            _ask_milp(progress, crew)
            if progress.best.infeasibility:
                return
    if tighter.ident is not None:
        progress.raise_bound(tighter.wait())


def _ask_milp(progress: Progress, crew: Crew) -> None:
    """Get a proof that no network exists, or else a network, or else a promising structure."""
    from .diagnosis import diagnose, feasible_network, feasible_structure

    problem = progress.problem
    if why := _Background(progress, lambda: diagnose(problem, thorough=True)).wait():
        progress.best = replace(progress.best, infeasibility=why)
    elif network := _Background(progress, lambda: feasible_network(problem)).wait():
        progress.offer(network)
        crew.send("adopt", network)
    elif structure := _Background(progress, lambda: feasible_structure(problem)).wait():
        crew.send("adopt_structure", structure)


def _proved_infeasible(progress: Progress) -> bool:
    """Ask pinch analysis first. Where it finds no obstacle, it gives the first bound."""
    from .bounds import lower_bound
    from .diagnosis import diagnose

    why = diagnose(progress.problem)
    progress.best = replace(progress.best, infeasibility=why)
    if why is None:
        progress.raise_bound(lower_bound(progress.problem))
    return why is not None


class _Background(threading.Thread):
    """A short calculation that Stop and the time limit need not wait for."""

    def __init__(self, progress: Progress, function: Callable[[], Any]) -> None:
        super().__init__(daemon=True)
        self.progress, self.function = progress, function
        self.value: Any = None
        self.error: Exception | None = None
        self.done = False

    def run(self) -> None:
        try:
            self.value = self.function()
        except Exception as error:
            self.error = error
        self.done = True

    def wait(self) -> Any:
        if self.ident is None:
            self.start()
        while not self.done:
            if self.progress.interrupted():
                raise Interrupted
            self.join(0.02)
        if self.error:
            raise self.error
        return self.value


def run_pyomo(progress: Progress, solver: str, seed: int) -> None:
    """Hand the model to a Pyomo solver; in "prove" mode, with the search's network and bound."""
    from .backends.driver import solve_with_pyomo

    proving = solver == "prove"
    if progress.best.infeasibility or progress.interrupted() or progress.best.status == "optimal":
        return
    if not proving and _proved_infeasible(progress):
        return

    def take(result: Result) -> None:
        progress.raise_bound(result.lower_bound)
        progress.offer(result.network)

    result = solve_with_pyomo(
        progress.problem,
        solver="scip" if proving else solver,
        time_limit=progress.time_limit - progress.seconds,
        seed=seed,
        start=progress.best.network,
        lower_bound=progress.bound if proving else None,
        on_result=take,
        stop=progress.stop,
    )
    take(result)
    progress.ending = result.ending
    progress.notes += result.notes
    if progress.best.network is None:
        progress.best = replace(progress.best, infeasibility=result.infeasibility)
