"""How functions are compiled and cached."""

import hashlib
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def inline(function: Function) -> Function:
    """Compile a function of vectors, to be merged into the kernel that calls it."""
    compile_it = numba.njit(
        forceinline=True, error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True
    )
    return cast(Function, compile_it(function))


def compiled(function: Function, cache: bool = True) -> Function:
    """Compile a serial function that releases the GIL, cached on disk where a folder allows it."""
    options = {"nogil": True, "error_model": "numpy"}
    try:
        return cast(Function, numba.njit(cache=cache, **options)(function))
    except RuntimeError:  # numba found no writable folder
        return cast(Function, numba.njit(**options)(function))


def fingerprint(files: Iterable[Path], *words: str) -> str:
    """Digest sources and words. Numba's own cache key misses edits to a function's callees."""
    digest = hashlib.sha256(" ".join(words).encode())
    for file in sorted(files):
        digest.update(file.read_bytes())
    return digest.hexdigest()[:12]
