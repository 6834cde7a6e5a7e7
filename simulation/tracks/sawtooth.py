"""The sawtooth: a minimum at x = 0 and a peak at x = L / (1 + a), repeated with period L."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..language.parameters import Values


def peak_phase(p: Values) -> float:
    """The peak's position as a fraction of the period."""
    return 1 / (1 + p["a"])


def flank_forces(p: Values) -> tuple[float, float]:
    """-U' on the rising and on the falling flank, without the outside force."""
    slope = p["U0"] / p["L"]
    return -slope * (1 + p["a"]), slope * (1 + p["a"]) / p["a"]


def total_forces(p: Values) -> tuple[float, float]:
    """The whole force on the rising and on the falling flank."""
    rising, falling = flank_forces(p)
    return rising + p["force"], falling + p["force"]


def short_flank(p: Values) -> float:
    """The length of the shorter flank."""
    return p["L"] * min(peak_phase(p), 1 - peak_phase(p))


def potential(x: ArrayLike, p: Values) -> NDArray[np.float64]:
    """U(x), without the tilt of the outside force."""
    turns = np.asarray(x, dtype=float) / p["L"]
    phase, peak = turns - np.floor(turns), peak_phase(p)
    return p["U0"] * np.minimum(phase / peak, (1 - phase) / (1 - peak))
