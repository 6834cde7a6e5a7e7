"""Timing side by side, and printing against the targets."""

import statistics
import sys
import time
from collections.abc import Callable, Mapping

from simulation import Ensemble, Scenario

Work = Callable[[], float]  # does something, and returns how many particle-steps that was


def stepping(scenario: Scenario, steps: int) -> Work:
    """So many steps at a time of an ensemble that has settled."""
    ensemble = Ensemble(scenario)
    ensemble.advance_to(30)

    def work() -> float:
        ensemble.advance(steps)
        return steps * scenario.particles

    return work


def rates(contenders: Mapping[str, Work], rounds: int = 9) -> dict[str, float]:
    """Median particle-steps a second. They take turns, so that a slow spell hits all alike."""
    found: dict[str, list[float]] = {name: [] for name in contenders}
    for _ in range(rounds + 1):
        for name, work in contenders.items():
            began = time.perf_counter()
            found[name].append(work() / (time.perf_counter() - began))
    return {
        name: statistics.median(values[1:]) for name, values in found.items()
    }  # the first compiles


def show(
    what: str, value: float, at_least: float | None = None, at_most: float | None = None
) -> None:
    """Print a figure, and whether it meets its target."""
    verdict = ""
    if at_least is not None:
        verdict = f"{'ok' if value >= at_least else 'MISSED'}: at least {at_least:g}"
    if at_most is not None:
        verdict = f"{'ok' if value <= at_most else 'MISSED'}: at most {at_most:g}"
    print(f"{what:66}{value:10.4g}  {verdict}", flush=True)


def run_parts(parts: Mapping[str, Callable[[], None]]) -> None:
    """Run the parts that the command line names, or all of them."""
    if not set(sys.argv[1:]) <= set(parts):
        sys.exit(f"Allowed parts: {', '.join(parts)}.")
    for name in sys.argv[1:] or parts:
        parts[name]()
