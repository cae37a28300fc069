"""The search's own statement of sizes and costs, against the check and against SciPy."""

import math
from random import Random

import pytest
from scipy.optimize import minimize, minimize_scalar

import mens_widgets as mens
from mens_widgets.solving.search.convert import from_network
from mens_widgets.solving.search.data import ProblemData
from mens_widgets.solving.search.evaluator import Evaluator
from mens_widgets.solving.search.fixed import optimize_structures
from mens_widgets.solving.search.island import Island
from mens_widgets.solving.search.screening import Screen
from mens_widgets.solving.search.structure import IndexedUnit, packed
from tests.generated import generated_problem, textbook_problem, with_components
from tests.pinch.planted import planted
from tests.solving.tiers import tiered

STRIPPER = {
    "type": "formula",
    "sized_by": "htu",
    "htu": 0.5,
    "gas": "lean",
    "gas_velocity": 1.0,
    "gas_density": 1.2,
    "annual": "2000 * size^0.9 * diameter + 500 * diameter^2",
}


def log_mean(a, b):
    return (a - b) / math.log(a / b)


def one_stream(lean, exchanger, target=0.001, **options):
    rich = {"name": "R", "flow": 2.0, "supply": 0.01, "target": target}
    return mens.Problem(
        rich=[rich], lean=[{"name": "L", **lean}], exchanger=exchanger, options=options
    )


def only_structure(problem):
    (found,) = optimize_structures(problem, [[("R", "L", 1)]])
    return mens.Result(problem, found.network())


@pytest.mark.parametrize("seed", tiered(range(16, 32), range(16, 20)))
def test_the_score_of_every_valid_structure_is_the_cost_that_the_check_finds(seed):
    island = Island(textbook_problem(seed, 3, 2), "0")
    island.advance(0, None)
    island.advance(0.1, None)
    evaluator = island.evaluator
    valid = [design for design in evaluator.known.values() if design.valid]
    assert valid
    for design in valid:
        assert evaluator.checked(design).design.score == pytest.approx(design.score, rel=1e-4)


@pytest.mark.parametrize("seed", tiered(range(6), [0, 1]))
def test_a_network_with_every_kind_of_column_survives_the_trip_through_a_design(seed):
    check = planted(seed, textbook=True)
    evaluator = Evaluator(ProblemData(check.problem), Random(0))
    network = evaluator.checked(from_network(evaluator.data, check.network)).network
    for before, after in zip(
        *(sorted(each.regenerators, key=lambda r: r.lean) for each in (check.network, network)),
        strict=True,
    ):
        assert after.agent_flow == pytest.approx(before.agent_flow)
        assert dict(after.lean_supply) == pytest.approx(dict(before.lean_supply))
    assert mens.optimize_loads(check.problem, check).objective <= check.costs.objective * (1 + 1e-9)


@pytest.mark.parametrize("limit", [{}, {"max_flow": 500}])
def test_a_free_stripping_gas_gets_the_flow_at_which_its_column_is_cheapest(limit):
    def cost(flow):
        height = 0.5 * 0.009 / log_mean(0.01 - 0.5 * 0.018 / flow, 0.001)
        diameter = math.sqrt(4 * flow / 1.2 / math.pi)
        return 2000 * height**0.9 * diameter + 500 * diameter**2

    expected = minimize_scalar(cost, bounds=(1.001, 50), options={"xatol": 1e-9})
    result = only_structure(one_stream({"supply": 0, "m": 0.5, **limit}, STRIPPER))
    assert result.tac == pytest.approx(expected.fun, rel=1e-7)
    assert result.lean_flows["L"] == pytest.approx(expected.x, rel=1e-3)


def loop_cost(flow, supply, agent):
    """An absorber by Kremser and a stripper by HTU-NTU, with the MSA's and the agent's prices."""
    spent = supply + 0.018 / flow
    absorber = (0.01 - 0.5 * spent, 0.001 - 0.5 * supply)
    stripper = (spent - 0.2 * 0.018 / agent, supply)
    if min(flow, agent, *absorber, *stripper) <= 0:
        return math.inf
    stages = log_mean(0.009, 0.5 * (spent - supply)) / log_mean(*absorber)
    height, diameter = 0.5 * (spent - supply) / log_mean(*stripper), (agent / 0.3 / math.pi) ** 0.5
    column = 2000 * height**0.9 * diameter + 500 * diameter**2
    return 3000 * stages + column + 4000 * flow + 9000 * agent


