"""Sums of products in a fixed order: what a decision diagram comes to, and its value at points."""

from collections.abc import Callable, Hashable, Iterator, Sequence

import numpy as np

from gaver.components.decision_diagram import kernels
from gaver.components.decision_diagram.nodes import Nodes
from gaver.core.arrays import Array
from gaver.core.budget import Cost, charge

ZERO, ONE = 0, 1
"""The first slots."""

# NumPy takes a tenth of a second for so many products, or for so many with their points.
_FEW_PRODUCTS, _FEW_MULTIPLICATIONS = 40_000, 3e8
# Points are taken in blocks that fill about so many numbers.
_BLOCK, _LEAST_POINTS = 2**22, 4


class Products:
    """Slots hold zero, one, the `factors`, and then lines. Each line is a sum of products.

    Product k adds slot `firsts[k]` times slot `laters[k]` to slot `lines[k]`. It follows all the
    products of those two.
    """

    def __init__(self) -> None:
        self.factors: list[Hashable] = []
        self._slots: dict[Hashable, int] = {}
        self._added: list[Nodes] = [np.zeros((3, 0), np.int32)]
        self.size = 2

    def new_lines(self, count: int) -> Nodes:
        """Slots for so many lines."""
        self.size += count
        return np.arange(self.size - count, self.size, dtype=np.int32)

    def slot(self, factor: Hashable) -> int:
        """That of a factor."""
        if factor not in self._slots:
            self._slots[factor], self.size = self.size, self.size + 1
        return self._slots[factor]

    def add(self, lines: Nodes, first: int, laters: Nodes) -> None:
        """Add to each line the product of one slot and its own later one."""
        self._added.append(np.array([lines, np.full_like(lines, first), laters]))

    def close(self, outputs: Sequence[int]) -> None:
        """Drop all that the `outputs` do not need, and number the slots anew."""
        products = np.concatenate(self._added, axis=1)
        products = np.compress(products.all(axis=0), products, axis=1)
        marks = np.zeros(self.size, np.uint8)
        marks[list(outputs)] = 1
        kernels.run(kernels.mark_products, products.shape[1] > 10 * _FEW_PRODUCTS, marks, *products)
        products = np.compress(marks[products[0]], products, axis=1)
        self.factors = [factor for factor, slot in self._slots.items() if marks[slot]]
        inputs = [ZERO, ONE, *(self._slots[factor] for factor in self.factors)]
        marks[inputs] = 0
        kept = np.append(inputs, np.flatnonzero(marks))
        numbers = np.zeros(self.size, np.int32)
        numbers[kept] = np.arange(len(kept))
        self.lines, self.firsts, self.laters = numbers[products]
        self.outputs, self.size = numbers[list(outputs)], len(kept)
        self._added.clear()

    def by_line(self) -> dict[int, list[tuple[int, int]]]:
        """The pairs of slots that each line multiplies. A line follows those that it uses."""
        found: dict[int, list[tuple[int, int]]] = {
            x: [] for x in range(2 + len(self.factors), self.size)
        }
        for line, *pair in np.c_[self.lines, self.firsts, self.laters].tolist():
            found[line].append((pair[0], pair[1]))
        return found

    def values(self, factors: Array) -> Array:
        """The outputs. They and the factors are shaped (row, point)."""
        found = np.empty((len(self.outputs), factors.shape[1]))
        for block, values in self._blocks(factors, passes=1):
            found[:, block] = values[self.outputs]
        return found

    def derivatives(self, factors: Array, output: int) -> tuple[Array, Array]:
        """The outputs, and one's derivative by each factor: all in one more pass, backwards."""
        found, derivatives = np.empty((len(self.outputs), factors.shape[1])), np.empty_like(factors)
        for block, values in self._blocks(factors, passes=3):
            slopes = np.zeros_like(values)
            slopes[self.outputs[output]] = 1
            self._run(kernels.backward, factors.shape[1], slopes, values)
            found[:, block], derivatives[:, block] = (
                values[self.outputs],
                slopes[2 : 2 + len(factors)],
            )
        return found, derivatives

    def polynomials(self, factors: Array, largest: bool = False) -> Array:
        """Each slot's coefficients, if the factors' rows are theirs. See `kernels.convolve`."""
        values = np.zeros((self.size, factors.shape[1]))
        values[ONE, 0], values[2 : 2 + len(factors)] = 1, factors
        is_large = len(self.lines) * factors.shape[1] > 5 * _FEW_PRODUCTS
        kernels.run(
            kernels.convolve, is_large, values, self.lines, self.firsts, self.laters, largest
        )
        return values

    def _blocks(self, factors: Array, passes: int) -> Iterator[tuple[slice, Array]]:
        points, length = factors.shape[1], max(_BLOCK // self.size, _LEAST_POINTS)
        charge(Cost(passes * len(self.lines) * points))
        for start in range(0, points, length):
            some = factors[:, (block := slice(start, start + length))]
            values = np.zeros((self.size, some.shape[1]))
            values[ONE], values[2 : 2 + len(some)] = 1, some
            self._run(kernels.forward, points, values)
            yield block, values

    def _run(self, kernel: Callable[..., None], points: int, *arrays: Array) -> None:
        count = len(self.lines)
        is_large = count > _FEW_PRODUCTS or count * points > _FEW_MULTIPLICATIONS
        kernels.run(kernel, is_large, *arrays, self.lines, self.firsts, self.laters)
