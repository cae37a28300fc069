"""Expressions with first and second derivatives, for a whole batch of small problems at once.

Every array has the axes (problem, component, row, last). The last axis holds trial points in a
value and variables in a Jacobian. Arithmetic on affine expressions is done once, when they are
built, so an iteration pays only for what is nonlinear.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from itertools import combinations
from typing import Any

import numpy as np

Array = np.ndarray

STEP = 1e-4  #: relative, for the finite differences of a cost law


class Node:
    """An expression. `data` holds its constants, each with one entry per problem."""

    __array_ufunc__ = None  # so that `array * node` comes here

    calls = 1  #: roughly how many times as long as a sum it takes, for counting work

    value: Array
    jacobian: Array

    def __init__(self, inputs: Sequence[Node], data: Sequence[Array] = ()) -> None:
        self.inputs, self.data = list(inputs), list(data)

    def evaluate(self, derive: bool) -> None:
        """Set `value`, and with `derive` also `jacobian`, from those of the inputs."""
        raise NotImplementedError

    def backward(self, weight: Array) -> tuple[Sequence[Array], Array | None]:
        """Pass d(output)/d(self) on to the inputs; also return half of this node's curvature."""
        raise NotImplementedError

    def __add__(self, other: Any) -> Node:
        if isinstance(other, Node):
            return Sum([self, other])
        return Linear([self], [np.ones((1, 1, 1, 1)), _constant(other)])

    def __mul__(self, other: Any) -> Node:
        if isinstance(other, Node):
            return Product([self, other])
        return Linear([self], [_constant(other), np.zeros((1, 1, 1, 1))])

    def __truediv__(self, other: Any) -> Node:
        return Quotient([self, other]) if isinstance(other, Node) else self * (1 / other)

    def __sub__(self, other: Any) -> Node:
        return self + other * -1.0

    def __rsub__(self, other: Any) -> Node:
        return self * -1.0 + other

    def __radd__(self, other: Any) -> Node:
        return self + other

    def __rmul__(self, other: Any) -> Node:
        return self * other

    def __rmatmul__(self, matrix: Array) -> Node:
        return Mapped([self], [matrix])

    def sum(self, axis: int, keepdims: bool) -> Node:
        """The sum over components, called as on an array."""
        assert (axis, keepdims) == (1, True)
        return ComponentSum([self])


def _constant(value: Any) -> Array:
    return np.array(value, dtype=float, ndmin=4)


def widened(values: Array, first: Sequence[int]) -> Array:
    """The values, repeated along their first axes until those have the given lengths."""
    shape = (*first, *values.shape[len(first) :])
    if values.shape == shape:
        return values
    whole = np.empty(shape)
    whole[:] = values
    return whole


def gram(left: Array, right: Array) -> Array:
    """The sum over components and rows of the outer products of two Jacobians."""
    if left.shape != right.shape:
        left, right = np.broadcast_arrays(left, right)
    shape = (len(left), -1, left.shape[-1])
    return left.reshape(shape).transpose(0, 2, 1) @ right.reshape(shape)


class Affine(Node):
    """matrix @ x + offset. A `Graph` evaluates all of these together."""

    def __init__(self, matrix: Array, offset: Array) -> None:
        rows = [*map(max, matrix.shape[:3], offset.shape)]
        super().__init__([], [widened(matrix, rows), widened(offset, rows)])

    def __add__(self, other: Any) -> Node:
        if isinstance(other, Affine):
            return Affine(self.data[0] + other.data[0], self.data[1] + other.data[1])
        if isinstance(other, Node):
            return other + self
        return Affine(self.data[0], self.data[1] + other)

    def __mul__(self, other: Any) -> Node:
        if isinstance(other, Node):
            return Product([self, other])
        return Affine(self.data[0] * other, self.data[1] * other)

    def __rmatmul__(self, matrix: Array) -> Node:
        return Affine(matrix @ self.data[0], matrix @ self.data[1])

    def sum(self, axis: int, keepdims: bool) -> Node:
        matrix, offset = (part.sum(axis, keepdims=keepdims) for part in self.data)
        return Affine(matrix, offset)


class Linear(Node):
    """factor * input + offset."""

    def evaluate(self, derive: bool) -> None:
        (source,), (factor, offset) = self.inputs, self.data
        self.value = factor * source.value + offset
        if derive:
            self.jacobian = factor * source.jacobian

    def backward(self, weight: Array) -> tuple[Sequence[Array], None]:
        return [weight * self.data[0]], None

    def __add__(self, other: Any) -> Node:
        if isinstance(other, Node):
            return Sum([self, other])
        return Linear(self.inputs, [self.data[0], self.data[1] + other])

    def __mul__(self, other: Any) -> Node:
        if isinstance(other, Node):
            return Product([self, other])
        return Linear(self.inputs, [self.data[0] * other, self.data[1] * other])


class Sum(Node):
    def evaluate(self, derive: bool) -> None:
        a, b = self.inputs
        self.value = a.value + b.value
        if derive:
            self.jacobian = a.jacobian + b.jacobian

    def backward(self, weight: Array) -> tuple[Sequence[Array], None]:
        return [weight, weight], None


