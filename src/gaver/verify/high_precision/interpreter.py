"""A derivation's steps, evaluated in mpmath at its current precision."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import sympy as sp
from scipy.sparse import csgraph

from gaver.symbolic import primitives
from gaver.symbolic.description import s
from gaver.symbolic.record import Record, Step
from gaver.verify.high_precision.context import mp
from gaver.verify.high_precision.exact_laws import (
    Number,
    Series,
    Unavailable,
    point_masses,
)
from gaver.verify.high_precision.races import series_of

_LARGEST_CHAIN = 24


class Interpreter:
    """Some outputs of a derivation, and the steps that they need."""

    def __init__(
        self, derivation: Record, outputs: Sequence[sp.Basic], values: Mapping[str, Any]
    ) -> None:
        self._outputs = outputs
        self._given = {
            parameter.symbol: values[parameter.name]
            for parameter in derivation.description.parameters
            if parameter.name in values
        }
        needed = set().union(*(output.free_symbols for output in outputs))
        self.steps: list[Step] = []
        for step in reversed(derivation.steps):
            if step.symbol in needed:
                self.steps.append(step)
                needed |= step.expression.free_symbols
        self._chains: dict[tuple[sp.Basic, int], _Generator] = {}

    def __call__(self, at: Number, effort: int) -> list[Number]:
        """The outputs at s = `at`, with tuples spread out."""
        known = {k: mp.mpf(v) if isinstance(v, float) else v for k, v in self._given.items()}
        point = _Point({**known, s: at}, effort, self._chains)
        for step in reversed(self.steps):
            point.known[step.symbol] = point.value(step.expression)
        results = map(point.value, self._outputs)
        return [x for result in results for x in (result if isinstance(result, list) else [result])]


class _Differences:
    """Divided differences of a law's transform, with the sign that makes them positive."""

    def __init__(self, series: Series) -> None:
        self._series = series
        self._nodes: list[Number] = []
        self._terms: dict[int, list[Number]] = {}
        self._known: dict[tuple[int, ...], Number] = {}

    def __call__(self, nodes: Sequence[Number]) -> Number:
        numbers = {node: self._number(node) for node in set(nodes)}
        return self._over(tuple(sorted(numbers[node] for node in nodes)))

    def _number(self, node: Number) -> int:
        """Nodes that agree to half the working digits differ only by rounding."""
        tolerance = mp.sqrt(mp.eps) * abs(node)
        for number, other in enumerate(self._nodes):
            if abs(node - other) <= tolerance:
                return number
        self._nodes.append(node)
        return len(self._nodes) - 1

    def _over(self, numbers: tuple[int, ...]) -> Number:
        first, last = numbers[0], numbers[-1]
        if first == last:
            if len(self._terms.get(first, ())) < len(numbers):
                self._terms[first] = self._series(self._nodes[first], 2 * len(numbers) - 1)
            return self._terms[first][len(numbers) - 1]
        if numbers not in self._known:
            drop = self._over(numbers[:-1]) - self._over(numbers[1:])
            self._known[numbers] = drop / (self._nodes[last] - self._nodes[first])
        return self._known[numbers]


