"""What becomes of accuracy warnings while a question is answered."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from gaver.errors import AccuracyWarning


@contextmanager
def quietly() -> Iterator[None]:
    """A search strays to extremes. Only a warning about its answer concerns the caller."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", AccuracyWarning)
        yield


@contextmanager
def noting_warnings() -> Iterator[list[str]]:
    """A list that holds the block's accuracy warnings once it ends. They are raised too."""
    messages: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", AccuracyWarning)
        yield messages
    for text, message in {str(each.message): each.message for each in caught}.items():
        messages += [text] * isinstance(message, AccuracyWarning)
        warnings.warn(message, stacklevel=4)
