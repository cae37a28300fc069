"""How little the seed matters: python -m benchmarks.seeds [--count N]

Each generated problem is solved with four seeds at the default effort, and once at `effort=0.1`.
The baseline is the best network that any of those solves found. No figure here is a time, so the
machine need not be idle. A problem takes about 30 s on two cores. The search was tuned on seeds
below 1,200.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import mens_widgets as mens
from tests.solving.assorted import assorted_problem

SEEDS, SHORT = range(4), 0.1


def solves(number):
    """The excess of the worst default seed and of the short search, and the first seed's gap."""
    problem = assorted_problem(number)
    full = [mens.solve(problem, seed=seed, processes=0) for seed in SEEDS]
    short = mens.solve(problem, effort=SHORT, processes=0)
    costs = np.array([each.objective or np.inf for each in (*full, short)])
    excess = costs / costs.min() - 1
    print(f"{problem.name}:", *(f"{each:.1%}" for each in excess), flush=True)
    return excess[:-1].max(), excess[-1], full[0].gap


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=100)
    parser.add_argument("--first-seed", type=int, default=1200)
    options = parser.parse_args()
    with ProcessPoolExecutor() as pool:
        numbers = range(options.first_seed, options.first_seed + options.count)
        default, short, gaps = np.array(list(pool.map(solves, numbers)), float).T
    print("| Solves | Problems within 1% | Worst excess |\n|---|---|---|")
    for name, excess in (("All four default seeds", default), (f"`effort={SHORT}`", short)):
        print(f"| {name} | {(excess <= 0.01).sum()} of {len(excess)} | {excess.max():.1%} |")
    print("Default gap: median {:.1%}, ninth decile {:.1%}".format(*np.quantile(gaps, [0.5, 0.9])))


if __name__ == "__main__":
    main()
