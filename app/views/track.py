"""Particles riding three teeth of the sawtooth."""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np
from bokeh.palettes import Plasma256
from numpy.typing import NDArray

from simulation.engine.live import Snapshot
from simulation.language.parameters import Values
from simulation.models import MODELS
from simulation.tracks import track_of

from .. import palette
from . import layers
from .coarse import coarse
from .motion import Glimpse, Ride, moving, places, stacked
from .plot import Axis, Key, Plot, SteadyRange, Table

_COLOURS = list(Plasma256[50:235:6])  # the ends would vanish on a dark or a light page


def declare() -> dict[str, layers.Layer]:
    """The layers, bottom first."""
    return {
        "patch": layers.area(palette.GREEN, 0.18),
        "ground": layers.area(palette.GREY, 0.2),
        "resting": layers.curve(palette.GREY, line_dash="dotted", line_width=1),
        "surface": layers.curve(palette.GREY),
        "particles": layers.mapped_dots(_COLOURS, size=9),
        "tracer": layers.dots(
            palette.BLUE, size=16, line_color=palette.BLUE, fill_alpha=0, line_width=2.5
        ),
    }


@functools.lru_cache(maxsize=256)
def _three_teeth(track: Any) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The points between which straight lines draw the track, from -L to 2 L."""
    x = track.length * np.append(np.add.outer([-1, 0, 1], track.outline[:-1]), 2)
    return x, track.potential(x)


class Track:
    """Turns snapshots into this plot."""

    def __init__(self) -> None:
        self._heights, self._energies = SteadyRange(), SteadyRange()
        self._tilted: tuple[Values | None, float] = None, 0.0  # the most, at these parameters

    def plot(self, now: Snapshot, glimpses: Sequence[Glimpse]) -> Plot:
        """The plot for one frame."""
        p, length, model = now.parameters, now.parameters["L"], MODELS[now.model]
        x, shown = places(glimpses, length), glimpses[-1].columns
        count, tracer = x.shape[1], slice(x.shape[1] // 2, x.shape[1] // 2 + 1)
        landscapes = [model.landscape(p, one.drive, one.columns) for one in glimpses]
        height, tilt = (
            np.array(rows, float).reshape(len(x), -1) for rows in zip(*landscapes, strict=True)
        )
        own = {"height": height[:, tracer] if height.shape[1] > 1 else height, "tilt": tilt}

        corners, teeth = _three_teeth(track_of(p))
        if self._tilted[0] is not p:
            self._tilted = p, 0.0
        self._tilted = p, max(self._tilted[1], float(np.abs(tilt).max()))
        low, high = min(float(teeth.min()), 0), max(float(teeth.max()), 0)
        reach = 1.5 * length * self._tilted[1] + 0.04 * (high - low) + 0.1
        y_axis = self._heights.fit("potential", low - reach, high + reach)
        colours, scale, legend = self._colouring(p, glimpses)

        wraps, ride = {"x": (-length, 3 * length)}, Ride("shape", length / 2)
        riders: dict[str, Any] = {
            "x": x,
            "height": height,
            "tilt": tilt,
            "color": coarse(colours, 6),
        }
        motion = {
            "ground": moving({"x": corners[None], **own}, ride=ride._replace(floor=y_axis.low)),
            "surface": moving({"x": corners[None], **own}, ride=ride),
            "particles": moving(riders, wraps, ride),
            "tracer": moving({"x": x[:, tracer], **own}, wraps, ride),
        }
        sources: dict[str, Any] = {"shape": {"x": corners, "y": teeth}}
        if model.drive:
            sources["resting"] = sources["shape"]
        if p.get("patch_width", 1) < 1:
            edges = length * (p["patch_start"] + p["patch_width"] * np.array([0, 1, 1, 0, np.nan]))
            outline = np.repeat([y_axis.low, y_axis.high], [2, 3])
            sources["patch"] = {
                "x": np.add.outer(length * np.arange(-2, 2), edges).ravel(),
                "y": np.tile(outline, 4),
            }
            legend.append(Key("feeding patch", [palette.GREEN], "dot"))

        def tables() -> list[Table]:
            folded = (x[-1] + length) % (3 * length) - length
            y = height[-1] * np.interp(folded, corners, teeth) - tilt[-1] * (folded - ride.pivot)
            surface = own["height"][-1] * teeth - tilt[-1] * (corners - ride.pivot)
            carried = {name: shown[name] for name in "vez" if name in shown}
            return [
                Table("particles", {"x": x[-1], "potential": y, **carried}),
                Table("track", {"x": corners, "potential": surface}),
            ]

        x_axis = Axis(f"position x ({count} shown; wraps round)", -length, 2 * length)
        title = "Particles on the track"
        return Plot("track", title, x_axis, y_axis, sources, tables, legend, scale, motion=motion)

    def _colouring(
        self, p: Values, glimpses: Sequence[Glimpse]
    ) -> tuple[NDArray[np.float64], tuple[float, float], list[Key]]:
        """The particles' values on a colour scale, that scale, and its legend."""
        if "e" in glimpses[-1].columns:
            e = stacked(glimpses, "e")
            most = e.shape[1] * 19 // 20
            top = self._energies.fit("", 0, float(np.partition(e[-1], most)[most])).high
            key = Key("depot energy", _COLOURS[::5], "scale", ("0", f"{top:.3g}"))
            return np.minimum(e, top), (0.0, top), [key]
        if "z" in glimpses[-1].columns and p.get("drive") not in ("periodic", "none"):
            key = Key("own drive z", _COLOURS[::5], "scale", ("−", "+"))
            return stacked(glimpses, "z"), (-1.5, 1.5), [key]
        return np.zeros((1, 1)), (-1.0, 3.0), []
