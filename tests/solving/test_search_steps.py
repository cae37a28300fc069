"""The parts from which the search is built: starts, moves, rough scores and rounding."""

import math
from random import Random

import numpy as np
import pytest

import mens_widgets as mens
from mens_widgets.solving.search.batch import Batch
from mens_widgets.solving.search.convert import from_network, from_structure
from mens_widgets.solving.search.data import ProblemData
from mens_widgets.solving.search.descent import Descent
from mens_widgets.solving.search.evaluator import Evaluator
from mens_widgets.solving.search.island import Island
from mens_widgets.solving.search.neighbourhood import Neighbourhood
from mens_widgets.solving.search.ordering import CompositionOrder
from mens_widgets.solving.search.restarts import Restarts
from mens_widgets.solving.search.rough import rough_scores
from mens_widgets.solving.search.start import starting_point
from mens_widgets.solving.search.structure import dead_ends, packed
from tests.generated import generated_problem
from tests.solving.assorted import assorted_problem

VENTS = ProblemData(mens.example("two_vents"))
#: L1 cannot bring R1 to its target, so R1 needs its unit on L2.
IN_SERIES = from_structure(VENTS, [("R1", "L1", 1), ("R1", "L2", 2), ("R2", "L2", 2)])


def test_a_unit_that_a_target_depends_on_is_never_dropped_as_idle():
    neighbourhood = Neighbourhood(VENTS, Random(0))
    on_l1, finisher = (u for u in IN_SERIES.units if u.rich == VENTS.rich_index["R1"])
    assert neighbourhood.without(IN_SERIES, [finisher]) is None
    left = neighbourhood.without(IN_SERIES, [finisher, on_l1])
    assert sorted(VENTS.places(left.units)) == [("R1", "L2", 1), ("R2", "L2", 1)]


def test_the_rough_score_of_a_solved_network_is_the_logarithm_of_its_cost(solved):
    result = solved("ammonia")
    data = ProblemData(result.problem)
    [score], _ = rough_scores(data, [from_network(data, result.network)])
    assert math.exp(score) == pytest.approx(result.tac, rel=0.005)


def test_loads_that_leave_no_driving_force_score_worse_where_no_msa_costs_anything():
    overfull = from_structure(VENTS, [("R1", "L1", 1), ("R2", "L1", 1)])
    bought = from_structure(VENTS, [("R1", "L2", 1), ("R2", "L2", 1)])
    free = VENTS.problem.with_stream("L2", price=1e-9, max_flow=10)
    (short, cheap), _ = rough_scores(ProblemData(free), [overfull, bought])
    assert cheap < short < math.inf


@pytest.mark.parametrize("seed", range(8))
def test_new_structures_fit_their_stages_and_those_from_scratch_can_reach_every_target(seed):
    data = ProblemData(assorted_problem(seed))
    restarts = Restarts(Neighbourhood(data, Random(seed)), sparse=False)
    first = restarts.from_scratch().designs
    later = [restarts.without_an_msa(first[0]), restarts.without_two_streams(first[0])]
    assert max(len(design.units) for design in first) > len(data.rich)
    for design in (*first, *(each for starts in later for each in starts.designs)):
        assert max(unit.stage for unit in design.units) <= data.stages
    assert not any(dead_ends(data, design.units) for design in first)


def test_several_components_start_with_repeated_matches_unless_structures_are_slow_to_solve():
    neighbourhood = Neighbourhood(data := ProblemData(mens.example("cog")), Random(0))
    full = Restarts(neighbourhood, sparse=False).from_scratch().designs
    assert any(len({unit[1:3] for unit in each.units}) < len(each.units) for each in full)
    sparse = Restarts(neighbourhood, sparse=True).from_scratch().designs
    assert {len(each.units) for each in sparse} == {len(data.rich)}


