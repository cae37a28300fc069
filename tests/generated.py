"""Seeded random problems, for property tests and benchmarks."""

from random import Random

from mens_widgets import Problem

PACKED_MASS = {
    "type": "packed_mass",
    "kw": 0.02,
    "factor": 1.1,
    "coefficient": 618,
    "exponent": 0.66,
}


def generated_problem(seed, rich=3, lean=2, **options):
    """A feasible one-component problem. About a third of its MSAs are external."""
    random = Random(seed)

    def between(low, high, digits):
        return round(low + (high - low) * random.random(), digits)

    rich_streams = []
    for n in range(rich):
        supply = between(0.004, 0.014, 4)
        target = round(supply * between(0.2, 0.5, 2), 4)
        rich_streams.append(
            {"name": f"R{n + 1}", "flow": between(0.5, 4, 1), "supply": supply, "target": target}
        )
    duty = sum(s["flow"] * (s["supply"] - s["target"]) for s in rich_streams)
    external = max(round(lean / 3), 1)
    lean_streams = []
    for _ in range(lean - external):
        m, supply = between(0.8, 1.6, 2), between(0.0008, 0.0025, 4)
        target = round(supply + between(0.003, 0.006, 4), 4)
        capacity = duty * between(0.3, 0.8, 2) / (lean - external)
        flow = round(capacity / (target - supply), 2)
        lean_streams.append({"max_flow": flow, "supply": supply, "target": target, "m": m})
    for _ in range(external):
        target = between(0.01, 0.02, 3)
        price = round(target * between(0.06, 0.09, 3), 5)
        lean_streams.append(
            {"supply": 0, "target": target, "m": between(0.15, 0.5, 2), "price": price}
        )
    return Problem(
        name=f"Generated {rich} x {lean}, seed {seed}",
        components=["A"],
        rich=rich_streams,
        lean=[{"name": f"L{n + 1}", **stream} for n, stream in enumerate(lean_streams)],
        economics={"hours_per_year": 8150, "annualization": 0.225},
        exchanger=PACKED_MASS,
        options=options,
    )
