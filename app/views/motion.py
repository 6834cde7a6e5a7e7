"""What moves between two frames. `assets/web/motion.js` paints it."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulation import Ensemble

from .coarse import Coarse, coarse

TRACERS = 125
_EVEN = 1 << 12  # levels across one wrap, about as many as the widest plot has pixels


class Glimpse(NamedTuple):
    """A few particles at one moment. They are the same ones throughout a run."""

    time: float
    drive: float
    columns: dict[str, NDArray[Any]]


def glimpse(ensemble: Ensemble) -> Glimpse:
    """The tracer particles now."""
    stride = -(-ensemble.scenario.particles // TRACERS) | 1  # odd, to meet both of two species
    columns = {name: values.copy() for name, values in ensemble.columns(stride).items()}
    return Glimpse(ensemble.time, ensemble.drive, columns)


def stacked(glimpses: Sequence[Glimpse], name: str) -> NDArray[np.float64]:
    """One column of the tracers, with a row for each glimpse."""
    return np.array([one.columns[name] for one in glimpses], float)


def places(glimpses: Sequence[Glimpse], length: float) -> NDArray[np.float64]:
    """The tracers' unwrapped places on a track of this period, with a row for each glimpse."""
    return length * (stacked(glimpses, "periods") + stacked(glimpses, "phase"))


class Ride(NamedTuple):
    """Sets y to `height * curve(x) - tilt * (x - pivot)`, from the columns of those names."""

    curve: str  # the source whose x and y are the curve
    pivot: float
    floor: float | None = None  # closes the points to an outline that reaches down to here


class Trails(NamedTuple):
    """Where the points have been in the last `span` of time, dealt out over some curve layers."""

    span: float
    layers: Sequence[str]  # the newest piece first, so that each can be fainter than the last


def moving(
    columns: Mapping[str, NDArray[Any] | Coarse],
    wraps: Mapping[str, tuple[float, float]] | None = None,
    ride: Ride | None = None,
    smooth: bool = True,
    trails: Trails | None = None,
) -> dict[str, Any]:
    """The content of a layer that moves.

    A column has a row for each glimpse, or one row for all, and a value for each point, or one
    for all. The browser goes linearly from row to row, or in jumps if that would not be `smooth`.
    A column in `wraps` is given unwrapped, and is then folded into (low, width).
    """
    packed = dict(columns)
    for name, (low, width) in (wraps or {}).items():
        values = np.asarray(packed[name])
        values = values - (values[0] - low) // width * width
        spread = float(values.max() - values.min()) / width if values.size else 0
        packed[name] = coarse(values, min(int(_EVEN * max(spread, 1)).bit_length(), 24))
    rules = {"wraps": dict(wraps or {}), "ride": ride, "smooth": smooth, "trails": trails}
    return {"columns": packed, **rules}
