"""The default solve beside the published networks: python -m benchmarks.published"""

import mens_widgets as mens
from benchmarks.solver import print_table

#: An example, its published cost, and any options changed.
PUBLISHED = [
    ("ammonia", 134_000, {}),
    ("ammonia_min_msa", 307_000, {}),
    ("ammonia_min_msa", 298_000, {"mixing": "free"}),
    ("ammonia_packed_height", 298_863, {}),
    ("so2", 359_000, {}),
    ("cog", 436_289, {}),
    ("cog_whole_stages", 436_289, {}),
]


def row(name, published, options):
    result = mens.solve(mens.example(name).with_options(**options))
    return [
        f"`{name}`" + "".join(f", {value} {key}" for key, value in options.items()),
        "capital, $" if result.problem.options.objective == "capital" else "TAC, $/yr",
        f"{published:,}",
        f"{result.objective:,.0f}",
        f"{result.objective / published - 1:+.1%}",
        str(len(result.network.exchangers)),
        f"{result.lower_bound:,.0f}",
    ]


if __name__ == "__main__":
    headings = ["Problem", "Objective", "Published", "Here", "Change", "Units", "Lower bound"]
    print_table(headings, [row(*case) for case in PUBLISHED])
