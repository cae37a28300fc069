import pytest

import mens_widgets as mens
from mens_widgets import course
from mens_widgets.course.marking import mark
from mens_widgets.course.questions import Question
from mens_widgets.course.references import Reference
from mens_widgets.files.bundled import bundled_folder
from tests.course.classroom import run_notebook

BENZENE = mens.example("benzene")
DESIGN = Question(id="q", ask="design", text="", points=10, tolerance=0.02, cutoff=0.22, floor=0.4)
ROWS = [("R1", "L1", 1, 2.4e-4), ("R1", "L3", 2, 1.4e-4)]
VALID = mens.build_network(BENZENE, ROWS, {"L3": 0.03})
COST = mens.check_network(BENZENE, VALID).costs.tac


@pytest.mark.parametrize("name", ["pinch_targets", "hand_design", "restricted_optimization"])
def test_each_worked_solution_gets_full_marks(name):
    names = run_notebook(bundled_folder("data") / "assignments" / "solutions" / f"{name}.ipynb")
    assert names["homework"].check()
    row = course.grade(name, names["homework"].path, "grades.csv", processes=0).table.loc["001"]
    assert row.score == row.out_of


# The right values are the published ones, and the wrong ones are worked by hand from the data.
@pytest.mark.parametrize(
    ("question", "answer", "points", "advice"),
    [
        ("pinch", 0.000775, 2, "Correct"),
        ("excess", 9.5e-5, 2, "Correct"),
        ("external", 1.35e-4, 2, "Correct"),
        ("external", 1.35e-4 * 1.02, 1.5, "slightly too high"),
        ("external", 0.2 * (0.00075 - 0.0001), 0.64, "leaves out ε"),
        ("external", 3.8e-4 - 2.4e-4 - 1e-4, 0, "overall balance"),
        ("external", 9.5e-5, 0, "That is the excess capacity"),
        ("external", 0.135, 0, "1,000 times too large"),
        ("pinch", 0.003, 0, "on the scale of L1"),
        ("pinch", 0.0775, 0, "percentage"),
        ("oil", 1.35e-4, 0, "That is its load"),
        ("oil", 1.35e-4 / (0.01 - 0.0008), 0, "equilibrium"),
        ("stripper", 1.35e-4, 0, "without the change"),
        ("load", None, 0, "No answer"),
        ("load", "plenty", 0, "not a number"),
    ],
)
def test_typical_answers_to_the_benzene_exercise(question, answer, points, advice):
    key = course.AnswerKey("pinch_targets")
    found = key.mark(question, answer)
    assert found.points == points
    assert advice in found.feedback
    if not found.full:
        with pytest.raises(AssertionError, match=advice):
            key.require(question, answer)


@pytest.mark.parametrize(
    ("ratio", "points", "advice"),
    [
        (0.9, 10, "beats the reference"),
        (1.02, 10, "within 2%"),
        (1.12, 7, "12.0% above"),
        (2, 4, ""),
    ],
)
def test_a_valid_design_earns_by_its_distance_from_the_reference(ratio, points, advice):
    found = mark(DESIGN, BENZENE, Reference(COST / ratio), VALID, reveal=False)
    assert found.points == points
    assert advice in found.feedback


def test_claimed_sizes_count_for_nothing():
    tiny = VALID.to_dict()
    tiny["exchangers"] = [unit | {"size": 0.01} for unit in tiny["exchangers"]]
    assert f"{COST:,.0f}" in mark(DESIGN, BENZENE, Reference(COST), tiny, False).feedback


@pytest.mark.parametrize(
    ("change", "design", "advice"),
    [
        ({}, ROWS[:1], "R1 leaves at 0.0008"),
        ({}, ROWS, "no driving force"),
        ({}, {"exchangers": ROWS, "lean_flows": {"L1": 0.1, "L3": 0.03}}, "at most 0.08"),
        ({"forbidden": [["R1", "L1"]]}, VALID, "forbidden match"),
        ({"max_units": 1}, VALID, "more than 1"),
        ({}, [("R9", "L1", 1, 1e-4)], "no rich stream"),
        ({}, [("R1", "L1", 1, -1)], "negative"),
        ({}, [("R1", "L1", 1, 1e308), ("R1", "L3", 2, 1e308)], ""),
        ({}, {"exchangers": ROWS, "lean_flows": {"L3": 0}}, "no flow"),
    ],
)
def test_a_design_that_breaks_a_rule_earns_nothing(change, design, advice):
    found = mark(DESIGN.replace(change=change), BENZENE, Reference(1e9), design, reveal=False)
    assert found.points == 0
    assert advice in found.feedback
