"""Optimize the loads of structures that are given."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from random import Random

from ...network import Network, check_network
from ...network.carrying import carried_over
from ...problem import Problem
from ...runtime import resumable, sliced
from .convert import from_network, from_structure, to_network
from .data import ProblemData
from .evaluator import Evaluator
from .loads import Scoring
from .parameters import DEFAULTS
from .rounding import solved_whole, validity_first, with_best_counts
from .structure import Flows, IndexedUnit, ScoredDesign


@dataclass(frozen=True)
class Optimized:
    """One structure at its best loads. `cost` is infinite where no valid loads were found."""

    cost: float
    _design: ScoredDesign
    _evaluator: Evaluator

    def network(self) -> Network | None:
        """The network, solved to full precision and checked."""
        design, evaluator = self._design, self._evaluator
        found = evaluator.checked(evaluator.polish(design), design) if design.valid else None
        return found.network if found else None


@resumable
async def optimize_structures(
    problem: Problem,
    structures: Sequence[Sequence[tuple[str, str, int]]],
    *,
    cutoff: float = math.inf,
    starts: int = 1,
) -> list[Optimized]:
    """Optimize the loads of each list of (rich, lean, stage), from `starts` starting points.

    The optima are local. Whole stages are not tried for a structure that ends above `cutoff`.
    """
    evaluator = Evaluator(ProblemData(problem), Random(0), DEFAULTS.thorough)
    given = [from_structure(evaluator.data, structure) for structure in structures]
    designs = [each for design in given for each in _starts(evaluator, design, starts)]
    if math.isinf(cutoff):
        await sliced(evaluator.sketch, given[:: 1 + len(given) // DEFAULTS.evaluation.given_starts])
    scale = evaluator.prices.cost_scale if math.isinf(cutoff) else cutoff
    evaluator.reprice(Scoring(scale, DEFAULTS.penalty.first * DEFAULTS.penalty.strict))
    solved = await solved_whole(evaluator, designs, cutoff)
    best = [min(solved[n : n + starts], key=validity_first) for n in range(0, len(solved), starts)]
    ranked = sorted(range(len(best)), key=lambda n: validity_first(best[n]))
    for n in ranked[: DEFAULTS.rounding.recounted]:
        best[n] = await with_best_counts(evaluator, best[n])
    return [Optimized(each.score if each.valid else math.inf, each, evaluator) for each in best]


@resumable
async def best_loads(problem: Problem, network: Network) -> Network | tuple[str, ...]:
    """The cheapest network found with these matches in these stages, or why there is none."""
    if not network.exchangers:
        return ("There is nothing to optimize. Place at least one exchanger.",)
    closed = [u for u in network.exchangers if u.stage not in problem.pairs[u.rich, u.lean].stages]
    if closed:
        return tuple(f"{u.label} is forbidden or impossible. Move or remove it." for u in closed)

    data = ProblemData(problem)
    data.forces_loads = True  # every unit stays, even where it is of no use
    evaluator = Evaluator(data, Random(0))
    designs = _starts(evaluator, from_network(data, network), DEFAULTS.evaluation.given_starts)
    await sliced(evaluator.sketch, designs)
    solved = await solved_whole(evaluator, designs)
    while not evaluator.incumbent and evaluator.prices.penalty < DEFAULTS.penalty.highest:
        least = min(design.score for design in solved)  # its penalty tells the scale too
        scale = least if math.isfinite(least) else evaluator.prices.cost_scale
        evaluator.reprice(Scoring(scale, evaluator.prices.penalty * DEFAULTS.penalty.strict))
        solved = await solved_whole(evaluator, designs)

    nearest = await with_best_counts(evaluator, min(solved, key=validity_first))
    candidates = [carried_over(problem, network)]
    if nearest.units:
        candidates.append(to_network(data, await sliced(evaluator.polish, nearest)))
    checks = [check_network(problem, each) for each in candidates if each]
    if valid := [(check.costs.objective, check) for check in checks if check.ok and check.costs]:
        return min(valid, key=lambda pair: pair[0])[1].network
    faults = [str(fault) for check in checks for fault in check.faults]
    return ("No loads were found that make this structure work. At the nearest found:", *faults)


def _starts(evaluator: Evaluator, design: ScoredDesign, count: int) -> list[ScoredDesign]:
    """The design, then the same structure at random loads, since it may have several optima."""
    starts, data, random = [design], evaluator.data, evaluator.random
    for _ in range(count - 1):
        units = [IndexedUnit(*u[:3], (random.random() ** 2,) * len(u.shares)) for u in design.units]
        starts.append(ScoredDesign(tuple(units), Flows.unknown(data)))
    return starts
