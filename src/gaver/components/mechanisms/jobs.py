"""A unit's way back into service: the delay and the part, then the crew, then the work."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

from gaver.components.clocks import NO_TIME, Event, Rank, activity
from gaver.components.encoding import State
from gaver.components.keys import keys
from gaver.components.mechanisms.base import AnyState, Context, Mechanism, Variable
from gaver.components.mechanisms.crews import Crews
from gaver.components.mechanisms.lives import Lives
from gaver.components.mechanisms.standby import Standby
from gaver.components.mechanisms.stocks import Stocks
from gaver.components.vanishing import VanishingState


class Jobs(Mechanism):
    """Repairs, planned maintenance and tests, once they have fallen to a unit."""

    KEYS = keys(
        Component="repair mttr delay",
        Mode="repair mttr delay",
        Maintenance="duration",
        Inspection="duration",
    )

    def __init__(
        self, context: Context, standby: Standby, lives: Lives, crews: Crews, stocks: Stocks
    ) -> None:
        super().__init__(context)
        self._standby, self._lives, self._crews, self._stocks = standby, lives, crews, stocks
        stocks.deliver = self._deliver

    def variables(self) -> Mapping[str, Variable]:
        found: dict[str, Variable] = {}
        for index, each in enumerate(self.components):
            planned = range(1 + len(each.modes), len(self.encoding.jobs[index]))
            found[f"{each.name}.out"] = partial(self._away, index, planned)
            for job, mode in enumerate(each.modes, 1):
                found[f"{each.name}.{mode.name}"] = partial(self._away, index, [job])
        return found

    def take(
        self, instant: VanishingState, group: int, job: int, waiting: int, running: int
    ) -> int:
        """A job falls to working units. Returns how many never stop, as it is over at once."""
        record, left = self.encoding.job(group, job), waiting + running
        if not left:
            return 0
        self._lives.restore(instant, group, record.restorations, running)
        if record.is_instant:
            while left and (not record.spare or self._stocks.has_part(instant, record.spare)):
                if record.spare:
                    self._stocks.request(instant, record.spare, group, job)
                left -= 1
        stopped, mended = max(left - waiting, 0), waiting + running - left
        instant.add_working(group, stopped - left, -stopped)
        instant.note("started", group, count=running - stopped)
        instant.note("repaired", group, job, mended * (record.kind == "repair"))
        self.open(instant, group, job, left)
        return mended

    def open(self, instant: VanishingState, group: int, job: int, count: int) -> None:
        """A job falls to units that already do not work."""
        record = self.encoding.job(group, job)
        if not count or (record.time is None and job == 0):
            return
        instant.add(group, "away", job, count)
        ready = count
        if spare := record.spare:
            ready = sum(self._stocks.request(instant, spare, group, job) for _ in range(count))
        if record.delay != NO_TIME:
            instant.add(group, "delayed", job, count)
        elif record.time is not None:
            self._begin(instant, group, job, ready)

    def group_events(self, state: State, group: int) -> Iterator[Event]:
        units, owner = state.groups[group], self.encoding.groups[group]
        for job, record in enumerate(self.encoding.jobs[owner.component]):
            if count := units.delayed[job]:
                name = activity(f"{record.label} delay", owner.label)
                yield self.clocks.ending(
                    name, record.delay, count, Rank.ARRIVAL, self._end_delay, group, job
                )
            if (count := units.served[job]) and record.time:
                name = activity(record.label, owner.label)
                rank = Rank.REPAIR if record.kind == "repair" else Rank.RETURN
                yield self.clocks.ending(name, record.time, count, rank, self._finish, group, job)

    def _away(self, component: int, jobs: Sequence[int], state: AnyState) -> int:
        groups = self.encoding.members[component]
        return sum(state.groups[group].away[job] for group in groups for job in jobs)

    def _end_delay(self, instant: VanishingState, group: int, job: int) -> None:
        instant.add(group, "delayed", job, -1)
        spare = self.encoding.job(group, job).spare
        if not (spare and self._stocks.owes(instant, spare, group, job)):
            self._begin(instant, group, job, 1)

    def _deliver(self, instant: VanishingState, group: int, job: int) -> None:
        if not instant.groups[group].delayed[job]:
            self._begin(instant, group, job, 1)

    def _begin(self, instant: VanishingState, group: int, job: int, count: int) -> None:
        """Units have their parts, and their delay is over."""
        record = self.encoding.job(group, job)
        if record.crew:
            self._crews.join(instant, record.crew, (group, job), count)
            return
        instant.add(group, "served", job, count)
        for _ in range(count if record.time == NO_TIME else 0):
            self._finish(instant, group, job)

    def _finish(self, instant: VanishingState, group: int, job: int) -> None:
        self._crews.leave(instant, (group, job))
        instant.add(group, "away", job, -1)
        if self.encoding.job(group, job).kind == "repair":
            instant.note("repaired", group, job)
        self._standby.receive(instant, group)
