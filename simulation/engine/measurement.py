"""Run a scenario to its end and measure the current."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..language.errors import InputError
from .ensemble import Ensemble
from .scenario import Scenario

Progress = Callable[[float], None]  # gets the share done, 0 to 1; may raise to cancel


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    """What a run measured."""

    scenario: Scenario
    current: float  # the mean of (x(t_end) - x(t_burn)) / (t_end - t_burn)
    current_error: float  # its standard error; 0 if chance played no part
    drift: float  # the current in the second half of that time, minus the first
    drifting: bool  # whether `drift` is more than chance and rounding explain
    mean_x: float  # this and the next two are means over the particles at t_end
    mean_v: float  # the current, in a model without velocity
    mean_e: float | None
    dt: float  # at t_end
    t_burn: float  # as reached, within half a step of what was asked
    t_end: float
    series: dict[str, NDArray[np.float64]]  # t, mean_x, and mean_v and mean_e where they exist
    ensemble: Ensemble  # at t_end

    def summary(self) -> dict[str, Any]:
        """The measured numbers by name."""
        names = "current current_error drift drifting mean_x mean_v mean_e dt t_burn t_end"
        return {name: value for name in names.split() if (value := getattr(self, name)) is not None}


class StepCheck(NamedTuple):
    """A run beside the same run at half the step."""

    full: Result
    half: Result
    agrees: bool


def _standard_error(values: NDArray[np.float64]) -> float:
    return float(values.std(ddof=1)) / math.sqrt(len(values)) if len(values) > 1 else 0.0


def _means(ensemble: Ensemble) -> dict[str, float]:
    columns = {**ensemble.columns(), "x": ensemble.x}
    present = (name for name in "xve" if name in columns)
    means = {f"mean_{name}": float(columns[name].mean(dtype=np.float64)) for name in present}
    return {"t": ensemble.time, **means}


def run(
    scenario: Scenario,
    *,
    threads: int | None = None,
    samples: int = 0,
    progress: Progress | None = None,
) -> Result:
    """Run to `t_end`. With `samples`, also record the means at that many even times."""
    ensemble = Ensemble(scenario, threads)
    t_end = scenario.t_end
    t_burn = scenario.measured_from
    marks = [t_burn, (t_burn + t_end) / 2, t_end]
    stops = [(t, True) for t in marks] + [(t, False) for t in np.linspace(0, t_end, samples)]
    report = None if progress is None else lambda time: progress(min(time / t_end, 1.0))

    times, places, rows = [], [], []
    for stop, is_mark in sorted(stops):
        ensemble.advance_to(stop, report)
        if is_mark:
            times.append(ensemble.time)
            places.append(ensemble.x)
        else:
            rows.append(_means(ensemble))
    if not times[0] < times[1] < times[2]:
        raise InputError(
            f"t_burn = {t_burn:g} to t_end = {t_end:g} is too short to measure. "
            f"Allowed: at least two steps of {ensemble.dt:g}."
        )

    def velocities(first: int, last: int) -> NDArray[np.float64]:
        return (places[last] - places[first]) / (times[last] - times[first])

    whole, change = velocities(0, 2), velocities(1, 2) - velocities(0, 1)
    current, drift = float(whole.mean()), float(change.mean())
    final = _means(ensemble)
    # Without noise the particles swing in step, by up to a period.
    swing = 0.0 if ensemble.noisy else ensemble.parameters["L"] / (times[2] - times[0])
    return Result(
        scenario=scenario,
        current=current,
        current_error=_standard_error(whole) if ensemble.noisy else 0.0,
        drift=drift,
        drifting=abs(drift) > 3 * _standard_error(change) + swing + 0.01 * abs(current) + 0.002,
        mean_x=final["mean_x"],
        mean_v=final.get("mean_v", current),
        mean_e=final.get("mean_e"),
        dt=ensemble.dt,
        t_burn=round(times[0], 9),
        t_end=round(times[2], 9),
        series={name: np.array([row[name] for row in rows]) for name in final},
        ensemble=ensemble,
    )


def check_step(
    scenario: Scenario,
    *,
    threads: int | None = None,
    samples: int = 0,
    progress: Progress | None = None,
) -> StepCheck:
    """Run twice, the second time at half the shortest step of the first.

    The two agree if their currents differ by less than four standard errors, plus 0.002 and 1%.
    """
    report = progress or (lambda _: None)
    full = run(scenario, threads=threads, samples=samples, progress=lambda done: report(done / 3))
    halved = scenario.with_settings(dt=_shortest_step(scenario) / 2)
    half = run(halved, threads=threads, progress=lambda done: report((1 + 2 * done) / 3))
    chance = 4 * math.hypot(full.current_error, half.current_error)
    allowed = chance + 0.002 + 0.01 * abs(half.current)
    return StepCheck(full, half, abs(full.current - half.current) <= allowed)


def _shortest_step(scenario: Scenario) -> float:
    probe = Ensemble(scenario.with_settings(particles=1))
    steps = [probe.dt]
    for change in scenario.changes:
        if change.time < scenario.t_end:
            probe.change(**change.parameters)
            steps.append(probe.dt)
    return min(steps)
