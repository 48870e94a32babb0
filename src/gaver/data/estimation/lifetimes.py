"""Life data: times that may be censored, left-truncated, or stand for many units."""

import reprlib
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gaver.core.arrays import Array, Indices, Mask, Numbers, as_numbers
from gaver.errors import ArgumentError

MOST_COUNT = 1e15  # a larger one could not be summed exactly


class Lifetimes(NamedTuple):
    """Rows of `count` units each, which were watched from the age `entry` on.

    They were last seen running at `after`. Unless `censored`, they had ended by `times`. The two
    are equal for an end that was seen as it happened, and for a censored time.
    """

    times: Array
    censored: Mask
    entry: Array
    count: Array  # type: ignore[assignment]
    after: Array

    @property
    def ended(self) -> int:
        """How many units ended."""
        return int(self.count[~self.censored].sum())

    @property
    def unfinished(self) -> int:
        """How many did not."""
        return int(self.count[self.censored].sum())

    @property
    def exposure(self) -> float:
        """The total time for which units were seen to run."""
        return float(self.count @ (self.after - self.entry))

    @property
    def inspected(self) -> Mask:
        """The rows that are interval-censored."""
        return self.after < self.times

    def scaled(self, factor: float) -> "Lifetimes":
        """The data in another unit."""
        times, entry, after = (factor * ages for ages in (self.times, self.entry, self.after))
        return self._replace(times=times, entry=entry, after=after)

    def rows(self, chosen: Indices | Mask) -> "Lifetimes":
        """Some of the rows."""
        return Lifetimes._make(column[chosen] for column in self)


def checked(
    times: Numbers,
    censored: ArrayLike | None,
    entry: Numbers | None = None,
    count: Numbers | None = None,
    after: Numbers | None = None,
) -> Lifetimes:
    """The arguments of `fit`, without the rows that tell nothing."""
    ends = as_numbers("times", times, "non-negative")
    if ends.ndim != 1 or not ends.any():
        raise ArgumentError("times is not a list of positive times. Pass a flat list of them.")
    flags = np.zeros(len(ends), bool) if censored is None else np.asarray(censored)
    if flags.shape != ends.shape or not set(flags.tolist()) <= {False, True}:
        raise ArgumentError(
            f"censored is {reprlib.repr(censored)}. Pass True or False for each of the "
            f"{len(ends):,} times: True where it is unfinished."
        )
    running = flags.astype(bool)
    starts = _column("entry", entry, np.zeros_like(ends))
    units = _column("count", count, np.ones_like(ends))
    last_seen = _column("after", after, ends)
    for wrong, fault in (
        ((ends == 0) & ~running, "times[{}] is 0, but an activity must take some time."),
        (last_seen > ends, "after[{}] is later than its time, which it must precede."),
        (starts > ends, "entry[{}] is later than its time, which it must precede."),
        ((starts == ends) & ~running, "entry[{}] is its time too: that end could not be seen."),
        ((units % 1 != 0) | (units > MOST_COUNT), "count[{}] is no whole number of units."),
    ):
        if wrong.any():
            raise ArgumentError(f"{fault.format(wrong.argmax())} Mend it, or leave it out.")
    last_seen = np.where(running, ends, np.maximum(last_seen, starts))
    return Lifetimes(ends, running, starts, units, last_seen).rows((ends > starts) & (units > 0))


def _column(name: str, value: Numbers | None, default: Array) -> Array:
    if value is None:
        return default
    column = as_numbers(name, value, "non-negative")
    if column.ndim and column.shape != default.shape:
        raise ArgumentError(
            f"{name} has shape {column.shape}. Pass one for each of the {len(default):,} times."
        )
    return column + np.zeros_like(default)
