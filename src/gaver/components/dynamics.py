"""What can happen in each state of a part, and where it leads."""

from collections.abc import Callable, Collection, Iterator, Mapping
from functools import cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from gaver.components.binding import known
from gaver.components.encoding import Encoding, State, Units, shares
from gaver.components.modules import Module
from gaver.components.records import RATES
from gaver.components.terms import Term, cofactor, names_in
from gaver.components.vanishing import Note, VanishingState
from gaver.errors import ArgumentError, TooLargeError
from gaver.laws import Deterministic, Law, MatrixForm

Tallies: TypeAlias = tuple[tuple[Note, int], ...]


class Event(NamedTuple):
    """An action of Instant, with its arguments. It comes at `rate`, or as one of `clocks` ends."""

    rate: Any
    action: Callable[..., None]
    arguments: tuple[Any, ...]
    activity: str | None = None
    clocks: int = 0


class Outcome(NamedTuple):
    """Where a happening leads, and how likely. `tally` counts the failures and repairs."""

    state: State
    working: list[int]
    chance: Any
    restart: tuple[str, ...]
    tally: Tallies


class NeedsDetail(Exception):
    """A table's clocks can follow a component only unit by unit, or only in phases."""

    def __init__(self, component: int, phases: bool) -> None:
        self.component, self.phases = component, phases


