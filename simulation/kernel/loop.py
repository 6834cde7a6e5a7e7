"""The stepping loop that every model shares."""

import types
from collections import namedtuple
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from .compiling import compiled, fingerprint, inline
from .lanes import WIDTH, Floats, lane_bits, where
from .memory import copy_column, load, load_rows, store, store_rows, take_bits
from .motion import Constants, Position
from .noise import fill_noise
from .pipeline import Lean

BLOCK = 512  # particles that stay in the first-level cache for all the steps of one call
_FLUSH_EVERY = 32
_NEGLIGIBLE = 1e-15

Kernel = Callable[..., None]


class Forcing(NamedTuple):
    """What acts on the particles during one step."""

    drive: float  # the model's function of time
    time: float  # at which the step begins
    noise: tuple[Floats, ...]  # for each channel, numbers with the low moments of a standard normal


class Batch(NamedTuple):
    """`count` particles from column `start`. Row 0 of `state` is the phase."""

    state: NDArray[Any]
    periods: NDArray[np.int32]
    start: int
    noise: NDArray[np.float32]  # from column 0
    count: int


def aligned_zeros(rows: int, columns: int, dtype: Any) -> NDArray[Any]:
    """An array whose vectors do not straddle cache lines."""
    flat = np.zeros(rows * columns + 16, dtype)
    skip = -flat.ctypes.data % 64 // flat.itemsize
    return flat[skip : skip + rows * columns].reshape(rows, columns)


