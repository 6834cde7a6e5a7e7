"""Particles riding three teeth of the track, or one tooth with its points while it is edited."""

import functools
from collections.abc import Sequence
from typing import Any, NamedTuple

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
from .masses import MASSES, by_mass, mass_keys
from .motion import Glimpse, Ride, moving, places, stacked
from .plot import Axis, Handle, Key, Plot, SteadyRange, Table

_COLOURS = list(Plasma256[50:235:6])  # the ends would vanish on a dark or a light page
MARGIN = 0.2  # periods on show on either side of the one that is edited
_HINT = Key("drag · tap to add · double-tap to remove", [palette.BLUE], "ring")


class Editing(NamedTuple):
    """The points (x, U) that can be dragged, and whether one is held just now."""

    points: Sequence[tuple[float, float]]
    held: bool


def declare() -> dict[str, layers.Layer]:
    """The layers, bottom first."""
    return {
        "patch": layers.area(palette.GREEN, 0.18),
        "ground": layers.area(palette.GREY, 0.2),
        "resting": layers.curve(palette.GREY, line_dash="dotted", line_width=1),
        "surface": layers.curve(palette.GREY),
        "particles": layers.mapped_dots(_COLOURS, size=9),
        **{name: layers.dots(colour, size=9) for name, colour in MASSES.items()},
        "tracer": layers.dots(
            palette.BLUE, size=16, line_color=palette.BLUE, fill_alpha=0, line_width=2.5
        ),
    }


@functools.lru_cache(maxsize=256)
def _three_teeth(track: Any) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The points between which straight lines draw the track, from -L to 2 L."""
    x = track.length * np.append(np.add.outer([-1, 0, 1], track.outline[:-1]), 2)
    tooth = track.potential(track.length * track.outline[:-1])
    return x, np.concatenate([tooth, tooth, tooth, tooth[:1]])  # exact repeats compress well


class Track:
    """Turns snapshots into this plot."""

    def __init__(self) -> None:
        self._heights, self._energies = SteadyRange(), SteadyRange()
        self._tilted: tuple[Values | None, float] = None, 0.0  # the most, at these parameters
        self._flashes = False  # whether the track has been switched off
        self._y_axis: Axis | None = None

    def plot(self, now: Snapshot, glimpses: Sequence[Glimpse], editing: Editing | None) -> Plot:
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
        self._flashes |= bool(height.min() < 1)
        y_axis = self._fit(teeth, length * self._tilted[1], editing)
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
        if parts := by_mass(p, shown):
            del motion["particles"]
            for name, part in parts.items():
                motion[name] = moving({"x": x[:, part], **own}, wraps, ride)
            legend = mass_keys(p)
        sources: dict[str, Any] = {"shape": {"x": corners, "y": teeth}}
        if model.drive or (editing and p["force"]):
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
            carried = {name: shown[name] for name in ("v", "e", "z", "species") if name in shown}
            return [
                Table("particles", {"x": x[-1], "potential": y, **carried}),
                Table("track", {"x": corners, "potential": surface}),
            ]

        x_axis = Axis(f"position x ({count} shown; wraps round)", -length, 2 * length)
        title = "Particles on the track"
        plot = Plot("track", title, x_axis, y_axis, sources, tables, legend, scale, motion=motion)
        plot.extra["editing"] = bool(editing)
        if editing:
            plot.title, plot.legend = "Shape the track", [_HINT]
            plot.x = Axis(
                "position x (one period, which repeats)", -MARGIN * length, (1 + MARGIN) * length
            )
            plot.handles = [
                Handle(
                    str(index), f"Track point {index + 1}: x = {at:.3g}, U = {level:.3g}", at, level
                )
                for index, (at, level) in enumerate(editing.points)
            ]
        return plot

    def _fit(self, teeth: NDArray[np.float64], drop: float, editing: Editing | None) -> Axis:
        """The height axis, for a track that is tilted by up to `drop` in a period."""
        if self._y_axis and editing and editing.held:  # or the point would run from the pointer
            return self._y_axis
        ends = [float(teeth.min()), float(teeth.max()), *[0.0] * self._flashes]
        low, high = min(ends), max(ends)
        reach = 1.5 * drop + (0.15 if editing else 0.04) * (high - low)
        reach += min(0.1, 0.1 * (high - low)) or 0.1
        self._y_axis = self._heights.fit("potential", low - reach, high + reach)
        return self._y_axis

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
        if "z" in glimpses[-1].columns and p.get("drive") in ("random", "ou", "dichotomous"):
            key = Key("own drive z", _COLOURS[::5], "scale", ("−", "+"))
            return stacked(glimpses, "z"), (-1.5, 1.5), [key]
        return np.zeros((1, 1)), (-1.0, 3.0), []