class _Generator:
    """A sub-generator Q in Newton's form, which holds for repeated eigenvalues too: with `decays`
    the eigenvalues of -Q, term k of f(sI - Q) is a difference over k + 1 of them times the product
    of (Q + decay) over the first k."""

    def __init__(self, moves: list[list[Number]], exits: list[Number]) -> None:
        if len(exits) > _LARGEST_CHAIN:
            raise Unavailable(f"one clock runs over more than {_LARGEST_CHAIN} states")
        self._matrix = -mp.diag(exits)
        links = np.zeros((len(exits), len(exits)))
        for source, target, rate in moves:
            self._matrix[int(source), int(target)] += rate
            self._matrix[int(source), int(source)] -= rate
            links[int(source), int(target)] = 1
        self.decays = list(self._decays(links))
        self._rows: dict[int, list[Any]] = {}

    def weights(self, row: int, column: int) -> list[Number]:
        """One entry of each product."""
        if row not in self._rows:
            products = [mp.eye(len(self.decays))[row, :]]
            for decay in self.decays[:-1]:
                products.append(products[-1] * self._matrix + decay * products[-1])
            self._rows[row] = products
        return [product[0, column] for product in self._rows[row]]

    def _decays(self, links: Any) -> Iterator[Number]:
        count, labels = csgraph.connected_components(links, connection="strong")
        for label in range(count):
            members = np.flatnonzero(labels == label).tolist()
            block = -mp.matrix([[self._matrix[i, j] for j in members] for i in members])
            noise = mp.sqrt(mp.eps) * mp.mnorm(block)
            roots = mp.eig(block, right=False) if len(members) > 1 else [block[0, 0]]
            yield from (mp.chop(root, noise) for root in roots)


class _Point:
    """The values at one s."""

    def __init__(
        self,
        known: dict[sp.Basic, Any],
        effort: int,
        chains: dict[tuple[sp.Basic, int], _Generator],
    ) -> None:
        self.known, self._effort, self._chains = known, effort, chains
        self._clocks: dict[tuple[Any, ...], _Differences] = {}

    def value(self, node: sp.Basic) -> Any:
        """The value of an expression."""
        if node in self.known:
            return self.known[node]
        if node.is_Rational:
            return mp.mpf(node.p) / node.q
        if node is sp.oo or node is sp.E:
            return mp.inf if node is sp.oo else +mp.e
        match node:
            case primitives.Ends() | primitives.Lasts():
                clock, at, *rates = node.args
                nodes = [self.value(at) + self.value(rate) for rate in rates]
                self.known[node] = self._clock(clock, isinstance(node, primitives.Lasts), nodes)
                return self.known[node]
            case primitives.EndsIn() | primitives.LastsIn():
                (clock, at, chain), row, column = map(self.value, node.args)
                lasts, nodes = isinstance(node, primitives.LastsIn), [at + x for x in chain.decays]
                total = mp.fsum(
                    weight * self._clock(clock, lasts, nodes[: k + 1])
                    for k, weight in enumerate(chain.weights(int(row), int(column)))
                    if weight
                )
                return total if at.imag else total.real
            case primitives.Run():
                return node.args[0], self.value(node.args[1]), self.value(node.args[2])
            case primitives.SubGenerator():
                if (node, mp.prec) not in self._chains:
                    self._chains[node, mp.prec] = _Generator(*map(self.value, node.args))
                return self._chains[node, mp.prec]
            case primitives.Race():
                return node
        if node.func not in _OPERATIONS:
            raise Unavailable(f"mpmath cannot follow the step with {node.func.__name__}")
        return _OPERATIONS[node.func](*map(self.value, node.args))

    def _clock(self, clock: sp.Basic, lasts: bool, nodes: list[Number]) -> Number:
        """The survival function's transform is the law's own, with one more node at zero."""
        named = self.value(clock)
        winner, *laws = named.args if isinstance(named, primitives.Race) else (0, clock)
        total = mp.zero
        for k in range(len(laws)) if lasts else [int(winner)]:
            if (key := (k, *laws)) not in self._clocks:
                series = series_of(
                    [self.value(law) for law in laws], k, self.known[s], self._effort
                )
                self._clocks[key] = _Differences(series)
            total += self._clocks[key]([*nodes, mp.zero] if lasts else nodes)
        return total


_OPERATIONS: dict[type, Any] = {
    sp.Add: lambda *terms: mp.fsum(terms),
    sp.Mul: lambda *factors: mp.fprod(factors),
    sp.Pow: mp.power,
    primitives.ComplexRoot: mp.sqrt,
    primitives.Convolved: lambda x, *rates: _Differences(point_masses([(x, mp.one)]))(rates),
    sp.exp: mp.exp,
    sp.log: mp.log,
    sp.Tuple: lambda *items: list(items),
}
