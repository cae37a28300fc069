"""Pass networks between related problems, so that a looser one never costs more."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

from ..network import Network, build_network, check_network
from ..problem import Problem
from ..schema import InputError
from .api import optimize_loads
from .result import Result


def with_best_of(result: Result, networks: Iterable[Network]) -> Result:
    """The result, with any of the networks that is valid and cheaper in its own problem."""
    problem = result.problem
    for network in networks:
        with suppress(InputError):
            check = check_network(problem, _rebuilt(problem, network))
            cost = check.costs.objective if check.ok and check.costs else None
            if cost is not None and (result.objective is None or cost < result.objective):
                result = replace(result, network=check.network, infeasibility=None)
    return result


def reoptimized(result: Result, networks: Iterable[Network]) -> Result:
    """The result, after trying the structure of each network with loads that suit its problem."""
    problem = result.problem
    for network in networks:
        with suppress(InputError):
            if found := optimize_loads(problem, _rebuilt(problem, network)).network:
                result = with_best_of(result, [found])
    return result


def structure(network: Network) -> frozenset[tuple[str, str, int]]:
    """The matches and their order, whatever the loads and the empty stages."""
    rank = _ranks(network)
    return frozenset((unit.rich, unit.lean, rank[unit.stage]) for unit in network.exchangers)


def _rebuilt(problem: Problem, network: Network) -> Network:
    """The same loads and flows with fresh sizes. Empty stages go if there is no room for them."""
    rank = _ranks(network)
    stage = rank if max(rank, default=0) > problem.stages else {k: k for k in rank}
    rows = [u.to_dict() | {"size": None, "stage": stage[u.stage]} for u in network.exchangers]
    return build_network(problem, rows, {name: f for name, f in network.lean_flows.items() if f})


def _ranks(network: Network) -> dict[int, int]:
    return {k: n for n, k in enumerate(sorted({unit.stage for unit in network.exchangers}), 1)}