class Dynamics:
    """The rules of a part. `number` turns a term that names no component into a rate or a chance.

    An exponential law among `laws` becomes a rate. `activities` has the parameter that holds each
    other clock's law, or a timer's own law.
    """

    def __init__(
        self,
        part: Module,
        laws: Mapping[str, Law],
        number: Callable[[Term], Any],
        apart: Collection[int] = (),
        phased: Collection[int] = (),
    ) -> None:
        self.encoding = encoding = Encoding(part, apart)
        self._components, self._number = part.components, number
        self._places = {each.name: index for index, each in enumerate(part.components)}
        used = {name for each in part.components for name in (each.repair, each.lifetime) if name}
        self._rates = {x: rate for x in used if x in laws and (rate := exponential_rate(laws[x]))}
        self._phases = {index: self._phases_of(index, laws) for index in phased}
        self._switched = [
            index
            for index, each in enumerate(part.components)
            if each.runs_when != 1 or known(each.active) < known(each.count)
        ]
        self.activities: dict[str, str | Law] = {}
        for timer in encoding.timers:
            self.activities |= dict.fromkeys(timer.activities, Deterministic(float(timer.period)))
        self._named = cache(self._components_in)
        self._value = cache(self._value_at)
        self._steady = [
            not any(self._named(getattr(each, key)) for key in RATES) for each in part.components
        ]
        self._known: list[dict[Units, list[Event]]] = [{} for _ in encoding.groups]
        self._shocked = [
            index
            for index, each in enumerate(part.components)
            if each.common_cause_rate != 0 or each.hidden_common_cause_rate != 0
        ]
        self._tests = [
            [Event(1, VanishingState.test, (index,), name, 1) for name in timer.activities]
            for index, timer in enumerate(encoding.timers)
        ]

    def first(self) -> tuple[State, list[int]]:
        """The state at time 0, and each component's working units."""
        encoding = self.encoding
        groups = [
            Units(x.size, 0, (0,) * len(encoding.coverages[x.component])) for x in encoding.groups
        ]
        new = State(tuple(groups), ((),) * len(encoding.part.crews), (0,) * len(encoding.timers))
        working = [
            sum(encoding.groups[group].size for group in members) for members in encoding.members
        ]
        start = VanishingState(encoding, self._read, new, working)
        ((start, _),) = start.settled(list(range(len(working))), risky=False)
        return start.state(), working

    def events(self, state: State, working: list[int]) -> list[Event]:
        """All that can happen next."""
        found = []
        for group, units in enumerate(state.groups):
            if (own := self._known[group].get(units)) is None:
                own = [each for each in self._of_group(group, units, working) if each.rate != 0]
                if self._steady[self.encoding.groups[group].component]:
                    self._known[group][units] = own
            found += own
        for index in self._shocked:
            if working[index] > self._components[index].perfect:
                found += [each for each in self._shocks(index, working) if each.rate != 0]
        return found + [own[turn] for own, turn in zip(self._tests, state.turns, strict=True)]

    def outcomes(
        self,
        state: State,
        working: list[int],
        what: Event,
        goes_on: Callable[[list[int]], bool],
    ) -> Iterator[Outcome]:
        """The states in which things settle. The clocks matter only where the process `goes_on`."""
        instant = VanishingState(self.encoding, self._read, state, working)
        what.action(instant, *what.arguments)
        for end, chance in instant.settled(self._switched):
            tally = tuple(
                [each for each in end.notes.items() if each[0][0] in ("failed", "repaired")]
            )
            restarts = self._restarts(state, end, what) if goes_on(end.working) else ()
            yield Outcome(end.state(), end.working, chance, restarts, tally)

    def _of_group(self, group: int, units: Units, working: list[int]) -> Iterator[Event]:
        index = self.encoding.groups[group].component
        record = self._components[index]
        if units.repairing and record.repair:
            yield self._clock(group, "repair", units.repairing, VanishingState.finish, (group,))
        if self.encoding.groups[group].perfect:
            return
        worn_out = group, 0, 1, None
        if units.running and index in self._phases:
            _, generator, exits = self._phases[index]
            yield Event(float(exits[units.phase]), VanishingState.fail, worn_out)
            for phase, rate in enumerate(generator[units.phase].tolist()):
                if phase != units.phase:
                    yield Event(rate, VanishingState.wear, (group, phase))
        elif units.running and record.lifetime:
            yield self._clock(group, "lifetime", units.running, VanishingState.fail, worn_out)
        ways = (units.running, "failure_rate", 0), (units.waiting, "standby_failure_rate", 1)
        for count, key, waiting in ways:
            for kind, rate in (
                self._kinds(index, key, "hidden_failure_rate", working) if count else ()
            ):
                yield Event(count * rate, VanishingState.fail, (group, waiting, 1 - waiting, kind))

    def _shocks(self, index: int, working: list[int]) -> Iterator[Event]:
        for kind, rate in self._kinds(
            index, "common_cause_rate", "hidden_common_cause_rate", working
        ):
            yield Event(rate, VanishingState.shock, (index, kind))

    def _kinds(
        self, index: int, seen: str, unseen: str, working: list[int]
    ) -> Iterator[tuple[int | None, Any]]:
        """The rate of failures that are seen, then of each hidden kind."""
        yield None, self._checked(index, seen, working)
        if (rate := self._checked(index, unseen, working)) != 0:
            for kind, share in enumerate(shares(self.encoding.coverages[index])):
                yield kind, rate * self._number(share)

    def _clock(
        self,
        group: int,
        key: str,
        count: int,
        action: Callable[..., None],
        arguments: tuple[Any, ...],
    ) -> Event:
        law = getattr(self._components[self.encoding.groups[group].component], key)
        if law in self._rates:
            return Event(count * self._rates[law], action, arguments)
        self.activities[activity := self._activity(group, key)] = law
        return Event(1, action, arguments, activity, count)

    def _activity(self, group: int, key: str) -> str:
        return f"{key} of {self.encoding.groups[group].label}"

    def _restarts(self, state: State, end: VanishingState, what: Event) -> tuple[str, ...]:
        """The activities to draw anew. A table keeps as many clocks as it can, chosen at random."""
        restarts = []
        for note, group in end.notes:
            if note not in ("ended", "paused", "dropped"):
                continue
            key = "repair" if note == "dropped" else "lifetime"
            if (activity := self._activity(group, key)) not in self.activities:
                continue
            index, units = self.encoding.groups[group].component, state.groups[group]
            if note == "paused":
                raise NeedsDetail(index, phases=True)
            fired = activity == what.activity
            if note == "dropped":
                gone, old, fresh = end.notes[note, group], units.repairing - fired, 0
            else:
                gone, old = end.notes[note, group] - fired, units.running - fired
                fresh = end.notes.get(("started", group), 0)
            if 0 < gone < old and (fresh or note == "dropped"):
                raise NeedsDetail(index, phases=False)
            if gone and fresh:
                restarts.append(activity)
        return tuple(restarts)

    def _checked(self, index: int, key: str, working: list[int]) -> Any:
        rate = self._read(getattr(self._components[index], key), working)
        if isinstance(rate, float) and not 0 <= rate < np.inf:
            raise self._out_of_range(index, key, rate, working, "finite and not negative")
        return rate

    def check_starts(self, working: list[int]) -> None:
        """Refuse a chance of failing to start that is no probability."""
        for index in self._switched:
            key = "start_failure_probability"
            chance = self._read(getattr(self._components[index], key), working)
            if working[index] and isinstance(chance, float) and not 0 <= chance <= 1:
                raise self._out_of_range(index, key, chance, working, "from 0 to 1")

    def _out_of_range(
        self, index: int, key: str, value: float, working: list[int], wanted: str
    ) -> ArgumentError:
        record = self._components[index]
        counts = [
            f"{self._components[k].name} = {working[k]}" for k in self._named(getattr(record, key))
        ]
        where = f" at {' and '.join(counts)}" * bool(counts)
        return ArgumentError(
            f"The {key} of {record.name} is {value:g}{where}. Choose values that keep it {wanted}."
        )

    def _read(self, term: Term, working: list[int]) -> Any:
        return self._value(term, tuple([working[index] for index in self._named(term)]))

    def _components_in(self, term: Term) -> tuple[int, ...]:
        return tuple(self._places[x] for x in dict.fromkeys(names_in(term)) if x in self._places)

    def _value_at(self, term: Term, counts: tuple[int, ...]) -> Any:
        names = (self._components[index].name for index in self._named(term))
        return self._number(cofactor(term, dict(zip(names, counts, strict=True))))

    def _phases_of(self, index: int, laws: Mapping[str, Law]) -> MatrixForm:
        record = self._components[index]
        law = laws.get(record.lifetime or "")
        form = None if law is None else phases_of(law)
        if form is None:
            raise TooLargeError(
                f"The life of {record.name} pauses while it waits, which a state table can follow "
                "only in phases. Give an Erlang, Coxian or PhaseType law, such as "
                "gaver.fit_phase_type(law, 8), or use gaver.simulate."
            )
        return _from_one_phase(form)


def exponential_rate(law: Law) -> float | None:
    """The rate of a law that has no memory."""
    form = law.matrix_form()
    return float(form.exits[0]) if form is not None and len(form.exits) == 1 else None


def phases_of(law: Law) -> MatrixForm | None:
    """A law's phases, if it has any whose rates are all positive."""
    if (form := law.matrix_form()) is None:
        return None
    between = form.generator - np.diag(form.generator.diagonal())
    return form if min(form.entry.min(), between.min(), form.exits.min()) >= 0 else None


def _from_one_phase(form: MatrixForm) -> MatrixForm:
    """The same law, entered at phase 0. A new phase stands for the first uniformised step."""
    entry, generator, exits = form
    if entry[0] == 1:
        return form
    pace = -generator.diagonal().min()
    longer = np.zeros((len(entry) + 1,) * 2)
    longer[0] = -pace, *entry @ (generator + pace * np.eye(len(entry)))
    longer[1:, 1:] = generator
    return MatrixForm(np.eye(len(longer))[0], longer, np.append(entry @ exits, exits))
