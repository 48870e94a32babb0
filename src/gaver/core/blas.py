"""One thread for linear algebra, where a method makes many small products.

A second thread would finish nothing sooner, and would double the processor time as it waits.
"""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from typing import Any

# The limit is the process's, so the last block to end lifts it.
_LOCK = threading.Lock()
_LIMITS: dict[bool, Any] = {}
_blocks = 0


@cache
def _controller(has_scipy: bool) -> Any:
    """It knows the libraries that are loaded, and SciPy has a BLAS of its own."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


@contextmanager
def one_thread(for_scipy: bool = False) -> Iterator[None]:
    """Limit the BLAS libraries for a block, which may be about to load SciPy's."""
    global _blocks
    has_scipy = bool(import_module("scipy.linalg")) if for_scipy else "scipy.linalg" in sys.modules
    with _LOCK:
        if has_scipy not in _LIMITS:
            _LIMITS[has_scipy] = _controller(has_scipy).limit(limits=1, user_api="blas")
        _blocks += 1
    try:
        yield
    finally:
        with _LOCK:
            _blocks -= 1
            while _LIMITS and not _blocks:
                _LIMITS.popitem()[1].restore_original_limits()
