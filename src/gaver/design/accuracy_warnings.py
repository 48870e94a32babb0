"""What becomes of accuracy warnings while a question is answered."""

from collections.abc import Iterator
from contextlib import contextmanager

from gaver.core.accuracy_warnings import held, warn
from gaver.runtime.accuracy import NEGLIGIBLE


@contextmanager
def quietly(negligible: float = 0.0) -> Iterator[None]:
    """A search strays to extremes. Only a warning about its answer concerns the caller.

    Values may then have a `negligible` absolute error, where that saves time.
    """
    outer = NEGLIGIBLE.set(negligible)
    try:
        with held():
            yield
    finally:
        NEGLIGIBLE.reset(outer)


@contextmanager
def noting_warnings() -> Iterator[list[str]]:
    """A list that holds the block's accuracy warnings once it ends. They are raised too."""
    messages: list[str] = []
    with held() as caught:
        yield messages
    for text, warning in {str(each): each for each in caught}.items():
        messages.append(text)
        warn(warning)
