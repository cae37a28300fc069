"""Optimize the loads of a structure that a person chose."""

from __future__ import annotations

import math
from random import Random

from ...network import Network, check_network
from ...problem import Problem
from .convert import from_network, to_network
from .data import Data
from .evaluator import Evaluator
from .run import carried_over
from .structure import Design

STARTS = 12
NUDGE_ROUNDS = 6


def best_loads(problem: Problem, network: Network) -> Network | tuple[str, ...]:
    """The cheapest network found with these matches in these stages, or why there is none."""
    if not network.exchangers:
        return ("There is nothing to optimize. Place at least one exchanger.",)
    closed = [u for u in network.exchangers if u.stage not in problem.open_stages(u.rich, u.lean)]
    if closed:
        return tuple(f"{u.label} is forbidden or impossible. Move or remove it." for u in closed)

    data, random = Data(problem), Random(0)
    data.forces_loads = True  # every unit stays, even where it is of no use
    evaluator = Evaluator(data, random)
    own = from_network(data, network)
    designs = [own, *(_scattered(own, random) for _ in range(STARTS))]
    for penalty in (3, 100, 3000):
        evaluator.forget(penalty)
        solved = evaluator.evaluate(designs, [math.inf] * len(designs))
        if evaluator.best:
            break
    for _ in range(NUDGE_ROUNDS if problem.law.whole else 0):
        if best := evaluator.best:
            evaluator.evaluate([evaluator.nudged(best) for _ in range(32)], [best.score] * 32)

    nearest = evaluator.best or min(solved, key=lambda design: design.score)
    candidates = [carried_over(problem, network)]
    if nearest.units:
        candidates.append(to_network(data, evaluator.polish(nearest)))
    checks = [check_network(problem, each) for each in candidates if each]
    if valid := [(check.costs.objective, check) for check in checks if check.ok and check.costs]:
        return min(valid, key=lambda pair: pair[0])[1].network
    faults = [str(fault) for check in checks for fault in check.faults]
    return ("No loads were found that make this structure work. At the nearest found:", *faults)


def _scattered(design: Design, random: Random) -> Design:
    """The same structure from other starting loads, since it may have several local optima."""
    units = []
    for stage, i, j, _, settings in design.units:
        shares = [random.random() ** 2] * (len(settings) - 2)
        units.append((stage, i, j, 0, (*shares, 1.0, 1.0)))
    return Design(tuple(units), design.flow_per_load * 0)
