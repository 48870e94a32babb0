"""The functions of time that the primitives integrate."""

from collections.abc import Sequence

import numpy as np

from gaver.arrays import Array
from gaver.laws import poisson
from gaver.laws.convolution import convolution
from gaver.laws.matrix_exponential import exponentials
from gaver.laws.rule import Demand
from gaver.laws.sums import Integrand


def convolved() -> Integrand:
    """The convolution of exp(-rate·t) over the rates."""

    def values(rates: Array, times: Array) -> Array:
        return convolution(tuple(rates[:, :, None]), times)[:, :, None]

    def demand(rates: Array) -> Demand:
        return Demand(float(rates.min()), float(rates.max()), 0.0, len(rates) - 1, len(rates) - 1)

    return Integrand(values, demand, 1)


def counted(n: int) -> Integrand:
    """P(N(t) = k) for k = 0..n, and then P(N(t) > n), for a Poisson process."""

    def values(rates: Array, times: Array) -> Array:
        mean = np.minimum(rates[0, :, None] * times, 1e300)
        table = poisson.weights(mean, n + 1)
        table[-1] = mean * poisson.tails(mean, table[:-1])[0]
        return np.moveaxis(table, 0, -1)

    def demand(rates: Array) -> Demand:
        slowest = float(rates.min(where=rates > 0, initial=1e300))
        settled = poisson.enough_terms(n + 1) / slowest if rates.any() else np.inf
        order = n + 1 if rates.any() else 0
        return Demand(0.0, float(rates.max()), 0.0, order, order, settled)

    return Integrand(values, demand, n + 2)


class Chain:
    """The moves of a chain. Its rates are those of the moves, followed by the exit rates."""

    def __init__(self, size: int, moves: Sequence[tuple[int, int]]) -> None:
        self.size, self._moves = size, moves

    def matrices(self, rates: Sequence[Array]) -> tuple[Array, Array]:
        """The rates between states (..., size, size) and the exit rates (..., size)."""
        shape = np.broadcast_shapes(*{rate.shape for rate in rates})
        between, exits = np.zeros((*shape, self.size, self.size)), np.empty((*shape, self.size))
        for (i, j), rate in zip(self._moves, rates, strict=False):
            between[..., i, j] += rate
        for i, rate in enumerate(rates[len(self._moves) :]):
            exits[..., i] = rate
        return between, exits

    def transitions(self) -> Integrand:
        """The entries of exp(Qt)."""
        detail = self.size**2 if self._can_oscillate() else self.size

        def values(rates: Array, times: Array) -> Array:
            matrices = exponentials(*self.matrices(rates), times)[..., :-1]
            return matrices.reshape(-1, len(times), self.size**2)

        def demand(rates: Array) -> Demand:
            between, exits = self.matrices(rates)
            fastest = float((between.sum(axis=-1) + exits).max())
            return Demand(float(exits.min()), fastest, 0.0, self.size - 1, detail)

        return Integrand(values, demand, self.size**2)

    def _can_oscillate(self) -> bool:
        """Whether some cycle passes through three states or more."""
        reach = np.eye(self.size)
        for move in self._moves:
            reach[move] = 1
        for _ in range(self.size.bit_length()):
            reach = np.minimum(reach @ reach, 1)
        classes = len(set((reach * reach.T).argmax(axis=1)))
        links = {frozenset((i, j)) for i, j in self._moves if reach[j, i]}
        return len(links) > self.size - classes
