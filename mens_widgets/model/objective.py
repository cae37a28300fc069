"""Costs, from the problem's own exchanger law, and the objective (eqs 23, 50 and 52)."""

from __future__ import annotations

from typing import Any

import pyomo.environ as pyo

from ..exchangers import Maths
from .variables import Model, typical_size

#: w, the penalty on a whole unit of slack in eq. 20, in typical network costs.
PENALTY_WEIGHT = 1000


def _no_mean(a: Any, b: Any) -> Any:
    raise NotImplementedError("A law may take means in `size`, but not in `measure`.")


def add_costs(m: Model) -> None:
    """Eq. 52, or another law's: the cost depends on a total over the units, and on their number."""
    problem, law, unit = m.problem, m.problem.law, m.problem.flow_unit
    maths, vanishes = Maths(pyo.exp, _no_mean, _no_mean), law.measure(0.0, 0.0, unit) == 0

    @m.Expression(m.matches)
    def measure(m: Model, i: str, j: str, k: int) -> Any:
        if law.measure_is_size:
            return m.size[i, j, k]
        own = law.measure(m.size[i, j, k], m.rich_share[i, j, k] * m.rich_flow[i], unit, maths)
        return own if vanishes else own * m.z[i, j, k]

    m.total_measure = pyo.Var(domain=pyo.NonNegativeReals, doc="Σ size, or Σ cost of each column")
    m.scaling_factor[m.total_measure] = 1 / _typical_total(m)
    m.sum_measures = pyo.Constraint(expr=m.total_measure == sum(m.measure.values()))

    capital, charges = law.costs(m.total_measure, m.unit_count)
    m.capital = pyo.Expression(expr=capital, doc="TCC, $")
    m.annual_charges = pyo.Expression(expr=charges, doc="$/yr")
    m.operating = pyo.Expression(
        expr=sum(problem.annual_price(j) * m.lean_flow[j] for j in m.lean), doc="Σ c·L, $/yr"
    )
    annualized = (problem.economics.annualization or 0) * m.capital
    m.tac = pyo.Expression(expr=annualized + m.annual_charges + m.operating, doc="TAC, $/yr")


def add_objective(m: Model) -> None:
    """Eqs 23, 50: minimize the TAC or the capital, with the penalty of eq. 20 where it is used."""
    problem = m.problem
    cost = problem.objective(m.capital, m.annual_charges, m.operating)
    if problem.options.formulation == "iip":
        operating = sum(problem.annual_price(j) * m.ranges.flow_scale(j) for j in m.lean)
        typical = problem.objective(*problem.law.costs(_typical_total(m), len(m.rich)), operating)
        m.penalty_weight = pyo.Param(initialize=PENALTY_WEIGHT * typical, mutable=True, doc="w")
        m.slack = pyo.Expression(expr=sum(m.pz.values()) + sum(m.sz.values()))
        cost = cost + m.penalty_weight * m.slack
    m.objective = pyo.Objective(expr=cost)


def _typical_total(m: Model) -> float:
    law, unit = m.problem.law, m.problem.flow_unit
    return sum(float(law.measure(typical_size(m, i), m.rich_flow[i], unit)) for i in m.rich)
