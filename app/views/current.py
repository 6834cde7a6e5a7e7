"""The current, the mean position or the mean depot energy, against time."""

from collections.abc import Sequence

import numpy as np

from simulation.engine.live import Record, Snapshot

from .. import palette
from . import layers
from .pins import Pin
from .plot import Axis, Key, Plot, SteadyRange, Table, marks, path_columns, round_range

SERIES = {"current": "current", "mean_x": "mean x", "mean_e": "mean e"}


def declare() -> dict[str, layers.Layer]:
    """The layers, bottom first."""
    return {
        "line": layers.curve(palette.BLUE),
        "zero": layers.zero_line(),
        "band": layers.area(palette.BLUE, 0.25),
        "pinned": layers.paths(line_dash="dashed"),
        "readout": layers.curve(palette.ORANGE, line_width=4),
        "marks": layers.uprights(line_dash="dashed", line_width=1),
        "labels": layers.labels(),
    }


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
        series = series if series != "mean_e" or "e" in now.columns else "current"
        row = Record._fields.index(series)
        t, y = now.history[0], now.history[row]
        errors = np.nan_to_num(now.history[Record._fields.index("current_error")])
        spread = 2 * errors * (series == "current")
        kept = [pin for pin in pins if np.isfinite(pin.history[row]).any()]
        lines = [(pin.history[0], pin.history[row], pin.colour) for pin in kept]

        times = np.concatenate([(now.time,), t, *(line[0] for line in lines)])
        values = np.concatenate([(0.0,), y - spread, y + spread, *(line[1] for line in lines)])
        low, high = float(values.min()), float(values.max())
        room = 0.03 * (high - low) + 1e-3
        x_axis = self._time_axis(float(times.min()), float(times.max()))
        y_axis = self._values[series].fit(SERIES[series], low - room, high + room)
        sources = {
            "line": {"x": t, "y": y},
            "pinned": path_columns(lines),
            **marks([change for change in changes if change[1] >= x_axis.low], y_axis, rows=3),
        }
        legend = [pin.key(now) for pin in kept]
        if series == "current" and len(t):
            span = [now.reading.start, max(t[-1], now.reading.start)]
            sources["readout"] = {"x": span, "y": [round(now.reading.current, 3)] * 2}
            legend = legend or [Key("current" + " ± 2 errors" * bool(spread.any()), [palette.BLUE])]
            legend.append(Key("readout", [palette.ORANGE]))
        if spread.any():
            outline = np.concatenate((y + spread, (y - spread)[::-1]))
            sources["band"] = {"x": np.concatenate((t, t[::-1])), "y": outline}

        def tables() -> list[Table]:
            runs = [
                ("history", now.history, None),
                *(("pinned", pin.history, pin.scenario) for pin in kept),
            ]
            return [
                Table(label, dict(zip(Record._fields, history, strict=True)), scenario)
                for label, history, scenario in runs
            ]

        offered = [name for name in SERIES if name != "mean_e" or "e" in now.columns]
        extra = {"series": series, "offered": offered}
        return Plot("current", "Over time", x_axis, y_axis, sources, tables, legend, extra=extra)
