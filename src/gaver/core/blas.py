"""One thread for linear algebra, where a method makes many small products.

A second thread would finish nothing sooner, and would double the processor time as it waits.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

_LOCK = threading.Lock()
_USERS: list[Any] = []  # The limit is the process's, so the last to leave lifts it.


@cache
def _controller() -> Any:
    import scipy.linalg  # noqa: F401  SciPy loads a BLAS of its own.
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


@contextmanager
def one_thread() -> Iterator[None]:
    """Limit the BLAS libraries for a block."""
    controller = _controller()
    with _LOCK:
        _USERS.append(_USERS[0] if _USERS else controller.limit(limits=1, user_api="blas"))
    try:
        yield
    finally:
        with _LOCK:
            limit = _USERS.pop()
            if not _USERS:
                limit.restore_original_limits()
