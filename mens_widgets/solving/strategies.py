"""The methods that `solver=` names. Each one improves a `Progress` until it is done."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import partial
from typing import NamedTuple

from ..network import Network
from ..network.carrying import carried_over
from ..runtime import Task, checkpoint, resumable, sliced
from .backends.catalogue import has_scip
from .backends.driver import run_pyomo
from .bounds import Proof, lower_bound, run_proof, start_flow_search
from .diagnosis import diagnose, feasible_network, feasible_structure
from .exhaustive import is_small, try_every_structure
from .progress import Progress
from .result import OPTIMAL_GAP
from .search.run import ISLANDS, Islands, epochs

#: The lane beside the islands', for proofs that take a while.
HELPER = ISLANDS
#: Below this effort, a tighter bound would take longer than the search itself.
THOROUGH_EFFORT = 0.1
#: The share of the search's patience after which, with no network yet, a MILP looks for one.
MILP_AFTER = 0.15
#: The share after which a proof starts. The first descent has by then found a good cost to aim
#: at, and the proof still ends before the search does.
PROOF_AFTER = 0.25
#: The effort of the proof beside a default search, which is as much as ends before the search does.
#: A shorter search gets less than in proportion, since its proof would outlast it.
PROOF_EFFORT = 2.0
#: The least effort that goes into the proof of a small problem.
SMALL_PROOF_EFFORT = 0.3
#: Each pass of "prove" does this many times the work of the last, up to a limit that bounds memory.
PROOF_GROWTH, MOST_PROOF_EFFORT = 2.5, 40.0


class Request(NamedTuple):
    """The arguments of `solve` that decide which network is found."""

    seed: int
    effort: float
    start: Network | None


@resumable
async def search(progress: Progress, request: Request) -> None:
    """Find a network, with as tight a bound as the effort allows."""
    if proof := await _find_network(progress, request, bound_beside=True):
        await sliced(proof.advance, min(max(request.effort, SMALL_PROOF_EFFORT), MOST_PROOF_EFFORT))


@resumable
async def prove(progress: Progress, request: Request) -> None:
    """Find a network, and then raise the bound until it meets the cost."""
    proof = await _find_network(progress, request, bound_beside=False)
    problem, cost, effort = progress.problem, progress.best.objective, 1.0
    if not proof and cost is not None:
        flows = await sliced(start_flow_search, problem, by_grouping=True)
        proof = Proof(problem, cost, flows, progress.take) if flows else None
    while proof and progress.best.status != "optimal" and not proof.exhausted:
        await sliced(proof.advance, effort)
        effort = min(effort * PROOF_GROWTH, MOST_PROOF_EFFORT)
    if progress.best.status not in ("feasible", "unknown"):
        return
    if has_scip():
        run_pyomo(progress, "scip", request.seed)
    else:
        progress.note("The built-in proof can go no further. With SCIP installed, it would go on.")


async def _find_network(
    progress: Progress, request: Request, *, bound_beside: bool
) -> Proof | None:
    """Try every structure of a small problem, and return its proof, not yet begun. Else search."""
    problem = progress.problem
    small = is_small(problem)
    islands = None if small else Islands(progress.workers, problem, request.seed, request.start)
    if await _proved_infeasible(progress):
        return None
    if request.start is not None:
        progress.offer(carried_over(problem, request.start))
    if small and (flows := await sliced(start_flow_search, problem, by_grouping=True)):
        progress.raise_bound(flows.bound())
        await sliced(try_every_structure, progress, flows)
        if (cost := progress.best.objective) is not None:
            open_gap = progress.best.status != "optimal"
            return Proof(problem, cost, flows, progress.take) if open_gap else None
    islands = islands or Islands(progress.workers, problem, request.seed, request.start)
    with _ProofBeside(progress, request.effort if bound_beside else 0.0) as beside:
        await _run_islands(progress, request, islands, beside)
    return None


class _ProofBeside(AbstractContextManager["_ProofBeside"]):
    """A proof on a lane of its own, while the search goes on.

    Its bounds count as they come. Its networks would come at no fixed point of the search, so they
    are held back until the search ends, however that happens.
    """

    def __init__(self, progress: Progress, effort: float) -> None:
        self._progress, self._effort = progress, effort
        self._task: Task[None] | None = None
        self._network: Network | None = None

    def start_when_due(self, cost: float, distance: float) -> None:
        short = min(self._effort, 1)
        if not self._task and self._effort >= THOROUGH_EFFORT and distance >= PROOF_AFTER * short:
            effort = min(self._effort * PROOF_EFFORT**short, MOST_PROOF_EFFORT)
            self._task = self._progress.workers.submit(
                HELPER, run_proof, self._progress.problem, cost, effort, on_report=self._take
            )

    async def wait(self) -> float:
        """The bound once the proof has ended, which does not depend on when that is."""
        if self._task:
            await sliced(self._task.result)
        return self._progress.bound or 0.0

    def _take(self, found: Network | float) -> None:
        if isinstance(found, Network):
            self._network = found
        else:
            self._progress.raise_bound(found)

    def __exit__(self, *_: object) -> None:
        self._progress.offer(self._network)


async def _run_islands(
    progress: Progress, request: Request, islands: Islands, proof: _ProofBeside
) -> None:
    """Search until it stalls."""
    problem = progress.problem
    # The proof's bounds arrive at no fixed point, so only this one may end the search.
    quick = progress.bound or 0.0
    asked_milp, counted = False, 0
    news = epochs(islands, problem, request.effort, quick, proof.wait)
    async for network, distance, structures in news:
        progress.count(structures - counted)
        counted = structures
        progress.offer(network)
        if (cost := progress.best.objective) is not None:
            if cost <= quick / (1 - OPTIMAL_GAP):
                return
            proof.start_when_due(cost, distance)
        elif distance >= MILP_AFTER and not asked_milp:
            asked_milp = True
            await _ask_milp(progress, islands)
            if progress.best.infeasibility:
                return
        checkpoint()
    await proof.wait()


@resumable
async def plain_model(progress: Progress, request: Request) -> None:
    """Hand the model to the Pyomo solver of that name, with no start and no bound."""
    if not await _proved_infeasible(progress):
        run_pyomo(progress, progress.best.solver, request.seed, informed=False)


#: Any other name is a Pyomo solver's.
METHODS: dict[str, Callable[[Progress, Request], None]] = {"search": search, "prove": prove}


async def _ask_milp(progress: Progress, islands: Islands) -> None:
    """Get a proof that no network exists, or else a network, or else a promising structure."""
    problem, submit = progress.problem, progress.workers.submit
    if why := await sliced(submit(HELPER, partial(diagnose, thorough=True), problem).result):
        progress.prove_infeasible(why)
    elif network := await sliced(submit(HELPER, feasible_network, problem).result):
        progress.offer(network)
        islands.send("adopt", network)
    elif structure := await sliced(submit(HELPER, feasible_structure, problem).result):
        islands.send("adopt_structure", structure)


async def _proved_infeasible(progress: Progress) -> bool:
    """Ask pinch analysis first. Where it finds no obstacle, it gives the first bound."""
    if why := await sliced(diagnose, progress.problem):
        progress.prove_infeasible(why)
    else:
        progress.raise_bound(await sliced(lower_bound, progress.problem))
    return why is not None
