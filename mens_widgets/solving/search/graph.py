"""Evaluate the expressions of `autodiff` together, with their Jacobian and their Hessian."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .autodiff import Affine, Array, Node, widened


class Graph:
    """Several expressions, evaluated together as the rows of one vector."""

    def __init__(self, outputs: Sequence[Node]) -> None:
        self.outputs = outputs
        self.nodes: list[Node] = []  #: each after its inputs
        for output in outputs[1:]:
            self._visit(output)
        of_others = len(self.nodes)
        self._visit(outputs[0])
        self._affine = [node for node in self.nodes if isinstance(node, Affine)]
        self._curved = [node for node in self.nodes if not isinstance(node, Affine)]
        self._curved_others = [node for node in self.nodes[:of_others] if node in self._curved]
        self._stack = _stacked(self._affine)
        self._whole = self._stack, [node.data for node in self._curved]

    def _visit(self, node: Node) -> None:
        if node not in self.nodes:
            for source in node.inputs:
                self._visit(source)
            self.nodes.append(node)

    def values(self, x: Array, derive: bool = False) -> Array:
        """(problem, row, trial) at the points x, which are (problem, variable, trial)."""
        self._evaluate(self._curved, x, derive)
        return _joined([output.value for output in self.outputs])

    def constraints(self, x: Array) -> Array:
        """The same without the first expression, the cost, which takes the longest."""
        self._evaluate(self._curved_others, x, False)
        return _joined([output.value for output in self.outputs[1:]])

    def _evaluate(self, curved: Sequence[Node], x: Array, derive: bool) -> None:
        matrix, offset = self._stack
        values, start = matrix @ x, 0
        values += offset
        for node in self._affine:
            _, components, rows, _ = node.data[1].shape
            own, start = slice(start, start + components * rows), start + components * rows
            node.value = values[:, own].reshape(len(x), components, rows, -1)
            if derive:
                node.jacobian = matrix[:, own].reshape(len(matrix), components, rows, -1)
        for each in curved:
            each.evaluate(derive)

    def linearize(self, x: Array) -> tuple[Array, Array]:
        """The rows and their Jacobian at one point for each problem."""
        values = self.values(x[:, :, None], derive=True)[:, :, 0]
        return values, _joined([output.jacobian for output in self.outputs])

    def hessian(self, weights: Array) -> Array:
        """The Hessian of a weighted sum of the rows, at the point last linearized."""
        adjoints: dict[Node, Array] = {}

        def add(node: Node, weight: Array) -> None:
            if not isinstance(node, Affine):
                if weight.shape[1] > node.value.shape[1]:
                    weight = weight.sum(1, keepdims=True)
                adjoints[node] = adjoints[node] + weight if node in adjoints else weight

        start = 0
        for output in self.outputs:
            stop = start + output.value[0].size
            add(output, weights[:, start:stop].reshape(output.value.shape))
            start = stop
        size = self.outputs[0].jacobian.shape[3]
        half = np.zeros((len(weights), size, size))
        for node in reversed(self._curved):
            if node in adjoints:
                passed, curvature = node.backward(adjoints[node])
                for source, weight in zip(node.inputs, passed, strict=True):
                    add(source, weight)
                if curvature is not None:
                    half += curvature
        return half + half.transpose(0, 2, 1)

    def keep(self, problems: Array) -> None:
        """Drop all other problems from the batch."""

        def kept(parts: Sequence[Array]) -> list[Array]:
            return [part if len(part) == 1 else part[problems] for part in parts]

        self._stack = kept(self._stack)
        for node in self._curved:
            node.data = kept(node.data)

    def restore(self) -> None:
        """Bring back the problems that `keep` dropped."""
        self._stack, whole = self._whole
        for node, data in zip(self._curved, whole, strict=True):
            node.data = data


def _stacked(nodes: Sequence[Affine]) -> list[Array]:
    """The matrix and the offset of all these nodes' rows, so that one product gives them all."""
    count = max(len(node.data[0]) for node in nodes)
    return [
        _joined([widened(part, [count]) for part in parts])
        for parts in zip(*(node.data for node in nodes), strict=True)
    ]


def _joined(parts: Sequence[Array]) -> Array:
    return np.concatenate([part.reshape(len(part), -1, part.shape[3]) for part in parts], 1)
