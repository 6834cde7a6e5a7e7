"""The presets for the classic results show what they describe."""

import pytest

from simulation import preset, run


def measured(name, particles=512, **settings):
    return run(preset(name).with_settings(particles=particles, **settings))


def test_chaos_parts_the_particles_without_noise():
    result = measured("chaotic-transport", x_spread=1e-4)
    assert result.ensemble.x.std() > 3 * result.scenario.parameters["L"]


@pytest.mark.parametrize(("force", "sign"), [(0.1, -1), (0.3, 1)])
def test_a_small_force_drives_a_current_against_itself(force, sign):
    result = measured("negative-mobility", force=force)
    assert sign * result.current > 5 * result.current_error


def test_slow_rocking_runs_right():
    result = measured("frequency-reversal", t_end=314.159)
    assert result.current == pytest.approx(0.0104, abs=4 * result.current_error)


def test_the_critical_tilt_spreads_them_far_faster_than_flat_ground():
    result = measured("giant-diffusion")
    assert result.diffusion == pytest.approx(0.182, abs=4 * result.diffusion_error)