def make_scratch(state: NDArray[Any], channels: int) -> tuple[NDArray[Any], ...]:
    """One thread's working memory, in the order in which `_advance` names it."""
    columns = BLOCK + 32  # rows a power of two apart would crowd each other out of the cache
    return (
        aligned_zeros(channels, columns, np.float32),
        aligned_zeros(len(state), columns, state.dtype),
        np.zeros(BLOCK // 8, np.uint8).view(f"u{WIDTH // 8}"),
        np.zeros(BLOCK, np.intp),
        aligned_zeros(len(state), columns, state.dtype),
        aligned_zeros(1, columns, np.int32),
        aligned_zeros(channels, columns, np.float32),
    )


# `build_kernel` gives each model copies of the next functions, in which these are its own.
_step: Any = None
_quick_step: Any = None
_Constants: Any = None
_ROWS: tuple[int, ...] = ()
_FIELD_ROWS: tuple[int, ...] = ()
_NOISE_ROWS: tuple[int, ...] = ()
_HAS_QUICK = False
_IS_FIRST = False


@inline
def _next_pass(*_: Any) -> None:
    """Nothing follows the last stage of a quick step."""


def _full_pass(p: Constants, drive: float, time: float, batch: Batch) -> None:
    state, periods, start, noise, count = batch
    lane = 0
    while lane < count:
        at = start + lane
        forcing = Forcing(drive, time, load_rows(noise, _NOISE_ROWS, lane))
        x = Position(load(state, 0, at), load(periods, 0, at))
        after = _step(p, forcing, x, *load_rows(state, _FIELD_ROWS, at))
        store(state, 0, at, after[0].phase)
        store(periods, 0, at, after[0].periods)
        store_rows(state, _FIELD_ROWS, at, after[1:])
        lane += WIDTH


def _quick_pass(
    p: Constants, drive: float, time: float, batch: Batch, kept: NDArray[Any], doubts: NDArray[Any]
) -> None:
    """One stage of the quick step, then the rest. Note for whom they fail, and keep the start."""
    state, periods, start, noise, count = batch
    lane = 0
    while lane < count:
        at = start + lane
        forcing = Forcing(drive, time, load_rows(noise, _NOISE_ROWS, lane))
        before = load_rows(state, _ROWS, at)
        if _IS_FIRST:
            store_rows(kept, _ROWS, lane, before)
        x = Position(before[0], load(periods, 0, at))
        doubt, after = _quick_step(p, forcing, x, *before[1:])
        doubts[np.uint64(lane) // np.uint64(WIDTH)] |= lane_bits(doubt)
        store(state, 0, at, after[0].phase)
        store_rows(state, _FIELD_ROWS, at, after[1:])
        lane += WIDTH
    _next_pass(p, drive, time, batch, kept, doubts)


def _advance(
    arrays: tuple[NDArray[Any], NDArray[np.int32], NDArray[np.int32]],
    scratch: tuple[NDArray[Any], ...],
    constants: tuple[Any, ...],
    times: NDArray[np.float64],
    drive: NDArray[np.float32],
    draws: tuple[int, int],
    quick: bool,
    steps_before: int,
    first: int,
    end: int,
) -> None:
    """Take a step at each of `times`, for the particles from `first` to `end`, block by block.

    With `quick`, a block first takes the model's branch-free quick step. The few particles for
    which that fails are gathered, as they were before it, and take the full step side by side.
    """
    p = _Constants(*constants)
    straight, curved = _Constants(0.0, *constants[1:]), _Constants(1.0, *constants[1:])
    state, periods, generators = arrays
    noise, kept, doubts, lanes, spare, spare_periods, spare_noise = scratch
    for start in range(first, end, BLOCK):
        block = Batch(state, periods, start, noise, min(BLOCK, end - start))
        for index in range(len(times)):
            push, time = drive[index], times[index]
            fill_noise(noise, draws, block.count, generators, start // BLOCK)
            if not (_HAS_QUICK and quick):
                batch = block
            else:
                if p.curved:  # two copies of the loop, so that neither asks
                    _quick_pass(curved, push, time, block, kept, doubts)
                else:
                    _quick_pass(straight, push, time, block, kept, doubts)
                count = _list_lanes(doubts, lanes)
                for slot in range(count):
                    lane = lanes[np.uint64(slot)]
                    copy_column(_ROWS, kept, lane, spare, slot)
                    copy_column((0,), periods, start + lane, spare_periods, slot)
                    copy_column(_NOISE_ROWS, noise, lane, spare_noise, slot)
                batch = Batch(spare, spare_periods, 0, spare_noise, count)
            _full_pass(p, push, time, batch)
            if _HAS_QUICK and quick:
                for slot in range(batch.count):
                    at = start + lanes[np.uint64(slot)]
                    copy_column(_ROWS, spare, slot, state, at)
                    copy_column((0,), spare_periods, slot, periods, at)
                _flush(spare, 0, batch.count, np.inf)
            if (steps_before + index) % _FLUSH_EVERY == 0:
                _flush(state, start, block.count, _NEGLIGIBLE)


@inline
def _flush(state: NDArray[Any], start: int, count: int, below: float) -> None:
    """Round small values to zero."""
    for row in range(len(state)):
        column = start
        while column < start + count:
            value = load(state, row, column)
            store(state, row, column, where(abs(value) < below, 0.0, value))
            column += WIDTH


@inline
def _list_lanes(doubts: NDArray[Any], lanes: NDArray[np.intp]) -> int:
    count = 0
    for word in range(BLOCK // 64):
        bits = take_bits(doubts, word)
        while bits:
            lanes[np.uint64(count)] = word * 64 + trailing_zeros(bits)
            bits &= bits - 1
            count += 1
    return count


def build_kernel(
    step: Any,
    stages: Sequence[Any],
    constant_names: Sequence[str],
    fields: int,
    channels: int,
    identity: str = "",
) -> Kernel:
    """The loop around one model's step; it compiles, or loads from the cache, on first call."""
    own = {
        "_step": step,
        "_HAS_QUICK": bool(stages),
        "_Constants": namedtuple("Constants", constant_names),
        "_ROWS": tuple(range(fields + 1)),
        "_FIELD_ROWS": tuple(range(1, fields + 1)),
        "_NOISE_ROWS": tuple(range(channels)),
    }
    names = globals() | own
    quick_pass = _next_pass
    for number, stage in reversed(list(enumerate(stages))):
        chained = {"_quick_step": stage, "_next_pass": quick_pass, "_IS_FIRST": number == 0}
        quick_pass = inline(types.FunctionType(_quick_pass.__code__, names | chained))
    names["_quick_pass"] = quick_pass
    names["_full_pass"] = inline(types.FunctionType(_full_pass.__code__, names))
    kernel = types.FunctionType(_advance.__code__, names)
    digest = fingerprint(kernel, identity, *constant_names)
    kernel.__name__ = kernel.__qualname__ = f"{step.__name__}_{digest}"  # names the cache file
    return compiled(kernel, pipeline=Lean)
