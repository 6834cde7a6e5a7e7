"""What a careful numba user would write: nogil Euler, a NumPy Generator for each thread.

Steps are the outer loop and particles the inner. Parameters are those of `kernel.SETUPS`.
"""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

from simulation.kernel.pool import core_count

State = tuple[float, float, float]
_compile = numba.njit(nogil=True, fastmath=True)
_inline = numba.njit(fastmath=True, inline="always")
THREADS = ThreadPoolExecutor(core_count())


@_inline
def _pull(x: float) -> float:
    return -1.75 if x - 12 * np.floor(x * (1 / 12)) < 4 else 0.875


@_inline
def _rates(x: float, v: float, e: float) -> tuple[float, float]:
    return (e - 0.2) * v + _pull(x), 1 - (0.1 + v * v) * e


# Each takes x, two more variables, the step, the noise of a step, the drive and the generator.


@_inline
def _depot(
    x: float, v: float, e: float, h: float, kick: float, _drive: float, _random: Any
) -> State:
    dv, de = _rates(x, v, e)
    return x + h * v, v + h * dv + kick, e + h * de


@_inline
def _heun(
    x: float, v: float, e: float, h: float, kick: float, _drive: float, _random: Any
) -> State:
    dv, de = _rates(x, v, e)
    guess = v + h * dv + kick
    dv2, de2 = _rates(x + h * v, guess, e + h * de)
    return x + h / 2 * (v + guess), v + h / 2 * (dv + dv2) + kick, e + h / 2 * (de + de2)


@_inline
def _adiabatic(
    x: float, v: float, e: float, h: float, kick: float, _drive: float, _random: Any
) -> State:
    return x + h * v, v + h * ((1 / (0.1 + v * v) - 0.2) * v + _pull(x)) + kick, e


@_inline
def _efficiency(
    x: float, v: float, e: float, h: float, kick: float, _drive: float, _random: Any
) -> State:
    return x + h * v, v + h * ((2 / (1 + 2 * v * v) - 0.2) * v + _pull(x)) + kick, e


@_inline
def _overdamped(
    x: float, way: float, e: float, h: float, kick: float, _drive: float, _random: Any
) -> State:
    force = _pull(x)
    v = (-0.752 if way < 0 else 0.664) if force < 0 else (-0.685 if way < 0 else 0.729)
    return x + h * v + v * (1 / -1.75 if force < 0 else 1 / 0.875) * kick, way, e


@_inline
def _flashing(
    x: float, z: float, e: float, h: float, kick: float, drive: float, _random: Any
) -> State:
    return x + h * (drive > 0) * _pull(x) + kick, z, e


@_inline
def _flashing_random(
    x: float, z: float, e: float, h: float, kick: float, _drive: float, random: Any
) -> State:
    return x + h * z * _pull(x) + kick, 1 - z if random.random() < h / 16 else z, e


@_inline
def _rocking(
    x: float, z: float, e: float, h: float, kick: float, drive: float, _random: Any
) -> State:
    return x + h * (_pull(x) - 1.5 * drive) + kick, z, e


@_inline
def _correlation(
    x: float, z: float, e: float, h: float, kick: float, _drive: float, random: Any
) -> State:
    return (
        x + h * (_pull(x) + 1.2 * z) + kick,
        z - h / 20 * z + math.sqrt(h / 10) * random.standard_normal(),
        e,
    )


@_inline
def _jumps(
    x: float, z: float, e: float, h: float, kick: float, _drive: float, random: Any
) -> State:
    return x + h * (_pull(x) + 3 * z - 1.5) + kick, 1 - z if random.random() < h / 40 else z, e


@_inline
def _diffusion(
    x: float, z: float, e: float, h: float, kick: float, drive: float, _random: Any
) -> State:
    return x + h * _pull(x) + (1 + 0.9 * drive) * kick, z, e


STEPS: dict[str, Callable[..., State]] = {
    "depot": _depot,
    "heun": _heun,
    "adiabatic": _adiabatic,
    "efficiency": _efficiency,
    "overdamped": _overdamped,
    "flashing": _flashing,
    "flashing-random": _flashing_random,
    "rocking": _rocking,
    "correlation": _correlation,
    "correlation-jumps": _jumps,
    "diffusion": _diffusion,
}


class Threaded:
    """An ensemble in a part for each core, each with a generator of its own."""

    def __init__(self, particles: int, h: float, noise: float, dtype: Any = float) -> None:
        self.h, self.noise = h, noise
        starts = np.array_split(12 * (np.arange(particles) + 0.5) / particles, core_count())
        self._parts = [
            (*np.array([x, 0 * x, 0 * x], dtype), np.random.default_rng(seed))
            for seed, x in enumerate(starts)
        ]

    @property
    def x(self) -> NDArray[np.float64]:
        """The positions."""
        return np.concatenate([part[0] for part in self._parts])

    def advance(self, steps: int) -> None:
        """Take steps."""
        list(THREADS.map(lambda part: self._advance(*part, steps, self.h, self.noise), self._parts))

    _advance: Callable[..., None]


class NumbaBaseline(Threaded):
    """One of STEPS in the baseline's loop."""

    def __init__(self, name: str, particles: int, h: float, noise: float) -> None:
        super().__init__(particles, h, noise)
        step = STEPS[name]

        def advance(
            x: Any, v: Any, e: Any, random: Any, steps: int, h: float, noise: float
        ) -> None:
            spread = math.sqrt(2 * noise * h)
            for index in range(steps):
                drive = math.sin(0.2 * h * index)
                for i in range(len(x)):
                    kick = spread * random.standard_normal()
                    x[i], v[i], e[i] = step(x[i], v[i], e[i], h, kick, drive, random)

        self._advance = _compile(advance)
        self.advance(0)
