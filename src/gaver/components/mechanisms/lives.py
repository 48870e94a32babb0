"""The ages of units: lives and age limits, as far as a table's clocks can follow them.

A table's clock cannot pause, and cannot be set back in part. So wherever a unit stops, each of its
ages must be renewed before it runs again, or else be held in the state as a phase.
"""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from gaver.components.clocks import Event, Rank, Time, activity, phases_of
from gaver.components.encoding import State, modes_of
from gaver.components.keys import keys
from gaver.components.mechanisms.base import AgeIsKeptError, Context, Mechanism, NeedsUnitsApart
from gaver.components.terms import Term
from gaver.components.vanishing import VanishingState
from gaver.laws import MatrixForm


class _Life(NamedTuple):
    """A `time` of running, on the age of a `mode`, after which a `job` falls to the unit."""

    label: str
    mode: int
    job: int
    time: Time
    phases: MatrixForm | None = None

    @property
    def has_age(self) -> bool:
        return self.time.rate is None


class Lives(Mechanism):
    """`end` makes a job fall to a group's running unit.

    The lives of the `phased` components and modes run through their phases. `rates` has, by
    component and job, the rate that stands in for a life or an age limit.
    """

    KEYS = keys(
        Component="lifetime restoration",
        Mode="lifetime restoration",
        Maintenance="age restoration modes",
    )

    end: Callable[[VanishingState, int, int], None]

    def __init__(
        self,
        context: Context,
        phased: Collection[tuple[int, int]],
        rates: Mapping[tuple[int, int], Any],
    ) -> None:
        super().__init__(context)
        self._lives = [list(self._of(k, phased, rates)) for k in range(len(self.components))]
        self._aged = [[x for x in lives if x.has_age] for lives in self._lives]
        self._has_ages = any(self._aged)
        for index, aged in enumerate(self._aged):
            # Of lumped units, a table could not say whose clock is whose.
            sizes = [self.encoding.groups[group].size for group in self.encoding.members[index]]
            if aged and self.encoding.jobs[index][1:] and max(sizes, default=0) > 1:
                raise NeedsUnitsApart(index)

    def restore(
        self, instant: VanishingState, group: int, restorations: Sequence[Term], running: int
    ) -> None:
        """Units stop, of which some were `running`, and will have these restorations."""
        for life in self._aged[self.encoding.groups[group].component]:
            if restorations[life.mode] == 1:
                instant.note("renewed", group, life.job, running)
                if phase := instant.groups[group].phases[life.mode]:
                    instant.add(group, "phases", life.mode, -phase)
            elif restorations[life.mode] != 0:
                instant.note("set back", group, life.job)

    def group_events(self, state: State, group: int) -> Iterator[Event]:
        units, owner = state.groups[group], self.encoding.groups[group]
        for life in self._lives[owner.component] if units.running else ():
            is_failure = life.job == life.mode
            if is_failure and owner.perfect:
                continue
            rank = Rank.FAILURE if is_failure else Rank.AGE_LIMIT
            if life.phases is None:
                name = activity(life.label, owner.label)
                yield self.clocks.ending(
                    name, life.time, units.running, rank, self._end, group, life
                )
                continue
            phase = units.phases[life.mode]
            yield Event(float(life.phases.exits[phase]), rank, self._end, (group, life))
            for other, rate in enumerate(life.phases.generator[phase].tolist()):
                if other != phase:
                    step = group, "phases", life.mode, other - phase
                    yield Event(rate, Rank.REPAIR, VanishingState.add, step)

    def restarts(
        self, before: State, after: VanishingState, fired: Mapping[str, int]
    ) -> Iterator[str]:
        for group, owner in enumerate(self.encoding.groups) if self._has_ages else ():
            for life in self._aged[owner.component]:
                if owner.perfect and life.job == life.mode:
                    continue
                if ("set back", group, life.job) in after.notes:
                    raise self._refusal(owner.component, "is set back only in part")
                if life.phases is None and before.groups[group].running:
                    name = activity(life.label, owner.label)
                    if self._is_redrawn(before, after, group, life, fired.get(name, 0)):
                        yield name

    def _is_redrawn(
        self, before: State, after: VanishingState, group: int, life: _Life, fired: int
    ) -> bool:
        owner, notes = self.encoding.groups[group], after.notes
        gone = notes.get(("renewed", group, life.job), 0) - fired
        if owner.size == 1:
            if not (gone or fired or after.groups[group].running):
                paused = (owner.component, life.mode) if life.job == life.mode else None
                raise self._refusal(owner.component, "pauses while its unit stands", paused)
            return gone > 0 and after.groups[group].running > 0
        # A table keeps as many clocks as it can, chosen at random.
        old, fresh = before.groups[group].running - fired, notes.get(("started", group, 0), 0)
        if ("paused", group, 0) in notes or (0 < gone < old and fresh):
            raise NeedsUnitsApart(owner.component)
        return bool(gone > 0 and fresh)

    def _end(self, instant: VanishingState, group: int, life: _Life) -> None:
        # Of two times that end at one instant, the first may have stopped or renewed the unit.
        is_single = self.encoding.groups[group].size == 1
        is_void = is_single and ("renewed", group, life.job) in instant.notes
        if instant.groups[group].running and not is_void:
            self.end(instant, group, life.job)
            if life.has_age and self.encoding.job(group, life.job).restorations[life.mode] != 1:
                instant.note("set back", group, life.job)

    def _of(
        self, index: int, phased: Collection[tuple[int, int]], rates: Mapping[tuple[int, int], Any]
    ) -> Iterator[_Life]:
        component = self.components[index]
        modes, lives = modes_of(component), []
        for number, mode in enumerate(modes):
            if mode.lifetime:
                label = f"{mode.name} lifetime" if number else "lifetime"
                life = _Life(label, number, number, self.clocks.time(mode.lifetime))
                if (index, number) in phased:
                    life = life._replace(
                        phases=phases_of(self.clocks.arithmetic.laws[mode.lifetime])
                    )
                lives.append(life)
        for job, work in enumerate(component.maintenance, len(modes)):
            if work.age is not None:
                label = "age limit" + f" {job - len(modes) + 1}" * (len(component.maintenance) > 1)
                lives.append(_Life(label, 0, job, Time(constant=work.age)))
        for life in lives:
            is_replaced = (index, life.job) in rates
            yield life._replace(time=Time(rates[index, life.job])) if is_replaced else life

    def _refusal(
        self, index: int, what: str, paused: tuple[int, int] | None = None
    ) -> AgeIsKeptError:
        name = self.components[index].name
        if paused:
            return AgeIsKeptError(
                f"The life of {name} {what}, which a state table can follow only in phases. Give "
                "an Erlang, Coxian or PhaseType law, such as gaver.fit_phase_type(law, 8), or use "
                "gaver.simulate.",
                paused,
            )
        key = "'restoration'" if "set back" in what else "'age'"
        return AgeIsKeptError(
            f"The age of {name} {what}, so a state table cannot hold the key {key}. "
            "Use the model's evaluator, or gaver.simulate."
        )
