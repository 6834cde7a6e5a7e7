"""The current, the mean position or the mean depot energy, against time."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simulation.engine.live import Record, Snapshot

from .. import palette
from . import layers
from .pins import Pin
from .plot import Axis, Columns, Key, Plot, SteadyRange, Table, marks, path_columns, round_range

SERIES = {
    "current": "current",
    "mean_x": "mean x",
    "mean_e": "mean e",
    "squared_way": "mean squared displacement",
    "spin_size": "angular momentum",
}
_WAYS = Key("left", [palette.BLUE], "left"), Key("right", [palette.ORANGE], "right")
_UNCERTAIN = Key("± 2 errors", [palette.GREY])


def declare() -> dict[str, layers.Layer]:
    """The layers, bottom first."""
    return {
        "leftward": layers.area(palette.BLUE, 0.55),
        "rightward": layers.area(palette.ORANGE, 0.55),
        "line": layers.curve(palette.BLUE),
        "outline": layers.curve(palette.INK, line_width=1, line_alpha=0.6),
        "second": layers.curve(palette.PINK),
        "zero": layers.zero_line(),
        "band": layers.area(palette.GREY, 0.35),
        "second_band": layers.area(palette.PINK, 0.25),
        "pinned": layers.paths(line_dash="dashed"),
        "readout": layers.curve(palette.INK, line_width=3),
        "marks": layers.uprights(line_dash="dashed", line_width=1),
        "labels": layers.labels(),
    }


def _band(t: NDArray[Any], y: NDArray[Any], errors: NDArray[Any]) -> Columns | None:
    """The outline of two errors either way, where they are known and not 0 throughout."""
    known = np.isfinite(errors)
    if not errors[known].any():
        return None
    t, y, reach = t[known], y[known], 2 * errors[known]
    return {"x": np.concatenate((t, t[::-1])), "y": np.concatenate((y + reach, (y - reach)[::-1]))}


def _sides(line: Columns) -> dict[str, Columns]:
    """The areas between a current and zero."""
    t, y = line["x"], line["y"]
    t, y = np.concatenate((t[:1], t, t[-1:])), np.concatenate(((0,), y, (0,)))
    return {
        "leftward": {"x": t, "y": np.minimum(y, 0)},
        "rightward": {"x": t, "y": np.maximum(y, 0)},
    }


def _offered(now: Snapshot) -> tuple[list[str], str]:
    """The series that the model has, and the one that says most about the scene."""
    p = now.parameters
    if "vy" not in now.columns:
        return ["current", "mean_x", *["mean_e"] * ("e" in now.columns)], "current"
    driven = p["force"] or p["walls"] or p["track"] != "none"
    telling = "spin_size" if p["spring"] else "current" if driven else "squared_way"
    if p["spring"] and p["food"]:
        telling = "mean_e"
    return ["current", "squared_way", "spin_size", "mean_e"], telling


class Current:
    """Turns snapshots into this plot."""

    def __init__(self) -> None:
        self._values = {name: SteadyRange() for name in SERIES}
        self._times = Axis("time", 0.0, 0.0)

    def _time_axis(self, first: float, last: float) -> Axis:
        """An axis that jumps ahead now and then, rather than creeping."""
        _, low, high = self._times
        if not low <= first <= low + 0.4 * (high - low) or last >= high:
            low, high = round_range(first, first + max(1.4 * (last - first), 40), margin=0)
            self._times = Axis("time", low, high)
        return self._times

    def plot(
        self, now: Snapshot, series: str, changes: Sequence[tuple[str, float]], pins: Sequence[Pin]
    ) -> Plot:
        """The plot for one frame."""
        offered, telling = _offered(now)
        series = series if series in offered else telling
        row = Record._fields.index(series)
        history = dict(zip(Record._fields, now.history, strict=True))
        t = history["t"]
        sources: dict[str, Columns] = {}
        drawn = {"line": series}
        if series == "current" and np.isfinite(history["current2"]).any():
            drawn["second"] = "current2"
        if series == "spin_size":
            drawn["second"] = "spin"
        for (layer, name), band in zip(drawn.items(), ("band", "second_band"), strict=False):
            # What is not known yet is left off, so that the rest only ever grows at its end.
            known = np.isfinite(history[name])
            sources[layer] = {"x": t[known], "y": history[name][known]}
            if series == "current" and (
                outline := _band(t, history[name], history[f"{name}_error"])
            ):
                sources[band] = outline
        kept = [pin for pin in pins if np.isfinite(pin.history[row]).any()]
        lines = [(pin.history[0], pin.history[row], pin.colour) for pin in kept]

        heights = (columns["y"] for columns in sources.values())
        values = np.concatenate([(0.0,), *heights, *(line[1] for line in lines)])
        low, high = float(np.nanmin(values)), float(np.nanmax(values))
        room = 0.03 * (high - low) + 1e-3
        times = np.concatenate([(now.time,), t[:1], *(line[0] for line in lines)])
        x_axis = self._time_axis(float(times.min()), float(times.max()))
        y_axis = self._values[series].fit(SERIES[series], low - room, high + room)
        sources["pinned"] = path_columns(lines)
        sources |= marks([change for change in changes if change[1] >= x_axis.low], y_axis, rows=3)
        legend = [pin.key(now) for pin in kept]
        if series == "current" and len(sources["line"]["x"]):
            reading = now.reading
            span = [reading.start, reading.end]
            sources["readout"] = {"x": span, "y": [float(f"{reading.current:.3g}")] * 2}
            if "second" in drawn:
                legend += [Key("mass m", [palette.BLUE]), Key("mass m₂", [palette.PINK])]
            else:
                sources |= _sides(sources["line"])
                sources["outline"] = sources.pop("line")
                legend = legend or [*_WAYS, *[_UNCERTAIN] * ("band" in sources)]
            legend.append(Key("recent average", [palette.INK]))
        elif series == "spin_size":
            legend += [Key("mean size", [palette.BLUE]), Key("mean, with sign", [palette.PINK])]
        elif series == "current" and len(t):
            legend.append(Key("current, once a whole cycle is over", [palette.BLUE]))

        def tables() -> list[Table]:
            runs = [
                ("history", now.history, None),
                *(("pinned", pin.history, pin.scenario) for pin in kept),
            ]
            return [
                Table(label, dict(zip(Record._fields, history, strict=True)), scenario)
                for label, history, scenario in runs
            ]

        extra = {"series": series, "offered": offered}
        return Plot("current", "Over time", x_axis, y_axis, sources, tables, legend, extra=extra)
