"""The stepping loop that every model shares."""

import inspect
import types
from collections import namedtuple
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .compiling import compiled, fingerprint, inline
from .lanes import WIDTH, Floats, load, load_rows, store, store_rows, where
from .motion import Position
from .noise import fill_normal

BLOCK = 256  # particles that stay in the first-level cache for all the steps of one call
_FLUSH_EVERY = 32
_NEGLIGIBLE = 1e-15

Kernel = Callable[..., None]


class Forcing(NamedTuple):
    """What acts on the particles during one step."""

    drive: float  # the model's function of time
    noise: Floats  # standard normal numbers
    second_noise: Floats  # more of them, for a model that asks for two


def aligned_zeros(rows: int, columns: int, dtype: Any) -> NDArray[Any]:
    """An array of 32-bit items whose vectors do not straddle cache lines."""
    flat = np.zeros(rows * columns + WIDTH, dtype)
    skip = -flat.ctypes.data % (4 * WIDTH) // 4
    return flat[skip : skip + rows * columns].reshape(rows, columns)


@inline
def _flush(state: NDArray[np.float32], start: int) -> None:
    """Round dying values to zero before they become subnormal, where arithmetic crawls."""
    for row in range(state.shape[0]):
        for column in range(start, start + BLOCK, WIDTH):
            value = load(state, row, column)
            store(state, row, column, where(abs(value) < _NEGLIGIBLE, 0.0, value))


# `build_kernel` gives each model a copy of `_advance` in which these three are its own.
_step: Any = None
_Constants: Any = None
_FIELD_ROWS: tuple[int, ...] = ()


def _advance(
    state: NDArray[np.float32],
    periods: NDArray[np.int32],
    generators: NDArray[np.int32],
    noise: NDArray[np.float32],
    constants: tuple[float, ...],
    drive: NDArray[np.float32],
    noises: int,
    steps_before: int,
    first_block: int,
    end_block: int,
) -> None:
    """Take one step for each entry of `drive`. Row 0 of `state` is the phase; `noise` is scratch."""
    p = _Constants(*constants)
    for block in range(first_block, end_block):
        start = block * BLOCK
        for index in range(len(drive)):
            if noises:
                fill_normal(noise, noises, generators, block)
            for vector in range(BLOCK // WIDTH):
                lane = vector * WIDTH
                at = start + lane
                forcing = Forcing(drive[index], load(noise, 0, lane), load(noise, 1, lane))
                x = Position(load(state, 0, at), load(periods, 0, at))
                after = _step(p, forcing, x, *load_rows(state, _FIELD_ROWS, at))
                store(state, 0, at, after[0].phase)
                store(periods, 0, at, after[0].periods)
                store_rows(state, _FIELD_ROWS, at, after[1:])
            if (steps_before + index) % _FLUSH_EVERY == 0:
                _flush(state, start)


def build_kernel(step: Any, constant_names: Sequence[str], fields: int) -> Kernel:
    """The loop around one model's step; it compiles, or loads from the cache, on first call."""
    own = {
        "_step": step,
        "_Constants": namedtuple("Constants", constant_names),
        "_FIELD_ROWS": tuple(range(1, fields + 1)),
    }
    kernel = types.FunctionType(_advance.__code__, globals() | own)
    source = Path(inspect.getfile(step.py_func))
    if not source.is_file():  # typed into a notebook: there is nothing to key a cache on
        return compiled(kernel, cache=False)
    package = Path(__file__).parent.parent
    sources = {source, *package.glob("kernel/*.py"), *package.glob("models/*.py")}
    name = f"{source.stem}_{step.__name__}_{fingerprint(sources, *constant_names, str(fields))}"
    kernel.__name__ = kernel.__qualname__ = name  # numba names its cache file after this
    return compiled(kernel)
