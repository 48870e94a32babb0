"""How much accuracy the call under way asks for, and how long it may try for an exact answer."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Real
from typing import NamedTuple

from gaver.errors import ArgumentError


class Effort(NamedTuple):
    """`tolerance` is a relative error. A search among simulated values is `hurried`.

    One that has a simulation of its own at hand asks for what is `exact`, or else for nothing.
    """

    tolerance: float | None = None
    hurried: bool = False
    exact: bool = False


EFFORT: ContextVar[Effort] = ContextVar("effort", default=Effort())  # noqa: B039


@contextmanager
def asking(tolerance: object = None, hurried: bool = False, exact: bool = False) -> Iterator[None]:
    """Apply a caller's `tolerance` to a block. None leaves that of an outer block in force."""
    outer = EFFORT.get()
    tolerance = checked(tolerance) or outer.tolerance
    token = EFFORT.set(Effort(tolerance, hurried or outer.hurried, exact or outer.exact))
    try:
        yield
    finally:
        EFFORT.reset(token)


def checked(tolerance: object) -> float | None:
    """The tolerance as a number."""
    if tolerance is None:
        return None
    if not isinstance(tolerance, Real) or not 0 < float(tolerance) < 1:
        raise ArgumentError(
            f"tolerance is {tolerance!r}. Pass one relative error between 0 and 1: 0.01 for 1%."
        )
    return float(tolerance)
