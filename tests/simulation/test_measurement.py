import pytest

from simulation import Change, Scenario, run

GLIDING = {"U0": 0, "D": 0, "amplitude": 0, "force": 1}


@pytest.mark.parametrize("time", [0, 20, 50, 70, 100])
def test_distance_covered_does_not_depend_on_the_tooth_length(time):
    changes = (Change(time, {"L": 24}),)
    result = run(
        Scenario(model="rocking", parameters=GLIDING, particles=10, t_end=100, changes=changes)
    )
    assert (result.current, result.mean_x) == pytest.approx((1, 106), rel=1e-3)
