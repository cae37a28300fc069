import json
import subprocess
import sys
import threading
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import psutil
import pytest

import mens_widgets as mens
from mens_widgets.solving.search import crew
from tests.generated import generated_problem

ENDLESS = {"effort": 1000}


@pytest.mark.parametrize(
    ("name", "published"),
    [
        ("ammonia", 134_300),  # printed as 134,000, to three figures
        ("ammonia_packed_height", 298_863),
        ("so2", 359_000),
        ("cog", 436_289),
        ("cog_whole_stages", 436_289),
    ],
)
def test_the_published_networks_are_matched_or_beaten(solved, name, published):
    result = solved(name)
    assert result.lower_bound < result.tac <= published
    assert (result.status, result.ending) == ("feasible", "finished")


def test_the_network_does_not_depend_on_the_number_of_processes():
    problem = generated_problem(1, 4, 3)
    networks = [mens.solve(problem, seed=7, effort=0.05, processes=n).network for n in (0, 1, 2, 8)]
    assert networks[0].exchangers
    assert networks[1:] == networks[:1] * 3


def test_a_slow_listener_changes_nothing_and_a_stop_only_cuts_the_run_short():
    problem, whole, cut, stop = generated_problem(2, 5, 3), [], [], threading.Event()
    mens.solve(problem, effort=0.15, on_result=whole.append)

    def listen(result):
        cut.append(result)
        time.sleep(0.2)
        if len(cut) == 2:
            stop.set()

    result = mens.solve(problem, effort=0.15, on_result=listen, stop=stop)
    assert (result.ending, result.network) == ("stopped", cut[-1].network)
    assert [each.network for each in cut] == [each.network for each in whole[: len(cut)]]
    costs = [each.tac for each in whole]
    assert costs == sorted(costs, reverse=True)
    assert {each.ending for each in whole} == {"running"}


def test_a_time_limit_with_no_network_is_not_called_infeasible():
    result = mens.solve(mens.example("ammonia_min_msa"), time_limit=1e-6, **ENDLESS)
    assert (result.status, result.ending) == ("unknown", "time limit")
    assert "no proof" in result.summary()


def test_an_interrupt_keeps_the_best_network():
    def interrupt(result):
        raise KeyboardInterrupt

    result = mens.solve(mens.example("ammonia"), on_result=interrupt, **ENDLESS)
    assert (result.status, result.ending) == ("feasible", "stopped")


def test_a_re_solve_is_never_dearer_after_a_restriction_is_lifted():
    problem = generated_problem(3, 5, 3)
    cases = [
        problem.with_options(stages=2, max_units=6).forbid("R1", "L1"),
        problem.with_options(stages=3, max_units=6).forbid("R1", "L1"),
        problem.with_options(stages=3).forbid("R1", "L1"),
        problem.with_options(stages=3),
        problem.with_options(stages=3, mixing="free"),
    ]
    before = mens.solve(cases[0], effort=0.1)
    for case in cases[1:]:
        after = mens.solve(case, start=before, effort=0.001)
        assert after.tac <= before.tac * (1 + 1e-12)
        before = after


def test_a_start_that_no_longer_fits_is_only_a_hint(solved):
    before = solved("ammonia")
    unit = next(unit for unit in before.network.exchangers if unit.lean == "L1")
    edited = before.problem.forbid(unit.rich, "L1").with_stream("R2", name="new", flow=5)
    after = mens.solve(edited.with_options(stages=2), start=before, effort=0.05)
    assert after.check.ok
    assert "new" in {each.rich for each in after.network.exchangers}


def test_a_killed_process_gives_a_message_and_the_next_solve_works(monkeypatch):
    taken, take = [], crew._take_worker
    monkeypatch.setattr(crew, "_take_worker", lambda: taken.append(take()) or taken[-1])
    problem = mens.example("ammonia")
    result = mens.solve(problem, on_result=lambda _: taken[0].kill(), **ENDLESS)
    assert (result.status, result.ending) == ("feasible", "failed")
    assert "ended unexpectedly" in result.notes[0]
    assert mens.solve(problem, effort=0.01).ending == "finished"


def test_a_script_needs_no_main_guard_and_its_death_leaves_no_process(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import mens_widgets as mens\n"
        "mens.solve(mens.example(), effort=1000, on_result=lambda r: print(r.status, flush=True))\n"
    )
    with subprocess.Popen([sys.executable, script], stdout=subprocess.PIPE, text=True) as parent:
        first_line = parent.stdout.readline()
        workers = psutil.Process(parent.pid).children(recursive=True)
        parent.kill()
    assert first_line == "feasible\n"
    assert len(workers) >= 2

    def running(process):
        with suppress(psutil.NoSuchProcess):
            return process.status() != psutil.STATUS_ZOMBIE

    deadline = time.monotonic() + 60
    while any(map(running, workers)) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert not any(map(running, workers))


@pytest.mark.parametrize(
    ("argument", "value"),
    [("effort", 0), ("time_limit", -1), ("time_limit", "10"), ("seed", 1.5), ("start", "best")],
)
def test_a_bad_argument_is_named(argument, value):
    with pytest.raises(mens.InputError, match=argument):
        mens.solve(mens.example("benzene"), **{argument: value})


def test_a_name_in_place_of_a_problem_says_how_to_get_one():
    with pytest.raises(mens.InputError, match=r"example\(name\)"):
        mens.solve("ammonia")


def test_a_result_refuses_a_broken_network_and_an_impossible_bound(solved):
    result = solved("ammonia")
    with pytest.raises(mens.SolverError, match="fails the check"):
        replace(result, network=replace(result.network, exchangers=result.network.exchangers[1:]))
    with pytest.raises(mens.SolverError, match="bound"):
        replace(result, lower_bound=result.tac * 1.01)


def test_only_a_closed_gap_is_optimal(solved):
    result = solved("ammonia")
    assert replace(result, lower_bound=result.tac * 0.9999).status == "feasible"
    assert replace(result, lower_bound=None).status == "feasible"
    assert replace(result, lower_bound=result.tac).status == "optimal"


def test_a_result_of_format_1_opens_and_is_costed_afresh():
    stored = json.loads((Path(__file__).parent / "stored/result_1.json").read_text("utf-8"))
    result = mens.Result.from_dict(mens.example("ammonia"), {**stored, "tac": 1})
    assert result.tac == pytest.approx(133_319, abs=1)
    assert result.to_dict()["exchangers"] == stored["exchangers"]
    with pytest.raises(mens.InputError, match="Upgrade"):
        mens.Result.from_dict(result.problem, {**stored, "format": 2})
