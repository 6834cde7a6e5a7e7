"""The stepping loop that every model shares."""

import types
from collections import namedtuple
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from .compiling import compiled, fingerprint, inline
from .lanes import (
    WIDTH,
    Floats,
    Mask,
    lane_bits,
    load,
    load_rows,
    store,
    store_rows,
    where,
    where_each,
)
from .motion import Position
from .noise import fill_normal

BLOCK = 512  # particles that stay in the first-level cache for all the steps of one call
_FLUSH_EVERY = 32
_NEGLIGIBLE = 1e-15

Kernel = Callable[..., None]


class Forcing(NamedTuple):
    """What acts on the particles during one step."""

    drive: float  # the model's function of time
    time: float  # at which the step begins
    noise: tuple[Floats, ...]  # for each channel, numbers of mean 0 and variance 1


class Batch(NamedTuple):
    """Particles from column `start` of `state` and `periods`, with their noise from column 0."""

    state: NDArray[np.float32]
    periods: NDArray[np.int32]
    noise: NDArray[np.float32]
    rows: int
    channels: int
    start: int


def aligned_zeros(rows: int, columns: int, dtype: Any) -> NDArray[Any]:
    """An array whose vectors do not straddle cache lines."""
    flat = np.zeros(rows * columns + WIDTH, dtype)
    skip = -flat.ctypes.data % 64 // flat.itemsize
    return flat[skip : skip + rows * columns].reshape(rows, columns)


def make_scratch(state: NDArray[Any], channels: int) -> tuple[NDArray[Any], ...]:
    """One thread's working memory: noise, spare state, and whole numbers."""
    return (
        aligned_zeros(2 * channels, BLOCK, np.float32),
        aligned_zeros(len(state), BLOCK, state.dtype),
        aligned_zeros(3, BLOCK, np.int32),
    )


@inline
def _flush(state: NDArray[np.float32], start: int) -> None:
    """Round dying values to zero before they become subnormal, where arithmetic crawls."""
    for row in range(state.shape[0]):
        for column in range(start, start + BLOCK, WIDTH):
            value = load(state, row, column)
            store(state, row, column, where(abs(value) < _NEGLIGIBLE, 0.0, value))


# `build_kernel` gives each model a copy of `_advance` in which these are its own.
_step: Any = None
_quick_step: Any = None
_Constants: Any = None
_FIELD_ROWS: tuple[int, ...] = ()
_NOISE_ROWS: tuple[int, ...] = ()


@inline
def _no_quick_step(p: Any, forcing: Forcing, *state: Any) -> tuple[Mask, Any]:
    return forcing.noise[0] > 0.0, state


@inline
def _read(batch: Batch, rows: Any, now: tuple[float, float], lane: int) -> tuple[Any, ...]:
    """The arguments of a step, after the constants, for one vector of a batch."""
    at = batch.start + lane
    forcing = Forcing(now[0], now[1], load_rows(batch.noise, rows[1], lane))
    x = Position(load(batch.state, 0, at), load(batch.periods, 0, at))
    return (forcing, x) + load_rows(batch.state, rows[0], at)  # noqa: RUF005 - numba needs the +


@inline
def _gather(block: Batch, doubts: NDArray[np.uint32], lanes: NDArray[Any], spare: Batch) -> int:
    """Copy the doubted particles next to each other, note their lanes, and count them."""
    count = 0
    for word in range(0, len(doubts), 2):
        bits = np.uint64(doubts[word]) | np.uint64(doubts[word + 1]) << np.uint64(WIDTH)
        while bits:
            lanes[count] = word * WIDTH + trailing_zeros(bits)
            bits &= bits - np.uint64(1)
            count += 1
    for slot in range(np.uint64(count)):
        lane = lanes[slot]
        at = np.uint64(block.start) + lane
        for row in range(block.rows):
            spare.state[row, slot] = block.state[row, at]
        spare.periods[0, slot] = block.periods[0, at]
        for row in range(block.channels):
            spare.noise[row, slot] = block.noise[row, lane]
    return count


