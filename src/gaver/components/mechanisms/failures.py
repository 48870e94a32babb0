"""Failures at a rate, seen or unseen, one by one or all together, and those at time 0."""

import math
import sys
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from gaver.components.clocks import Event, Rank
from gaver.components.encoding import State, shares
from gaver.components.keys import keys
from gaver.components.mechanisms.base import AnyState, Context, Mechanism, Variable, Ways
from gaver.components.mechanisms.jobs import Jobs
from gaver.components.mechanisms.lives import Lives
from gaver.components.mechanisms.standby import Standby
from gaver.components.records import RATES, Component, Mode
from gaver.components.terms import Term, complement
from gaver.components.vanishing import VanishingState
from gaver.errors import TooLargeError

_MOST_FIRST_STATES = 256


class Failures(Mechanism):
    """Its state is the units' own: which of them have failed unseen."""

    KEYS = keys(
        Module="components watched",
        Component=f"{' '.join(RATES)} initial_failure_probability modes",
        Mode="name failure_rate",
    )

    def __init__(self, context: Context, standby: Standby, lives: Lives, jobs: Jobs) -> None:
        super().__init__(context)
        self._standby, self._lives, self._jobs = standby, lives, jobs
        standby.fail = self._fail_to_start
        self._shocked = [
            index
            for index, each in enumerate(self.components)
            if each.common_cause_rate != 0 or each.hidden_common_cause_rate != 0
        ]

    def variables(self) -> Mapping[str, Variable]:
        return {f"{x.name}.hidden": partial(self._hidden, k) for k, x in enumerate(self.components)}

    def is_steady(self, component: int) -> bool:
        """Whether a component's rates are the same in every state."""
        record = self.components[component]
        terms = [*(getattr(record, key) for key in RATES), *(x.failure_rate for x in record.modes)]
        return not any(map(self.context.named, terms))

    def at_time_zero(self, instant: VanishingState) -> Ways:
        """Each choice of the units that have failed from the start. The first has the fewest."""
        ways: Ways = [(instant, 1)]
        for group, owner in enumerate(self.encoding.groups):
            term = self.components[owner.component].initial_failure_probability
            if term == 0 or owner.perfect:
                continue
            if len(ways) * (owner.size + 1) > _MOST_FIRST_STATES:
                raise TooLargeError(
                    "A state table cannot hold the key 'initial_failure_probability' for so many "
                    "units that depend on one another. Use gaver.simulate."
                )
            bad, good = (self.context.read(x, instant) for x in (term, complement(term)))
            earlier, ways = ways, []
            for way, chance in earlier:
                for count in range(owner.size + 1):
                    own = math.comb(owner.size, count) * bad**count * good ** (owner.size - count)
                    if own != 0:
                        self.fail(failed := way.branch(), group, 0, count, 0)
                        ways.append((failed, chance * own))
        return ways

    def fail(
        self, instant: VanishingState, group: int, mode: int, waiting: int, running: int
    ) -> int:
        """Units fail in plain sight. Returns how many are mended at once."""
        instant.note("failed", group, mode, waiting + running)
        return self._jobs.take(instant, group, mode, waiting, running)

    def group_events(self, state: State, group: int) -> Iterator[Event]:
        units, owner = state.groups[group], self.encoding.groups[group]
        record = self.components[owner.component]
        ways = (units.running, "failure_rate", 0), (units.waiting, "standby_failure_rate", 1)
        for count, key, waiting in () if owner.perfect else ways:
            if not count:
                continue
            for kind, rate in self._kinds(state, owner.component, key, "hidden_failure_rate"):
                arguments = group, kind, waiting, 1 - waiting
                yield Event(count * rate, Rank.FAILURE, self._fail_in_own_mode, arguments)
            for number, mode in () if waiting else enumerate(record.modes, 1):
                rate = self._rate(state, f"{record.name}.{mode.name}", mode, "failure_rate")
                yield Event(count * rate, Rank.FAILURE, self.fail, (group, number, 0, 1))

    def events(self, state: State) -> Iterator[Event]:
        for index in self._shocked:
            if state.working[index] > self.components[index].perfect:
                rates = self._kinds(state, index, "common_cause_rate", "hidden_common_cause_rate")
                for kind, rate in rates:
                    yield Event(rate, Rank.FAILURE, self._shock, (index, kind))

    def _kinds(
        self, state: State, index: int, seen: str, unseen: str
    ) -> Iterator[tuple[int | None, Any]]:
        """The rate of failures that are seen, then of each hidden kind."""
        record = self.components[index]
        yield None, self._rate(state, record.name, record, seen)
        if (rate := self._rate(state, record.name, record, unseen)) != 0:
            for kind, share in enumerate(shares(self.encoding.coverages[index])):
                yield kind, rate * self.clocks.arithmetic.number(share)

    def _rate(self, state: State, owner: str, mode: Component | Mode, key: str) -> Any:
        return self.context.checked(owner, key, getattr(mode, key), state, sys.float_info.max)

    def _shock(self, instant: VanishingState, component: int, kind: int | None) -> None:
        for group in self.encoding.members[component]:
            units = instant.groups[group]
            if not self.encoding.groups[group].perfect and units.waiting + units.running:
                self._fail_in_own_mode(instant, group, kind, units.waiting, units.running)

    def _fail_in_own_mode(
        self, instant: VanishingState, group: int, kind: int | None, waiting: int, running: int
    ) -> None:
        if kind is None:
            self.fail(instant, group, 0, waiting, running)
            return
        instant.note("failed", group, 0, waiting + running)
        instant.add_working(group, -waiting, -running)
        if kind < len(instant.groups[group].hidden):
            instant.add(group, "hidden", kind, waiting + running)
        self._lives.restore(instant, group, self._sure_restorations(group), running)

    def _sure_restorations(self, group: int) -> list[Term]:
        """What is done to the ages after an unseen failure, whichever job clears it."""
        jobs = self.encoding.jobs[self.encoding.groups[group].component]
        clearing = [jobs[0], *(job for job in jobs if job.kind == "maintenance")]
        by_mode = zip(*(job.restorations for job in clearing), strict=True)
        # Where the jobs differ, any fraction says that the age is neither kept nor renewed.
        return [own[0] if len(set(own)) == 1 else 0.5 for own in by_mode]

    def _fail_to_start(self, instant: VanishingState, group: int) -> None:
        if self.fail(instant, group, 0, 1, 0):
            instant.add_working(group, -1, 0)
            self._standby.receive(instant, group)

    def _hidden(self, component: int, state: AnyState) -> int:
        return sum(sum(state.groups[group].hidden) for group in self.encoding.members[component])
