import json
import shutil
from pathlib import Path

import pytest

import mens_widgets as mens
from mens_widgets import course
from tests.course.classroom import STORED, best_network, graded, run_notebook


@pytest.fixture
def homework(classroom):
    return run_notebook("handouts/hw1-001.ipynb")["homework"]


def test_answers_survive_a_new_kernel_and_run_all(homework):
    assert not homework.path.exists()
    assert "Recorded 0.000135 kg/s" in repr(homework.answer("external", "1,35e-4 kg/s"))
    again = run_notebook("handouts/hw1-001.ipynb")["homework"]
    assert not again.check()
    assert "Still to do: pinch, cost, network" in repr(again.check())
    again.answer("pinch", 0.001)
    again.answer("cost", 9e4)
    again.answer("network", best_network("001"))
    assert homework.check()
    assert "Hand in hw1-001.answers.json" in repr(homework.check())


def test_an_invalid_design_is_kept_but_is_not_complete(homework):
    receipt = homework.answer("network", [("R1", "L2", 1, 3e-4)])
    assert not receipt
    assert "above its target" in repr(receipt)
    assert "no driving force" in graded(homework.path).feedback["001"].read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("question", "answer", "message"),
    [
        ("extrenal", 1, "Did you mean 'external'"),
        ("external", "a lot", "not a number"),
        ("external", float("inf"), "not a finite number"),
        ("network", 80_000, "not a design"),
        ("network", mens.Result(mens.example("benzene")), "holds no network"),
    ],
)
def test_an_unusable_answer_is_refused_and_loses_nothing(homework, question, answer, message):
    homework.answer("external", 1e-4)
    with pytest.raises(mens.InputError, match=message):
        homework.answer(question, answer)
    assert json.loads(homework.path.read_bytes())["answers"] == {"external": 1e-4}


def test_the_workbench_records_its_result(homework, monkeypatch):
    def spy(self, *problem, **options):
        buttons.update(options["actions"])
        start(self, *problem, **options)

    buttons, start = {}, mens.Workbench.__init__
    monkeypatch.setattr(mens.Workbench, "__init__", spy)
    bench = homework.workbench("cost", autosave=False, blocking=True)
    record = buttons["Record as my answer to cost"]
    with pytest.raises(mens.InputError, match="Press Solve first"):
        record(bench)
    result = bench.solve(effort=0.01)
    assert f"{result.tac:,.0f}" in record(bench)
    assert graded(homework.path).table["question cost"]["001"] == 2


def test_stored_formats_still_open():
    shutil.copy(STORED / "assignment-1.toml", "hw1.toml")
    shutil.copytree(STORED / "records-1", "hw1.records")
    before = sorted(path.read_bytes() for path in (STORED / "records-1").rglob("*.json"))
    for name in ("answers-1.json", "handout-1.ipynb"):
        assert graded(STORED / name).table.score.to_dict() == {"001": 10}
    problem = run_notebook(STORED / "handout-1.ipynb")["problem"]
    assert problem == course.AnswerKey("hw1.toml", "001").problem
    assert sorted(path.read_bytes() for path in Path("hw1.records").rglob("*.json")) == before
