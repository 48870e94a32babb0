"""The rules of docs/components.md: what a failure, a repair or a test sets off."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from gaver.components.records import Tally
from gaver.core.arrays import Array, Indices, Mask
from gaver.errors import ArgumentError
from gaver.laws import Law
from gaver.verify.rigs.components.inventory import (
    HIDDEN,
    LOST,
    QUEUED,
    REPAIRING,
    RUNNING,
    WAITING,
    Bank,
    Gang,
    Inventory,
)
from gaver.verify.rigs.components.term_arrays import values_of
from gaver.verify.rigs.rig import Dice, Snapshot


class Floor:
    """The rows of a state, by name.

    Each unit has a `status`, and a `ticket` that is its place, from 1, among the units that its
    crew has in hand or in the queue. Each bank has counts of its `working` and `running` units.
    """

    def __init__(self, inventory: Inventory, state: Indices) -> None:
        units, banks = inventory.size, len(inventory.banks)
        self.status, self.ticket = state[:units], state[units + 2 * banks + 1 :]
        self.working, self.running = state[units : units + banks], state[units + banks :][:banks]
        self.down = state[units + 2 * banks]

    @staticmethod
    def rows(inventory: Inventory) -> int:
        """How many there are."""
        return inventory.size * (1 + bool(inventory.gangs)) + 2 * len(inventory.banks) + 1


class NameValues(Mapping[str, Array]):
    """What the names in a term stand for, on some paths."""

    def __init__(self, inventory: Inventory, floor: Floor, paths: Indices | slice) -> None:
        self._inventory, self._floor, self._paths = inventory, floor, paths

    def __getitem__(self, name: str) -> Array:
        named, floor = self._inventory.by_name[name], self._floor
        if isinstance(named, Gang):
            counts: Indices = (floor.status[named.units] == REPAIRING).sum(axis=0)
        else:
            counts = floor.working[named.number]
        return counts[self._paths].astype(float)

    def __iter__(self) -> Iterator[str]:
        return iter(self._inventory.by_name)

    def __len__(self) -> int:
        return len(self._inventory.by_name)

    def checked(self, bank: Bank, key: str) -> Any:
        """One of a bank's rates or chances."""
        value = values_of(bank.terms[key], self)
        is_rate = key.endswith("rate")
        sound = (value >= 0) & (value < np.inf if is_rate else value <= 1)
        if not np.all(sound):
            raise ArgumentError(
                f"The {key} of {bank.name} comes to {np.ravel(value)[np.argmin(sound)]:g}. Choose "
                f"values that keep it {'finite and not negative' if is_rate else 'from 0 to 1'}."
            )
        return value


