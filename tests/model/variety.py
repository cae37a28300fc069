"""Small seeded problems that between them use every law, restriction and kind of equilibrium."""

from random import Random

from tests.generated import PACKED_MASS, generated_problem

TRAYS = {"efficiency": 0.3, "tray_spacing": 0.5, "inactive_height": 3}
LAWS = [
    PACKED_MASS,
    {**PACKED_MASS, "mean": "exact"},
    {"type": "packed_height", "transfer_coefficient": 2, "cost_per_metre": 4000},
    {"type": "packed_linear", "kw": 0.02, "cost_per_kg": 100, "cost_per_unit": 5000},
    {"type": "per_stage", "annual_cost_per_stage": 4552},
    {"type": "per_stage", "annual_cost_per_stage": 4552, "whole_stages": True},
    {"type": "tray_column", **TRAYS, "gas_density": 1.2, "gas_velocity": 1},
]


def varied_problem(seed, rich=2, lean=2, stages=2):
    random = Random(seed)
    problem = generated_problem(seed, rich, lean, stages=stages).replace(exchanger=LAWS[seed % 7])
    problem = problem.with_options(
        mixing=random.choice(["equal", "free"]),
        formulation=random.choice(["standard", "standard", "iip"]),
        epsilon=random.choice([0, 2e-4]),
    )
    external = problem.lean[-1]
    if seed % 3 == 0:
        bends = [(0, 0), (0.003, 0.0045), (0.007, 0.0075), (0.02, 0.022)]
        problem = problem.with_stream(external.name, curve=[[x, external.m * y] for x, y in bends])
    if seed % 4 == 1:
        problem = with_second_component(problem)
    restrictions = [
        lambda p: p.require("R1", "L1"),
        lambda p: p.with_options(min_units=rich + 1, max_units=rich + 2),
        lambda p: p.with_options(min_load=0.1 * p.rich[0].duty("A")),
        lambda p: p.with_match("R1", external.name, m=0.3, b=-1e-4),
        lambda p: p.with_match("R1", "L1", forbidden_stages=[1]),
        lambda p: p.with_match("R1", "L1", min_load=1e-4, max_load=p.rich[0].duty("A") / 3),
        lambda p: p.forbid(f"R{rich}", "L1"),
    ]
    for restrict in random.sample(restrictions[:-1], 2) if seed % 5 else restrictions[-1:]:
        problem = restrict(problem) if lean > 1 else problem
    return problem


def with_second_component(problem):
    """L1 is too rich in B to take any, so its units leave B alone."""
    rich = [
        s.replace(
            supply={"A": s.supply, "B": s.supply / 2}, target={"A": s.target, "B": s.supply / 3}
        )
        for s in problem.rich
    ]
    lean = [
        s
        if s.is_external
        else s.replace(supply={"A": s.supply, "B": 0.02}, target={"A": s.target, "B": 0.03})
        for s in problem.lean
    ]
    return problem.replace(components=["A", "B"], rich=rich, lean=lean)


def diluted(problem, factor):
    """The same straight-line problem at other compositions and flows. Its Kremser cost is equal."""
    data = problem.to_dict()
    for stream in data["rich"] + data["lean"]:
        stream.update({key: stream[key] * factor for key in ("supply", "target") if key in stream})
        stream.update({key: stream[key] * 3600 for key in ("flow", "max_flow") if key in stream})
    return type(problem).from_dict({**data, "flow_unit": "kg/h"})
