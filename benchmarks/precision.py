"""The time to get the current at d2 = 1, D = 0.001 with a bias under 0.015, by three methods.

Euler and Heun run in Dr.Jit, which `benchmarks.kernel` shows to be the fastest of the peers.
"""

import math
import statistics
import time
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from app import palette
from simulation import Ensemble, Scenario

from .drjit_peer import DrJit
from .report import show

TRUE_CURRENT = -0.3120  # tests/reference/depot.csv, from t = 500 to 1500
BIAS = 0.015
_PLOT = Path(__file__).parent.parent / "docs" / "work-precision.svg"
_SETUP = Scenario(parameters={"D": 0.001}, particles=65_536)
_STEPS = (0.25, 0.2, 0.16, 0.125, 0.1, 0.08, 0.0625, 0.05, 0.04, 0.03125, 0.025, 0.02, 0.016, 0.01)
_LADDERS = {"Ratchet Lab": _STEPS, "Heun": _STEPS, "Euler": (0.05, 0.025, 0.01, 0.005, 0.002)}


def _measure(method: str, h: float) -> tuple[float, float]:
    """The seconds taken, without those for compiling, and the bias."""

    def fresh() -> Any:
        if method == "Ratchet Lab":
            return Ensemble(_SETUP.with_settings(dt=h))
        return DrJit("heun" if method == "Heun" else "depot", _SETUP, h)

    fresh().advance(2)
    ensemble, steps = fresh(), 2 * round(250 / h)
    began = time.perf_counter()
    ensemble.advance(steps)
    start = ensemble.x
    ensemble.advance(2 * steps)
    current = (ensemble.x - start).mean() / (2 * steps * h)
    return time.perf_counter() - began, abs(current - TRUE_CURRENT)


def main() -> None:
    """Go down each ladder until it is slower than its own best good run, or than Heun's."""
    figure = Figure(figsize=(6.5, 4), layout="constrained")
    axes = figure.add_subplot(
        xscale="log", yscale="log", xlabel="seconds", ylabel="bias of the current"
    )
    times: dict[str, float] = {}
    for (method, ladder), colour, marker in zip(
        _LADDERS.items(), palette.SERIES, "osD", strict=False
    ):
        points = []
        for h in ladder:
            seconds, bias = _measure(method, h)
            if bias < BIAS:
                again = (_measure(method, h)[0] for _ in range(4 if seconds < 2 else 0))
                seconds = statistics.median([seconds, *again])
                times[method] = min(seconds, times.get(method, math.inf))
            points.append((seconds, bias))
            show(f"{method} at dt = {h}: bias {bias:.4f}, seconds", seconds)
            if seconds > 1.1 * times.get(method, times.get("Heun", math.inf)):
                break
        label = method if method == "Ratchet Lab" else f"{method} in Dr.Jit"
        axes.plot(*zip(*points, strict=True), marker=marker, color=colour, label=label)
    axes.axhline(BIAS, color=palette.GREY, linestyle=":", label=f"bias {BIAS}")
    axes.legend()
    figure.savefig(_PLOT, metadata={"Date": None})
    ours = times.pop("Ratchet Lab")
    show("times faster than the better peer", min(times.values()) / ours, at_least=10)


if __name__ == "__main__":
    main()
