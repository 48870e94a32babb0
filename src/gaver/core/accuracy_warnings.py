"""Where accuracy warnings go. Each thread and task has its own listeners."""

import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType

from gaver.errors import AccuracyWarning

LISTENER: ContextVar[Callable[[str, float, float], None] | None] = ContextVar("call", default=None)
"""Hears `report_error` on behalf of the evaluator's call that is under way."""
_HELD: ContextVar[list[AccuracyWarning] | None] = ContextVar("held", default=None)


def report_error(subject: str, error: float, accepted: float) -> None:
    """Report the relative error of a step inside a formula, which can return only its value.

    Past `accepted` it warns: once for the evaluator's call, or at once if there is none.
    """
    if listener := LISTENER.get():
        listener(subject, error, accepted)
    elif error > accepted:
        warn(AccuracyWarning(f"{subject} has a relative error of about {error:.0e}.", error))


def warn(warning: UserWarning) -> None:
    """Warn at the line that called into gaver, unless the warning is `held`."""
    if (kept := _HELD.get()) is not None and isinstance(warning, AccuracyWarning):
        kept.append(warning)
    else:
        warn_caller(warning)


def warn_caller(warning: Warning) -> None:
    """Warn at the line that called into gaver."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and (
        frame.f_globals.get("__name__", "").startswith(("gaver.", "contextlib"))
        or (frame.f_code.co_name != "<module>" and "SYSTEM" in frame.f_code.co_names)
    ):
        frame, level = frame.f_back, level + 1
    warnings.warn(warning, stacklevel=level)


@contextmanager
def held() -> Iterator[list[AccuracyWarning]]:
    """Collect a block's accuracy warnings in place of raising them.

    `warnings.catch_warnings` would do so for every thread of the process.
    """
    kept: list[AccuracyWarning] = []
    token = _HELD.set(kept)
    try:
        yield kept
    finally:
        _HELD.reset(token)
