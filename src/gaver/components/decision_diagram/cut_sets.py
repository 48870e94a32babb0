"""Minimal cut sets, held in a zero-suppressed diagram: counted, and ranked, without being listed.

The recursion is that of Rauzy, "New algorithms for fault trees analysis": with k units of a node's
component failed, the minimal cut sets are those that k - 1 would not have completed.
"""

import heapq
import itertools
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple, cast

import numpy as np

from gaver.components.decision_diagram.diagram import Diagram, diagram_of
from gaver.components.decision_diagram.gates import Variable
from gaver.components.decision_diagram.nodes import Layer
from gaver.components.decision_diagram.products import ONE, Products
from gaver.components.terms import Term, names_in
from gaver.core.arrays import Array
from gaver.errors import ArgumentError, TooLargeError

_MOST_COEFFICIENTS = 2**26
# A set of order k weighs exp(k / _SCALE) in the search for the highest order.
_SCALE = 1e6


class Failed(NamedTuple):
    """So many units of a component have failed. A set's order is the sum of those numbers."""

    component: str
    units: int


class CutSetDiagram:
    """The minimal cut sets of `up`. They are made of `failures`, and `by_order` counts them."""

    def __init__(self, up: Term, counts: Mapping[str, int]) -> None:
        named = set(names_in(up))
        modes = {x: tuple((k,) for k in range(n, -1, -1)) for x, n in counts.items() if x in named}
        diagram = diagram_of(up, tuple(Variable((x,), each) for x, each in modes.items()))
        with diagram.lock:
            self._products = products = _minimal(diagram)
        self.failures: Sequence[Any] = products.factors
        self._orders = np.array([cast(Any, each).units for each in self.failures], np.intp)
        heaviest = products.polynomials(np.exp(self._orders[:, None] / _SCALE), largest=True)
        self._highest = round(_SCALE * np.log(max(heaviest[products.outputs[0], 0], 1)))
        totals = self._by_order(np.ones(len(self.failures)), self._highest)[products.outputs[0]]
        self.by_order = {order: int(count) for order, count in enumerate(totals) if count}

    def ranked(self, chances: Array, max_order: int | None) -> Iterator[tuple[float, list[Failed]]]:
        """The sets, by falling product of their failures' chances, each with that product.

        The best completion of each line is known, so a best-first search never goes astray.
        """
        products, failures = self._products, self.failures
        highest = self._highest if max_order is None else min(max_order, self._highest)
        # Roots of the chances rank alike, and their products cannot underflow.
        best = self._by_order(np.maximum(chances, 1e-300) ** (1 / max(highest, 1)), highest, True)
        places = np.argsort(products.lines, kind="stable")
        starts = np.searchsorted(products.lines[places], np.arange(products.size + 1))

        @cache
        def choices(line: int, order: int) -> list[tuple[float, tuple[int, int], tuple[int, int]]]:
            """The ways to make a set of this order, each with its weight over that of the best."""
            found = []
            for k in places[starts[line] : starts[line + 1]]:
                first, later = int(products.firsts[k]), int(products.laters[k])
                weights = best[first, : order + 1] * best[later, order::-1] / best[line, order]
                for part in np.flatnonzero(weights).tolist():
                    found.append((float(weights[part]), (first, part), (later, order - part)))
            return sorted(found, reverse=True)

        # Of equal weights, the newest goes first. What is left to do is a linked list.
        root, age = int(products.outputs[0]), itertools.count(0, -1)
        heap: list[Any] = [
            (-weight, order, ((root, order), None), ())
            for order, weight in enumerate(best[root].tolist())
            if weight
        ]
        heapq.heapify(heap)
        while heap:
            weight, _, left, chosen = heapq.heappop(heap)
            while left:
                (slot, order), left = left
                if slot >= 2 + len(failures):
                    (_, first, later), *others = choices(slot, order)
                    for share, one, other in others:
                        entry = weight * share, next(age) - 1, (one, (other, left)), chosen
                        heapq.heappush(heap, entry)
                    left = first, (later, left)
                elif slot != ONE:
                    chosen += (slot - 2,)
            yield float(chances[list(chosen)].prod()), [failures[k] for k in chosen]

    def _by_order(self, weights: Array, highest: int, largest: bool = False) -> Array:
        """For each slot and order, the sum or the largest of its sets' products of weights."""
        if self._products.size * (highest + 1) > _MOST_COEFFICIENTS:
            raise TooLargeError(
                "The minimal cut sets are too many and too long even to count. Take a part of the "
                "tree, or rank the components with importance."
            )
        return self._products.polynomials(
            weights[:, None] * (self._orders[:, None] == np.arange(highest + 1)), largest
        )


def _minimal(diagram: Diagram) -> Products:
    """The sum, over the minimal cut sets, of the products of their failures."""
    table, layers = diagram.table, diagram.layers([diagram.root])
    for layer in layers:
        _require_coherence(diagram, layer)
    families = np.zeros(max([1, *(layer.nodes.max() for layer in layers)]) + 1, np.int32)
    families[0] = 1  # Down with no failure: the family of the empty set.
    for level, nodes, children in layers:
        own = families[children]
        completing = table.satisfying(own[:, 1:].ravel(), children[:, :-1].ravel())
        own[:, 1:] = completing.reshape(len(nodes), -1)
        families[nodes] = table.make(level, own, sets=True)
    products, slots = Products(), np.zeros(max(families.max(), 1) + 1, np.int32)
    slots[1] = ONE
    for level, nodes, children in diagram.layers([families[diagram.root]], families):
        variable, root, *_ = diagram.levels[level]
        slots[nodes] = lines = products.new_lines(len(nodes))
        products.add(lines, ONE, slots[children[:, 0]])
        for units in np.flatnonzero(children[:, 1:].any(axis=0)).tolist():
            if variable is None:
                factor = slots[families[root]]
            else:
                factor = products.slot(Failed(diagram.variables[variable].names[0], units + 1))
            products.add(lines, factor, slots[children[:, units + 1]])
    products.close([slots[families[diagram.root]]])
    return products


def _require_coherence(diagram: Diagram, layer: Layer) -> None:
    level, table = diagram.levels[layer.level], diagram.table
    worse, better = layer.children[:, 1:].ravel(), layer.children[:, :-1].ravel()
    if not level.positive and table.except_where(worse, better).any():
        while level.variable is None:
            level = diagram.levels[table.store[level.root]]
        raise ArgumentError(
            f"A failure of {diagram.variables[level.variable].names[0]} can make 'up' true, so the "
            "system is not coherent, and has no minimal cut sets. Write 'up' with and, or, "
            "at_least and >=, or rank the components with importance."
        )