def on_one_msa(supplies, targets, **more):
    rich = zip("ABC", supplies, targets, strict=False)
    return ProblemData(
        mens.Problem(
            rich=[{"name": name, "flow": 1, "supply": y, "target": end} for name, y, end in rich],
            lean=[{"name": "L", "annual_price": 1000, "supply": 0, "target": 0.1, "m": 0.1}],
            exchanger={"type": "per_stage", "annual_cost_per_stage": 1000},
            options={"stages": 4},
            **more,
        )
    )


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("leanest", [0.001, 0])
def test_ordering_gives_the_fresh_msa_to_the_leanest_outlet_and_splits_it_for_equals(seed, leanest):
    data = on_one_msa([0.02, 0.03, 0.04], [leanest, 0.01, 0.01])
    backwards = from_structure(data, [("A", "L", 1), ("B", "L", 2), ("C", "L", 3)])
    ordered = packed(data, CompositionOrder(data, Random(seed)).applied_to(backwards.units))
    assert sorted(data.places(ordered)) == [("A", "L", 2), ("B", "L", 1), ("C", "L", 1)]


def test_ordering_keeps_two_units_in_series_however_little_the_second_carries():
    data = on_one_msa([0.02], [0.001])
    first, second = from_structure(data, [("A", "L", 1), ("A", "L", 2)]).units
    units = first._replace(shares=(1.0,)), second._replace(shares=(1e-9,))
    assert packed(data, CompositionOrder(data, Random(0)).applied_to(units)) == units


def test_branches_that_must_share_a_ratio_of_components_start_on_or_past_every_target():
    """A must lose p and q as 2 : 1, and B as 1 : 2. Side by side, both lose them as 1 : 1."""
    supply = {"p": 0.04, "q": 0.04}
    targets = [{"p": 0.02, "q": 0.03}, {"p": 0.03, "q": 0.02}]
    data = on_one_msa([supply] * 2, targets, components=["p", "q"])
    batch = Batch(data, [from_structure(data, [("A", "L", 1), ("B", "L", 1)])])
    with np.errstate(all="ignore"):
        assert starting_point(batch).load.ravel() == pytest.approx([0.02] * 4)


def test_a_descent_never_goes_back_and_remembers_its_lowest_design():
    low = IN_SERIES._replace(score=100.0)
    aside = from_structure(VENTS, [("R1", "L2", 1), ("R2", "L2", 1)])._replace(score=101.0)
    descent = Descent(low)
    descent.move(aside)
    assert descent.unseen([low, aside]) == []
    assert descent.lowest is low


def test_a_column_that_needs_a_fraction_of_a_stage_costs_a_whole_one_before_it_is_rounded():
    """Kremser's equation asks for 0.1 of a stage."""
    problem = mens.Problem(
        rich=[{"name": "R", "flow": 1.0, "supply": 0.01, "target": 0.0075}],
        lean=[{"name": "L", "max_flow": 10, "supply": 0, "target": 0.01, "m": 1}],
        exchanger={"type": "per_stage", "annual_cost_per_stage": 1000, "whole_stages": True},
    )
    evaluator = Evaluator(data := ProblemData(problem), Random(0))
    evaluator.sketch(designs := [from_structure(data, [("R", "L", 1)])])
    (relaxed,) = evaluator.evaluate(designs)
    assert relaxed.sizes == [pytest.approx(math.log10(1.3), rel=1e-3)]
    assert 950 <= relaxed.score <= 1000
    assert evaluator.incumbent is None


def test_an_island_that_is_told_of_its_own_best_design_goes_on_searching():
    island = Island(generated_problem(0, 3, 2), "0")
    leader = island.advance(0, None).found.design
    while not island.optima.home:
        leader = found.design if (found := island.advance(0.01, None).found) else leader
    polished, before = leader._replace(score=leader.score * (1 - 1e-5)), island.evaluator.structures
    for _ in range(5):
        island.advance(0.01, polished)
    assert island.evaluator.structures > before
