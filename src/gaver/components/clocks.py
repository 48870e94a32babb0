"""The times of a module as a table sees them: rates, clocks of any law, and constants."""

import math
from collections.abc import Callable, Mapping
from enum import IntEnum, auto
from typing import Any, NamedTuple

import numpy as np

from gaver.components.binding import known
from gaver.components.terms import Term, exactly
from gaver.laws import Deterministic, Law, MatrixForm, Race


class Rank(IntEnum):
    """The order in which things happen at one instant."""

    ARRIVAL = auto()
    REPAIR = auto()
    RETURN = auto()
    FAILURE = auto()
    AGE_LIMIT = auto()
    MAINTENANCE = auto()
    TEST = auto()
    GRACE = auto()


class Event(NamedTuple):
    """It comes at `rate`, or as one of an activity's `clocks` ends.

    Then its `action` changes a VanishingState, which it takes before the `arguments`.
    """

    rate: Any
    rank: Rank
    action: Callable[..., object]
    arguments: tuple[Any, ...]
    activity: str | None = None
    clocks: int = 0


class Time(NamedTuple):
    """An exponential time has a `rate`. Any other has the name of its `law`, or a `constant`."""

    rate: Any = None
    law: str | None = None
    constant: Term | None = None


NO_TIME = Time(constant=0)


class Arithmetic:
    """Works out rates as floats, from the given `laws`. A subclass makes formulas of them."""

    def __init__(self, laws: Mapping[str, Law]) -> None:
        self.laws = laws

    def is_law(self, name: str) -> bool:
        """Whether a parameter holds a law."""
        return name in self.laws

    def number(self, term: Term) -> Any:
        """The value of a term that names only parameters."""
        return float(known(term))

    def constant(self, term: Term) -> Any:
        """The law of a constant time."""
        return Deterministic(self.number(term))

    def until_due(self, interval: Term, duration: Time) -> Any:
        """From the end of calendar work to its next start; None unless it takes a constant time.

        Work that outlasts its interval passes over the instants in between.
        """
        if duration.constant is None:
            return None
        period, length = known(interval), known(duration.constant)
        return float(period * max(1, math.ceil(length / period)) - length)

    def cumulative_hazard(self, life: str, age: Any) -> Any:
        """Minus the logarithm of a life's survival function."""
        law = self.laws[life]
        failed, survival = float(law.distribution(age)), float(law.survival(age))
        if failed < 0.5:
            return -math.log1p(-failed)
        return -math.log(survival) if survival else math.inf

    def race(self, life: str | None, rate: Term, limit: Term | None) -> tuple[Any, Any, Any]:
        """Of a life, a time with a constant `rate` and an age `limit`, which start together: the
        mean of the shortest, the chance that it is the life, and that it is the limit."""
        laws = [self.laws[life]] if life else []
        laws += [] if limit is None else [self.constant(limit)]
        clocks = [Race(k, *laws) for k in range(len(laws))] if laws[1:] else laws
        wins = [float(each.ends(0.0, self.number(rate))) for each in clocks]
        mean = float(clocks[0].lasts(0.0, self.number(rate)))
        return mean, wins[0] if life else 0.0, 0.0 if limit is None else wins[-1]


class Clocks:
    """`activities` has each clock's law, or the parameter that holds it.

    `constants` has the length of those that take a known, constant time.
    """

    def __init__(self, arithmetic: Arithmetic) -> None:
        self.arithmetic = arithmetic
        self.activities: dict[str, Any] = {}
        self.constants: dict[str, Term] = {}

    def time(self, given: Term) -> Time:
        """The time of a key, which names a law or is a term."""
        if not isinstance(given, str) or not self.arithmetic.is_law(given):
            return Time(constant=given)
        if (law := self.arithmetic.laws.get(given)) is None:
            return Time(law=given)
        if rate := exponential_rate(law):
            return Time(rate=rate)
        constant = law.constant()
        return Time(law=given, constant=None if constant is None else exactly(float(constant)))

    def ending(
        self,
        activity: str,
        time: Time,
        count: int,
        rank: Rank,
        action: Callable[..., object],
        *arguments: Any,
    ) -> Event:
        """The event that one of `count` such times ends."""
        if time.rate is not None:
            return Event(count * time.rate, rank, action, arguments)
        if activity not in self.activities:
            self.activities[activity] = time.law or self.arithmetic.constant(time.constant or 0)
            if time.constant is not None:
                self.constants[activity] = time.constant
        return Event(1, rank, action, arguments, activity, count)


def activity(what: str, owner: str) -> str:
    """An activity's name. In a table, # is kept for the number of a clock."""
    return f"{what} of {owner}".replace("#", "№")


def exponential_rate(law: Law) -> float | None:
    """The rate of a law that has no memory."""
    form = law.matrix_form()
    return float(form.exits[0]) if form is not None and len(form.exits) == 1 else None


def phases_of(law: Law) -> MatrixForm | None:
    """A law's phases, entered at phase 0, if it has any whose rates are all positive."""
    if (form := law.matrix_form()) is None:
        return None
    entry, generator, exits = form
    between = generator - np.diag(generator.diagonal())
    if min(entry.min(), between.min(), exits.min()) < 0:
        return None
    if entry[0] == 1:
        return form
    # A new phase stands for the first uniformised step.
    pace = -generator.diagonal().min()
    longer = np.zeros((len(entry) + 1,) * 2)
    longer[0] = -pace, *entry @ (generator + pace * np.eye(len(entry)))
    longer[1:, 1:] = generator
    return MatrixForm(np.eye(len(longer))[0], longer, np.append(entry @ exits, exits))
