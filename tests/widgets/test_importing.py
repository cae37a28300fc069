import pytest

import mens_widgets as mens
from mens_widgets.files.problem_file import problem_text
from tests.widgets.driver import Driver, small_problem

TABLE = "name,type,flow,supply,target,m\nG,rich,2,{},{},\nW,lean,,0,{},0.5\n"


@pytest.mark.parametrize(
    "text",
    [
        "1.5\t0.03\r\n2.5\t0.04\r\n",
        "1,5\t3 %\n2,5\t4 %",
        "1.5 0.03\n2.5   0.04\n",
        "1.5,0.03\n2.5,0.04",
        "1,5;0,03\n2,5;0,04",
        "1,5 0,03\n2,5 0,04",
    ],
)
def test_a_block_of_cells_lands_where_it_is_pasted(text):
    driver = Driver()
    driver.do("paste", "r1/flow", text)
    assert [(s.flow, s.supply) for s in driver.bench.problem.rich] == [(1.5, 0.03), (2.5, 0.04)]


def test_a_column_with_decimal_commas_is_one_column():
    driver = Driver()
    driver.do("paste", "l1/flow", "0,9\nunlimited\n")
    assert driver.bench.problem == small_problem().with_stream("L1", max_flow=0.9)


def test_a_long_block_adds_rows_in_one_step_of_undo():
    driver = Driver()
    driver.do("paste", "r2/name", "Vent gas\t1\t0.02\t0.006\nFlare\t3\t0.01\t0.004\n")
    assert [stream.name for stream in driver.bench.problem.rich] == ["R1", "Vent gas", "Flare"]
    driver.do("undo")
    assert driver.bench.problem == small_problem()


@pytest.mark.parametrize(
    ("text", "message"),
    [("1\t2\t3\t4\n", "4 wide"), ("1\n" * 5000, "limit"), ("1\t" * 3_000_000, "5 MB")],
    ids=["wide", "long", "huge"],
)
def test_a_block_that_does_not_fit_changes_nothing(text, message):
    driver = Driver()
    driver.do("paste", "r1/flow", text)
    assert message in driver.notice
    assert driver.bench.problem == small_problem()


def test_a_table_replaces_the_streams_and_keeps_the_costs():
    driver = Driver()
    driver.do("upload", "plant.csv", content=TABLE.format(0.01, 0.002, 0.016).encode())
    problem = driver.bench.problem
    assert [stream.name for stream in problem.streams] == ["G", "W"]
    assert problem.exchanger == small_problem().exchanger
    assert "separated by commas" in driver.notice


def test_the_unit_on_display_settles_only_what_cannot_be_a_fraction():
    driver = Driver()
    driver.do("paste", "r1/name", TABLE.format(10000, 2000, 16000))
    assert "Cell D2" in driver.notice
    assert driver.bench.problem == small_problem()
    driver.do("show", "unit", "ppm")
    driver.do("paste", "r1/name", TABLE.format(10000, 2000, 16000))
    assert driver.bench.problem.rich[0].supply == 0.01
    driver.do("paste", driver.state.draft.rich[0] + "/name", TABLE.format(0.02, 0.002, 0.016))
    assert driver.bench.problem.rich[0].supply == 0.02


def test_a_problem_file_opens_by_upload_and_by_path(tmp_path):
    driver, cog = Driver(), mens.example("cog")
    driver.do("upload", "cog.toml", content=problem_text(cog).encode())
    assert driver.bench.problem == cog
    assert (
        mens.Workbench(mens.save_problem(cog, tmp_path / "a.toml"), autosave=False).problem == cog
    )


@pytest.mark.parametrize("content", [b"", b"%PDF-1.4", b'{"a": 1}', b'{"kind": ', b"\xff" * 99])
def test_a_file_of_another_kind_is_refused_by_name(content):
    driver = Driver()
    driver.do("upload", "notes.dat", content=content)
    assert driver.notice.startswith("notes.dat was not opened.")
    assert driver.bench.problem == small_problem()
