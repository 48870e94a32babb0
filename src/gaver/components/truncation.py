"""A bound on the error of leaving a module's improbable states out.

Couple the module with its truncated table, so that both meet the same failures. They agree until a
failure is left out, and agree again once all is repaired in both. So a probability is wrong by at
most the rate of the omitted failures, times the mean time of that recovery. Over a finite time, the
time itself takes the place of the recovery, if it is the shorter.

The recovery is no longer than a busy period of an M/G/1 queue that is offered all the module's
repairs, at the highest failure rates of any state, explored or not:

    recovery <= (work in hand) / (1 - load).

A cascade, in which each failure hastens the next, has a load above 1, and so gets no bound. Muntz,
de Souza e Silva and Goyal bound a Markov chain's omitted states by the same kind of dominating
process ("Bounding availability of repairable computer systems", 1989).
"""

import math
from collections.abc import Sequence
from itertools import product
from typing import Protocol

import numpy as np

from gaver.components.binding import known
from gaver.components.clocks import exponential_rate
from gaver.components.keys import fields, keys
from gaver.components.modules import fewest_states
from gaver.components.reachability import ReachabilityGraph, too_many
from gaver.components.records import Component, Role
from gaver.components.terms import Term, evaluate, names_in
from gaver.core.arrays import Array
from gaver.laws import Law

# The keys that the dominating queue accounts for. With any other, the recovery has no bound.
_BOUNDED = keys(
    Module="components crews",
    Component="count active runs_when failure_rate lifetime standby_failure_rate "
    "start_failure_probability common_cause_rate hidden_failure_rate hidden_common_cause_rate "
    "tests repair crew lost perfect",
    Inspection="interval coverage staggered turn",
    Crew="size order",
)
# A rate that depends on more combinations of working units than this is taken as unbounded.
_MOST_COMBINATIONS = 20_000
_HIGHEST_MOMENT = 10


class _Counting(Protocol):
    @property
    def arcs(self) -> Sequence[tuple[int, int]]: ...


class Truncation:
    """`rates` has the rate of the failures left out of each state."""

    def __init__(self, graph: ReachabilityGraph) -> None:
        self._graph = graph
        self.rates = {k: sum([x.rate for x in failures]) for k, failures in graph.omitted.items()}
        components = graph.module.components
        self._counts = {each.name: int(known(each.count)) for each in components}
        self._arrivals = [self._most_failures(each) for each in components]
        self._recovery = self._busy_period() if self._renews() else math.inf

    def require_recovery(self) -> None:
        """Refuse the long run of a module whose recovery has no bound."""
        if not self._recovery < math.inf:
            raise too_many(
                self._graph.module, max(self._graph.most, fewest_states(self._graph.module))
            )

    def error(self, rows: Sequence[_Counting], rate: Array, span: Array) -> Array:
        """The error of each row, given the mean `rate` of omitted failures over [0, span]."""
        # At the end of a finite time the rate may be above its mean. A rate that rises as t^3 is
        # four times its mean, and one that rises for longer than the recovery is hardly possible.
        apart = np.fmin(span, self._recovery * np.where(span < np.inf, 4, 1))
        counts = np.array([max((count for _, count in row.arcs), default=0) for row in rows])
        events = counts[:, None] * (1 + sum(self._arrivals) * apart)
        return np.where(rate > 0, rate * np.where(counts[:, None] > 0, events, apart), 0.0)

    def _renews(self) -> bool:
        """Whether every failure is repaired in the end, and the module then has no memory."""
        module, laws = self._graph.module, self._graph.given_laws
        if any(
            x.key not in _BOUNDED and x.role not in (Role.NAME, Role.LABEL)
            for x in fields(module)
            if x.value != ()
        ):
            return False
        return all(known(crew.size) for crew in module.crews) and all(
            each.repair
            and (not each.lifetime or exponential_rate(laws[each.lifetime]))
            and _longest_unseen(each) < math.inf
            for each in module.components
        )

    def _most_failures(self, component: Component) -> float:
        """The highest rate, in any state, at which a component's units fail."""
        count, life = self._counts[component.name], component.lifetime
        running = min(count, int(known(component.active)))
        own = self._highest(component.failure_rate, component.name)
        if life:
            own += _highest_hazard(self._graph.given_laws[life])
        others = (
            component.standby_failure_rate,
            component.hidden_failure_rate,
            component.common_cause_rate,
            component.hidden_common_cause_rate,
        )
        return running * own + count * sum(self._highest(x, component.name) for x in others)

    def _highest(self, term: Term, own: str) -> float:
        """A term's greatest value, over the states in which a unit of `own` works."""
        names = list(dict.fromkeys(names_in(term)))
        if not self._counts.keys() >= {*names}:
            return math.inf
        ranges = [range(name == own, self._counts[name] + 1) for name in names]
        if math.prod(map(len, ranges)) > _MOST_COMBINATIONS:
            return math.inf
        values = (evaluate(term, dict(zip(names, x, strict=True))) for x in product(*ranges))
        return max((math.inf if math.isnan(x) else float(x) for x in values), default=0.0)

    def _busy_period(self) -> float:
        graph, components = self._graph, self._graph.module.components
        laws = [graph.given_laws[each.repair or ""] for each in components]
        means = np.array([float(law.mean()) for law in laws])
        unseen = np.array([_longest_unseen(each) for each in components])
        hidden = np.array([self._most_failures(_hidden_only(each)) for each in components])
        # A failure that preempts a repair wastes it, and so brings the work of one more.
        wasted = means.max() * any(crew.order == "preemptive" for crew in graph.module.crews)
        # Each failure, and each end of a repair, can set off starts, of which some fail in turn.
        offspring = sum(map(self._failed_starts, components))
        if offspring >= 1:
            return math.inf
        arrivals = np.array(self._arrivals)
        longest = means.max() + wasted
        load = arrivals @ (means + wasted + longest * offspring / (1 - offspring)) + hidden @ unseen
        if not load < 1:
            return math.inf
        shocks = [x for x in components if x.common_cause_rate or x.hidden_common_cause_rate]
        failed = sum(self._counts.values()) - min(sum(graph.working[k]) for k in self.rates)
        jobs = failed + max((self._counts[x.name] for x in shocks), default=1)
        work = unseen.max() + _residual(laws, jobs) + jobs * longest / (1 - offspring)
        return float(work / (1 - load))

    def _failed_starts(self, component: Component) -> float:
        """The most failures to start that one job can cause, on average."""
        chance = self._highest(component.start_failure_probability, component.name)
        switched = isinstance(component.runs_when, str | tuple)
        starts = 2 * int(known(component.active)) if switched else 1
        return starts * chance / (1 - chance) if chance < 1 else math.inf


def _hidden_only(component: Component) -> Component:
    return component._replace(
        failure_rate=0, lifetime=None, standby_failure_rate=0, common_cause_rate=0
    )


def _longest_unseen(component: Component) -> float:
    if component.hidden_failure_rate == 0 == component.hidden_common_cause_rate:
        return 0.0
    whole = (float(known(x.interval)) for x in component.tests if x.coverage == 1)
    return min(whole, default=math.inf)


def _highest_hazard(law: Law) -> float:
    form = law.matrix_form()
    return math.inf if form is None else float(np.abs(form.exits).max())


def _residual(laws: Sequence[Law], failures: int) -> float:
    """The mean rest of a repair, given so many failures during it: a long one has the more."""
    order = min(failures, _HIGHEST_MOMENT)
    return max(float(x.moment(order + 1) / x.moment(order)) / (order + 1) for x in laws)
