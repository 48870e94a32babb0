"""How much accuracy the call under way asks for, and how long it may try for an exact answer."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Real
from typing import NamedTuple

from gaver.core.budget import Budget
from gaver.errors import ArgumentError


class Effort(NamedTuple):
    """`tolerance` is a relative error. A search among simulated values is `hurried`.

    One that has a simulation of its own at hand asks for what is `exact` within a `budget`, or
    else for nothing.
    """

    tolerance: float | None = None
    hurried: bool = False
    budget: Budget | None = None

    @property
    def exact(self) -> bool:
        """Whether simulation is ruled out."""
        return self.budget is not None


MEMORY = 4e8
"""The bytes that one step of an exact method may take, where there is a budget."""

EFFORT: ContextVar[Effort] = ContextVar("effort", default=Effort())  # noqa: B039


@contextmanager
def asking(tolerance: object = None, hurried: bool = False, exact: float = 0) -> Iterator[None]:
    """Apply a caller's `tolerance` to a block. None leaves that of an outer block in force.

    With `exact`, the block's calls share that much work, and none of them is simulated.
    """
    outer = EFFORT.get()
    tolerance = checked(tolerance) or outer.tolerance
    budget = Budget(exact, MEMORY) if exact else outer.budget
    token = EFFORT.set(Effort(tolerance, hurried or outer.hurried, budget))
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