def regenerated(supply=None, **exchanger):
    agent = {"agent": "Air", "supply": 0, "m": 0.2, "annual_price": 9000, "exchanger": STRIPPER}
    lean = {"supply": supply, "m": 0.5, "annual_price": 4000, "regeneration": agent}
    return one_stream(lean, {"type": "per_stage", "annual_cost_per_stage": 3000, **exchanger})


@pytest.mark.parametrize("fixed", [None, 0.0008])
def test_a_regeneration_loop_matches_an_independent_optimizer(fixed):
    expected = minimize(
        lambda x: loop_cost(x[0], fixed or x[1] / 1000, x[2]),
        [2.0, 0.5, 1.0],
        method="Nelder-Mead",
        options={"xatol": 1e-7, "fatol": 1e-7},
    )
    result = only_structure(regenerated(fixed))
    (regenerator,) = result.network.regenerators
    assert result.tac == pytest.approx(expected.fun, rel=1e-7)
    assert regenerator.agent_flow == pytest.approx(expected.x[2], rel=1e-3)
    assert regenerator.lean_supply["solute"] == pytest.approx(fixed or expected.x[1] / 1000, 1e-3)


def test_only_the_columns_that_must_have_whole_stages_get_them():
    free, whole = (only_structure(regenerated(whole_stages=each)) for each in (False, True))
    stages = free.network.exchangers[0].size
    assert whole.network.exchangers[0].size in (math.floor(stages), math.ceil(stages))
    assert whole.network.regenerators[0].size % 1 > 1e-3
    assert free.tac < whole.tac < 1.05 * free.tac


def test_a_target_that_lies_exactly_epsilon_from_equilibrium_is_reached():
    lean = {"supply": 0.001, "m": 0.5, "annual_price": 4000}
    problem = one_stream(lean, {"type": "per_stage", "annual_cost_per_stage": 3000}, epsilon=0.001)
    assert only_structure(problem).check.profile.outlets["R", "solute"] == pytest.approx(0.001)


def test_structures_that_differ_only_in_stage_numbers_are_packed_alike():
    data = ProblemData(generated_problem(0, 3, 2, stages=2))

    def stages(*places):
        placed = packed(data, [IndexedUnit(*place, (1.0,)) for place in places])
        return placed and [unit[:3] for unit in placed]

    assert stages((7, 0, 0), (2.5, 1, 1), (9, 1, 0)) == [(1, 0, 0), (1, 1, 1), (2, 1, 0)]
    # A branch of MSA 0 must wait for stream 1, so the other branch waits too.
    assert stages((1, 1, 1), (2, 0, 0), (2, 1, 0)) == [(1, 1, 1), (2, 0, 0), (2, 1, 0)]
    assert stages((1, 0, 0), (2, 1, 0), (3, 2, 0)) is None


def test_the_screen_fills_the_free_msa_first_and_charges_for_what_is_left_over():
    data = ProblemData(mens.example("two_vents"))
    r1, r2, l1, l2 = (
        data.rich_index["R1"],
        data.rich_index["R2"],
        *map(data.lean_index.get, ["L1", "L2"]),
    )
    per_load = 0.004 * 3600 * 8150 / 0.012

    def estimate(*matches):
        return Screen(data).estimate(
            [IndexedUnit(1, i, j, (1.0,)) for i, j in matches], penalty=1e6
        )

    assert estimate((r1, l2), (r2, l2)) == pytest.approx(0.021 * per_load)
    # L1 can bring R1 down to 0.002 + ε, which leaves 0.001 kg/s of its 0.016.
    assert estimate((r1, l1), (r1, l2), (r2, l2)) == pytest.approx(0.006 * per_load)
    assert estimate((r1, l1), (r2, l2)) == pytest.approx(0.005 * per_load + 1e6 / 16)


@pytest.mark.parametrize(("rich", "lean", "components"), [(60, 30, "A"), (5, 3, "ABCDEFGHIJ")])
def test_a_very_large_problem_has_a_network_before_any_is_optimized(rich, lean, components):
    problem = with_components(generated_problem(1, rich, lean), components, Random(0))
    report = Island(problem, "0").advance(0, None)
    assert report.structures == 0
    assert mens.check_network(problem, report.found.network).ok
