"""Effort is counted, never timed, so that a busy or slow machine takes the same steps.

The weights are fitted to run times, so that one unit of work is about a second of one core.
"""

from .graph import Graph


def newton_step(graph: Graph, problems: int, variables: int) -> float:
    """One interior-point iteration: a fixed cost for each NumPy call, and one for each entry."""
    calls = sum(node.calls for node in graph.nodes)
    rows = sum(node.value.shape[1] * node.value.shape[2] for node in graph.nodes)
    return 2e-4 + 2.8e-5 * calls + problems * rows * (1.2e-7 + 4.7e-9 * variables)


def setup(graph: Graph, problems: int, variables: int) -> float:
    """Building a batch and reading its answers."""
    return 1.8 * newton_step(graph, problems, variables)


def proposal(units: int) -> float:
    """Making one trial structure."""
    return 1.2e-5 + 2.2e-6 * units


def reordering(units: int) -> float:
    """Putting a structure's units in the order of their compositions."""
    return 4e-6 + 1.2e-6 * units


def screening(units: int) -> float:
    """Making one move, and estimating what it would cost."""
    return 5e-6 + 6e-7 * units


def rough_scores(designs: int, components: int, columns: int) -> float:
    """Building a batch, and costing it at its inherited loads."""
    return 8e-4 + designs * (5e-6 + 1.2e-6 * components * columns + 3e-8 * columns**2)
