"""The plane in plain float64, sharing no code with the engine.

RK4 between Gaussian half-kicks. A step that would cross a shape is cut short by bisection, and the
velocity is reflected there. `python -m tests.plane_twin SETTING...` prints a reference row.
"""

import math
import sys

import numba
import numpy as np

NAMES = ("q0", "c", "gamma0", "d2", "D", "m", "mu", "eta", "force", "spring", "bounce", "L", "a")
DEFAULTS = dict(zip(NAMES, (1, 0.1, 0.2, 1, 0.1, 1, 1, 1, 0, 0, 1, 12, 2), strict=True))


@numba.njit
def rates(r, v, e, p, food):
    q0, c, gamma0, d2, _, m, mu, eta, force, spring, _, length, a, height = p
    fed = len(food) == 0
    for i in range(len(food)):
        fed |= (r.real - food[i, 0]) ** 2 + (r.imag - food[i, 1]) ** 2 < food[i, 2] ** 2
    peak = length / (1 + a)
    slope = height / peak if r.real % length < peak else -height / (length - peak)
    pull = (eta * d2 * e - gamma0) * v - spring * r + force - slope
    return pull * (1 / m), (q0 * fed - c * e - d2 * (v.real**2 + v.imag**2) * e) / mu


@numba.njit
def rk4(r, v, e, h, p, food):
    a1, b1 = rates(r, v, e, p, food)
    a2, b2 = rates(r + h / 2 * v, v + h / 2 * a1, e + h / 2 * b1, p, food)
    a3, b3 = rates(r + h / 2 * (v + h / 2 * a1), v + h / 2 * a2, e + h / 2 * b2, p, food)
    a4, b4 = rates(r + h * (v + h / 2 * a2), v + h * a3, e + h * b3, p, food)
    return (
        r + h * v + h * h / 6 * (a1 + a2 + a3),
        v + h / 6 * (a1 + 2 * a2 + 2 * a3 + a4),
        e + h / 6 * (b1 + 2 * b2 + 2 * b3 + b4),
    )


@numba.njit
def left_of(a, b, r):
    return ((b - a).conjugate() * (r - a)).imag > 0


@numba.njit
def blocked(r, to, discs, walls):
    """The normal of a shape that lies between two close points, or 0."""
    for i in range(len(discs)):
        away = to - complex(discs[i, 0], discs[i, 1])
        if away.real**2 + away.imag**2 < discs[i, 2] ** 2:
            return away * (1 / abs(away))
    for i in range(len(walls)):
        a, b = complex(walls[i, 0], walls[i, 1]), complex(walls[i, 2], walls[i, 3])
        if left_of(a, b, r) != left_of(a, b, to) and left_of(r, to, a) != left_of(r, to, b):
            return (b - a) * (1j / abs(b - a))
    return 0j


@numba.njit
def flow(r, v, e, left, p, food, discs, walls):
    for _ in range(20):  # ends the endless bouncing of a particle that is pressed to a wall
        after = rk4(r, v, e, left, p, food)
        normal = blocked(r, after[0], discs, walls)
        if normal == 0:
            return after
        short, long = 0.0, left
        for _ in range(24):
            middle = (short + long) / 2
            met = blocked(r, rk4(r, v, e, middle, p, food)[0], discs, walls)
            short, long, normal = (middle, long, normal) if met == 0 else (short, middle, met)
        r, v, e = rk4(r, v, e, short, p, food)
        v -= (1 + p[10]) * (v * normal.conjugate()).real * normal
        left -= short
    return r, v, e


@numba.njit
def evolve(r, v, e, steps, h, p, box, food, discs, walls, random, sums):
    kick = math.sqrt(p[4] * h) / p[5]
    for i in range(len(r)):
        for _ in range(steps):
            home = box * complex(round(r[i].real / p[11]), round(r[i].imag / p[11]))
            v[i] += kick * complex(random.standard_normal(), random.standard_normal())
            at, v[i], e[i] = flow(r[i] - home, v[i], e[i], h, p, food, discs, walls)
            v[i] += kick * complex(random.standard_normal(), random.standard_normal())
            r[i] = home + at
            sums[0, i] += abs(v[i]) / steps
            sums[1, i] += abs(at) / steps
            sums[2, i] += e[i] / steps


def shapes(text, width, box):
    """Shapes as rows, with the copies that come near a periodic box."""
    rows = np.array([shape.split(":") for shape in text.split(";") if shape], float)
    rows = rows.reshape(-1, width)
    if not box:
        return rows
    shifts = [[i, j, 0] if width == 3 else [i, j, i, j] for i in (-1, 0, 1) for j in (-1, 0, 1)]
    rows = np.vstack([rows + box * np.array(shift) for shift in shifts])
    ends = (
        [rows[:, :2] - rows[:, 2:], rows[:, :2] + rows[:, 2:]] if width == 3 else np.hsplit(rows, 2)
    )
    near = (np.minimum(*ends) < 0.55 * box) & (np.maximum(*ends) > -0.55 * box)
    return rows[near.all(axis=1)]


def advance(settings, r, v, e, duration, h=0.01, seed=0):
    """r, v and e after `duration`, and each particle's mean speed, distance and e on the way."""
    given = DEFAULTS | dict(settings)
    height = given.get("U0", 7) if given.get("track") == "sawtooth" else 0
    p = (*(float(given[name]) for name in NAMES), float(height))
    box = float(given["L"]) if given.get("box") == "periodic" else 0.0
    kinds = (("food", 3), ("obstacles", 3), ("walls", 4))
    scene = [shapes(given.get(kind, ""), width, box) for kind, width in kinds]
    state = [np.array(r, complex), np.array(v, complex), np.array(e, float)]
    sums = np.zeros((3, len(r)))
    evolve(*state, round(duration / h), h, p, box, *scene, np.random.default_rng(seed), sums)
    return *state, sums


def reference_row(words, count=1000, t_burn=100, t_end=400):
    """A row for `reference/plane-between.csv`. The particles start near (5.9, 5.9)."""
    settings = dict(word.split("=") for word in words)
    turn = np.exp(2j * np.pi * np.arange(count) / count)
    start = advance(settings, 5.9 + 5.9j + 0.05 * turn, turn, np.zeros(count), t_burn, seed=1)
    r, _, _, sums = advance(settings, *start[:3], t_end - t_burn, seed=2)
    samples = ((r - start[0]).real / (t_end - t_burn), *sums)
    cells = [f"{each.mean():.4f},{each.std(ddof=1) / count**0.5:.4f}" for each in samples]
    return ",".join(["plane", " ".join(words), str(t_burn), str(t_end), *cells])


if __name__ == "__main__":
    print(reference_row(sys.argv[1:]))
