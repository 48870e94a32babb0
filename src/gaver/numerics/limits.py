"""The long run and the totals of a chain with rewards, over any solver of its linear systems.

The states that can be reached fall into closed classes, and transient ones on the way to them. A
total is the reward of the expected visits to the transient states, and infinite if a closed class
earns. In the long run each closed class has its stationary vector, weighted by the chance of ending
in it. See Kemeny and Snell, "Finite Markov Chains" (1960).
"""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple, Self

import numpy as np

from gaver.core.arrays import Array, Indices, Mask
from gaver.core.estimate import Estimate
from gaver.numerics.stationary import stationary, visits
from gaver.numerics.tolerance import MATRIX_ERROR


class Classes(NamedTuple):
    """Each state's communicating class. Those that can be reached are `closed` or `transient`."""

    labels: Indices
    closed: Mask
    transient: Mask

    @classmethod
    def of(cls, links: Any, initial: Array | None = None) -> Self:
        """From a dense or sparse matrix. With no `initial` chances, every state is reached."""
        from scipy.sparse import csgraph, csr_array

        graph = csr_array(links != 0)
        count, labels = csgraph.connected_components(graph, connection="strong")
        leaky, reached = np.zeros(count, bool), np.full(len(labels), initial is None or count == 1)
        if count > 1:
            sources = labels.repeat(np.diff(graph.indptr))
            leaky[sources[sources != labels[graph.indices]]] = True
        for state in () if initial is None else np.flatnonzero(initial):
            if not reached[state]:
                found = csgraph.breadth_first_order(graph, int(state), return_predecessors=False)
                reached[found] = True
        return cls(labels.astype(np.intp), reached & ~leaky[labels], reached & leaky[labels])

    @property
    def unique(self) -> bool:
        """Whether the chain can end in only one closed class."""
        return not np.ptp(self.labels[self.closed])


class Limits(ABC):
    """A chain from `initial`. A visit to a state takes `length`, and has the probability `mass`.

    Where the chain has rates, a visit is a unit of time. The errors of its weights are relative,
    and one bound serves every state.
    """

    def __init__(
        self, classes: Classes, initial: Array, length: Any = 1.0, mass: Any = 1.0
    ) -> None:
        self.classes, self._initial = classes, initial
        self._length, self._mass = length + np.zeros(len(initial)), mass

    def average(self, rewards: Any) -> Estimate:
        """Each column of rewards per unit time, in the long run."""
        weights, error = self.long_run()
        return _with_error(self._earned(weights, rewards, self.classes.closed), error)

    def total(self, rewards: Any) -> Estimate:
        """Each column over all time: infinite if it never stops earning."""
        weights, error = self.visits()
        _, closed, transient = self.classes
        endless = self._earned(closed.astype(float), abs(rewards), closed) > 0
        earned = self._earned(weights, rewards, transient)
        return _with_error(np.where(endless, np.inf, earned), error)

    def variance(self, alive: Any) -> Estimate:
        """That of the time in the transient states, which the one column `alive` marks, by rates.

        Half the second moment is the life that remains, summed over each moment of life.
        """
        (mean,), (off,) = self.total(alive)
        if not 0 < mean < np.inf:
            return Estimate(mean, off)
        weights, error = self.visits_from(self.visits().value / mean)
        second = 2 * mean * self._earned(weights, alive, self.classes.transient)[0]
        return Estimate(second - mean**2, second * (error + off / mean) + 2 * mean * off)

    def long_run(self) -> Estimate:
        """The visits to each state per unit time."""
        labels, closed, _ = self.classes
        shares, error = closed.astype(float), 0.0
        if not self.classes.unique:
            shares, error = self._absorption()
        weights, worst = shares / self._length, 0.0
        order, sizes = np.argsort(labels, kind="stable"), np.bincount(labels)
        ends = sizes.cumsum()
        for label in np.unique(labels[closed & (sizes > 1)[labels]]).tolist():
            members = order[ends[label] - sizes[label] : ends[label]]
            own, off = self._stationary(members)
            weights[members] = shares[members] * own / (own @ self._length[members])
            worst = max(worst, off)
        return Estimate(np.where(closed, weights, 0.0), error + worst)

    def visits(self) -> Estimate:
        """The expected visits to each transient state."""
        return self.visits_from(self._initial)

    def visits_from(self, start: Array) -> Estimate:
        """The same from another start."""
        weights, flows, error = self._passage(start)
        if not weights.any():
            return Estimate(weights, error)
        factor = (start * self._mass)[self.classes.transient].sum() / flows.sum()
        return Estimate(np.where(weights != 0, weights * factor, 0.0), error)

    def _absorption(self) -> Estimate:
        """For each state of a closed class, the chance of ending in that class."""
        labels, closed, transient = self.classes
        chances, (_, flows, error) = self._initial * self._mass, self._passage(self._initial)
        if flows.any():
            flows = flows * (chances[transient].sum() / flows.sum())
        return Estimate(np.bincount(labels, chances * closed + flows)[labels], error)

    def _passage(self, start: Array) -> tuple[Array, Array, float]:
        """The visits, and the flows into closed classes, up to a factor that might overflow."""
        weights, states, error = np.zeros(len(start)), np.flatnonzero(self.classes.transient), 0.0
        if start[states].any():
            own, error = self._transient(states, start[states])
            weights = weights.astype(own.dtype)  # A discounted chain's are complex.
            weights[states] = own
        flows = np.where(self.classes.closed, self._inflow(weights) * self._mass, 0.0)
        return weights, flows, error

    def _earned(self, weights: Array, rewards: Any, states: Mask) -> Array:
        """Only some `states` have weights. The others add nothing, even with infinite rewards."""
        return np.asarray(weights[states] @ rewards[states])

    @abstractmethod
    def _stationary(self, members: Indices) -> Estimate:
        """The stationary vector of a closed class, up to a factor."""

    @abstractmethod
    def _transient(self, states: Indices, start: Array) -> Estimate:
        """The visits to the transient states from a start among them, up to a factor."""

    @abstractmethod
    def _inflow(self, weights: Array) -> Array:
        """What flows into each state from so many visits to the others."""


class DenseLimits(Limits):
    """By GTH elimination, whose error is rounding alone. `flows` has chances or rates."""

    def __init__(self, flows: Array, initial: Array, length: Any = 1.0) -> None:
        super().__init__(Classes.of(flows, initial), initial, length)
        self._flows = flows

    def _stationary(self, members: Indices) -> Estimate:
        return Estimate(stationary(self._flows[np.ix_(members, members)]), MATRIX_ERROR)

    def _transient(self, states: Indices, start: Array) -> Estimate:
        exits = np.delete(self._flows[states], states, axis=1).sum(axis=1)
        return Estimate(visits(self._flows[np.ix_(states, states)], exits, start), MATRIX_ERROR)

    def _inflow(self, weights: Array) -> Array:
        return self._earned(weights, self._flows, self.classes.transient)


def _with_error(value: Array, relative: float) -> Estimate:
    return Estimate(value, np.where(np.isfinite(value) & (value != 0), abs(value) * relative, 0.0))
