"""Tests and planned maintenance, which keep to the calendar."""

from collections.abc import Iterator
from fractions import Fraction
from typing import ClassVar, NamedTuple, TypeAlias

from gaver.components.binding import known
from gaver.components.clocks import Event, Rank, Time
from gaver.components.encoding import State, has_long_tests
from gaver.components.keys import keys
from gaver.components.mechanisms.base import Context, Mechanism, Ways
from gaver.components.mechanisms.jobs import Jobs
from gaver.components.records import Inspection, Maintenance
from gaver.components.schedule import Timer, merged
from gaver.components.terms import Term, cofactor, names_in
from gaver.components.vanishing import VanishingState, replaced

_Visits: TypeAlias = tuple[tuple[int, int], ...]
"""Groups, each with the number of one of its component's tests or jobs."""

_BEFORE_THE_FIRST = -1


class _Round(NamedTuple):
    """Comes every `period`, after a `first` time if it has one. A staggered round has a turn for
    each unit."""

    name: str
    period: Term
    turns: tuple[_Visits, ...]
    first: Term | None = None

    def activity(self, turn: int) -> str:
        """One for each turn, so that between two visits a solver sees only that turn's states."""
        if turn == _BEFORE_THE_FIRST:
            return f"first {self.name}"
        return self.name + f" turn {turn + 1}" * (len(self.turns) > 1)


class Calendar(Mechanism):
    """Its state is the turn that each of its rounds serves next."""

    RANK: ClassVar[Rank]

    def __init__(self, context: Context, rounds: list[_Round]) -> None:
        super().__init__(context)
        self._rounds = rounds
        self._turns = context.new_slot(tuple(_BEFORE_THE_FIRST if x.first else 0 for x in rounds))
        self._events = [
            {
                turn: self.clocks.ending(
                    each.activity(turn), Time(constant=time), 1, self.RANK, self._fall, number
                )
                for turn, time in [
                    *[(_BEFORE_THE_FIRST, each.first)] * bool(each.first),
                    *((turn, each.period) for turn in range(len(each.turns))),
                ]
            }
            for number, each in enumerate(rounds)
        ]

    @property
    def timers(self) -> list[Timer]:
        """The rounds, for those who average over the calendar. A symbolic period counts as 1."""
        return [
            Timer(name, Fraction(1 if isinstance(period, str | tuple) else period), turns)
            for name, period, turns, _ in self._rounds
        ]

    def events(self, state: State) -> list[Event]:
        return [own[turn] for own, turn in zip(self._events, state.slots[self._turns], strict=True)]

    def at_time_zero(self, instant: VanishingState) -> None:
        """The rounds whose `first` instant is 0."""
        for each in self._rounds:
            if each.first == 0:
                self._visit(instant, each.turns[0])

    def phrases(self, state: State) -> Iterator[str]:
        for each, turn in zip(self._rounds, state.slots[self._turns], strict=True):
            if turn > 0:
                yield f"{each.name} at turn {turn + 1}"

    def _fall(self, instant: VanishingState, number: int) -> None:
        turns, visits = instant.slots[self._turns], self._rounds[number].turns
        instant.slots[self._turns] = replaced(turns, number, (turns[number] + 1) % len(visits))
        self._visit(instant, visits[turns[number]])

    def _visit(self, instant: VanishingState, visits: _Visits) -> None:
        raise NotImplementedError


