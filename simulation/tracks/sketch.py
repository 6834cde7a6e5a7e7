"""The few points of a drawn track that follows another."""

import functools
import math

import numpy as np

from .drawn import Drawn, write_points
from .track import Track

#: Closer points are hard to tell apart, and make the curve swing wide when one is moved.
ELBOW_ROOM = 0.04
_FEWEST, _MOST = 4, 24
_CLOSE_ENOUGH = 0.025  # of the height
_PHASES = np.arange(200) / 200


def rounded(level: float, span: float) -> float:
    """A level with no more digits than show on a track of this height."""
    return round(level, 2 - math.floor(math.log10(span / 2 or 0.5))) + 0.0


@functools.lru_cache(maxsize=256)
def sketch(track: Track, unit: float) -> tuple[float, tuple[tuple[float, float], ...]]:
    """A height U0, which is `unit` if that suits, and points in shares of L and of it.

    It starts from the lowest point, and adds one wherever the curve is furthest off.
    """
    phases = np.union1d(_PHASES, np.round(track.kinks, 3) % 1)
    levels = track.potential(phases * track.length)
    reach = float(np.abs(levels).max())
    if not unit or (reach and not 0.02 < reach / unit < 20):
        unit = float(f"{reach:.2g}") or 1.0
    levels, span = levels / unit, float(np.ptp(levels)) / unit

    def point(index: np.intp) -> tuple[float, float]:
        return float(phases[index]), rounded(float(levels[index]), span)

    points, misfit = [point(levels.argmin())], levels - levels.min()
    while len(points) < _MOST:
        room = np.abs((phases[:, None] - [x for x, _ in points] + 0.5) % 1 - 0.5).min(axis=1)
        misfit = np.where(room >= ELBOW_ROOM - 1e-9, misfit, -1)
        close = not span or misfit.max() <= _CLOSE_ENOUGH * span
        if close and len(points) >= _FEWEST:
            break
        points.append(point((room if close else misfit).argmax()))
        misfit = np.abs(Drawn(1.0, 1.0, write_points(points)).potential(phases) - levels)
    return unit, tuple(sorted(points))
