"""Problems with poor local optima, on which the seed must not matter."""

from pathlib import Path

import pytest

import mens_widgets as mens
from tests.solving.assorted import assorted_problem

HARD = Path(__file__).parent / "hard"
#: The cost of the cheapest network that any seed or effort has found.
BEST = {
    "dilute_5x3": 12_077,
    "dilute_4x2": 176_520,
    "two_solutes_4x2": 233_180,
    "two_solutes_5x4": 92_570,
}


def hard(name):
    return mens.load_problem(HARD / f"{name}.toml")


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 2])
@pytest.mark.parametrize("name", ["dilute_5x3", "dilute_4x2"])
def test_short_searches_agree(name, seed):
    assert mens.solve(hard(name), seed=seed, effort=0.1).tac <= 1.001 * BEST[name]


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 2])
@pytest.mark.parametrize("name", ["two_solutes_4x2", "two_solutes_5x4"])
def test_default_searches_come_close_with_two_components(name, seed):
    assert mens.solve(hard(name), seed=seed).tac <= 1.01 * BEST[name]


@pytest.mark.slow
@pytest.mark.parametrize(("number", "best"), [(1029, 143_627), (1125, 99_766)])
def test_whole_stages_do_not_hide_the_best_structure_from_a_short_search(number, best):
    """Their best networks have several columns of one stage. No longer search has done better."""
    assert mens.solve(assorted_problem(number), effort=0.1).tac <= 1.01 * best


@pytest.mark.slow
def test_free_mixing_pays_at_the_least_msa_flow():
    problem = mens.example("ammonia_min_msa").with_options(mixing="free")
    assert mens.solve(problem).objective <= 293_665


def test_a_structure_whose_cost_falls_slowly_at_first_is_not_abandoned():
    """The cost rises faster than the size, so two columns in series beat one."""
    column = {"type": "formula", "sized_by": "htu", "htu": 0.371, "gas": "lean"}
    column |= {"gas_velocity": 1.5, "gas_density": 22.2}
    column["capital"] = "3000 * size^1.3 * diameter^2 + 100 * exp(diameter / 50)"
    agent = {"agent": "Ag", "supply": 0, "target": 0.00312, "m": 0.623, "annual_price": 667}
    agent |= {"max_flow": 173, "exchanger": {"htu": 0.983, "gas_density": 43.1, "gas": "rich"}}
    lean = {"name": "L1", "supply": 4.29e-6, "target": 0.00183, "m": 2.11, "b": -1.41e-5}
    problem = mens.Problem(
        rich=[{"name": "R1", "flow": 33.8, "supply": 0.00522, "target": 0.000247}],
        lean=[lean | {"annual_price": 558, "regeneration": agent}],
        economics={"annualization": 0.225},
        exchanger=column,
        options={"stages": 2},
    )
    rows = [("R1", "L1", 1, 0.117668), ("R1", "L1", 2, 0.0504194)]
    by_hand = mens.build_network(
        problem, rows, {"L1": 92.0669}, [{"lean": "L1", "agent_flow": 91.92}]
    )
    cost = mens.check_network(problem, by_hand).costs.objective
    assert mens.solve(problem, effort=0.1, processes=0).objective <= cost * (1 + 1e-5)


@pytest.mark.parametrize("limit", [0.6, 0.8])
def test_a_limit_that_the_optimum_keeps_does_not_hide_it(limit):
    """The best structure's first loads miss the limit by far, and it then looks a fifth dearer."""
    problem = mens.example("two_vents").with_stream("L2", max_flow=limit)
    assert mens.solve(problem, effort=0.1, processes=0).tac == pytest.approx(77_260, abs=1)
