import numpy as np
import pytest

from simulation import Ensemble, preset
from simulation.engine.live import SAMPLE, Watcher
from tests.support import scenario


def watch(watcher, until, frame=0.25):
    for time in np.arange(watcher.ensemble.time + frame, until, frame):
        watcher.advance_to(time)
    return watcher.reading


def test_the_reading_settles_and_then_follows_a_change():
    watcher = Watcher(Ensemble(preset("noise-reverses")))
    assert watch(watcher, 80)[:2] == pytest.approx((0.615, 0), abs=0.015)
    watcher.change(D=0.01)
    reading = watch(watcher, 500)
    assert reading.start > 200
    assert reading.current == pytest.approx(-2.0754, abs=4 * reading.error + 0.01)


def test_the_error_matches_the_scatter_between_seeds():
    readings = [
        watch(Watcher(Ensemble(scenario(particles=500, seed=s))), 200, 5) for s in range(60)
    ]
    currents, errors = np.array(readings).T[:2]
    assert currents.std(ddof=1) == pytest.approx(errors.mean(), rel=4 / 120**0.5)


def test_a_periodic_drive_is_read_over_whole_periods():
    reading = watch(Watcher(Ensemble(preset("rocking").with_settings(particles=2000))), 777, 3.7)
    assert (reading.end - reading.start) / 100 == pytest.approx(
        round((reading.end - reading.start) / 100)
    )
    assert reading.current == pytest.approx(-0.15067, abs=4 * reading.error + 0.004)


def test_snapshots_are_bounded_and_never_rewritten():
    watcher = Watcher(Ensemble(scenario(particles=3 * SAMPLE + 1)))
    first = watcher.snapshot()
    kept = {name: values.copy() for name, values in first.columns.items()}
    watcher.advance_to(1)
    assert all(np.array_equal(first.columns[name], kept[name]) for name in kept)
    assert len(watcher.snapshot().displacement) <= SAMPLE
