import pickle
import subprocess
import sys

import numpy as np
import pytest

from simulation import Change, Ensemble, Scenario, run
from tests.support import ENVIRONMENT, scenario

FORKING = """
import multiprocessing
from functools import partial
from simulation import Scenario, run
setups = [Scenario(particles=2048, t_end=20, seed=seed) for seed in (1, 2)]
here = [run(setup, threads=2) for setup in setups]
with multiprocessing.get_context("fork").Pool(2) as pool:
    there = pool.map_async(partial(run, threads=2), setups).get(90)
assert [result.current for result in there] == [result.current for result in here]
"""


def test_a_pool_forked_after_a_run_gives_the_same_results():
    subprocess.run([sys.executable, "-c", FORKING], env=ENVIRONMENT, check=True)


def test_a_pickled_ensemble_goes_on_as_its_twin_does():
    original = Ensemble(Scenario(particles=600, changes=(Change(4, {"D": 0.3}),)))
    original.advance_to(1)
    original.change(L=5, gamma0=3)
    original.advance_to(2)
    twin = pickle.loads(pickle.dumps(original))
    for ensemble in (original, twin):
        ensemble.advance_to(6)
    assert np.array_equal(twin.x, original.x)
    assert twin.recording() == original.recording()


def test_a_pickled_result_keeps_its_numbers():
    result = run(scenario(particles=100, t_end=5), samples=3)
    twin = pickle.loads(pickle.dumps(result))
    assert twin.summary() == result.summary()
    assert twin.series["t"] == pytest.approx([0, 2.5, 5])
