"""Euler's method for the less damped depot model at d2 = 1, in NumPy, JAX and diffrax."""

import math
import os
from typing import Any

import numpy as np

from simulation.kernel.pool import core_count

from .baselines import THREADS, Threaded

# A device for each core, so that the random numbers too are drawn in parallel.
os.environ["XLA_FLAGS"] = f"--xla_force_host_platform_device_count={core_count()}"

import diffrax
import jax
import jax.numpy as jnp
import lineax


def _rates(xp: Any, x: Any, v: Any, e: Any) -> tuple[Any, Any, Any]:
    pull = xp.where(x - 12 * xp.floor(x * (1 / 12)) < 4, xp.float32(-1.75), xp.float32(0.875))
    return v, (e - 0.2) * v + pull, 1 - (0.1 + v * v) * e


class NumpyEuler(Threaded):
    """Whole-array operations in float32, with the noise drawn many steps at a time."""

    def __init__(self, particles: int, h: float, noise: float) -> None:
        super().__init__(particles, h, noise, np.float32)

    @staticmethod
    def _advance(x: Any, v: Any, e: Any, random: Any, steps: int, h: float, noise: float) -> None:  # type: ignore[override]
        for start in range(0, steps, 50):
            kicks = random.standard_normal((min(50, steps - start), len(x)), np.float32)
            for kick in math.sqrt(2 * noise * h) * kicks:
                _, dv, de = _rates(np, x, v, e)
                x += h * v
                v += h * dv + kick
                e += h * de


class JaxEuler:
    """`lax.scan` in float32, compiled once, with a part of the ensemble on each core."""

    def __init__(self, particles: int, h: float, noise: float) -> None:
        self.h, self.noise = h, noise
        starts = np.array_split(np.linspace(0, 12, particles, dtype=np.float32), core_count())
        self._parts = [
            jax.device_put(((x, 0 * x, 0 * x), jax.random.key(seed)), device)
            for seed, (x, device) in enumerate(zip(starts, jax.devices(), strict=True))
        ]
        self._compiled = jax.jit(self._solve, static_argnums=0)

    def advance(self, steps: int) -> None:
        """Take steps."""

        def advance(part: Any) -> Any:
            keep, use = jax.random.split(part[1])
            return jax.block_until_ready(self._compiled(steps, part[0], use)), keep

        self._parts = list(THREADS.map(advance, self._parts))

    def _solve(self, steps: int, state: Any, key: Any) -> Any:
        def step(now: Any, key: Any) -> tuple[Any, None]:
            kick = math.sqrt(2 * self.noise * self.h) * jax.random.normal(key, now[0].shape)
            x, v, e = (
                value + self.h * rate for value, rate in zip(now, _rates(jnp, *now), strict=True)
            )
            return (x, v + kick, e), None

        return jax.lax.scan(step, state, jax.random.split(key, steps))[0]


class DiffraxEuler(JaxEuler):
    """diffrax's Euler with its fastest Brownian path, and noise for the velocity alone."""

    def _solve(self, steps: int, state: Any, key: Any) -> Any:
        shape = jax.ShapeDtypeStruct(state[0].shape, state[0].dtype)
        strength = math.sqrt(2 * self.noise)
        into_velocity = lineax.FunctionLinearOperator(lambda w: (0 * w, strength * w, 0 * w), shape)
        terms: Any = diffrax.MultiTerm(
            diffrax.ODETerm(lambda _t, y, _args: _rates(jnp, *y)),
            diffrax.ControlTerm(lambda *_: into_velocity, diffrax.UnsafeBrownianPath(shape, key)),
        )
        solution = diffrax.diffeqsolve(
            terms,
            diffrax.Euler(),
            0,
            steps * self.h,
            self.h,
            state,
            adjoint=diffrax.ForwardMode(),
            max_steps=steps + 2,
        )
        return tuple(values[0] for values in solution.ys)
