"""Budgets of work and memory. A step states its cost before it starts, so no clock is read."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import NamedTuple

from gaver.errors import TooLargeError


class Cost(NamedTuple):
    """`work` is in operations, of which an ordinary core does 1e9 in a second; `memory` in bytes.

    An element of a NumPy expression counts as one or two operations, a call into NumPy as 1,000,
    and a multiplication within a dense matrix product as 0.1.
    """

    work: float = 0.0
    memory: float = 0.0


class OverBudgetError(TooLargeError):
    """A step was not started, as it would cost more than is left."""


@dataclass
class Budget:
    """The work that is left, and the memory that one step may take.

    `refused` tells whether some step was found to be past it. Work that has met the contract
    is a sign that the rest will, so the share `returned` of it is given back, up to `reserve`.
    """

    work: float
    memory: float
    refused: bool = False
    returned: float = 0.0
    reserve: float = 0.0
    spent: float = 0.0


_BUDGET: ContextVar[Budget | None] = ContextVar("budget", default=None)


@contextmanager
def within(budget: Budget | None) -> Iterator[None]:
    """Charge the steps of the block to this budget. With None, they are free."""
    token = _BUDGET.set(budget)
    try:
        yield
    finally:
        _BUDGET.reset(token)


def affordable(cost: Cost) -> bool:
    """Whether a step could be charged."""
    budget = _BUDGET.get()
    if budget is None or (cost.work <= budget.work and cost.memory <= budget.memory):
        return True
    budget.refused = True
    return False


def charge(cost: Cost) -> None:
    """Pay for a step that is about to start, or raise OverBudgetError and pay nothing."""
    if not affordable(cost):
        raise OverBudgetError(
            f"it would take about {cost.work:.0e} more operations and {cost.memory / 1e6:,.0f} MB, "
            "which is past the budget"
        )
    if budget := _BUDGET.get():
        budget.work, budget.spent = budget.work - cost.work, budget.spent + cost.work


def work_left() -> float:
    """That of the budget, or 0 if there is none."""
    return budget.work if (budget := _BUDGET.get()) else 0.0


def reward(work: float) -> None:
    """Give back some of the work of a step that has met the contract."""
    if budget := _BUDGET.get():
        amount = min(budget.returned * max(work, 0.0), budget.reserve)
        budget.work, budget.reserve = budget.work + amount, budget.reserve - amount


def provide_for(cost: Cost) -> bool:
    """Whether steps that are expected to meet the contract are affordable, with the reserve."""
    if (budget := _BUDGET.get()) and 0 < (lack := cost.work - budget.work) <= budget.reserve:
        budget.work, budget.reserve = budget.work + lack, budget.reserve - lack
    return affordable(cost)


def refund(cost: Cost) -> None:
    """Take back a stated cost that was charged, as its steps will now be charged one by one."""
    if budget := _BUDGET.get():
        budget.work, budget.spent = budget.work + cost.work, budget.spent - cost.work


@contextmanager
def capped(work: float) -> Iterator[Callable[[], float]]:
    """Allow the block this much work at most, budget or none. It yields a meter of the work."""
    outer = _BUDGET.get() or Budget(work, math.inf)
    allowed = min(work, outer.work)
    inner = Budget(allowed, outer.memory)
    try:
        with within(inner):
            yield lambda: allowed - inner.work
    finally:
        outer.work -= allowed - inner.work
        outer.spent += allowed - inner.work
