"""Compilation with numba, and where its results are cached."""

import hashlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from llvmlite import ir

_PACKAGE = Path(__file__).parent

# A state holds many arrays. A call would copy them all, and update the reference count of each.
INLINED: Any = {"_nrt": False, "forceinline": True, "error_model": "numpy"}


def _cache_folder() -> str:
    """A folder named after the compiled code that other modules inline.

    numba notices an edit to a function's own file only. Compiled code calls across files into
    these alone, so their digest covers the rest.
    """
    shared = ("compiling.py", "objectives/terms.py", "objectives/state.py", "algorithms/queue.py")
    digest = hashlib.sha256(b"".join((_PACKAGE / name).read_bytes() for name in shared)).hexdigest()
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        base = Path(chosen)
    elif os.access(_PACKAGE, os.W_OK):
        base = _PACKAGE / "__pycache__"
    else:
        base = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    return str(base / f"msrank-{digest[:12]}")


_CACHE = _cache_folder()


def kernel(function: Callable[..., Any], **options: Any) -> Any:
    """Compile `function` at its first call, and cache the result wherever that is possible."""
    config: Any = numba.config
    previous, config.CACHE_DIR = config.CACHE_DIR, _CACHE
    options = {"nogil": True, "error_model": "numpy", **options}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # no folder is writable
        return numba.njit(**options)(function)
    finally:
        config.CACHE_DIR = previous


def helper(function: Callable[..., Any], **options: Any) -> Any:
    """Make `function`, which must not allocate, callable from kernels and from Python alike."""
    return numba.extending.register_jitable(**INLINED, **options)(function)


def _prefetch(typing_context: Any, array: Any, place: Any) -> Any:
    """In a kernel: start fetching `array[place]` into the cache. Any place is harmless."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(array)(context, builder, arguments[0]).data
        byte, word = ir.IntType(8).as_pointer(), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [byte, word, word, word])
        address = builder.bitcast(builder.gep(data, [arguments[1]]), byte)
        for_reading, keep_close, as_data = word(0), word(3), word(1)
        builder.call(
            builder.module.declare_intrinsic("llvm.prefetch", [byte], kind),
            [address, for_reading, keep_close, as_data],
        )

    return numba.types.void(array, numba.types.int64), generate


prefetch: Any = numba.extending.intrinsic(_prefetch)


def thread_count() -> int:
    """The threads we may use: OMP_NUM_THREADS, which Snakemake sets, or else all cores."""
    granted = os.environ.get("OMP_NUM_THREADS", "")
    if granted.isdecimal() and int(granted) > 0:
        return int(granted)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
