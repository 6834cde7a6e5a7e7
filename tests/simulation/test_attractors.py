import numpy as np
import pytest

from simulation import InputError, attractors, preset
from tests import twin

BOTH_WAYS = preset("noise-reverses")


def twin_fates(setup, x, v, e):
    middle = twin.advance(setup.parameters, x, v, e, 200)
    periods = (twin.advance(setup.parameters, *middle, 100)[0] - middle[0]) / 12
    return np.sign(periods) * (abs(periods) > 1)


@pytest.fixture(scope="module")
def sheet():
    found = attractors.separatrix(BOTH_WAYS, [1, 2.5, 3.5, 5, 8, 11], [0, 0.2, 0.5])
    x, e = np.meshgrid(found.x, found.e)
    return x.ravel(), found.v.ravel(), e.ravel()


@pytest.mark.parametrize("side", [-1, 1])
def test_starts_on_either_side_of_the_separatrix_part_ways(sheet, side):
    x, v, e = sheet
    assert (twin_fates(BOTH_WAYS, x, v + side * 1e-4, e) == side).all()


def test_there_is_no_separatrix_with_one_way_only():
    assert np.isnan(attractors.separatrix(preset("one-way"), [2, 8], [0]).v).all()


@pytest.mark.parametrize(("d2", "expected"), [(0.5, {0}), (1, {-1, 0}), (4, {-1}), (14, {-1, 1})])
def test_basins_match_the_twin(d2, expected):
    setup = BOTH_WAYS.with_settings(d2=d2)
    x, v = np.meshgrid(np.arange(0.5, 12, 2), np.linspace(-3.1, 3, 6))
    ends = attractors.fates(setup, x, v, 0.3)
    assert set(ends.ravel()) == set(attractors.cycles(setup)) == expected
    assert (ends.ravel() == twin_fates(setup, x, v, 0.3)).mean() > 0.9  # bands can be very fine


def test_a_trajectory_ignores_noise_and_follows_the_twin():
    path = attractors.trajectories(
        BOTH_WAYS.with_settings(D=1), 2, -1, 0.5, duration=10, samples=11
    )
    end = twin.advance(BOTH_WAYS.parameters, 2, -1, 0.5, 10)
    assert [values[-1, 0] for values in path[1:]] == pytest.approx(np.ravel(end), abs=0.02)


def test_a_model_without_velocity_is_refused():
    with pytest.raises(InputError, match="flashing model has no phase space"):
        attractors.fates(preset("flashing"), 0, 0, 0)
