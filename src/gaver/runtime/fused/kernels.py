"""Machine code: compiled by LLVM, kept on disk, and run on every core."""

import contextlib
import ctypes
import hashlib
import math
import os
import threading
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import llvmlite
import llvmlite.binding as llvm
import numpy as np

from gaver.core.arrays import Array
from gaver.core.files import write_bytes
from gaver.errors import ArgumentError, GaverError
from gaver.runtime.fused.program import Program
from gaver.runtime.fused.vector_code import assembly

LONGEST = 60_000
"""Operations. A longer program would take LLVM over ten seconds, and is left to NumPy."""

# In operations on one set. A share takes some microseconds, and waking a thread some tens.
_SHARE, _WORTH_A_THREAD = 400_000, 4_000_000
_SHORT = 300  # A shorter program waits on its divisions, so it takes two vectors at a time.
_PATIENCE = 100_000  # Looks at a counter, which take as long as a few shares.
_MOST_CACHED = 256  # Files. The oldest go first.
_DIGEST = hashlib.sha256().digest_size

_POINTER, _INTEGER = ctypes.c_void_p, ctypes.c_int64
# A call through this prototype lets go of the interpreter's lock.
_RUN = ctypes.CFUNCTYPE(ctypes.c_int32, _POINTER, _POINTER, _INTEGER, _INTEGER, _POINTER, _INTEGER)
_COMPILING = threading.Lock()
if hasattr(os, "register_at_fork"):
    # A child forked within a compilation would inherit locks that no thread is left to release.
    os.register_at_fork(
        before=_COMPILING.acquire,
        after_in_parent=_COMPILING.release,
        after_in_child=_COMPILING.release,
    )


class MachineCode:
    """A program in machine code."""

    def __init__(self, program: Program) -> None:
        self._operations = len(program.operations)
        with _COMPILING:
            self._width = 8 if "+avx512f" in _processor()[1] or self._operations < _SHORT else 4
            self._engine, self._run = _loaded(assembly(program, self._width))

    def run(self, inputs: Sequence[Any], shape: tuple[int, ...]) -> tuple[Array, bool]:
        """The flat result for inputs that broadcast to `shape`, and whether any set got NaN."""
        width, count = self._width, math.prod(shape)
        size = max(count, width)
        result, repeated = np.empty(size), np.empty((len(inputs), width))
        columns, table, first = [], list[int](), _address(repeated)
        for k, value in enumerate(inputs):
            if isinstance(value, float | int):
                repeated[k] = value
                table += first + k * repeated.strides[0], 0
                continue
            column = value if value.shape == shape else np.broadcast_to(value, shape)
            column = column if size == count else np.resize(column, size)
            column = np.ascontiguousarray(column, float)
            columns.append(column)
            table += _address(column), -1
        share = width * (1 + _SHARE // (self._operations * width))
        addresses, counters = (_INTEGER * len(table))(*table), (_INTEGER * 3)()

        def work(patience: int, _: object = (columns, repeated)) -> int:
            """The default keeps the arrays alive for as long as any thread."""
            return int(self._run(addresses, _address(result), size, share, counters, patience))

        wanted = size * self._operations // _WORTH_A_THREAD
        others = []
        # Once the main thread has ended, a pool takes no work. This thread then does it all.
        with contextlib.suppress(RuntimeError):
            for _ in range(wanted and min(wanted, threads()) - 1):
                others.append(_pool_of(os.getpid()).submit(work, 0))
        unfinished = work(_PATIENCE)
        for other in others:
            if not other.cancel() and unfinished:
                other.result()
        return result[:count], bool(counters[2])


def _address(array: Array) -> int:
    if array.flags.writeable:  # This is several times as quick as the other way.
        return ctypes.addressof(ctypes.c_char.from_buffer(array.data))
    return array.ctypes.data


def threads() -> int:
    """How many threads a sweep may use: GAVER_THREADS, or else one for each core at hand."""
    if wanted := os.environ.get("GAVER_THREADS"):
        if not wanted.isdecimal() or not int(wanted):
            raise ArgumentError(f"GAVER_THREADS is {wanted!r}. Set it to a whole number from 1.")
        return int(wanted)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def _pool_of(process: int) -> ThreadPoolExecutor:
    """One for each process, since a forked one inherits no threads."""
    return ThreadPoolExecutor(os.cpu_count(), "gaver")


@cache
def _processor() -> tuple[str, str]:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:
        features = ""
    return llvm.get_host_cpu_name(), features


@lru_cache(maxsize=64)
def _loaded(text: str) -> tuple[Any, Any]:
    """The function, after the engine that owns its memory."""
    name, features = _processor()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    machine = target.create_target_machine(name, features, opt=2, jit=True)
    key = hashlib.sha256("\n".join([llvmlite.__version__, name, features, text]).encode())
    path = _cache_folder() / f"{key.hexdigest()}.kernel"
    if (code := _read(path)) is None:
        module = llvm.parse_assembly(text)
        module.triple, module.data_layout = machine.triple, str(machine.target_data)
        _write(path, code := machine.emit_object(module))
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    return (engine, code), _RUN(engine.get_function_address("run"))


def _cache_folder() -> Path:
    if chosen := os.environ.get("GAVER_CACHE"):
        return Path(chosen)
    shared = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    return Path(shared or os.path.expanduser("~/.cache"), "gaver")  # noqa: PTH111  # Never raises.


def _read(path: Path) -> bytes | None:
    """A cached kernel, unless it is missing, damaged, or was stored under another name."""
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    code = stored[_DIGEST:]
    return code if _seal(path, code) == stored[:_DIGEST] else None


def _seal(path: Path, code: bytes) -> bytes:
    """A digest of the code and of the file's name, which is the digest of its source."""
    return hashlib.sha256(path.name.encode() + code).digest()


def _write(path: Path, code: bytes) -> None:
    with contextlib.suppress(OSError, GaverError):  # The cache only saves time.
        write_bytes(path, _seal(path, code) + code)
        kept = sorted(path.parent.glob("*.kernel"), key=lambda each: each.stat().st_mtime)
        for old in kept[:-_MOST_CACHED]:
            old.unlink()
