"""What it costs to leave the improbable states of a part out.

The system and its shortened table can be run side by side. They agree until a failure is left out,
and agree again once all is repaired. So a probability is wrong by no more than the rate of such
failures, times the time that it takes to recover from one.
"""

import math
from collections.abc import Sequence
from typing import Protocol

import numpy as np

from gaver.components.binding import known
from gaver.components.reachability import ReachabilityGraph, too_many
from gaver.components.vanishing import VanishingState
from gaver.core.arrays import Array

# Busier crews than this have queues too long for the estimate.
_HEAVIEST_LOAD = 0.5


class _Counting(Protocol):
    @property
    def arcs(self) -> Sequence[tuple[int, int]]: ...


class Truncation:
    """`rates` has the rate of the failures left out of each state. `delay` is a mean repair."""

    def __init__(self, reach: ReachabilityGraph) -> None:
        self._reach = reach
        self.rates = {k: sum([x.rate for x in failures]) for k, failures in reach.omitted.items()}
        components, working = reach.part.components, reach.working
        laws = [reach.given_laws[each.repair] for each in components if each.repair]
        means = [float(law.mean()) for law in laws] or [math.inf]
        repairers = max(min((int(known(crew.size)) for crew in reach.part.crews), default=1), 0)
        self.delay = sum(means) / len(means) / max(repairers, 1)
        first = reach.dynamics.events(reach.states[0], working[0])
        own = sum(
            x.rate for x in first if x.activity is None and x.action is not VanishingState.finish
        )
        self._pace = max(own, *self.rates.values())
        self._recovery = math.inf
        if repairers and (load := self._pace * max(means)) < _HEAVIEST_LOAD and _renews(reach):
            shocks = [
                known(x.count)
                for x in components
                if x.common_cause_rate or x.hidden_common_cause_rate
            ]
            jobs = (
                sum(working[0])
                - min(sum(working[k]) for k in self.rates)
                + int(max(shocks, default=1))
            )
            # So many failures in a row are likeliest during a repair that is unusually long.
            order = min(jobs, 10)
            rest = max(float(x.moment(order + 1) / x.moment(order)) / (order + 1) for x in laws)
            unseen = max((known(test.interval) for x in components for test in x.tests), default=0)
            self._recovery = float(unseen + (rest + jobs * max(means)) / (1 - load))

    def require_recovery(self) -> None:
        """Refuse the long run of a part that may never be all repaired."""
        if not self._recovery < math.inf:
            raise too_many(self._reach.part, self._reach.most)

    def cost(self, rows: Sequence[_Counting], rate: Array, span: Array) -> Array:
        """The error of each row, given the mean `rate` of omissions over [0, span]."""
        # In a finite time the rate may be rising, and so above its mean.
        apart = np.fmin(span, self._recovery * np.where(span < np.inf, 4, 1))
        counts = np.array([max((count for _, count in row.arcs), default=0) for row in rows])
        return rate * np.where(
            counts[:, None] > 0, counts[:, None] * (1 + self._pace * apart), apart
        )


def _renews(reach: ReachabilityGraph) -> bool:
    """Whether every failure is repaired in the end."""
    return all(
        each.repair
        and (
            coverages[-1:] == [1] or each.hidden_failure_rate == 0 == each.hidden_common_cause_rate
        )
        for each, coverages in zip(
            reach.part.components, reach.dynamics.encoding.coverages, strict=True
        )
    )
