"""Particle-steps a second: beside the peers, for every model and size, on older processors."""

import os
import subprocess
import sys
import tempfile
import tracemalloc
from typing import Any

from simulation import Ensemble, Scenario, preset
from simulation.engine.live import Watcher

from .baselines import NumbaBaseline
from .report import Work, rates, show

PARTICLES = 10_000
SETUPS = {
    "depot": Scenario(),
    "overdamped": preset("overdamped").with_settings(D=0.1),
    **{
        name: preset(name)
        for name in (
            "adiabatic",
            "efficiency",
            "flashing",
            "flashing-random",
            "rocking",
            "correlation",
            "correlation-jumps",
            "diffusion",
        )
    },
}
_OLDER = {"haswell": "+avx2,+avx,+fma,+bmi,+bmi2,+sse4.2", "generic": ""}


def _work(ensemble: Any, steps: int, particles: int = PARTICLES) -> Work:
    def work() -> float:
        ensemble.advance(steps)
        return steps * particles

    return work


def _ours(setup: Scenario) -> Work:
    """At the default step, and past the start, so that particles meet kinks as often as they do."""
    ensemble = Ensemble(setup)
    ensemble.advance_to(30)
    return _work(ensemble, 400_000_000 // setup.particles, setup.particles)


def _baseline(name: str) -> Work:
    return _work(NumbaBaseline(name, PARTICLES, 0.01, SETUPS[name].parameters["D"]), 8000)


def beside_the_peers() -> None:
    """The depot model against four other ways to write it."""
    from .peers import DiffraxEuler, JaxEuler, NumpyEuler

    kinds = {"NumPy": NumpyEuler, "JAX lax.scan": JaxEuler, "diffrax": DiffraxEuler}
    peers = {name: _work(kind(PARTICLES, 0.01, 0.1), 2000) for name, kind in kinds.items()}
    found = rates(
        {"Ratchet Lab": _ours(Scenario()), "numba baseline": _baseline("depot"), **peers}, 15
    )
    for name, rate in found.items():
        show(f"depot, million particle-steps/s: {name}", rate / 1e6)
    show("  times the fastest peer", found.pop("Ratchet Lab") / max(found.values()), at_least=4)


def every_model() -> None:
    """Each model against its own baseline."""
    for name, setup in SETUPS.items():
        ours, theirs = rates({"ours": _ours(setup), "theirs": _baseline(name)}).values()
        show(
            f"{name}: {ours / 1e6:.0f} over {theirs / 1e6:.0f} million/s", ours / theirs, at_least=3
        )


def every_size() -> None:
    """Time and memory for a particle, from ten thousand to a million."""
    found = rates({f"{n:,}": _ours(Scenario(particles=n)) for n in (10_000, 100_000, 1_000_000)})
    for size, rate in found.items():
        show(f"{size} particles, million particle-steps/s", rate / 1e6)
    show("  slowest over fastest time", max(found.values()) / min(found.values()), at_most=1.3)
    Watcher(Ensemble(Scenario(particles=1))).advance_to(1)
    tracemalloc.start()
    ensemble = Ensemble(Scenario(particles=1_000_000))
    show("bytes of state a particle", tracemalloc.get_traced_memory()[0] / 1e6, at_most=64)
    watcher = Watcher(ensemble)
    for time in (20, 21, 22):
        watcher.advance_to(time)
    show("  with the live measurement", tracemalloc.get_traced_memory()[0] / 1e6, at_most=64)
    tracemalloc.stop()


def this_processor() -> None:
    """The depot model and its baseline, both compiled for the processor that numba is told of."""
    ours, theirs = rates({"ours": _ours(Scenario()), "theirs": _baseline("depot")}, 5).values()
    show(
        f"{os.environ['NUMBA_CPU_NAME']}: {ours / 1e6:.0f} over {theirs / 1e6:.0f} million/s",
        ours / theirs,
    )


def older_processors() -> None:
    """Without AVX-512. Needs an x86 processor with AVX2."""
    for name, features in _OLDER.items():
        with tempfile.TemporaryDirectory() as cache:
            target = {
                "NUMBA_CPU_NAME": name,
                "NUMBA_CPU_FEATURES": features,
                "NUMBA_CACHE_DIR": cache,
            }
            code = "from benchmarks.kernel import this_processor; this_processor()"
            subprocess.run([sys.executable, "-c", code], env=os.environ | target, check=True)


if __name__ == "__main__":
    beside_the_peers()
    every_model()
    every_size()
    older_processors()
