"""The one place that decides whether a result meets the accuracy contract."""

import math
import sys
import warnings
from contextvars import ContextVar
from types import FrameType
from typing import NamedTuple

import numpy as np

from gaver.arrays import Array, least
from gaver.errors import AccuracyWarning


class Tolerance(NamedTuple):
    """An error is acceptable up to relative * |value| + absolute."""

    relative: float
    absolute: float = 1e-300


LONG_RUN = Tolerance(1e-10)
SMALL = Tolerance(1e-9)
COMPLEMENT = Tolerance(0.0, 1e-9)
STATE = Tolerance(1e-9, 1e-15)
MISSION = Tolerance(1e-8)


class Audit:
    """Follows one call through its blocks, and then warns once if any value fell short."""

    def __init__(self, caller: str) -> None:
        self._caller = caller
        self._misses = 0
        self._undefined = 0
        self._worst = 0.0
        self.doubts: dict[str, float] = {}

    def __enter__(self) -> "Audit":
        self._outer = _CURRENT.set(self)
        return self

    def __exit__(self, fault: object, *_: object) -> None:
        _CURRENT.reset(self._outer)
        if fault is None:
            self._report()

    def check(self, value: Array, error: Array, tolerance: Tolerance) -> Array:
        """Return `value`, having noted where `error` is too large or the value is undefined."""
        if math.isnan(least(value.real)):
            self._undefined += int(np.count_nonzero(np.isnan(value)))
        if error is None:
            return value
        size = np.abs(value)
        missed = ~(error <= tolerance.relative * size + tolerance.absolute) & np.isfinite(size)
        if missed.any():
            self._misses += int(np.count_nonzero(missed))
            scaled = np.where(missed, error / size if tolerance.relative else error, 0.0)
            self._worst = max(self._worst, float(np.nan_to_num(scaled, nan=np.inf).max()))
        return value

    def _report(self) -> None:
        for method, error in self.doubts.items():
            _warn(f"{self._caller}: {method} is solved only to about {error:.0e}.", error)
        if self._undefined:
            _warn(
                f"{self._caller} is undefined (NaN) at {self._undefined} point(s): outages may "
                "never happen or be too rare for floating point, or a law may have no finite mean.",
                float("inf"),
            )
        if self._misses:
            _warn(
                f"{self._caller} may miss the accuracy contract at {self._misses} point(s), with "
                f"an estimated error of up to {self._worst:.1e}. Compare with gaver.simulate.",
                self._worst,
            )


_CURRENT: ContextVar[Audit] = ContextVar("audit")


def doubt(method: str, error: float) -> None:
    """Tell the call under way that a method inside one of its formulas fell short."""
    doubts = _CURRENT.get().doubts
    doubts[method] = max(error, doubts.get(method, 0.0))


def _warn(message: str, estimate: float) -> None:
    """Warn at the line that called into gaver."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and (
        frame.f_globals.get("__name__", "").startswith("gaver.")
        or (frame.f_code.co_name != "<module>" and "SYSTEM" in frame.f_code.co_names)
    ):
        frame, level = frame.f_back, level + 1
    warnings.warn(AccuracyWarning(message, estimate), stacklevel=level)