@inline
def _scatter(spare: Batch, lanes: NDArray[Any], count: int, block: Batch) -> None:
    """Put gathered particles back, and clear their slots, lest stale state slow a later step."""
    for slot in range(np.uint64(count)):
        at = np.uint64(block.start) + lanes[slot]
        for row in range(block.rows):
            block.state[row, at] = spare.state[row, slot]
        block.periods[0, at] = spare.periods[0, slot]
    for lane in range(0, count, WIDTH):
        for row in range(block.rows):
            store(spare.state, row, lane, 0.0 * load(spare.noise, 0, lane))


def _advance(
    state: NDArray[np.float32],
    periods: NDArray[np.int32],
    generators: NDArray[np.int32],
    scratch: tuple[NDArray[Any], ...],
    constants: tuple[Any, ...],
    times: NDArray[np.float64],
    drive: NDArray[np.float32],
    noises: int,
    quick: bool,
    steps_before: int,
    first_block: int,
    end_block: int,
) -> None:
    """Take one step for each entry of `drive`. Row 0 of `state` is the phase.

    With `quick`, a block first takes the model's branch-free quick step. The few particles for
    which that fails keep their state, are gathered into a vector, and take the full step there.
    """
    p = _Constants(*constants)
    rows, channels, layout = 1 + len(_FIELD_ROWS), len(_NOISE_ROWS), (_FIELD_ROWS, _NOISE_ROWS)
    floats, spare_state, whole = scratch
    noise = floats[:channels]
    spare = Batch(spare_state, whole[:1], floats[channels:], rows, channels, 0)
    doubts, lanes = whole[1, : BLOCK // WIDTH].view(np.uint32), whole[2].view(np.uint32)
    for number in range(first_block, end_block):
        block = Batch(state, periods, noise, rows, channels, number * BLOCK)
        for index in range(len(drive)):
            fill_normal(noise, noises, generators, number)
            batch, count, now = block, BLOCK, (drive[index], times[index])
            if quick:
                for lane in range(0, BLOCK, WIDTH):
                    before = _read(block, layout, now, lane)
                    doubt, after = _quick_step(p, *before)
                    doubts[lane // WIDTH] = lane_bits(doubt)
                    at = block.start + lane
                    store(state, 0, at, where(doubt, before[1].phase, after[0].phase))
                    store_rows(state, _FIELD_ROWS, at, where_each(doubt, before[2:], after[1:]))
                batch, count = spare, _gather(block, doubts, lanes, spare)
            for lane in range(0, count, WIDTH):
                after = _step(p, *_read(batch, layout, now, lane))
                store(batch.state, 0, batch.start + lane, after[0].phase)
                store(batch.periods, 0, batch.start + lane, after[0].periods)
                store_rows(batch.state, _FIELD_ROWS, batch.start + lane, after[1:])
            if quick:
                _scatter(spare, lanes, count, block)
            if (steps_before + index) % _FLUSH_EVERY == 0:
                _flush(state, block.start)


def build_kernel(
    step: Any,
    quick_step: Any,
    constant_names: Sequence[str],
    fields: int,
    channels: int,
    identity: str = "",
) -> Kernel:
    """The loop around one model's step; it compiles, or loads from the cache, on first call."""
    own = {
        "_step": step,
        "_quick_step": quick_step or _no_quick_step,
        "_Constants": namedtuple("Constants", constant_names),
        "_FIELD_ROWS": tuple(range(1, fields + 1)),
        "_NOISE_ROWS": tuple(range(channels)),
    }
    kernel = types.FunctionType(_advance.__code__, globals() | own)
    digest = fingerprint(kernel, identity, *constant_names)
    kernel.__name__ = kernel.__qualname__ = f"{step.__name__}_{digest}"  # names the cache file
    return compiled(kernel)
