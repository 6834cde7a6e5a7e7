"""One live run, advanced a frame at a time. It is used from one pool thread at a time."""

import math
import time
from collections import deque
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from simulation import Ensemble, Scenario
from simulation.engine.energy import BudgetMeter
from simulation.engine.flat import as_text
from simulation.engine.live import Watcher

_RECORD_EVERY = 0.2  # seconds
_SAME_GESTURE = 1.0  # seconds within which changes of one parameter share a mark
_LONGEST_LAG = 0.25  # seconds of playing time that are made up after a stall


class Experiment:
    """An ensemble played against the clock."""

    def __init__(self, ensemble: Ensemble, replay: bool = False) -> None:
        self.ensemble, self.watcher = ensemble, Watcher(ensemble)
        self.budget = BudgetMeter(ensemble)
        self.marks: deque[tuple[str, float]] = deque(maxlen=24)
        self.ended = False  # a replay has just reached its end
        scenario = ensemble.scenario
        self._stops = [scenario.measured_from, scenario.t_end] if replay else []
        self._owed = 0.0  # simulated time that is due but not yet run
        self._steps_per_second = 5e7 / max(scenario.particles, 512)
        self._recorded_at = self._marked_at = -math.inf
        self._marked = ensemble.parameters
        self._marked_name = ""

    @property
    def owes_time(self) -> bool:
        """Whether a Step is still being worked off."""
        return self._owed >= self.ensemble.dt / 2

    def change(self, values: Mapping[str, Any]) -> None:
        """Set parameters on the running ensemble."""
        self.watcher.change(**values)
        self._stops = []
        self._mark_changes()

    def owe(self, duration: float) -> None:
        """Ask for a stretch of time while paused, and at least one step."""
        self._owed = max(duration, self.ensemble.dt)

    def play(self, speed: float, elapsed: float, seconds: float) -> None:
        """Run the time that `elapsed` seconds are worth at `speed`, working for about `seconds`.

        What does not fit is dropped, so that an overloaded server runs slower but never late.
        """
        dt = self.ensemble.dt
        if speed:
            self._owed += min(speed, 1e9) * min(elapsed, _LONGEST_LAG)
        steps = min(round(self._owed / dt), max(int(self._steps_per_second * seconds), 1))
        self._owed = min(self._owed - steps * dt, dt / 2.001 if speed else math.inf)
        began = time.perf_counter()
        self._advance_to(self.ensemble.time + max(steps, 0) * dt)
        now = time.perf_counter()
        if steps > 0:
            self._steps_per_second += 0.5 * (steps / (now - began + 1e-6) - self._steps_per_second)
        if not speed or self.ended or now - self._recorded_at >= _RECORD_EVERY:
            self.watcher.record()
            self._recorded_at = now
        self._mark_changes()

    def recording(self) -> Scenario:
        """The scenario that replays this run up to now, and measures as the readout does."""
        now, dt = self.ensemble.time, self.ensemble.dt
        scenario = self.ensemble.recording()
        if now < 4 * dt:
            return scenario
        return replace(scenario, t_burn=min(self.watcher.reading.start, now - 4 * dt), t_end=now)

    def _advance_to(self, target: float) -> None:
        self.ended = False
        if not self._stops or target < self._stops[0]:
            self.watcher.advance_to(target)
            return
        self.watcher.advance_to(self._stops.pop(0))
        if self._stops:
            self.watcher.measure_from_here()
        self.ended = not self._stops

    def _mark_changes(self) -> None:
        before, self._marked = self._marked, self.ensemble.parameters
        if before is self._marked:
            return
        for name, value in self._marked.items():
            if value != before[name]:
                at, now = self.ensemble.changed_at, time.perf_counter()
                if name == self._marked_name and now - self._marked_at < _SAME_GESTURE:
                    at = self.marks.pop()[1]
                self.marks.append((f"{name} = {as_text(value)}", at))
                self._marked_name, self._marked_at = name, now
