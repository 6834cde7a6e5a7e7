"""Compiles each model's kernels into the cache on disk, before the tests begin."""

from simulation import Ensemble, Scenario
from simulation.models import MODELS

if __name__ == "__main__":
    for name in MODELS:
        for dt in (None, 1e-6):  # so fine a step takes double precision
            Ensemble(Scenario(model=name, particles=1, dt=dt)).advance(1)
