"""A model, its parameters and its step, made ready for the kernel."""

import math
import threading
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ..kernel.loop import BLOCK, Kernel, build_kernel, make_scratch
from ..kernel.pool import run_together
from ..language.parameters import Values
from ..models.model import Model
from ..tracks.sawtooth import flank_forces, peak_phase

# Steps that divide round times evenly.
_LADDER = (10, 8, 6.25, 5, 4, 3.125, 2.5, 2, 1.6, 1.25, 1)
_SMALLEST_STEP = 1e-6
_WORTH_A_THREAD = 200_000  # particle-steps

_kernels: dict[tuple[Model, str], Kernel] = {}


def default_step(model: Model, p: Values) -> float:
    """The largest round step at which the model is accurate."""
    wanted = max(model.accurate_step(p), _SMALLEST_STEP) * (1 + 1e-9)
    exponent = math.floor(math.log10(wanted))
    return next(step for rung in _LADDER if (step := float(f"{rung}e{exponent}")) <= wanted)


def is_compiled(model: Model, method: str) -> bool:
    """Whether a first step would start without a wait for the compiler."""
    return bool(getattr(_kernels.get((model, method)), "signatures", False))


class Integrator:
    """Steps arrays of particles at fixed parameters."""

    _building = threading.Lock()

    def __init__(self, model: Model, p: Values, method: str, dt: float | None) -> None:
        self.dt = dt or default_step(model, p)
        self.noises = model.noises(p)
        self._model, self._p = model, p
        self._quick = method == "default" and model.quick_holds(p, self.dt)
        rising, falling = flank_forces(p)
        constants = {
            **{item.name: p[item.name] for item in model.parameters if not item.choices},
            "h": self.dt,
            "peak": peak_phase(p),
            "rising_force": rising,
            "falling_force": falling,
            **model.derive(p, self.dt),
        }
        self._constants = tuple(float(value) for value in constants.values())
        with self._building:
            if (model, method) not in _kernels:
                step = model.euler_step if method == "euler" else model.step
                _kernels[model, method] = build_kernel(
                    step, model.quick_step, list(constants), len(model.fields)
                )
        self._kernel = _kernels[model, method]

    def drive(self, times: NDArray[np.float64]) -> NDArray[np.float32]:
        """The model's function of time, for the steps that begin at `times`."""
        if self._model.drive is None:
            return np.zeros(len(times), np.float32)
        return self._model.drive(self._p, times, self.dt).astype(np.float32)

    def advance(
        self,
        arrays: tuple[NDArray[np.float32], NDArray[np.int32], NDArray[np.int32]],
        times: NDArray[np.float64],
        steps_before: int,
        threads: int,
    ) -> None:
        """Take the steps that begin at `times`, on the state, periods and generators in place."""
        blocks = arrays[0].shape[1] // BLOCK
        parts = max(1, min(threads, blocks, blocks * BLOCK * len(times) // _WORTH_A_THREAD))
        shared = (self._constants, self.drive(times), self.noises, self._quick, steps_before)
        run_together(
            [
                partial(
                    self._kernel,
                    *arrays,
                    make_scratch(len(arrays[0])),
                    *shared,
                    blocks * part // parts,
                    blocks * (part + 1) // parts,
                )
                for part in range(parts)
            ]
        )
