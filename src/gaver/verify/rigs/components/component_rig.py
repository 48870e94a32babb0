"""Components as the simulator sees them."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import cast

import numpy as np

from gaver.components.records import RATES, Mean, Measure, Tally
from gaver.components.terms import names_in
from gaver.core.arrays import Array, Indices, Mask
from gaver.verify.rigs.components import endings
from gaver.verify.rigs.components.inventory import (
    HIDDEN,
    LOST,
    RUNNING,
    WAITING,
    Bank,
    Inventory,
)
from gaver.verify.rigs.components.term_arrays import cost_to_break, values_of
from gaver.verify.rigs.components.workings import Floor, NameValues, Workings
from gaver.verify.rigs.rig import Dice, Fate, Rig, Snapshot

_ALL = slice(None)
_MOST_LEVELS = 2000  # Pilot runs cannot learn how rare each of more combinations is.
_LEVEL_STEP = 1.5  # Of the logarithm of a chance.
_PLAIN_WIDTH = 30  # Paths with more numbers than this take longer in step with them.
_MOST_ROUNDS = 100  # Of clocks that end as they begin, at one instant.


class ComponentRig(Rig):
    """Each of its channels is one of the rates of one bank."""

    def __init__(self, inventory: Inventory, measures: Mapping[str, Measure]) -> None:
        self._inventory, banks = inventory, inventory.banks
        self._means = {
            row: inventory.bound(x.term)
            for row, x in enumerate(measures.values())
            if isinstance(x, Mean)
        }
        self._tallied = {row: x for row, x in enumerate(measures.values()) if isinstance(x, Tally)}
        self._channels = [(x, key) for x in banks for key in RATES if x.terms[key] != 0 and x.size]
        new = Floor(inventory, np.zeros((Floor.rows(inventory), 1), np.intp))
        new.working[:, 0] = [bank.size for bank in banks]
        counts = NameValues(inventory, new, _ALL)
        with np.errstate(all="ignore"):
            self._when_new = np.array([np.max(counts.checked(*each)) for each in self._channels])
            for bank in banks:
                if not any(names_in(bank.terms["start_failure_probability"])):
                    counts.checked(bank, "start_failure_probability")
        self._varying = [
            row for row, (bank, key) in enumerate(self._channels) if any(names_in(bank.terms[key]))
        ]
        # Of the counts that `_rates` stacks, that by which each rate is multiplied.
        exposed = dict(zip(RATES, (0, 1, 3, 2, 3), strict=True))
        self._exposed = [exposed[key] * len(banks) + bank.number for bank, key in self._channels]
        sizes = [bank.size for bank, _ in self._channels]
        super().__init__(inventory.laws, measures, self._when_new * sizes)
        self.effort = max((Floor.rows(inventory) + 2 * len(inventory.laws)) / _PLAIN_WIDTH, 1.0)

    def begin(self, count: int, rng: np.random.Generator) -> Snapshot:
        shape = len(self.slots.laws), count
        # Short numbers are quicker to copy, and serve as indices do.
        state = cast(Indices, np.zeros((Floor.rows(self._inventory), count), np.int16))
        now = Snapshot(state, np.zeros(shape), np.full(shape, np.inf))
        with np.errstate(all="ignore"):
            Workings(self._inventory, now, Dice(rng), {}).commission(np.arange(count))
            self._read_up(now)
        return now

    def rate(self, now: Snapshot) -> Array:
        total: Array = self._rates(now.state).sum(axis=0)
        return total

    def running(self, now: Snapshot) -> Mask:
        clocks = super().running(now)
        for bank in self._inventory.switching:
            if bank.lifetime is not None:
                clocks[bank.lives] = now.state[bank.units] == RUNNING
        return clocks

    def fire(self, now: Snapshot, by_rate: Mask, by_clock: Mask, dice: Dice) -> Array:
        tallies = {tally: np.zeros(len(by_rate)) for tally in self._tallied.values()}
        workings = Workings(self._inventory, now, dice, tallies)
        if len(paths := np.flatnonzero(by_rate)):
            picked = dice.pick(self._rates(now.state.take(paths, 1)), paths)
            for channel in np.flatnonzero(np.bincount(picked)).tolist():
                workings.strike(*self._channels[channel], paths[picked == channel])
            workings.settle(paths)
        moved, due = by_rate | by_clock, now.due() & self.running(now) & by_clock
        for _ in range(_MOST_ROUNDS):
            workings.ring(due)
            workings.dispatch(np.flatnonzero(moved))
            if not (due := (now.life == 0) & self.running(now) & moved).any():
                break
        self._read_up(now)
        jumps = np.zeros((len(self.measures), len(by_rate)))
        for row, tally in self._tallied.items():
            jumps[row] = tallies[tally]
        return jumps

    def down(self, now: Snapshot) -> Mask:
        down: Mask = Floor(self._inventory, now.state).down != 0
        return down

    def holding(self, now: Snapshot) -> Array:
        earned = np.zeros((len(self.measures), now.state.shape[1]))
        for row, term in self._means.items():
            earned[row] = values_of(term, self._counts(now.state))
        return earned

    def level(self, now: Snapshot) -> Indices:
        """By each bank's working units and hidden failures. With too many combinations: by how
        unlikely the failures are, and the likeliest further ones that bring an outage."""
        floor, banks = Floor(self._inventory, now.state), self._inventory.banks
        hiding = [bank for bank in banks if bank.kinds.max() > LOST]
        if math.prod(bank.size + 1 for bank in banks) <= _MOST_LEVELS:
            parts = [*floor.working, *((floor.status[x.units] >= HIDDEN).sum(0) for x in hiding)]
        else:
            prices = dict(zip((bank.name for bank in banks), self._prices, strict=True))
            failed = np.array([[bank.size] for bank in banks]) - floor.working
            near = cost_to_break(self._inventory.up, self._counts(now.state), prices)
            costs = np.ceil(
                np.fmin(np.broadcast_arrays(self._prices @ failed, near), 1e4) / _LEVEL_STEP
            )
            parts = [*costs.astype(np.intp), floor.down, *(self.holding(now)[[*self._means]] != 0)]
        key = np.zeros(now.state.shape[1], np.intp)
        for part in parts:
            key = key * 1_000_003 + part
        return key

    def signature(self, state: Indices) -> Indices:
        """Which of a bank's like units wait does not matter, as the counts say how many do."""
        alike = state.copy()
        for bank in self._inventory.switching:
            if bank.lifetime is None and not bank.staggered:
                status = alike[bank.units]
                status[status == WAITING] = RUNNING
        return alike

    def fates(self, rng: np.random.Generator, stopped: bool = False) -> list[Fate] | None:
        start = self.begin(1, rng)
        if self._is_still(start.state)[0]:
            return [Fate(start, still=True)]
        if not any(map(_is_mortal, self._inventory.banks)):
            return [] if stopped else [Fate(start)]
        steps = self._inventory.size + len(self._channels)
        return endings.fates(self, self._losses, self._is_still, steps, rng, stopped)

    def _losses(self, state: Indices) -> Indices:
        """Each bank's units that are failed for good, or each unit where they differ."""
        return np.vstack(
            [
                lost if bank.staggered else lost.sum(axis=0)
                for bank in self._inventory.banks
                for lost in [state[bank.units] == LOST]
            ]
        )

    def _is_still(self, state: Indices) -> Mask:
        status = Floor(self._inventory, state).status
        still: Mask = ((status <= WAITING) | (status == LOST)).all(axis=0)
        for bank in self._inventory.banks:
            if bank.lifetime is not None:
                still &= (status[bank.units] != RUNNING).all(axis=0)
        still &= ~self._rates(state).any(axis=0)
        return still

    def _counts(self, state: Indices) -> NameValues:
        return NameValues(self._inventory, Floor(self._inventory, state), _ALL)

    def _read_up(self, now: Snapshot) -> None:
        up = values_of(self._inventory.up, self._counts(now.state))
        Floor(self._inventory, now.state).down[:] = up == 0

    def _rates(self, state: Indices) -> Array:
        """Of each channel."""
        floor = Floor(self._inventory, state)
        counts = [floor.running, floor.working - floor.running, floor.working, floor.working > 0]
        exposed = np.concatenate(counts)[self._exposed]
        rates: Array = exposed * self._when_new[:, None]
        for row in self._varying:
            # A rate may be undefined where no unit is exposed to it.
            paths = np.flatnonzero(exposed[row])
            each = NameValues(self._inventory, floor, paths).checked(*self._channels[row])
            rates[row, paths] = exposed[row, paths] * each
        return rates

    @cached_property
    def _prices(self) -> Array:
        """For each bank, a guess at minus the logarithm of the chance that a unit is failed."""
        rates = np.zeros(len(self._inventory.banks))
        np.add.at(rates, [bank.number for bank, _ in self._channels], self._when_new)
        longest = max(self.slots.means, default=1.0)
        for bank in self._inventory.banks:
            rates[bank.number] += 0.0 if bank.lifetime is None else 1 / bank.lifetime.mean()
            mends = bank.repair is not None and bank.kinds.max() == LOST
            rates[bank.number] *= bank.repair.mean() if mends and bank.repair else longest
        prices: Array = np.clip(np.nan_to_num(-np.log(rates), nan=1.0), _LEVEL_STEP, 50.0)
        return prices


def _is_mortal(bank: Bank) -> bool:
    """Whether a unit might fail for good."""
    hides = any(bank.terms[key] != 0 for key in RATES if "hidden" in key)
    return bank.repair is None or (hides and LOST in bank.kinds)
