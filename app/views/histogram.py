"""The velocity histogram with its theory; for a model without velocity, the displacements."""

import functools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulation.engine.live import Snapshot
from simulation.studies import theory
from simulation.tracks import track_of
from simulation.tracks.sawtooth import Sawtooth

from .. import palette
from ..wording import motor_parameters
from . import layers
from .coarse import coarse
from .pins import Pin
from .plot import Axis, Key, Plot, SteadyRange, Table, bin_centres, density, path_columns, staircase

_BINS = 80


class _Expected(NamedTuple):
    stable: list[float]
    unstable: list[float]
    curve: dict[str, NDArray[np.float64]] | None
    legend: list[Key]


def declare() -> dict[str, layers.Layer]:
    """The layers, bottom first."""
    return {
        "leftward": layers.area(palette.BLUE, 0.8),
        "rightward": layers.area(palette.ORANGE, 0.8),
        "stable": layers.uprights(),
        "unstable": layers.uprights(line_dash="dotted"),
        "pinned": layers.paths(line_dash="dashed"),
        "theory": layers.curve(palette.GREEN, line_width=3),
    }


@functools.lru_cache(maxsize=256)
def _expected(
    model: str, items: tuple[tuple[str, Any], ...], axis: Axis, inertia: bool
) -> _Expected:
    if (p := motor_parameters(model, dict(items))) is None:
        return _Expected([], [], None, [])
    track = track_of(p)
    forces = (
        {force + p["force"] for force in track.flank_forces} if isinstance(track, Sawtooth) else ()
    )
    roots = [root for force in forces for root in theory.stationary_velocities(force, p)]
    stable, unstable = ([root.v for root in roots if root.stable is kind] for kind in (True, False))
    legend = [Key("stable v", [palette.GREY])] * bool(stable)
    legend += [Key("unstable v", [palette.GREY], "dotted")] * bool(unstable)
    legend += [Key("no stable v marked: the slope varies", [palette.GREY], "note")] * (not forces)
    curve = None
    # Without pumping the velocities are Maxwellian on any potential that has no tilt.
    passive = p["d2"] * p["q0"] * p["eta"] == 0
    if inertia and p["D"] > 0 and (track.height == 0 or (passive and p["force"] == 0)):
        v = np.linspace(axis.low, axis.high, 241)
        curve = {"x": v, "y": theory.stationary_density(v, p)}
        legend.append(
            Key("p(v), " + ("exact" if passive or p["mu"] == 0 else "approximate"), [palette.GREEN])
        )
    return _Expected(stable, unstable, curve, legend)


class Histogram:
    """Turns snapshots into this plot."""

    def __init__(self) -> None:
        self._displacements, self._heights = SteadyRange(0.25), SteadyRange(0.25)

    def plot(self, now: Snapshot, v_axis: Axis | None, pins: Sequence[Pin]) -> Plot:
        """The plot for one frame."""
        values = now.columns["v"] if v_axis else now.displacement
        name = "v" if v_axis else "displacement"
        x_axis = v_axis or self._displacements.fit(
            "displacement since the start",
            min(float(values.min()), -1),
            max(float(values.max()), 1),
        )
        heights, centres = density(values, x_axis, _BINS), bin_centres(x_axis, _BINS)
        sources = {}
        for side, mask in (("leftward", centres < 0), ("rightward", centres >= 0)):
            edges, outline = staircase(heights * mask, x_axis)
            sources[side] = {"x": edges, "y": coarse(outline, 8)}
        title = "Velocities" if v_axis else "How far they have come"
        y_axis = self._heights.fit("density", 0, float(heights.max()))
        tables = [Table("histogram", {name: centres, "density": heights})]
        plot = Plot("histogram", title, x_axis, y_axis, dict(sources), lambda: tables)

        lines = []
        for pin in pins:
            if name in pin.spreads:
                curve = pin.density(name, x_axis, _BINS)
                lines.append((centres, curve, pin.colour))
                tables.append(Table("pinned", {name: centres, "density": curve}, pin.scenario))
        plot.sources["pinned"] = path_columns(lines)
        if v_axis:
            expected = _expected(
                now.model, tuple(now.parameters.items()), v_axis, "heading" not in now.columns
            )
            plot.sources |= {"stable": {"x": expected.stable}, "unstable": {"x": expected.unstable}}
            plot.legend = expected.legend
            tables += [
                Table("stable", {"v": expected.stable}),
                Table("unstable", {"v": expected.unstable}),
            ]
            if expected.curve:
                plot.sources["theory"] = expected.curve
                tables.append(
                    Table("p(v)", {"v": expected.curve["x"], "density": expected.curve["y"]})
                )
        return plot
