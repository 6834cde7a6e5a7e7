"""What a careful numba user would write: nogil Euler, a NumPy Generator for each thread.

It is the less damped depot model at d2 = 1. Steps are the outer loop and particles the inner.
"""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

from simulation.kernel.pool import core_count

THREADS = ThreadPoolExecutor(core_count())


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


@numba.njit(nogil=True, fastmath=True)
def _euler(x: Any, v: Any, e: Any, random: Any, steps: int, h: float, noise: float) -> None:
    spread = math.sqrt(2 * noise * h)
    for _ in range(steps):
        for i in range(len(x)):
            pull = -1.75 if x[i] - 12 * np.floor(x[i] * (1 / 12)) < 4 else 0.875
            dv, de = (e[i] - 0.2) * v[i] + pull, 1 - (0.1 + v[i] * v[i]) * e[i]
            x[i] += h * v[i]
            v[i] += h * dv + spread * random.standard_normal()
            e[i] += h * de


class NumbaBaseline(Threaded):
    """Euler's method in numba."""

    _advance = staticmethod(_euler)
