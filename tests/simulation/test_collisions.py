"""No particle passes through a wall or ends inside an obstacle, whatever is done to the scene."""

import numpy as np
import pytest

from simulation import Ensemble
from simulation.tracks.shapes import write_shapes
from tests.support import scenario

COPIES = np.array([i + 1j * j for i in (-1, 0, 1) for j in (-1, 0, 1)])


def sides(corners):
    return list(zip(corners, np.roll(corners, -1), strict=True))


def as_walls(segments):
    return write_shapes((a.real, a.imag, b.real, b.imag) for a, b in segments)


def copies(ensemble):
    """Each particle's place, as seen from every copy of the box around it."""
    p, points = ensemble.parameters, ensemble.points()[:, None]
    if p["box"] == "open":
        return points
    return points - p["L"] * (np.round(points / p["L"]) + COPIES)


def caged(ensemble, corners):
    points = copies(ensemble)
    winding = sum(np.angle((b - points) / (a - points)) for a, b in sides(corners))
    return (abs(winding) > np.pi).any(axis=1)


def buried(ensemble, discs):
    points = copies(ensemble)
    return sum(int((abs(points - complex(x, y)) < r).sum()) for x, y, r in discs)


def random_cage(random, centre):
    """A polygon around a centre, often with a very sharp corner."""
    count = random.integers(3, 7)
    angles = 2 * np.pi * (np.arange(count) + random.uniform(0, 0.45, count)) / count
    outline = random.uniform(2, 4, count) * np.exp(1j * angles)
    squeezed = outline.real + 1j * random.choice([1, 0.5, 0.08]) * outline.imag
    return centre + squeezed * np.exp(2j * np.pi * random.random())


def random_discs(random, corners):
    """Discs that overlap each other, the edge and the cage, but leave the cage some room."""
    anywhere = random.uniform((-7, -7, 0.2), (7, 7, 2), (4, 3))
    roomy = abs((anywhere @ [1, 1j, 0])[:, None] - corners.mean() + 12 * COPIES).min(axis=1) > 2.5
    return [*anywhere[roomy], (corners[0].real, corners[0].imag, 1.0)]


@pytest.mark.parametrize("seed", range(16))
def test_cages_hold_and_obstacles_stay_empty(seed):
    random = np.random.default_rng(seed)
    periodic = seed % 4 > 0
    centre = random.uniform(4, 6) * np.exp(2j * np.pi * random.random()) * (1 if periodic else 300)
    corners = random_cage(random, centre)
    discs = random_discs(random, corners)
    setup = scenario(
        model="plane",
        box="periodic" if periodic else "open",
        walls=as_walls(sides(corners)),
        obstacles=write_shapes(discs),
        bounce=(1, 0, 0.5)[seed % 3],
        force=random.choice([0, 3]),  # which presses particles into corners
        d2=random.choice([0, 1, 30]),
        track=random.choice(["none", "sawtooth", "smooth"]),
        x_start=centre.real,
        y_start=centre.imag,
        x_spread=0.5,
        particles=512,
        seed=seed,
        dt=0.025,
    )
    ensemble = Ensemble(setup)
    inside = caged(ensemble, corners)
    assert 0 < inside.sum() < 512
    for speed in (1, 30, 1e3, 3e4):
        v = speed * np.exp(2j * np.pi * random.random(512))
        v[::2] = (corners[1] - ensemble.points()[::2]) * speed / 4  # straight at a corner
        ensemble.place(v=v.real, vy=v.imag)
        for steps in (1, 2, 200 if speed < 100 else 2):
            assert buried(ensemble, discs) == 0
            ensemble.advance(steps)
            assert (caged(ensemble, corners) == inside).all()
        discs = random_discs(random, corners)
        ensemble.change(obstacles=write_shapes(discs))
        assert (caged(ensemble, corners) == inside).all()
    assert buried(ensemble, discs) == 0


def test_a_particle_that_is_pressed_into_a_lossy_wedge_comes_to_rest():
    corners = np.array([-4 - 0.1j, 4, -4 + 0.1j])
    pressed = {
        "walls": as_walls(sides(corners)),
        "force": 1,
        "d2": 0,
        "D": 0.001,
        "x_spread": 0.005,
    }
    ensemble = Ensemble(scenario(model="plane", bounce=0, particles=8, **pressed))
    ensemble.advance_to(20)
    assert ensemble.x == pytest.approx(4, abs=0.01)
    assert ensemble.columns()["speed"].max() < 0.05


def test_the_check_sees_a_gap():
    corners = np.array([-3 - 3j, 3 - 3j, 3j])
    leaky = [*sides(corners)[:2], (corners[2], 0.98 * corners[0] + 0.02 * corners[2])]
    ensemble = Ensemble(scenario(model="plane", walls=as_walls(leaky), particles=512, x_spread=0.1))
    assert caged(ensemble, corners).all()
    ensemble.advance_to(100)
    assert not caged(ensemble, corners).all()


def test_a_new_box_leaves_particles_in_their_cage_and_their_distance_covered_alone():
    corners = np.array([-3 - 3j, 3 - 3j, 3j])
    walls = as_walls(sides(corners))
    ensemble = Ensemble(scenario(model="plane", box="periodic", walls=walls, particles=512))
    inside = caged(ensemble, corners)
    for change in ({"L": 20}, {"L": 100}, {"box": "open"}, {"L": 1}):
        ensemble.advance_to(ensemble.time + 20)
        x, y = ensemble.x, ensemble.y
        ensemble.change(**change)
        assert np.hypot(ensemble.x - x, ensemble.y - y).max() < 1e-3
        assert (caged(ensemble, corners) == inside).all()
    ensemble.change(box="periodic", L=7, obstacles="3.5:3.5:2")
    assert caged(ensemble, corners)[inside].all()
    assert buried(ensemble, [(3.5, 3.5, 2)]) == 0


def test_particles_start_evenly_outside_obstacles_and_leave_one_that_fills_their_cage():
    ensemble = Ensemble(scenario(model="plane", box="periodic", obstacles="0:0:5", particles=1000))
    share = np.pi * (5.5**2 - 5**2) / (12**2 - np.pi * 5**2)
    assert np.mean(abs(ensemble.points()) < 5.5) == pytest.approx(share, abs=0.02)
    ensemble.change(obstacles="", walls=as_walls(sides(np.array([-3 - 3j, 3 - 3j, 3j]))))
    ensemble.place(x=0, y=0)
    ensemble.change(obstacles="0:0:8.3")
    assert buried(ensemble, [(0, 0, 8.3)]) == 0
