"""The search beside plain SCIP: python -m benchmarks.solver [CASE ...]

Run it from the checkout, on an idle machine. All cases take about 45 minutes.
"""

import argparse
import math
import os
import platform
import threading
from contextlib import suppress
from dataclasses import dataclass
from statistics import median

import psutil

import mens_widgets as mens
from tests.generated import generated_problem

#: The cost to reach on each example, and the seconds allowed for it. Each factor is the margin
#: over the best cost known before this search.
GOALS = {
    "ammonia": [(134_300, 1.2), (133_319 * 1.001, 5)],
    "ammonia_free_mixing": [(133_138 * 1.002, 10)],
    "ammonia_packed_height": [(241_879 * 1.002, 10)],
    "so2": [(341_841 * 1.002, 10)],
    "cog": [(402_191 * 1.002, 10)],
    "cog_whole_stages": [(407_384 * 1.002, 10)],
    "ammonia_min_msa": [(307_000, 30)],
    "made_10x5": [(182_141 * 1.005, 15)],
}
GENERATED = {"20x8_0": 0, "20x8_1": 1}


@dataclass
class Run:
    result: mens.Result
    history: list
    megabytes: float

    def seconds_to(self, cost):
        return next((r.seconds for r in self.history if r.objective <= cost), math.inf)

    def gap_at(self, seconds):
        gaps = [r.gap for r in self.history if r.seconds <= seconds and r.gap is not None]
        return min(gaps, default=math.inf)


def measure(problem, **options):
    """Solve, and sample the memory of this process and its solver processes meanwhile."""
    history, samples, done = [], [], threading.Event()

    def sample():
        while not done.wait(0.5 if samples else 0):
            with suppress(psutil.Error):
                family = [psutil.Process(), *psutil.Process().children()]
                samples.append(sum(process.memory_info().rss for process in family) / 1e6)

    threading.Thread(target=sample, daemon=True).start()
    result = mens.solve(problem, on_result=history.append, **options)
    done.set()
    return Run(result, history, max(samples, default=math.nan))


def searches(problem, seeds, **options):
    runs = []
    for seed in range(seeds):
        mens.solve(mens.example("benzene"), effort=0.1)  # leaves interpreter start-up out
        runs.append(measure(problem, seed=seed, **options))
    return runs


def shown(value, style=",.0f"):
    return "none" if value is None or math.isinf(value) else format(value, style)


def speed_row(name, goal, allowed, runs, scip, cap):
    times = [run.seconds_to(goal) for run in runs]
    baseline = scip.seconds_to(goal)
    sooner = min(baseline, cap) / median(times)
    ratio = f"{'> ' * (baseline > cap)}{sooner:.0f}" if sooner else "none"
    in_time = f"{sum(time <= allowed for time in times)}/{len(times)}"
    target = "any network" if math.isinf(goal) else shown(goal)
    times = shown(median(times), ".2f"), shown(max(times), ".2f"), shown(baseline, ".1f")
    return [f"`{name}`", f"{target} in {allowed} s", in_time, *times, ratio]


def outcome_row(name, runs, scip):
    costs = [run.result.objective or math.inf for run in runs]
    megabytes = max(run.megabytes for run in runs)
    return [
        f"`{name}`",
        shown(min(costs)),
        shown(max(costs)),
        shown(max(run.gap_at(5) for run in runs), ".1%"),
        shown(max(run.result.seconds for run in runs), ".1f"),
        f"{megabytes:.0f} ({megabytes / scip.megabytes:.2f})",
        shown(scip.result.objective),
    ]


def print_table(headings, rows):
    for row in [headings, ["---"] * len(headings), *rows]:
        print("|", " | ".join(row), "|")
    print()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help=", ".join([*GOALS, *GENERATED]))
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--scip", type=float, default=60, help="seconds for plain SCIP")
    parser.add_argument("--long", type=float, default=600, help="seconds for a 20 x 8 reference")
    options = parser.parse_args()
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")

    speed, outcome = [], []
    for name in options.cases or [*GOALS, *GENERATED]:
        if name in GENERATED:
            problem = generated_problem(GENERATED[name], 20, 8)
            runs = searches(problem, options.seeds, time_limit=15)
            long = mens.solve(problem, seed=options.seeds, effort=1e6, time_limit=options.long)
            print(f"{name} after {options.long:g} s: {long.summary()}")
            goals = [(math.inf, 3), (long.objective * 1.01, 15)]
        else:
            problem, goals = mens.example(name), GOALS[name]
            runs = searches(problem, options.seeds)
        scip = measure(problem, solver="scip", time_limit=options.scip)
        speed += [speed_row(name, *goal, runs, scip, options.scip) for goal in goals]
        outcome.append(outcome_row(name, runs, scip))
        print(name, *(shown(run.result.objective) for run in runs), flush=True)

    print()
    print_table(
        ["Case", "Goal", "Seeds in time", "Median s", "Slowest s", "SCIP s", "SCIP / median"], speed
    )
    print_table(
        ["Case", "Best", "Worst", "Worst gap at 5 s", "Longest run, s", "Peak MB (/ SCIP)", "SCIP"],
        outcome,
    )


if __name__ == "__main__":
    main()
