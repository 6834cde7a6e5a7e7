"""How functions are compiled and cached."""

import hashlib
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# Without numba's runtime nothing can be allocated, and no reference counts are kept. They are
# atomic operations on arrays that the threads share, which makes the threads wait for each other.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False}


def inline(function: Function) -> Function:
    """Compile a function of vectors, to be merged into the kernel that calls it."""
    options: Any = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(**options, **_OPTIONS)(function))


def compiled(function: Function, cache: bool = True) -> Function:
    """Compile a serial function that releases the GIL, cached on disk where a folder allows it."""
    try:
        return cast(Function, numba.njit(nogil=True, cache=cache, **_OPTIONS)(function))
    except RuntimeError:  # numba found no writable folder
        return cast(Function, numba.njit(nogil=True, **_OPTIONS)(function))


def fingerprint(files: Iterable[Path], *words: str) -> str:
    """Digest sources and words. Numba's own cache key misses edits to a function's callees."""
    digest = hashlib.sha256(" ".join(words).encode())
    for file in sorted(files):
        digest.update(file.read_bytes())
    return digest.hexdigest()[:12]
