"""The one function that Python calls. It is compiled once, and then loaded from Numba's cache."""

import hashlib
import threading
import warnings
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import cast

from gaver.simulation.kernel.structure import Structure

_LOCK = threading.Lock()


def execute(structure: Structure) -> None:
    """Run the batch that a structure describes. Other threads go on meanwhile."""
    with _LOCK:
        run = _compiled()
    run(structure.address)


@cache
def _compiled() -> Callable[[int], int]:
    import numba

    from gaver.simulation.kernel import compiling, loop

    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    digest = int(hashlib.sha256(sources).hexdigest()[:12], 16)

    # Numba's cache watches only this file, and what a function closes over.
    def run(address: int) -> int:
        loop.run_paths(compiling.structure_at(address))
        return digest

    jit = cast(Callable[..., Callable[[object], Callable[[int], int]]], numba.njit)
    try:
        return jit("int64(int64)", nogil=True, cache=True, **compiling.OPTIONS)(run)
    except (RuntimeError, OSError):
        warnings.warn(
            "The simulator is compiled in every process, as neither gaver's folder nor the user's "
            "cache can be written. Set NUMBA_CACHE_DIR to a folder that can.",
            stacklevel=2,
        )
        return jit("int64(int64)", nogil=True, **compiling.OPTIONS)(run)
