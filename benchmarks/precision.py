"""The time to get the current at d2 = 1, D = 0.001 with a bias under 0.015, by three methods.

Euler runs in the numba baseline, which `benchmarks.kernel` shows to be the fastest of the peers.
"""

import statistics
import time
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from app import palette
from simulation import Ensemble, Scenario

from .baselines import NumbaBaseline
from .report import show

TRUE_CURRENT = -0.3120  # tests/reference/depot.csv, from t = 500 to 1500
BIAS = 0.015
_PLOT = Path(__file__).parent.parent / "docs" / "work-precision.svg"
_LADDERS = {
    "Ratchet Lab": (0.25, 0.2, 0.16, 0.125, 0.1, 0.08, 0.0625, 0.05, 0.025),
    "Heun": (0.1, 0.05, 0.04, 0.03125, 0.025, 0.02, 0.016, 0.0125, 0.01, 0.008, 0.005),
    "Euler": (0.01, 0.004, 0.002, 0.001, 0.0008, 0.000625, 0.0005, 0.0004),
}


def _measure(method: str, h: float) -> tuple[float, float]:
    """The seconds taken, and the bias."""
    ensemble: Any
    if method == "Ratchet Lab":
        ensemble = Ensemble(Scenario(parameters={"D": 0.001}, dt=h))
        ensemble.copy().advance(1)
    else:
        ensemble = NumbaBaseline("heun" if method == "Heun" else "depot", 10_000, h, 0.001)
    began = time.perf_counter()
    ensemble.advance(round(500 / h))
    start = ensemble.x
    ensemble.advance(round(1000 / h))
    return time.perf_counter() - began, abs((ensemble.x - start).mean() / 1000 - TRUE_CURRENT)


def main() -> None:
    """Go down each ladder of steps. A method is timed at the first that is good enough."""
    figure = Figure(figsize=(6.5, 4), layout="constrained")
    axes = figure.add_subplot(
        xscale="log", yscale="log", xlabel="seconds", ylabel="bias of the current"
    )
    times = {}
    for (method, ladder), colour, marker in zip(
        _LADDERS.items(), palette.SERIES, "osD", strict=False
    ):
        points = []
        for h in ladder:
            seconds, bias = _measure(method, h)
            if seconds < 3:
                seconds = statistics.median([seconds, *(_measure(method, h)[0] for _ in range(4))])
            points.append((seconds, bias))
            show(f"{method} at dt = {h}: bias {bias:.4f}, seconds", seconds)
            if bias < BIAS and method not in times:
                times[method] = seconds
            if method in times and seconds > 10:
                break
        axes.plot(*zip(*points, strict=True), marker=marker, color=colour, label=method)
    axes.axhline(BIAS, color=palette.GREY, linestyle=":", label=f"bias {BIAS}")
    axes.legend()
    figure.savefig(_PLOT, metadata={"Date": None})
    show("times faster than Euler", times["Euler"] / times["Ratchet Lab"], at_least=300)
    show("times faster than Heun", times["Heun"] / times["Ratchet Lab"])


if __name__ == "__main__":
    main()
