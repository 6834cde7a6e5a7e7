"""The first terms of the sawtooth's Fourier series."""

import numpy as np

from .sawtooth import Sawtooth
from .track import Array, Track


class Smooth(Track):
    """With one harmonic it is a sine; with more it approaches the sawtooth."""

    name = "smooth"
    settings = ("L", "U0", "a", "harmonics")

    def __init__(self, length: float, height: float, asymmetry: float, harmonics: int) -> None:
        self.length = length
        sawtooth = Sawtooth(1.0, height, asymmetry)
        rising, falling = sawtooth.flank_forces
        waves = 2 * np.pi * np.arange(1, harmonics + 1)
        # U'' is a spike in the well and the opposite spike at the peak.
        terms = 2 * (falling - rising) * (np.exp(-1j * waves * sawtooth.peak) - 1) / waves**2
        self._series = np.polynomial.Polynomial([height / 2, *terms])

    def _level(self, phase: Array) -> Array:
        return np.real(self._series(np.exp(2j * np.pi * phase)))
