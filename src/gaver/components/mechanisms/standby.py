"""Which units run: starts, stops and failures to start."""

from collections.abc import Callable, Mapping
from functools import partial

from gaver.components.binding import known
from gaver.components.encoding import State
from gaver.components.keys import keys
from gaver.components.mechanisms.base import AnyState, Context, Mechanism, Variable, Ways
from gaver.components.records import Component
from gaver.components.terms import complement
from gaver.components.vanishing import VanishingState


class Standby(Mechanism):
    """Keeps the wanted number of units running. `fail` makes a group's waiting unit fail."""

    KEYS = keys(Component="count active runs_when start_failure_probability lost perfect")

    fail: Callable[[VanishingState, int], None]

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.switched = [k for k, each in enumerate(self.components) if is_switched(each)]
        self._wanted = [int(known(each.active)) for each in self.components]
        self._successes = [complement(x.start_failure_probability) for x in self.components]

    def variables(self) -> Mapping[str, Variable]:
        return {each.name: partial(_working, k) for k, each in enumerate(self.components)}

    def check(self, state: State) -> None:
        """Refuse a chance of failing to start that is no probability."""
        for index in self.switched:
            if state.working[index]:
                record, key = self.components[index], "start_failure_probability"
                self.context.checked(record.name, key, record.start_failure_probability, state, 1)

    def receive(self, instant: VanishingState, group: int) -> None:
        """A unit comes back. If it is wanted, it starts without risk."""
        instant.add_working(group, 1, 0)
        if self._shortfall(instant, self.encoding.groups[group].component) > 0:
            self._start(instant, group, 1)

    def respond(self, instant: VanishingState) -> Ways:
        """Go on to the first start that may fail, and give its outcomes."""
        switched = self.switched if instant.risky else range(len(self.components))
        if not switched:
            return []
        encoding = self.encoding
        shortfalls = [self._shortfall(instant, component) for component in switched]
        for component, short in zip(switched, shortfalls, strict=True):
            for group in encoding.members[component] if short < 0 else ():
                self._stop(instant, group)
        for component, short in zip(switched, shortfalls, strict=True):
            term = self.components[component].start_failure_probability
            for group in encoding.members[component]:
                if (count := min(short, instant.groups[group].waiting)) <= 0:
                    continue
                may_fail = instant.risky and not encoding.groups[group].perfect
                if may_fail and self.context.read(term, instant) != 0:
                    return self._attempt(instant, group, component)
                self._start(instant, group, count)
                short -= count
        return []

    def _attempt(self, instant: VanishingState, group: int, component: int) -> Ways:
        terms = self.components[component].start_failure_probability, self._successes[component]
        bad, good = (self.context.read(term, instant) for term in terms)
        failed = instant.branch()
        self._start(instant, group, 1)
        self.fail(failed, group)
        return [(failed, bad)] if good == 0 else [(instant, good), (failed, bad)]

    def _shortfall(self, instant: VanishingState, component: int) -> int:
        record = self.components[component]
        is_wanted = record.runs_when == 1 or self.context.read(record.runs_when, instant) != 0
        running = sum([instant.groups[x].running for x in self.encoding.members[component]])
        return self._wanted[component] * is_wanted - running

    def _start(self, instant: VanishingState, group: int, count: int) -> None:
        instant.add_working(group, -count, count)
        instant.note("started", group, count=count)

    def _stop(self, instant: VanishingState, group: int) -> None:
        running = instant.groups[group].running
        instant.add_working(group, running, -running)
        # One that was started in this instant has not aged.
        fresh = instant.notes.pop(("started", group, 0), 0)
        instant.note("paused", group, count=running - fresh)


def is_switched(component: Component) -> bool:
    """Whether a working unit may have to wait."""
    return component.runs_when != 1 or known(component.active) < known(component.count)


def _working(component: int, state: AnyState) -> int:
    return state.working[component]