class Tests(Calendar):
    """With `merge`, rounds that have a short cycle together become one."""

    KEYS = keys(Component="tests", Inspection="interval coverage staggered turn first")
    RANK = Rank.TEST

    def __init__(self, context: Context, jobs: Jobs, merge: bool) -> None:
        self._jobs, rounds = jobs, list[_Round]()
        self._kinds = [
            [sum(x <= known(test.coverage) for x in coverages) for test in component.tests]
            for component, coverages in zip(
                context.module.components, context.encoding.coverages, strict=True
            )
        ]
        for index, component in enumerate(context.module.components):
            for number, test in enumerate(component.tests):
                if context.encoding.members[index] and (
                    self._kinds[index][number] or test.duration
                ):
                    rounds.append(_round(context, f"test {len(rounds) + 1}", index, test, number))
        if merge:
            # In a formula, the periods may all be multiples of one symbol.
            unit = {name: 1 for each in rounds for name in names_in(each.period)}
            timers = [
                Timer(x.name, Fraction(known(cofactor(x.period, unit))), x.turns) for x in rounds
            ]
            rounds = [
                _Round(name, cofactor(("*", period, *unit), {}), turns)
                for name, period, turns in merged(timers)
            ]
        super().__init__(context, rounds)
        self._falling = context.new_slot(())

    def respond(self, instant: VanishingState) -> Ways:
        """A component's tests act together: the longest counts, and the most thorough."""
        visits, instant.slots[self._falling] = instant.slots[self._falling], ()
        tested: dict[int, dict[int, list[int]]] = {}
        for group, number in sorted(visits):
            own = tested.setdefault(self.encoding.groups[group].component, {})
            own.setdefault(group, []).append(number)
        for index, groups in tested.items():
            tests = self.components[index].tests
            for group, numbers in groups.items() if has_long_tests(self.components[index]) else ():
                longest = max(numbers, key=lambda number: known(tests[number].duration))
                job = len(self.encoding.jobs[index]) - len(tests) + longest
                self._jobs.take(instant, group, job, *instant.groups[group][:2])
            for group, numbers in groups.items():
                found = instant.groups[group].hidden[: max(self._kinds[index][x] for x in numbers)]
                for kind, count in enumerate(found):
                    instant.add(group, "hidden", kind, -count)
                self._jobs.open(instant, group, 0, sum(found))
        return []

    def _visit(self, instant: VanishingState, visits: _Visits) -> None:
        instant.slots[self._falling] += visits


class PlannedMaintenance(Calendar):
    """Its state also has each group's jobs that wait for their `only_when`, oldest first."""

    KEYS = keys(Component="maintenance", Maintenance="interval first staggered only_when turn")
    RANK = Rank.MAINTENANCE

    def __init__(self, context: Context, jobs: Jobs) -> None:
        self._jobs, rounds = jobs, list[_Round]()
        for index, component in enumerate(context.module.components):
            for job, work in enumerate(component.maintenance, 1 + len(component.modes)):
                if work.interval is not None and context.encoding.members[index]:
                    name = f"maintenance {len(rounds) + 1}"
                    rounds.append(_round(context, name, index, work, job))
        super().__init__(context, rounds)
        self._due = context.new_slot(())

    def begin(self, instant: VanishingState, group: int, job: int) -> None:
        """The work begins on all of a group's units that have no seen failure, and are not out."""
        waiting, running, hidden, *_ = instant.groups[group]
        instant.note("maintained", group, job, waiting + running + sum(hidden))
        self._jobs.take(instant, group, job, waiting, running)
        for kind, count in enumerate(hidden):
            instant.add(group, "hidden", kind, -count)
        self._jobs.open(instant, group, job, sum(hidden))

    def respond(self, instant: VanishingState) -> Ways:
        for group, job in (due := instant.slots[self._due]):
            units = instant.groups[group]
            is_free = units.waiting + units.running + sum(units.hidden) > 0
            if is_free and self.context.read(self._work(group, job).only_when or 0, instant) != 0:
                instant.slots[self._due] = tuple(each for each in due if each != (group, job))
                self.begin(instant, group, job)
                return [(instant, 1)]
        return []

    def phrases(self, state: State) -> Iterator[str]:
        yield from super().phrases(state)
        for group, job in state.slots[self._due]:
            owner = self.encoding.groups[group].label
            yield f"{self.encoding.job(group, job).label} of {owner} due"

    def _visit(self, instant: VanishingState, visits: _Visits) -> None:
        for visit in visits:
            if self._work(*visit).only_when is None:
                self.begin(instant, *visit)
            elif visit not in (due := instant.slots[self._due]):
                instant.slots[self._due] = tuple(sorted([*due, visit], key=lambda each: each[0]))

    def _work(self, group: int, job: int) -> Maintenance:
        component = self.components[self.encoding.groups[group].component]
        return component.maintenance[job - 1 - len(component.modes)]


def _round(
    context: Context, name: str, index: int, entry: Inspection | Maintenance, number: int
) -> _Round:
    """A staggered entry is one round that serves the units in turn."""
    encoding, units = context.encoding, int(known(context.module.components[index].count))
    offset, count = entry.turn or (0, units if entry.staggered else 1)
    turns = tuple(
        tuple(
            (group, number)
            for group in encoding.members[index]
            if (offset + encoding.groups[group].first) % count == turn
        )
        for turn in range(count)
    )
    return _Round(name, cofactor(("*", Fraction(1, count), entry.interval), {}), turns, entry.first)