class Workings:
    """One instant. Each method takes the numbers of the paths on which something happens, and a
    mask of units has a row for each unit of the bank and a column for each of those paths.

    The `tallies` are counted up as it goes.
    """

    def __init__(
        self, inventory: Inventory, now: Snapshot, dice: Dice, tallies: Mapping[Tally, Array]
    ) -> None:
        self._inventory, self._now, self._dice, self._tallies = inventory, now, dice, tallies
        self._floor = Floor(inventory, now.state)

    def commission(self, paths: Indices) -> None:
        """Make all units new, and start those that are wanted, without risk."""
        floor, now = self._floor, self._now
        floor.status[:] = WAITING
        for bank in self._inventory.banks:
            floor.working[bank.number] = bank.size
        for bank in self._inventory.banks:
            everyone = np.ones((bank.size, len(paths)), bool)
            self._wind(bank.lifetime, bank.lives, everyone, paths)
            self._set(bank, _first(everyone, self._shortfall(bank, paths)), paths, RUNNING)
        for slot, age in self._inventory.head_starts.items():
            now.age[slot], now.life[slot] = age, self._inventory.laws[slot].mean()

    def strike(self, bank: Bank, key: str, paths: Indices) -> None:
        """An event at one of a bank's rates."""
        status = self._floor.status[bank.units].take(paths, 1)
        among = {"failure_rate": RUNNING, "standby_failure_rate": WAITING}.get(key)
        hit = status <= WAITING if among is None else status == among
        if "common_cause" not in key and bank.size > 1:
            number = (self._dice.rng.random(len(paths)) * hit.sum(axis=0)).astype(np.intp)
            hit &= _ranks(hit) == number + 1
        self._fail(bank, hit, paths)
        if "hidden" not in key:
            self._report(bank, hit, paths)
        elif len(bank.kinds) == 1:
            self._set(bank, hit, paths, bank.kinds[0])
        else:
            odds = np.repeat(bank.odds[:, None], len(paths), axis=1)
            self._set(bank, hit, paths, bank.kinds[self._dice.pick(odds, paths)])

    def ring(self, due: Mask) -> None:
        """End the clocks that are due: repairs, then lifetimes, then tests."""
        inventory, some = self._inventory, np.asarray(due.any(axis=1))
        for bank in inventory.banks:
            for unit, paths in _in_turn(due, some, bank.repairs):
                self._restore(bank, unit, paths)
                self.settle(paths)
        for bank in inventory.banks:
            for unit, paths in _in_turn(due, some, bank.lives):
                unit &= self._floor.status[bank.units].take(paths, 1) <= WAITING
                self._fail(bank, unit, paths)
                self._report(bank, unit, paths)
                self.settle(paths)
        timers = [slot for slot in inventory.head_starts if some[slot]]
        for bank, visits in inventory.visits if timers else ():
            paths = np.flatnonzero(due[[visit.slot for visit in visits]].any(axis=0))
            paths = paths[self._floor.working[bank.number].take(paths) < bank.size]
            status = self._floor.status[bank.units].take(paths, 1)
            found = np.zeros(status.shape, bool)
            for units, deepest, slot in visits if len(paths) else ():
                found[units] |= (status[units] <= deepest) & due[slot].take(paths)
            if (found := found & (status >= HIDDEN)).any():
                self._report(bank, found, paths)
        for slot in timers:
            self._now.age[slot, due[slot]] = 0.0

    def settle(self, paths: Indices) -> None:
        """Stop and start units, in the order listed. A failure to start begins the round anew."""
        while len(paths):
            again = [paths[:0]]
            for bank in self._inventory.switching:
                if len(failed := self._serve(bank, paths)):
                    again.append(failed)
                    paths = np.setdiff1d(paths, failed, assume_unique=True)
            paths = np.concatenate(again)

    def dispatch(self, paths: Indices) -> None:
        """Crews take up work."""
        for gang in self._inventory.gangs:
            some = paths[(self._floor.status[gang.units] == QUEUED).any(axis=0).take(paths)]
            while len(some):
                some = self._take_up(gang, some)

    def _serve(self, bank: Bank, paths: Indices) -> Indices:
        """Bring a bank's running units to the number wanted. Returns where one failed to start."""
        floor, gap, failed = self._floor, self._shortfall(bank, paths), [paths[:0]]
        if len(some := paths[gap < 0]):
            running = floor.status[bank.units].take(some, 1) == RUNNING
            self._set(bank, _first(running[::-1], -gap[gap < 0])[::-1], some, WAITING)
        paths, gap = paths[gap > 0], gap[gap > 0]
        if len(paths) and bank.terms["start_failure_probability"] == 0:
            waiting = floor.status[bank.units].take(paths, 1) == WAITING
            self._set(bank, _first(waiting, gap), paths, RUNNING)
            return paths[:0]
        while len(paths):
            unit = _first(floor.status[bank.units].take(paths, 1) == WAITING, 1)
            self._set(bank, unit, paths, RUNNING)
            counts = NameValues(self._inventory, floor, paths)
            chance = counts.checked(bank, "start_failure_probability") + np.zeros(len(paths))
            fails = self._dice.pick(np.array([1 - chance, chance]), paths) == 1
            if fails.any():
                self._fail(bank, unit[:, fails], paths[fails])
                self._report(bank, unit[:, fails], paths[fails])
                failed.append(paths[fails])
            paths, gap = paths[more := ~fails & (gap > 1)], gap[more] - 1
        return np.concatenate(failed)

    def _shortfall(self, bank: Bank, paths: Indices) -> Indices:
        """How many more units should run than do."""
        floor = self._floor
        wanted = values_of(bank.terms["runs_when"], NameValues(self._inventory, floor, paths)) != 0
        able = np.minimum(floor.working[bank.number].take(paths), bank.active)
        gap: Indices = able * wanted - floor.running[bank.number].take(paths)
        return gap

    def _take_up(self, gang: Gang, paths: Indices) -> Indices:
        """Begin one repair on each path that allows it. Returns those with more in the queue."""
        floor, where = self._floor, np.ix_(gang.units, paths)
        status, places = floor.status[where], floor.ticket[where].astype(np.intp)
        if gang.order != "arrival":
            places += gang.owners[:, None] * (len(gang.units) + 1)
        queued, busy = status == QUEUED, status == REPAIRING
        chosen = np.where(queued, places, np.iinfo(np.intp).max).argmin(axis=0)
        owner, goes = gang.owners[chosen], busy.sum(axis=0) < gang.size
        if gang.order == "preemptive":
            last = np.where(busy, gang.owners[:, None], -1).max(axis=0)
            ousts = ~goes & (owner < last)
            for bank in gang.banks:
                if len(some := paths[ousts & (last == bank.number)]):
                    self._drop_newest(bank, some)
            goes |= ousts
        for number in np.unique(owner[goes]).tolist():
            bank, here = self._inventory.banks[number], goes & (owner == number)
            unit = np.arange(bank.units.start, bank.units.stop)[:, None] == gang.units[chosen[here]]
            self._begin_repair(bank, unit, paths[here])
        more: Indices = paths[goes & (queued.sum(axis=0) > 1)]
        return more

    def _drop_newest(self, bank: Bank, paths: Indices) -> None:
        """A dropped unit keeps its ticket."""
        busy = self._floor.status[bank.units].take(paths, 1) == REPAIRING
        ages = np.where(busy, self._now.age[bank.repairs].take(paths, 1), np.inf)
        tickets = self._floor.ticket[bank.units].take(paths, 1) * (ages == ages.min(axis=0))
        unit = tickets == tickets.max(axis=0)
        self._set(bank, unit, paths, QUEUED)
        self._clear(bank.repairs, unit, paths)

    def _fail(self, bank: Bank, hit: Mask, paths: Indices) -> None:
        """Working units stop working. They still need a status."""
        count = hit.sum(axis=0)
        self._floor.working[bank.number, paths] -= count
        self._count(Tally(bank.name, "failed"), paths, count)
        if bank.lifetime is not None:
            self._clear(bank.lives, hit, paths)

    def _report(self, bank: Bank, seen: Mask, paths: Indices) -> None:
        """Failures become known."""
        if bank.repair is None:
            self._set(bank, seen, paths, LOST)
        elif bank.crew is None:
            self._begin_repair(bank, seen, paths)
        else:
            tickets, gang = self._floor.ticket, self._inventory.gang_of(bank)
            last = tickets[np.ix_(gang.units, paths)].max(axis=0)
            tickets[bank.units, paths] += seen * (last + _ranks(seen))
            self._set(bank, seen, paths, QUEUED)

    def _begin_repair(self, bank: Bank, units: Mask, paths: Indices) -> None:
        self._set(bank, units, paths, REPAIRING)
        self._wind(bank.repair, bank.repairs, units, paths)

    def _restore(self, bank: Bank, unit: Mask, paths: Indices) -> None:
        """A repair ends. The unit starts without risk if it is wanted."""
        floor = self._floor
        self._clear(bank.repairs, unit, paths)
        self._wind(bank.lifetime, bank.lives, unit, paths)
        floor.working[bank.number, paths] += 1
        self._count(Tally(bank.name, "repaired"), paths, 1)
        wanted = self._shortfall(bank, paths) > 0 if bank.switches else True
        self._set(bank, unit, paths, np.where(wanted, RUNNING, WAITING))
        if bank.crew is not None:
            own = (floor.ticket[bank.units].take(paths, 1) * unit).sum(axis=0)
            tickets = floor.ticket[where := np.ix_(self._inventory.gang_of(bank).units, paths)]
            floor.ticket[where] = (tickets - (tickets > own)) * (tickets != own)

    def _set(self, bank: Bank, units: Mask, paths: Indices, status: int | Indices) -> None:
        after = np.where(units, status, self._floor.status[bank.units].take(paths, 1))
        self._floor.status[bank.units, paths] = after
        self._floor.running[bank.number, paths] = (after == RUNNING).sum(axis=0)

    def _wind(self, law: Law | None, slots: slice, units: Mask, paths: Indices) -> None:
        if law is not None:
            unit, column = np.nonzero(units)
            self._now.life[slots][unit, paths[column]] = law.sample(self._dice.rng, len(unit))

    def _clear(self, slots: slice, units: Mask, paths: Indices) -> None:
        unit, column = np.nonzero(units)
        self._now.clear(slots.start + unit, paths[column])

    def _count(self, tally: Tally, paths: Indices, count: int | Indices) -> None:
        if tally in self._tallies:
            self._tallies[tally][paths] += count


def _ranks(units: Mask) -> Indices:
    """How many marked units there are up to each. NumPy's cumsum is slow down short columns."""
    ranks = units.astype(np.intp)
    for row in range(1, len(ranks)):
        ranks[row] += ranks[row - 1]
    return ranks


def _first(units: Mask, count: int | Indices) -> Mask:
    """The lowest-numbered few of the marked units."""
    return units & (_ranks(units) <= count)


def _in_turn(due: Mask, some: Mask, slots: slice) -> Iterator[tuple[Mask, Indices]]:
    """One due unit on each path that has any, until none is left."""
    if some[slots].any():
        left = due[slots].take(paths := np.flatnonzero(due[slots].any(axis=0)), 1)
        while len(paths):
            unit = _first(left, 1)
            left &= ~unit
            yield unit, paths
            more = left.any(axis=0)
            left, paths = left[:, more], paths[more]
