"""A problem small enough to work by hand, with a valid network for it."""

from mens_widgets import Problem
from tests.generated import PACKED_MASS

ROWS = [("R1", "L1", 1, 0.006), ("R1", "L2", 2, 0.010), ("R2", "L2", 1, 0.005)]


def small_problem(**options):
    return Problem(
        components=["A"],
        rich=[
            {"name": "R1", "flow": 2, "supply": 0.01, "target": 0.002},
            {"name": "R2", "flow": 1, "supply": 0.008, "target": 0.003},
        ],
        lean=[
            {"name": "L1", "max_flow": 1.5, "supply": 0.002, "target": 0.006, "m": 1},
            {"name": "L2", "supply": 0, "target": 0.015, "m": 0.2, "price": 0.001},
        ],
        economics={"hours_per_year": 8000, "annualization": 0.2},
        exchanger=PACKED_MASS,
        options={"stages": 2, **options},
    )


def one_column(law, flow=2.0, supply=0.02, target=0.002, **lean):
    """One rich stream and one MSA."""
    return Problem(
        components=["A"],
        rich=[{"name": "R", "flow": flow, "supply": supply, "target": target}],
        lean=[{"name": "L", "supply": 0.0, **lean}],
        economics={"annualization": 0.2},
        exchanger=law,
        options={"stages": 1},
    )
