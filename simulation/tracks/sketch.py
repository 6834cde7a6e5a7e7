"""The few points of a drawn track that follows another."""

import functools
import math

import numpy as np

from .drawn import Drawn, write_points
from .track import Array, Track

#: Closer points are hard to tell apart, and make the curve swing wide when one is moved.
ELBOW_ROOM = 0.04
_WIDEST_GAP = 0.26
_MOST = 24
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

    def misfit(points: list[tuple[float, float]]) -> Array:
        return np.abs(Drawn(1.0, 1.0, write_points(points)).potential(phases) - levels)

    def room(points: list[tuple[float, float]]) -> Array:
        return np.abs((phases[:, None] - [x for x, _ in points] + 0.5) % 1 - 0.5).min(axis=1)

    points, off, allowed = [point(levels.argmin())], levels - levels.min(), _CLOSE_ENOUGH * span
    while span and len(points) < _MOST:
        if (off := np.where(room(points) >= ELBOW_ROOM - 1e-9, off, 0)).max() <= allowed:
            break
        points.append(point(off.argmax()))
        off = misfit(points)
    while room(points).max() > _WIDEST_GAP / 2:
        points.append(point(room(points).argmax()))
    allowed = max(allowed, misfit(points).max())
    for spare in points[2:]:  # an early point may have been made needless by later ones
        rest = [other for other in points if other != spare]
        if room(rest).max() <= _WIDEST_GAP / 2 and misfit(rest).max() <= allowed:
            points = rest
    return unit, tuple(sorted(points))
