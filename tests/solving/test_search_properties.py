"""What must hold for any problem, on seeded random ones."""

from itertools import product
from random import Random

import numpy as np
import pyomo.environ as pyo
import pytest
from scipy.optimize import minimize

import mens_widgets as mens
from mens_widgets.model import load_network, violations
from mens_widgets.solving.bounds import lower_bound
from tests.generated import generated_problem, textbook_problem, varied_problem
from tests.solving.tiers import tiered


@pytest.mark.parametrize(
    ("generate", "seed"),
    tiered(
        [*product([varied_problem], range(7)), *product([textbook_problem], range(16))],
        [(varied_problem, 0), (textbook_problem, 0)],
    ),
)
def test_every_network_is_valid_in_the_pyomo_model_and_above_the_bound(generate, seed):
    problem, found = generate(seed, 3, 2 + seed % 2), []
    mens.solve(problem, seed=seed, effort=0.005, processes=0, on_result=found.append)
    assert found
    model, bound = mens.build_model(problem), lower_bound(problem)
    for result in found:
        assert mens.check_network(problem, result.network).ok
        assert bound <= result.objective
        load_network(model, result.network)
        assert violations(model) == {}
        assert pyo.value(model.objective) == pytest.approx(result.objective, rel=1e-6)


@pytest.mark.slow
def test_a_large_problem_improves_and_repeats_on_any_number_of_processes():
    problem, found = generated_problem(2, 20, 8), []
    result = mens.solve(problem, effort=0.03, on_result=found.append)
    assert mens.check_network(problem, result.network).ok
    assert result.tac < found[0].tac
    assert 0 <= result.gap < 0.06
    assert mens.solve(problem, effort=0.03, processes=0).tac == result.tac


def in_other_units(problem, dilution):
    """Flows in t/h, and the same loads in streams that are `dilution` times larger and leaner."""
    factor = 3.6 * dilution

    def convert(stream, flow):
        changes = {"supply": stream.supply / dilution, "target": stream.target / dilution}
        if getattr(stream, flow):
            changes[flow] = getattr(stream, flow) * factor
        if getattr(stream, "price", None):
            changes["price"] = stream.price / dilution
        return stream.replace(**changes)

    return problem.replace(
        flow_unit="t/h",
        rich=[convert(stream, "flow") for stream in problem.rich],
        lean=[convert(stream, "max_flow") for stream in problem.lean],
        exchanger=problem.exchanger.replace(kw=problem.exchanger.kw * factor),
    )


@pytest.mark.parametrize(("seed", "stages"), tiered([(0, 1), (0, 3), (1, 3), (2, 3)], [(0, 1)]))
def test_other_units_and_another_stream_order_give_the_same_cost(seed, stages):
    problem = generated_problem(seed, 3, 3, stages=stages)
    shuffled = problem.replace(rich=Random(seed).sample(problem.rich, 3), lean=problem.lean[::-1])
    cost = mens.solve(problem, effort=0.15).tac
    for same in (shuffled, in_other_units(problem, 1000)):
        assert mens.solve(same, effort=0.15).tac == pytest.approx(cost, rel=1e-6)


def least_cost_of(problem, units):
    """One structure's TAC by SLSQP, from the paper's equations and none of the package's."""
    rich, lean, law = problem.rich, problem.lean, problem.exchanger
    i, j, k = np.array(units).T
    gas, y_supply, y_target = np.array([(s.flow, s.supply, s.target) for s in rich]).T
    x_supply, x_target, m = np.array([(s.supply, s.target, s.m) for s in lean]).T
    price = np.array([(s.price or 0) * 3600 * problem.economics.hours_per_year for s in lean])
    duty = gas * (y_supply - y_target)
    flow_scale = np.array([s.max_flow or duty.sum() / s.target for s in lean])
    on_rich, on_lean = np.equal.outer(range(len(rich)), i), np.equal.outer(range(len(lean)), j)

    def state(values):
        load, flow = values[: len(units)] * duty[i], values[len(units) :] * flow_scale
        forces = []
        for border in (k, k + 1):
            y = y_supply[i] - (on_rich[i] & (k < border[:, None])) @ load / gas[i]
            x = x_supply[j] + (on_lean[j] & (k >= border[:, None])) @ load / flow[j]
            forces.append(y - m[j] * x)
        return load, flow, *forces

    def cost(values):
        load, flow, *forces = state(values)
        a, b = np.maximum(forces, 1e-7)
        mass = (load / (law.kw * np.cbrt(a * b * (a + b) / 2))).sum()
        capital = law.factor * len(units) * law.coefficient * (mass / len(units)) ** law.exponent
        return (problem.economics.annualization * capital + price @ flow) / 1e5

    def spare(values):
        load, flow, *forces = state(values)
        room = (flow * (x_target - x_supply) - on_lean @ load) / duty.sum()
        return np.concatenate([on_rich @ load / duty - 1, room, np.ravel(forces) * 1e3 - 1e-4])

    flows = [(1e-9, 1 if s.max_flow else 50) for s in lean]
    shares = np.array([0.05 if lean[each].max_flow else 0.9 for each in j])
    answer = minimize(
        cost,
        [*shares, *(1 if s.max_flow else 3 for s in lean)],
        method="SLSQP",
        bounds=[(1e-4, 2)] * len(units) + flows,
        constraints={"type": "ineq", "fun": spare},
        options={"ftol": 1e-11, "maxiter": 60},
    )
    return answer.fun * 1e5 if spare(answer.x).min() > -1e-8 else np.inf


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_a_tiny_problem_matches_exhaustive_enumeration(seed):
    problem = generated_problem(seed, 2, 2, stages=2)
    places = list(product(range(2), repeat=3))
    costs = []
    for chosen in product((False, True), repeat=len(places)):
        units = [place for place, exists in zip(places, chosen, strict=True) if exists]
        if {unit[0] for unit in units} == {0, 1}:
            costs.append(least_cost_of(problem, units))
    result = mens.solve(problem, effort=0.5)
    assert result.tac == pytest.approx(min(costs), rel=1e-6)
    assert result.lower_bound <= min(costs) * (1 + 1e-6)


def test_optimized_loads_keep_the_structure_and_match_an_independent_optimizer():
    problem = generated_problem(0, 2, 2, stages=2)
    rows = [("R1", "L1", 1, 0.001), ("R1", "L2", 2, 0.001), ("R2", "L2", 2, 0.001)]
    result = mens.optimize_loads(problem, mens.build_network(problem, rows))
    assert [(u.rich, u.lean, u.stage) for u in result.network.exchangers] == [r[:3] for r in rows]
    expected = least_cost_of(problem, [(0, 0, 0), (0, 1, 1), (1, 1, 1)])
    assert result.tac == pytest.approx(expected, rel=1e-6)


def test_a_structure_that_cannot_work_says_what_fails_and_is_not_called_infeasible():
    problem = generated_problem(0, 2, 2, stages=2)
    result = mens.optimize_loads(problem, mens.build_network(problem, [("R1", "L2", 1, 0.001)]))
    assert result.status == "unknown"
    assert any("R2 leaves at" in note for note in result.notes)
