"""Particles riding three teeth of the sawtooth."""

import numpy as np
from bokeh.palettes import Plasma256

from simulation.engine.live import Snapshot
from simulation.models import MODELS
from simulation.tracks.sawtooth import peak_phase, potential

from .. import palette
from . import layers
from .plot import Axis, Key, Plot, SteadyRange, Table

_SHOWN = 125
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


class Track:
    """Turns snapshots into this plot."""

    def __init__(self) -> None:
        self._heights, self._energies = SteadyRange(), SteadyRange()

    def plot(self, now: Snapshot) -> Plot:
        """The plot for one frame."""
        p, length = now.parameters, now.parameters["L"]
        stride = -(-len(now.displacement) // _SHOWN)
        shown = {name: values[stride // 2 :: stride] for name, values in now.columns.items()}
        x = (shown["x"] + length) % (3 * length) - length
        factor, tilt = MODELS[now.model].landscape(p, now.drive, shown)
        y = factor * potential(x, p) - tilt * (x - length / 2)

        tracer = len(x) // 2
        corners = length * (np.arange(7) // 2 - 1 + np.arange(7) % 2 * peak_phase(p))
        teeth = p["U0"] * (np.arange(7) % 2)
        own_factor = factor[tracer] if np.ndim(factor) else factor
        surface = own_factor * teeth - tilt * (corners - length / 2)
        rocked = p["amplitude"] if now.model == "rocking" else 0.0
        reach = 1.5 * length * (abs(p["force"]) + rocked) + 0.04 * p["U0"] + 0.1
        y_axis = self._heights.fit("potential", -reach, p["U0"] + reach)

        colouring = next((name for name in ("e", "z") if name in shown), None)
        values = shown[colouring] if colouring else np.zeros(len(x))
        legend, scale = [], (-1.0, 3.0)
        if colouring == "e":
            top = float(np.partition(values, len(x) * 19 // 20)[len(x) * 19 // 20])
            scale = 0.0, self._energies.fit("", 0, top).high
            legend = [Key("depot energy", _COLOURS[::5], "scale", ("0", f"{scale[1]:.3g}"))]
        elif colouring and p.get("drive") not in ("periodic", "none"):
            scale = -1.5, 1.5
            legend = [Key("own drive z", _COLOURS[::5], "scale", ("−", "+"))]
        else:
            values = np.zeros(len(x))

        sources = {
            "ground": {
                "x": np.append(corners, corners[[-1, 0]]),
                "y": np.append(surface, [y_axis.low] * 2),
            },
            "surface": {"x": corners, "y": surface},
            "particles": {"x": x, "y": y, "color": values},
            "tracer": {"x": x[tracer : tracer + 1], "y": y[tracer : tracer + 1]},
        }
        if MODELS[now.model].drive:
            sources["resting"] = {"x": corners, "y": teeth}
        if p.get("patch_width", 1) < 1:
            edges = length * (p["patch_start"] + p["patch_width"] * np.array([0, 1, 1, 0, np.nan]))
            outline = np.repeat([y_axis.low, y_axis.high], [2, 3])
            sources["patch"] = {
                "x": np.add.outer(length * np.arange(-2, 2), edges).ravel(),
                "y": np.tile(outline, 4),
            }
            legend.append(Key("feeding patch", [palette.GREEN], "dot"))
        carried = {name: shown[name] for name in "vez" if name in shown}
        return Plot(
            "track",
            "Particles on the track",
            Axis(f"position x ({len(x)} shown; wraps round)", -length, 2 * length),
            y_axis,
            dict(sources),
            lambda: [
                Table("particles", {"x": shown["x"], "potential": y, **carried}),
                Table("track", {"x": corners, "potential": surface}),
            ],
            legend,
            scale,
        )
