"""Compilation with numba, and where its results are cached."""

import functools
import hashlib
import os
import sys
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import event
from numba.core.compiler_lock import global_compiler_lock

from msrank import interrupts

_PACKAGE = Path(__file__).parent

# Compiled loops return after this much work, in array entries, so that Ctrl-C and progress bars get a turn.
SLICE = 50_000_000

# A state holds many arrays. A call would copy them all, and update the reference count of each.
INLINED: Any = {"_nrt": False, "forceinline": True, "error_model": "numpy"}


def _cache_folder() -> str:
    """A folder named after the compiled code that other modules inline.

    numba notices an edit to a function's own file only. Compiled code calls across files into
    these alone, so their digest covers the rest.
    """
    shared = (
        "compiling.py",
        "core/*.py",
        "algorithms/paper/queue.py",
        "algorithms/relaxation/fade.py",
        "algorithms/relaxation/path.py",
        "algorithms/search/board.py",
        "algorithms/search/replay.py",
        "smoothing/greedy.py",
    )
    files = [path for pattern in shared for path in sorted(_PACKAGE.glob(pattern))]
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()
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
    if config.DISABLE_JIT:  # compiled arithmetic wraps round and divides by 0 without a word
        return np.errstate(all="ignore")(function)
    # Without a word on `_nrt`, a kernel that a helper calls first inherits its ban on allocating.
    options = {"nogil": True, "error_model": "numpy", "_nrt": True, **options}
    with global_compiler_lock:  # the folder is a setting of the whole process
        previous, config.CACHE_DIR = config.CACHE_DIR, _CACHE
        try:
            return numba.njit(cache=True, **options)(function)
        except RuntimeError:  # no folder is writable
            return numba.njit(**options)(function)
        finally:
            config.CACHE_DIR = previous


def helper(function: Callable[..., Any], **options: Any) -> Any:
    """Make `function` callable from kernels and from Python alike.

    It counts no references, so it must neither allocate nor return an array: its caller would free that.
    """
    return numba.extending.register_jitable(**INLINED, **options)(function)


def loop(function: Callable[..., Any]) -> Any:
    """A kernel if its first argument is a tuple of arrays, and interpreted if that is any other object."""
    compiled = kernel(function)

    @functools.wraps(function)
    def run(subject: Any, *arguments: Any) -> Any:
        return (compiled if isinstance(subject, tuple) else function)(subject, *arguments)

    return run


def operation(function: Callable[..., Any]) -> Any:
    """What a `loop` may do to its first argument: its method of that name if it has one, else `function`.

    It runs compiled even in an interpreted loop, unless it is the method of an object that is no tuple.
    """
    name = function.__name__

    @functools.cache
    def for_class(owner: type) -> Any:
        method = getattr(owner, name, function)
        return kernel(method) if method is function or issubclass(owner, tuple) else method

    def run(subject: Any, *arguments: Any) -> Any:
        return for_class(subject.__class__)(subject, *arguments)

    numba.extending.overload(run, strict=False, jit_options=INLINED)(
        lambda *types: getattr(getattr(types[0], "instance_class", None), name, function)
    )
    return run


class _Compilations(event.Listener):
    """Explains the first long silence, and lets Ctrl-C through between two functions."""

    announced = False

    def on_start(self, compilation: Any) -> None:
        if str(compilation.data["dispatcher"].py_func.__module__).startswith("msrank."):
            interrupts.check()
            if not self.announced and sys.stderr is not None and sys.stderr.isatty():
                self.announced = True
                print("msrank: compiling, which takes a while; later runs load the result", file=sys.stderr)

    def on_end(self, compilation: Any) -> None:
        pass


event.register("numba:compile", _Compilations())


@helper
def copy_into(source: Any, target: Any, length: int) -> None:
    """As `target[:length] = source[:length]`, which may allocate and is slow to compile."""
    for place in range(length):
        target[place] = source[place]


def prefetch(array: Any, place: Any) -> None:
    """In a kernel: start fetching `array[place]` into the cache. Any place is harmless."""


@numba.extending.overload(prefetch, jit_options=INLINED, strict=False)
def _compiled_prefetch(*types: Any) -> Any:
    return lambda array, place: _prefetch(array, place)  # type: ignore[call-arg]


@numba.extending.intrinsic
def _prefetch(typing_context: Any, array: Any, place: Any) -> Any:
    def generate(context: Any, builder: Any, types: Any, arguments: Any) -> None:
        data = context.make_array(array)(context, builder, arguments[0]).data
        byte, word = ir.IntType(8).as_pointer(), ir.IntType(32)
        signature = ir.FunctionType(ir.VoidType(), [byte, word, word, word])
        address = builder.bitcast(builder.gep(data, [arguments[1]]), byte)
        for_reading, keep_close, as_data = word(0), word(3), word(1)
        builder.call(
            builder.module.declare_intrinsic("llvm.prefetch", [byte], signature),
            [address, for_reading, keep_close, as_data],
        )

    return numba.types.void(array, numba.types.int64), generate


def thread_count() -> int:
    """The threads we may use: OMP_NUM_THREADS, which Snakemake sets, or else all cores."""
    granted = os.environ.get("OMP_NUM_THREADS", "")
    if granted.isdecimal() and int(granted) > 0:
        return int(granted)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_threads(function: Callable[[Any], Any], parts: Iterable[Any], worthwhile: bool = True) -> list[Any]:
    """`function` of each part. The threads end with the call, so a later fork inherits none."""
    if not worthwhile or (count := thread_count()) == 1:
        return list(map(function, parts))
    with ThreadPoolExecutor(count) as pool:
        return list(pool.map(function, parts))
