"""How functions are compiled and cached."""

import hashlib
from collections.abc import Callable
from numbers import Number
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.compiler import Compiler

from .pipeline import Merged

Function = TypeVar("Function", bound=Callable[..., Any])

# Without numba's runtime nothing can be allocated, and no reference counts are kept. They are
# atomic operations on arrays that the threads share, which makes the threads wait for each other.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False}
_UNNAMED = ("lanes.py", "pipeline.py")  # no function names what is in these, though all use them


def inline(function: Function) -> Function:
    """Compile a function of vectors, to be merged into the kernel that calls it."""
    options: Any = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(pipeline_class=Merged, **options, **_OPTIONS)(function))


def compiled(function: Function, cache: bool = True, pipeline: Any = Compiler) -> Function:
    """Compile a serial function that releases the GIL, cached on disk where a folder allows it."""
    options: Any = {"nogil": True, "pipeline_class": pipeline, **_OPTIONS}
    try:
        return cast(Function, numba.njit(cache=cache, **options)(function))
    except RuntimeError:  # numba found no writable folder
        return cast(Function, numba.njit(**options)(function))


def fingerprint(function: Any, *words: str) -> str:
    """Digest some words and all that goes into a function: its code, its callees, their constants.

    Numba's own cache key misses edits to a function's callees.
    """
    digest, seen = hashlib.sha256(" ".join(words).encode()), set()

    def add(thing: Any, names: dict[str, Any]) -> None:
        thing = getattr(thing, "py_func", thing)
        if isinstance(thing, FunctionType):
            if thing not in seen:
                seen.add(thing)
                add(thing.__code__, thing.__globals__)
                add(tuple(cell.cell_contents for cell in thing.__closure__ or ()), names)
                add(thing.__defaults__, names)
        elif isinstance(thing, CodeType):
            digest.update(thing.co_code + " ".join(thing.co_names).encode())
            add((*thing.co_consts, *(names.get(name) for name in thing.co_names)), names)
        elif isinstance(thing, tuple | list):
            for item in thing:
                add(item, names)
        elif isinstance(thing, np.ndarray):
            digest.update(thing.tobytes())
        elif isinstance(thing, Number | str):
            digest.update(f"{thing!r},".encode())
        elif isinstance(thing, type):
            add(getattr(thing, "_fields", ()), names)
        elif hasattr(thing, "_defn"):  # an intrinsic
            add(thing._defn, names)

    add(function, {})
    for name in _UNNAMED:
        digest.update(Path(__file__).with_name(name).read_bytes())
    return digest.hexdigest()[:16]
