"""Effort is counted, never timed, so that a busy or slow machine takes the same steps.

The weights are fitted to run times, so that one unit of work is about a second of one core.
"""

from .autodiff import Graph


def newton_step(graph: Graph, problems: int, variables: int) -> float:
    """One interior-point iteration of a batch."""
    rows = sum(node.value.shape[1] * node.value.shape[2] for node in graph.nodes)
    return 3.3e-5 * len(graph.nodes) + problems * rows * (4e-8 + 9e-9 * variables)


def proposal(units: int) -> float:
    """Making one trial structure."""
    return 1e-5 + 2.5e-6 * units


def setup(designs: int, units: int) -> float:
    """Building a batch and reading its answers."""
    return 2e-3 + 5e-6 * designs * units
