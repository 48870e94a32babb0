"""The nodes of reduced, ordered decision diagrams, in arrays that grow."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gaver.components.decision_diagram import kernels
from gaver.components.decision_diagram.kernels import LEAF, NODES, SETS, STEPS_LEFT, USED
from gaver.errors import TooLargeError

Nodes: TypeAlias = NDArray[np.int32]

MOST_NODES, MOST_STEPS = 2**24, 100_000_000
"""Of one table, with all intermediate results. They take about 700 MB, and some 15 seconds."""

# Python takes a fifth of a second for so many steps. More are worth loading Numba.
_FEW_STEPS = 40_000
_FIRST_SLOTS, _MOST_COMPUTED, _MOST_PLACES = 2**8, 2**22, 2**26


class AllowanceSpent(Exception):
    """A table has as many nodes as it was allowed for now."""


class Layer(NamedTuple):
    """Some `nodes` at one `level`, and a row of `children` for each."""

    level: int
    nodes: Nodes
    children: Nodes


class NodeTable:
    """Level k has a variable with `widths[k]` modes. `kernels` gives the layout of the `store`."""

    def __init__(self) -> None:
        self.store = np.full(2 * _FIRST_SLOTS, LEAF, np.int32)
        self.widths = np.zeros(0, np.int32)
        self._limit = MOST_NODES
        self._unique = np.zeros(_FIRST_SLOTS, np.int32)
        self._computed = np.zeros(4 * _FIRST_SLOTS, np.int32)
        self._counts = np.array([SETS + 1, 0, 0, _FEW_STEPS], np.int64)
        self._stacks = self.widths, self.widths
        self._is_large = False

    def __len__(self) -> int:
        return int(self._counts[NODES])

    @contextmanager
    def up_to(self, nodes: int) -> Iterator[None]:
        """Within the block, raise AllowanceSpent in place of having more nodes."""
        self._limit = min(nodes, MOST_NODES)
        try:
            yield
        finally:
            self._limit = MOST_NODES

    def add_levels(self, widths: Sequence[int]) -> None:
        """Add variables below all the others."""
        self.widths = np.append(self.widths, np.array(widths, np.int32))
        self._stacks = (
            np.empty(5 * len(self.widths), np.int32),
            np.empty(self.widths.sum(), np.int32),
        )

    def add_leaf(self) -> int:
        """A new leaf, for a value other than false and true."""
        self._counts[USED] += 1
        self._make_room()
        return int(self._counts[USED]) - 1

    def make(self, level: int, children: ArrayLike, sets: bool = False) -> Nodes:
        """The node of each row of children. With `sets`, the diagram is zero-suppressed."""
        rows = np.array(children, np.int32).ravel()
        return self._repeat(kernels.make_all, rows, len(rows) // self.widths[level], level, sets)

    def ite(self, condition: int, then: int, otherwise: int) -> int:
        """The node that is `then` where the condition is true, and `otherwise` elsewhere."""
        operands = np.array([condition, then, otherwise], np.int32)
        return int(self._repeat(kernels.apply_all, operands, 1, self._stacks)[0])

    def except_where(self, nodes: Nodes, others: Nodes) -> Nodes:
        """For each pair, the condition that the first is true and the second false."""
        operands = np.column_stack([others, 0 * nodes, nodes]).ravel()
        return self._repeat(kernels.apply_all, operands, len(nodes), self._stacks)

    def satisfying(self, families: Nodes, conditions: Nodes) -> Nodes:
        """For each pair, the sets of the family on which the condition is true."""
        operands = np.column_stack([families, conditions, 0 * families + SETS]).ravel()
        return self._repeat(kernels.apply_all, operands, len(families), self._stacks)

    def below(self, roots: ArrayLike, definitions: Nodes) -> Nodes:
        """The roots' inner nodes, children first, with those of each level's definition."""
        marks = np.zeros(self._counts[USED], np.uint8)
        marks[np.asarray(roots, int)] = 1
        kernels.run(kernels.mark_nodes, self._is_large, marks, self._arrays, definitions)
        nodes = np.flatnonzero(marks).astype(np.int32)
        return np.compress(self.store[nodes] != LEAF, nodes)

    def by_level(self, nodes: Nodes) -> list[Layer]:
        """Some nodes in layers, from the top."""
        nodes = nodes[np.argsort(self.store[nodes], kind="stable")]
        found = []
        for some in np.split(nodes, np.flatnonzero(np.diff(self.store[nodes])) + 1):
            if some.size:
                level = int(self.store[some[0]])
                places = some[:, None] + np.arange(1, self.widths[level] + 1)
                found.append(Layer(level, some, self.store[places]))
        return found

    @property
    def _arrays(self) -> tuple[NDArray[Any], ...]:
        return self.store, self.widths, self._unique, self._computed, self._counts

    def _repeat(self, kernel: Callable[..., int], given: Nodes, count: int, *more: Any) -> Nodes:
        """Run a kernel, and again with more room each time that it is interrupted."""
        results, done, counts = np.empty(count, np.int32), 0, self._counts
        while True:
            counts[kernels.MOST_NODES] = min(len(self._unique) // 2, self._limit)
            done = kernels.run(kernel, self._is_large, given, results, done, self._arrays, *more)
            if done == count:
                return results
            if len(self) >= MOST_NODES:
                raise TooLargeError(_too_large(f"{MOST_NODES:,} nodes"))
            if len(self) >= self._limit:
                raise AllowanceSpent
            if counts[STEPS_LEFT] < 0:
                if self._is_large:
                    raise TooLargeError(_too_large(f"{MOST_STEPS:,} steps"))
                self._is_large, counts[STEPS_LEFT] = True, MOST_STEPS
            self._make_room()

    def _make_room(self) -> None:
        while self._counts[USED] + self.widths.max(initial=0) + 1 >= len(self.store):
            if len(self.store) >= _MOST_PLACES:
                raise TooLargeError(_too_large(f"{_MOST_PLACES:,} edges"))
            self.store = np.append(self.store, np.full(len(self.store), LEAF, np.int32))
        if 2 * len(self) >= len(self._unique):
            slots = min(4 * len(self._unique), 2 * MOST_NODES)
            self._unique = np.zeros(slots, np.int32)
            if len(self._computed) < 4 * _MOST_COMPUTED:
                self._computed = np.zeros(4 * min(slots, _MOST_COMPUTED), np.int32)
            kernels.run(kernels.rehash, self._is_large, self._arrays)


def _too_large(limit: str) -> str:
    return (
        f"The decision diagram needs more than {limit}. Give identical units one entry with a "
        "count, solve a part of the tree, or use gaver.simulate."
    )
