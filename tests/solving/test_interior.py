"""The interior-point method alone, against SciPy and against problems solved by hand."""

import numpy as np
import pytest
from scipy import optimize

from mens_widgets.solving.search.autodiff import Affine, Smooth
from mens_widgets.solving.search.graph import Graph
from mens_widgets.solving.search.interior import NonlinearProgram, _have_factors, minimize
from mens_widgets.solving.search.parameters import DEFAULTS

PROBLEMS, VARIABLES, ROWS = 6, 4, 3


def affine(matrix, offset):
    """matrix @ x + offset, from arrays with the axes (problem, row, variable)."""
    matrix = np.array(matrix, dtype=float)
    return Affine(matrix[:, None], np.broadcast_to(offset, matrix.shape[:2])[:, None, :, None])


def variables(problems, count):
    return affine(np.tile(np.eye(count), (problems, 1, 1)), 0.0)


def solved(cost, hard, soft, start, *, penalty=100.0, cutoff=np.inf, active=None, margin=np.inf):
    graph, start = Graph([cost, hard, soft]), np.array(start, dtype=float)
    rows = graph.values(start[:, :, None]).shape[1] - 1
    active = np.ones((len(start), rows), bool) if active is None else active
    program = NonlinearProgram(graph, start, active, hard.value[0].size, penalty, curved=True)
    return minimize(program, np.broadcast_to(cutoff, len(start)), DEFAULTS.polishing, margin)[0]


@pytest.mark.parametrize("seed", range(3))
def test_linear_programs_match_highs(seed):
    random = np.random.default_rng(seed)
    price = random.uniform(0.1, 1, (PROBLEMS, 1, VARIABLES))
    matrix = random.uniform(0.1, 1, (PROBLEMS, ROWS, VARIABLES))
    x, start = variables(PROBLEMS, VARIABLES), np.full((PROBLEMS, VARIABLES), 0.1)
    solution = solved(affine(price, 0.0), x, affine(matrix, -1.0), start)
    for n in range(PROBLEMS):
        expected = optimize.linprog(price[n, 0], -matrix[n], -np.ones(ROWS))
        assert solution.score[n] == pytest.approx(expected.fun, rel=1e-7)
        assert solution.x[n] == pytest.approx(expected.x, abs=1e-5)
    assert solution.violation.max() < 1e-9


@pytest.mark.parametrize("seed", range(3))
def test_a_nonlinear_cost_on_a_curved_boundary_matches_slsqp(seed):
    """Minimize Σ w / x inside ellipsoids Σ a x² ≤ 1, from a start outside them."""
    random = np.random.default_rng(seed)
    weight = random.uniform(0.02, 0.2, (PROBLEMS, 1, 1, VARIABLES))
    matrix = random.uniform(0.1, 1, (PROBLEMS, 1, ROWS, VARIABLES))
    x, start = variables(PROBLEMS, VARIABLES), np.ones((PROBLEMS, VARIABLES))
    solution = solved(weight @ Smooth(np.reciprocal, [x]), x, 1 - matrix @ (x * x), start)
    for n in range(PROBLEMS):
        expected = optimize.minimize(
            lambda x, n=n: weight[n, 0, 0] @ (1 / x),
            start[n] / 3,
            method="SLSQP",
            bounds=[(1e-3, None)] * VARIABLES,
            constraints={"type": "ineq", "fun": lambda x, n=n: 1 - matrix[n, 0] @ x**2},
            options={"ftol": 1e-13},
        )
        assert solution.score[n] == pytest.approx(expected.fun, rel=1e-7)
        assert solution.x[n] == pytest.approx(expected.x, rel=1e-3)


def test_a_concave_cost_ends_in_the_corner_that_it_starts_near():
    """√a + 2√b, with a + b ≥ 1 and both at least 0.01, has a local optimum at each end."""
    x = variables(2, 2)
    cost = np.array([[[[1.0, 2.0]]]]) @ Smooth(np.sqrt, [x])
    solution = solved(cost, x - 0.01, affine([[[1, 1]]] * 2, -1.0), [[0.9, 0.2], [1.0, 0.3]])
    assert solution.x == pytest.approx(np.array([[0.99, 0.01]] * 2), abs=1e-6)
    other = solved(cost, x - 0.01, affine([[[1, 1]]] * 2, -1.0), [[0.02, 1.0]] * 2)
    assert other.score == pytest.approx(0.1 + 2 * 0.99**0.5)


def bounded_below(**options):
    """Minimize x², where x ≥ 0 is hard and x ≥ 1, 2 or 3 is soft."""
    x = variables(3, 1)
    least = np.array([1.0, 2.0, 3.0]).reshape(3, 1, 1, 1)
    return solved(x * x, x, x - least, [[0.5]] * 3, **options)


def test_a_soft_row_is_broken_only_where_its_multiplier_exceeds_the_penalty():
    solution = bounded_below(penalty=5.0)  # the multipliers are 2, 4 and 6
    assert solution.x[:, 0] == pytest.approx([1, 2, 2.5])
    assert solution.violation == pytest.approx([0, 0, 0.5], abs=1e-7)
    assert solution.score == pytest.approx([1, 4, 2.5**2 + 5 * 0.5])


def test_only_the_problems_above_their_cutoff_are_abandoned():
    solution = bounded_below(cutoff=4.1)
    assert solution.abandoned.tolist() == [False, False, True]
    assert solution.score[:2] == pytest.approx([1, 4])
    assert 4.1 < solution.score[2] <= 9


@pytest.mark.parametrize(
    ("cutoff", "abandoned"),
    [
        (np.inf, [False, False, True]),
        ([20, 30, 30], [False, False, True]),
        ([20, 20, 30], [False] * 3),
    ],
)
def test_a_problem_far_above_a_rival_with_the_same_cutoff_is_abandoned(cutoff, abandoned):
    solution = bounded_below(cutoff=cutoff, margin=3.5)  # the optima are 1, 4 and 9
    assert solution.abandoned.tolist() == abandoned
    assert solution.score[:2] == pytest.approx([1, 4])


def test_a_row_that_only_pads_has_no_effect():
    solution = bounded_below(active=np.array([[True, True], [True, False], [True, True]]))
    assert solution.score == pytest.approx([1, 0, 9], abs=1e-7)


@pytest.mark.parametrize(("count", "size"), [(5, 12), (30, 3)])
def test_the_matrices_with_a_cholesky_factor_are_those_with_positive_eigenvalues(count, size):
    roots = np.random.default_rng(0).normal(size=(count, size, 2 * size))
    matrices = roots @ roots.swapaxes(1, 2)
    matrices[::2] -= size * np.eye(size)
    positive = np.linalg.eigvalsh(matrices)[:, 0] > 0
    assert 0 < positive.sum() < count
    assert _have_factors(matrices).tolist() == positive.tolist()
