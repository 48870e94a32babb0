"""A progress bar for jobs that turn out to be long."""

import itertools
import sys
import time
from collections.abc import Iterable, Iterator, Sized
from typing import TypeVar

_Item = TypeVar("_Item")
_PATIENCE = 1.0  # seconds


def progress(items: Iterable[_Item], label: str, total: int | None = None) -> Iterator[_Item]:
    """Iterate, with a bar on a terminal's standard error once a second has passed.

    A quick job pays only for reading the clock.
    """
    rest, deadline = iter(items), time.monotonic() + _PATIENCE
    for done, item in enumerate(rest):
        if time.monotonic() > deadline:
            size = len(items) if total is None and isinstance(items, Sized) else total
            left = itertools.chain([item], rest)
            if _on_terminal():
                from tqdm import tqdm

                yield from tqdm(left, label, size, leave=False, initial=done)
            else:
                yield from left
            return
        yield item


def _on_terminal() -> bool:
    """Standard error may be None, as under pythonw, or closed."""
    try:
        return bool(sys.stderr.isatty())
    except (AttributeError, ValueError):
        return False