class ComponentSum(Node):
    def evaluate(self, derive: bool) -> None:
        self.value = self.inputs[0].value.sum(1, keepdims=True)
        if derive:
            self.jacobian = self.inputs[0].jacobian.sum(1, keepdims=True)

    def backward(self, weight: Array) -> tuple[Sequence[Array], None]:
        return [np.broadcast_to(weight, self.inputs[0].value.shape)], None


class Mapped(Node):
    """matrix @ input, which mixes rows."""

    def evaluate(self, derive: bool) -> None:
        self.value = self.data[0] @ self.inputs[0].value
        if derive:
            self.jacobian = self.data[0] @ self.inputs[0].jacobian

    def backward(self, weight: Array) -> tuple[Sequence[Array], None]:
        return [self.data[0].swapaxes(2, 3) @ weight], None


class Product(Node):
    def evaluate(self, derive: bool) -> None:
        a, b = self.inputs
        self.value = a.value * b.value
        if derive:
            self.jacobian = a.jacobian * b.value + b.jacobian * a.value

    def backward(self, weight: Array) -> tuple[Sequence[Array], Array]:
        a, b = self.inputs
        return [weight * b.value, weight * a.value], gram(a.jacobian * weight, b.jacobian)


class Quotient(Node):
    def evaluate(self, derive: bool) -> None:
        a, b = self.inputs
        self.value = a.value / b.value
        if derive:
            self.jacobian = (a.jacobian - b.jacobian * self.value) * (1 / b.value)

    def backward(self, weight: Array) -> tuple[Sequence[Array], Array]:
        b = self.inputs[1]
        share = weight / b.value
        return [share, -share * self.value], gram(self.jacobian * -share, b.jacobian)


class Kinked(Node):
    """A piecewise-linear function of each entry: `function(value, *data)` is (value, slope)."""

    def __init__(
        self, function: Callable[..., tuple[Array, Array]], source: Node, data: Sequence[Array]
    ) -> None:
        super().__init__([source], data)
        self.function = function

    def evaluate(self, derive: bool) -> None:
        self.value, self.slope = self.function(self.inputs[0].value, *self.data)
        if derive:
            self.jacobian = self.inputs[0].jacobian * self.slope

    def backward(self, weight: Array) -> tuple[Sequence[Array], None]:
        return [weight * self.slope], None


@cache
def _stencil(count: int) -> tuple[Array, Array]:
    """Factors that perturb `count` inputs, and the map from the outputs to the derivatives."""
    one = np.eye(count)
    pairs = list(combinations(range(count), 2))
    steps = np.array([np.zeros(count), *one, *-one, *(one[a] + one[b] for a, b in pairs)])
    first, second = np.zeros((len(steps), count)), np.zeros((len(steps), count, count))
    for a in range(count):
        first[[1 + a, 1 + count + a], a] = 0.5, -0.5
        second[[0, 1 + a, 1 + count + a], a, a] = -2, 1, 1
    for n, (a, b) in enumerate(pairs):
        points = [0, 1 + a, 1 + b, 1 + 2 * count + n]
        second[points, a, b] = second[points, b, a] = 1, -1, -1, 1
    weights = np.hstack([first / STEP, second.reshape(len(steps), -1) / STEP**2])
    return (1 + STEP * steps.T).reshape(count, -1, 1, 1, 1, 1), weights


class Smooth(Node):
    """Any smooth function of positive entries, such as a cost law: `function(*inputs, *data)`."""

    def __init__(
        self,
        function: Callable[..., Array],
        inputs: Sequence[Node],
        data: Sequence[Array] = (),
        parts: int = 1,
    ) -> None:
        super().__init__(inputs, data)
        self.function, self.calls = function, 1 + parts  # the function works on each part in turn

    def evaluate(self, derive: bool) -> None:
        values = [source.value for source in self.inputs]
        if not derive:
            self.value = self.function(*values, *self.data)
            return
        count = len(values)
        factors, weights = _stencil(count)
        outputs = self.function(*(v * f for v, f in zip(values, factors, strict=True)), *self.data)
        self.value = outputs[0]
        rows = self.value.shape[:3]
        derivatives = (outputs.reshape(len(outputs), -1).T @ weights).reshape(*rows, -1)
        inverse = 1 / np.concatenate(values, axis=3)
        self.first = derivatives[..., :count] * inverse
        self.second = derivatives[..., count:].reshape(*rows, count, count)
        self.second *= inverse[..., None] * inverse[..., None, :]
        self.stacked = np.stack([source.jacobian for source in self.inputs], axis=3)
        self.jacobian = np.einsum("bcrk,bcrkn->bcrn", self.first, self.stacked)

    def backward(self, weight: Array) -> tuple[Sequence[Array], Array]:
        curved = (self.second * (weight[..., None] / 2)) @ self.stacked
        weights = self.first * weight
        passed = [weights[..., n : n + 1] for n in range(len(self.inputs))]
        return passed, gram(self.stacked, curved)
