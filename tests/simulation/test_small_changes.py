"""Rounding swallows no small step, and cheap kicks hide no rare event."""

import math

import numpy as np
import pytest

from simulation import Ensemble, run
from simulation.tracks import track_of
from tests.support import scenario

BARE = {"U0": 0, "D": 0, "d2": 0, "q0": 0, "particles": 8}
STEADY = {"gamma0": 1, "force": 0.1, "v_start": 0.1, "t_end": 2}


@pytest.mark.parametrize(
    ("settings", "name", "expected"),
    [
        (STEADY | {"dt": 1e-5}, "current", 0.1),
        (STEADY | {"dt": 1e-6}, "current", 0.1),
        ({"gamma0": 50, "m": 0.1, "L": 100, "force": 0.1, "t_end": 100}, "current", 0.002),
        ({"force": 1e-6, "t_end": 200}, "current", 5e-6),
        ({"q0": 1, "e_start": 9, "t_end": 10, "dt": 1e-5}, "mean_e", 10 - math.exp(-1)),
        ({"q0": 0.01, "c": 0, "e_start": 1e4, "t_end": 1e5}, "mean_e", 1.1e4),
        ({"q0": 1, "d2": 1, "v_start": 2, "t_end": 60, "dt": 2e-5}, "current", math.sqrt(4.9)),
        ({"q0": 1, "d2": 1, "v_start": 2, "t_end": 60, "L": 1e6}, "current", math.sqrt(4.9)),
    ],
)
def test_small_steps_of_the_depot(settings, name, expected):
    result = run(scenario(**BARE | settings))
    assert getattr(result, name) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("noise", [0, 1e-9])
def test_small_steps_without_inertia(noise):
    setup = scenario(model="rocking", U0=0, amplitude=0, D=noise, force=0.01, dt=1e-5, t_end=2)
    assert run(setup.with_settings(particles=8)).current == pytest.approx(0.01, rel=0.01)


def test_a_force_too_weak_even_for_double_precision_is_owned_up_to():
    weak, weaker = (run(scenario(**BARE, gamma0=1, force=f, t_end=100)) for f in (1e-10, 1e-16))
    assert weak.current == pytest.approx(1e-10, rel=0.01, abs=0)
    assert weaker.mean_v == pytest.approx(1e-16, rel=0.01, abs=0)
    assert ["double precision" in " ".join(one.notes) for one in (weak, weaker)] == [False, True]


def test_precision_follows_a_change_and_the_defaults_stay_single():
    ensemble = Ensemble(scenario(U0=0, particles=8))
    assert ensemble.columns()["phase"].dtype == np.float32
    ensemble.advance(100)
    ensemble.change(D=0, d2=0, gamma0=50, force=1e-4)
    ensemble.advance_to(10)
    before, began = ensemble.x, ensemble.time
    ensemble.advance_to(20)
    assert (ensemble.x - before) / (ensemble.time - began) == pytest.approx(2e-6, rel=1e-3)


def test_escape_over_ten_times_the_thermal_energy():
    setup = scenario(model="rocking", amplitude=0, D=0.7, x_spread=0, particles=20_000)
    levels = track_of(setup.parameters).potential(12 * np.arange(6000) / 6000) / 0.7
    each_way = 0.7 / (np.exp(levels).mean() * np.exp(-levels).mean()) / 12**2
    ensemble, wells = Ensemble(setup), []
    for time in (50, 2550):
        ensemble.advance_to(time)
        wells.append(np.floor(ensemble.x / 12 - 1 / 3))
    hops, expected = ((wells[1] - wells[0]) ** 2).sum(), 2 * each_way * 2500 * 20_000
    assert hops == pytest.approx(expected, abs=4 * expected**0.5 + 0.04 * expected)
