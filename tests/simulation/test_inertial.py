"""The inertial ratchet, and its two masses."""

import math

import numpy as np
import pytest

from simulation import Ensemble, InputError, Scenario, run
from simulation.engine.flat import apply_flat, flatten
from tests.support import scenario

MATEOS = {
    "model": "inertial",
    "formula": "-(sin(2*pi*(x+0.190359))+0.25*sin(4*pi*(x+0.190359)))/(4*pi^2*1.611855)",
    "L": 1,
    "gamma0": 0.1,
    "amplitude": 0.081,
    "period": 9.377889,
    "D": 1e-6,
}


def test_two_masses_part_as_each_does_alone():
    times = {"t_burn": 1875.5778, "t_end": 3751.1556}
    result = run(scenario(**MATEOS, m=0.9, m2=1.1, particles=1024, **times))
    for name, expected in (("current", -0.038001), ("current2", 0.03834)):
        value, error = result.measured[name]
        assert value == pytest.approx(expected, abs=4 * math.hypot(error, 0.00027) + 0.0013)


@pytest.mark.parametrize("track", ["sawtooth", "smooth"])
def test_each_species_moves_as_it_would_alone(track):
    def ends(**masses):
        ensemble = Ensemble(scenario(model="inertial", track=track, D=0, dt=0.01, **masses))
        ensemble.advance(1000)
        return ensemble.x

    both = ends(m=0.5, m2=3, particles=100)
    assert both[::2] == pytest.approx(ends(m=0.5, particles=100)[::2], abs=1e-3)
    assert both[1::2] == pytest.approx(ends(m=3, particles=100)[1::2], abs=1e-3)


def test_free_particles_follow_the_exact_response():
    free = {"model": "inertial", "U0": 0, "D": 0, "m": 2, "gamma0": 1, "amplitude": 3}
    rocked = Ensemble(scenario(**free, period=4, particles=1))
    rocked.advance_to(41)
    exact = -3 * np.exp(0.5j * np.pi * rocked.time) / (1 + 1j * np.pi)
    assert rocked.v[0] == pytest.approx(exact.real, abs=1e-3)
    shaken = Ensemble(scenario(**free, drive="ou", tau=0.5, particles=8000))
    shaken.advance_to(15)
    assert shaken.v.var() == pytest.approx(9 / (1 + 2 / 0.5), rel=4 * math.sqrt(2 / 8000))


def test_the_second_mass_comes_and_goes():
    setup = apply_flat(Scenario(), {"model": "inertial", "m2": "2", "changes": "5:m2=none"})
    assert apply_flat(Scenario(), flatten(setup)) == setup
    assert run(setup.with_settings(t_end=10, particles=64)).current2 is None
    with pytest.raises(InputError, match="m2 = '0' is out of range"):
        setup.with_settings(m2=0)
