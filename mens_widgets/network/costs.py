"""What a network costs."""

from __future__ import annotations

from dataclasses import dataclass

from ..problem import Problem
from .design import Network


@dataclass(frozen=True)
class Costs:
    """`capital` is in $ and the others in $/yr; `objective` is `tac` or `capital`."""

    capital: float
    annualized_capital: float
    annual_charges: float
    operating: float
    tac: float
    objective: float


def network_costs(problem: Problem, network: Network) -> Costs:
    """Eq. 23 for given sizes and flows."""
    law, units = problem.law, network.exchangers
    total = sum(float(law.measure(unit.size, unit.rich_flow, problem.flow_unit)) for unit in units)
    capital, charges = law.costs(total, len(units)) if units else (0.0, 0.0)
    operating = sum(problem.annual_price(name) * flow for name, flow in network.lean_flows.items())
    annualized = (problem.economics.annualization or 0) * capital
    objective = problem.objective(capital, charges, operating)
    return Costs(
        capital, annualized, charges, operating, annualized + charges + operating, objective
    )
