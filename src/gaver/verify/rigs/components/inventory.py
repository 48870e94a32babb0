"""The equipment at one set of values, with a place in the arrays for each unit and clock."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from gaver.components.keys import keys, require
from gaver.components.records import MOST_UNITS, VARYING, Component, Equipment, Order
from gaver.components.terms import Number, Term, cofactor, evaluate, exactly
from gaver.components.truncation import _BOUNDED
from gaver.core.arrays import Array, Indices
from gaver.errors import ArgumentError, TooLargeError
from gaver.laws import Deterministic, Law

RUNNING, WAITING, QUEUED, REPAIRING, LOST, HIDDEN = range(6)
"""What a unit does. A failure that no test finds, or no one repairs, leaves it LOST.

HIDDEN + k is a failure that the tests of the component's k-th lowest coverage find, or any better.
"""

MOST_SIMULATED_UNITS = 2000


@dataclass(frozen=True)
class Bank:
    """The units of one component.

    `units` are its rows of the state, `lives` and `repairs` its slots for clocks. `terms` has what
    may depend on the components. `kinds` are the statuses that a hidden failure can leave, and
    `odds` their chances.
    """

    name: str
    number: int
    units: slice
    active: int
    terms: Mapping[str, Term]
    lifetime: Law | None
    lives: slice
    repair: Law | None
    repairs: slice
    crew: str | None
    kinds: Indices
    odds: Array
    staggered: bool

    @property
    def size(self) -> int:
        """The number of units."""
        return int(self.units.stop - self.units.start)

    @property
    def switches(self) -> bool:
        """Whether a working unit may have to wait."""
        return self.active < self.size or self.terms["runs_when"] != 1


@dataclass(frozen=True)
class Gang:
    """A crew, the banks that it serves, and the rows of their units with each one's bank."""

    name: str
    size: int
    order: Order
    banks: list[Bank]
    units: Indices
    owners: Indices


class Visit(NamedTuple):
    """A test of some of a bank's units. It finds the statuses from HIDDEN to `deepest`."""

    units: slice
    deepest: int
    slot: int


class Inventory:
    """`laws` has the law of each slot, and `head_starts` the age of each timer's slot at time 0."""

    def __init__(self, equipment: Equipment, values: Mapping[str, Any]) -> None:
        require(
            equipment,
            _BOUNDED
            | keys(Equipment="up components crews measures", Mean="term", Tally="component event"),
            "The simulator",
        )
        self._values = values
        self._numbers = {k: exactly(x) for k, x in values.items() if not isinstance(x, Law)}
        self.up = self.bound(equipment.up)
        self.laws: list[Law] = []
        self.banks: list[Bank] = []
        self.visits: list[tuple[Bank, list[Visit]]] = []
        self.head_starts: dict[int, float] = {}
        self.size = 0
        self._timers: dict[tuple[Number, Fraction], int] = {}
        self._sizes = {x.name: self._whole(x.size, f"size of {x.name}") for x in equipment.crews}
        for component in equipment.components:
            self._add(component)
        self.gangs = []
        for name, _, order in equipment.crews:
            banks = [bank for bank in self.banks if bank.crew == name and bank.repair is not None]
            rows = [row for bank in banks for row in range(bank.units.start, bank.units.stop)]
            owners = [bank.number for bank in banks for _ in range(bank.size)]
            arrays = np.array(rows, np.intp), np.array(owners, np.intp)
            self.gangs.append(Gang(name, self._sizes[name], order, banks, *arrays))
        self.switching = [bank for bank in self.banks if bank.switches]
        self.by_name: dict[str, Bank | Gang] = {bank.name: bank for bank in self.banks}
        self.by_name |= {gang.name: gang for gang in self.gangs}

    def gang_of(self, bank: Bank) -> Gang:
        """The crew of a bank that has one."""
        return next(gang for gang in self.gangs if gang.name == bank.crew)

    def bound(self, term: Term) -> Term:
        """A term with the parameters' values in it."""
        return cofactor(term, self._numbers)

    def _add(self, component: Component) -> None:
        name = component.name
        size = self._whole(component.count, f"count of {name}")
        active = (
            size if component.active is None else self._whole(component.active, f"active of {name}")
        )
        units, self.size = slice(self.size, self.size + size), self.size + size
        if self.size > MOST_SIMULATED_UNITS:
            raise TooLargeError(
                f"The simulator follows each unit, and stops at {MOST_SIMULATED_UNITS:,} of them. "
                "Lower the counts."
            )
        terms = {key: self.bound(getattr(component, key)) for key in VARYING}
        lifetime, repair = (
            self._values[x] if x and size else None for x in (component.lifetime, component.repair)
        )
        repair = repair if self._sizes.get(component.crew or "", 1) else None
        hides = terms["hidden_failure_rate"] != 0 or terms["hidden_common_cause_rate"] != 0
        tests = list(self._tests(component))
        tests = [test for test in tests if test[1] and hides and repair is not None]
        coverages = sorted({coverage for _, coverage, _ in tests})
        odds = np.array([high - low for low, high in pairwise([0, *coverages, 1])], float)
        kinds = np.array([*range(HIDDEN, HIDDEN + len(coverages)), LOST])
        clocks = lifetime, self._slots(lifetime, size), repair, self._slots(repair, size)
        rest = component.crew, kinds[odds > 0], odds[odds > 0], any(test[2] for test in tests)
        bank = Bank(name, len(self.banks), units, min(active, size), terms, *clocks, *rest)
        self.banks.append(bank)
        visits = []
        for interval, coverage, staggered in tests:
            deepest, turns = HIDDEN + coverages.index(coverage), size if staggered else 1
            for turn in range(turns):
                slot = self._timer(interval, Fraction(turn + 1, turns))
                visits.append(Visit(slice(turn, turn + 1 if staggered else size), deepest, slot))
        self.visits += [(bank, visits)] if visits else []

    def _slots(self, law: Law | None, count: int) -> slice:
        first = len(self.laws)
        self.laws += [] if law is None else [law] * count
        return slice(first, len(self.laws))

    def _timer(self, interval: Number, first: Fraction) -> int:
        """The slot of the timer that first rings after this share of its interval."""
        if (interval, first) not in self._timers:
            slot = self._slots(Deterministic(float(interval)), 1).start
            self._timers[interval, first] = slot
            self.head_starts[slot] = float(interval * (1 - first))
        return self._timers[interval, first]

    def _tests(self, component: Component) -> Iterator[tuple[Number, Number, bool]]:
        for test in component.tests:
            interval, coverage = (evaluate(term, self._numbers) for term in test[:2])
            if not (0 < interval < np.inf and 0 <= coverage <= 1):
                raise ArgumentError(
                    f"A test of {component.name} has interval {float(interval):g} and coverage "
                    f"{float(coverage):g}. Keep the first positive, and the second from 0 to 1."
                )
            yield interval, coverage, test.staggered

    def _whole(self, term: Term, what: str) -> int:
        number = evaluate(term, self._numbers)
        if not 0 <= number <= MOST_UNITS or number % 1:
            raise ArgumentError(
                f"The {what} is {float(number):g}. Keep it a whole number from 0 to {MOST_UNITS:,}."
            )
        return int(number)
