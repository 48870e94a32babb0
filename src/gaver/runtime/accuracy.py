"""The one place that decides whether a result meets the accuracy contract."""

import math
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from gaver.core import accuracy_warnings
from gaver.core.arrays import Array, Mask, least
from gaver.core.contract import Tolerance
from gaver.errors import AccuracyWarning
from gaver.solvers.problem import Trace


@dataclass
class Account:
    """How some calls were solved, and the largest relative error of their values and steps."""

    trace: Trace = field(default_factory=Trace)
    error: float = 0.0
    steps: dict[str, float] = field(default_factory=dict)


ACCOUNT: ContextVar[Account | None] = ContextVar("account", default=None)
"""Set while somebody wants to know how calls are solved."""

NEGLIGIBLE: ContextVar[float] = ContextVar("negligible", default=0.0)
"""An absolute error that does a search no harm. It spares the downtime's dear far tails."""


class Audit:
    """Follows one call through its blocks, and then warns once if any value fell short."""

    def __init__(self, caller: str) -> None:
        self._caller, self._account = caller, ACCOUNT.get()
        self.trace = self._account.trace if self._account else None
        self._misses = self._undefined = 0
        self._worst = {True: 0.0, False: 0.0}  # By whether the error is relative.
        self._relative, self._simulated = True, False
        self._step_errors: dict[str, float] = {}

    def __enter__(self) -> Self:
        self._outer = accuracy_warnings.LISTENER.set(self._hear)
        return self

    def __exit__(self, fault: object, *_: object) -> None:
        accuracy_warnings.LISTENER.reset(self._outer)
        if fault is None and (self._step_errors or self._undefined or self._misses):
            self._report()

    def check(
        self,
        value: Array,
        error: Array | None,
        tolerance: Tolerance,
        loosened: Array | float = 0.0,
        simulated: bool = False,
    ) -> Array:
        """Return `value`, having noted where `error` is too large or the value is undefined.

        `loosened` is the relative error that the contract allows the method that answered. A
        value that was `simulated` always gets a warning.
        """
        if math.isnan(least(value.real)):
            self._undefined += int(np.count_nonzero(np.isnan(value)))
        if error is None:
            return value
        size = np.abs(value)
        if self._account:
            counted = ~(error <= tolerance.absolute * bool(tolerance.relative))
            self._account.error = max(self._account.error, _largest(error / size, counted))
        allowed = np.maximum(tolerance.relative, loosened) * size + tolerance.absolute
        missed = (~(error <= allowed) | simulated) & ~np.isnan(size)
        if not simulated:
            missed &= np.isfinite(size)
        if missed.any():
            self._misses += int(np.count_nonzero(missed))
            self._simulated |= simulated
            self._relative &= bool(tolerance.relative)
            # Relative to the true value, which may be the smaller. Past 100% it bounds nothing.
            shares = np.where(error < size, error / (size - error), np.where(error == 0, 0, np.inf))
            for relative, errors in ((True, shares), (False, error + 0 * size)):
                self._worst[relative] = max(self._worst[relative], _largest(errors, missed))
        return value

    def _hear(self, subject: str, error: float, accepted: float) -> None:
        if account := self._account:
            account.steps[subject] = max(error, account.steps.get(subject, 0.0))
        if error > accepted:
            self._step_errors[subject] = max(error, self._step_errors.get(subject, 0.0))

    def _report(self) -> None:
        for subject, error in self._step_errors.items():
            self._warn(f": {subject} has a relative error of about {error:.0e}.", error)
        if self._undefined:
            self._warn(
                f" is undefined (NaN) at {self._undefined} point(s): outages may never happen or "
                "be too rare for floating point, or a law may have no finite mean.",
                math.inf,
            )
        if self._misses:
            self._report_misses()

    def _report_misses(self) -> None:
        # An interval that reaches zero still bounds the value from above.
        relative = self._relative and not (
            self._simulated and self._worst[True] == math.inf > self._worst[False]
        )
        worst, points = self._worst[relative], f"at {self._misses} point(s)"
        if self._simulated and worst < math.inf:
            width = f"{100 * worst:.2g}%" if relative else f"{worst:.2g}"
            text = (
                f" was simulated {points}, and is within {width} with 99.9% confidence. "
                "For a narrower interval, pass a smaller tolerance."
            )
        elif self._simulated:
            text = (
                f" was simulated {points}, with no sound estimate of the error: the run saw too "
                "little. For a longer run, pass a smaller tolerance."
            )
        else:
            kind = "relative" if relative else "absolute"
            size = f"with an estimated {kind} error of up to {worst:.1e}"
            size = size if worst < math.inf else "with no sound estimate of the error"
            text = f" may miss the accuracy contract {points}, {size}. Compare with gaver.simulate."
        accuracy_warnings.warn(
            AccuracyWarning(self._caller + text, worst, relative, self._simulated)
        )

    def _warn(self, message: str, estimate: float) -> None:
        accuracy_warnings.warn(AccuracyWarning(self._caller + message, estimate))


def _largest(errors: Array, where: Mask) -> float:
    return float(np.where(where, np.where(np.isnan(errors), np.inf, errors), 0.0).max(initial=0.0))
