"""Watching an ensemble while it runs: the current so far, and snapshots of bounded size."""

import math
from collections import deque
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..kernel.compiling import compiled
from ..language.parameters import Values
from ..models import MODELS
from .ensemble import Ensemble

SAMPLE = 50_000  # the most particles in a snapshot
HISTORY = 400
_SHORTEST_WINDOW = 20.0


class Reading(NamedTuple):
    """The current of all particles between two times."""

    current: float
    error: float
    start: float
    end: float


class Record(NamedTuple):
    """One entry of the history. The current is the one since the entry before."""

    t: float
    current: float
    current_error: float
    mean_x: float
    mean_e: float


class Snapshot(NamedTuple):
    """An ensemble at one moment. Its arrays are never written again."""

    model: str
    time: float
    parameters: Values
    reading: Reading
    columns: dict[str, NDArray[Any]]  # x as drawn on the track, phase and the rest, for a sample
    displacement: NDArray[np.float64]  # of the same particles, since the start
    drive: float
    history: NDArray[np.float64]  # a row for each field of Record


class _Mark(NamedTuple):
    time: float
    x: NDArray[np.float64]
    mean_x: float
    # The integrals of mean_x and of (t - t0) mean_x over t, from the last change at t0.
    area: float = 0.0
    moment: float = 0.0


@compiled
def _moments(x: NDArray[np.float64], before: NDArray[np.float64]) -> tuple[float, float]:
    """The mean and the variance of x - before, in one pass and no extra memory."""
    shift, total, squares = x[0] - before[0], 0.0, 0.0
    for i in range(len(x)):
        offset = x[i] - before[i] - shift
        total += offset
        squares += offset * offset
    return shift + total / len(x), max(squares - total * total / len(x), 0.0) / max(len(x) - 1, 1)


class Watcher:
    """Runs an ensemble in pieces, and keeps a running measurement of it.

    The current is measured over the last quarter to half of the time since the parameters changed,
    so that a transient is forgotten while the error still shrinks. Under a periodic drive it is
    read at whole periods only. Without noise the particles swing in step, which a plain difference
    of positions would show, so the slope of the mean position is fitted instead.
    """

    def __init__(self, ensemble: Ensemble) -> None:
        self.ensemble = ensemble
        self._stride = -(-ensemble.scenario.particles // SAMPLE)
        x = ensemble.x
        self._now = _Mark(ensemble.time, x, float(x.mean()))
        self._start = self._now.x[:: self._stride].copy()
        self.reading = Reading(0.0, 0.0, ensemble.time, ensemble.time)
        self._records: deque[Record] = deque(maxlen=HISTORY)
        self._history = np.empty((len(Record._fields), 0))
        self._held = False
        self._recorded = self._now
        self._restart_window()

    def advance_to(self, time: float) -> None:
        """Run on, and bring the reading up to date."""
        cycle = self._cycle()
        beat = self._since + (time - self._since) // cycle * cycle if cycle else -math.inf
        if beat > self.ensemble.time + self.ensemble.dt / 2:
            self.ensemble.advance_to(beat)
            self._look(read=True)
        self.ensemble.advance_to(time)
        self._look(read=not cycle or time < self._since + cycle)

    def change(self, **parameters: Any) -> None:
        """Set parameters, and measure afresh from here."""
        self.record()
        self.ensemble.change(**parameters)
        self._held = False
        self._look(read=False)

    def measure_from_here(self) -> None:
        """Keep the start of the measurement at the present, until `change` is next called."""
        self._older = self._newer = self._now
        self._held = True

    def record(self) -> None:
        """Add the present to the history, unless no time has passed."""
        if self._now.time > self._recorded.time:
            current, error, _, t = self._difference(self._recorded)
            e = self.ensemble.columns(self._stride).get("e")
            mean_e = math.nan if e is None else float(e.mean())
            self._records.append(Record(t, current, error, self._now.mean_x, mean_e))
            self._history, self._recorded = np.array(self._records).T, self._now

    def snapshot(self) -> Snapshot:
        """The ensemble as of the last `advance_to`."""
        ensemble, x = self.ensemble, self._now.x[:: self._stride]
        columns = {name: values.copy() for name, values in ensemble.columns(self._stride).items()}
        return Snapshot(
            model=ensemble.scenario.model,
            time=ensemble.time,
            parameters=ensemble.parameters,
            reading=self.reading,
            columns=columns | {"x": ensemble.turns(self._stride) * ensemble.parameters["L"]},
            displacement=x - self._start,
            drive=ensemble.drive,
            history=self._history,
        )

    def _cycle(self) -> float:
        """A whole number of the drive's periods, or 0 without a periodic drive."""
        p = self.ensemble.parameters
        if MODELS[self.ensemble.scenario.model].drive is None or p.get("drive") == "random":
            return 0.0
        period = p.get("period", _SHORTEST_WINDOW)
        return period * math.ceil(_SHORTEST_WINDOW / 2 / period)

    def _restart_window(self) -> None:
        self._parameters, self._since = self.ensemble.parameters, self._now.time
        self._now = self._now._replace(area=0.0, moment=0.0)
        self._older = self._newer = self._recorded = self._now

    def _next_mark(self) -> _Mark:
        last = self._now
        if self.ensemble.time == last.time:
            return last
        x = self.ensemble.x
        t0, t1 = last.time - self._since, self.ensemble.time - self._since
        x0, x1 = last.mean_x, float(x.mean())
        area = (t1 - t0) * (x0 + x1) / 2
        moment = (t1 - t0) * (x0 * (2 * t0 + t1) + x1 * (t0 + 2 * t1)) / 6
        return _Mark(self.ensemble.time, x, x1, last.area + area, last.moment + moment)

    def _look(self, read: bool) -> None:
        self._now = self._next_mark()
        if self.ensemble.parameters is not self._parameters and not self._held:
            self._restart_window()
        elif (read or self._held) and self._now.time > self._older.time:
            plain = self.ensemble.noisy or self._held or self._cycle()
            self.reading = (self._difference if plain else self._slope)(self._older)
            due = max(_SHORTEST_WINDOW, self._cycle() * 0.999, (self._now.time - self._since) / 4)
            if self._now.time - self._newer.time >= due and not self._held:
                self._older, self._newer = self._newer, self._now

    def _slope(self, mark: _Mark) -> Reading:
        middle = (mark.time + self._now.time) / 2 - self._since
        lean = self._now.moment - mark.moment - middle * (self._now.area - mark.area)
        return Reading(
            12 * lean / (self._now.time - mark.time) ** 3, 0.0, mark.time, self._now.time
        )

    def _difference(self, mark: _Mark) -> Reading:
        span = self._now.time - mark.time
        mean, variance = _moments(self._now.x, mark.x)
        error = math.sqrt(variance / len(mark.x)) if self.ensemble.noisy else 0.0
        return Reading(mean / span, error / span, mark.time, self._now.time)
