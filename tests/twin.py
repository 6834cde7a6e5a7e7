"""The depot model in plain float64, sharing no code with the engine.

RK4 between Gaussian half-kicks, with substeps where it is stiff and the kinks found by bisection.
"""

import math

import numba
import numpy as np

NAMES = ("q0", "c", "gamma0", "d2", "D", "a", "L", "U0", "m", "mu", "eta", "force")


@numba.njit
def rates(v, e, pull, p):
    q0, c, gamma0, d2, _, _, _, _, m, mu, eta, _ = p
    return ((eta * d2 * e - gamma0) * v + pull) / m, (q0 - c * e - d2 * v * v * e) / mu


@numba.njit
def rk4(x, v, e, pull, h, p):
    a1, b1 = rates(v, e, pull, p)
    a2, b2 = rates(v + h / 2 * a1, e + h / 2 * b1, pull, p)
    a3, b3 = rates(v + h / 2 * a2, e + h / 2 * b2, pull, p)
    a4, b4 = rates(v + h * a3, e + h * b3, pull, p)
    return (
        x + h * v + h * h / 6 * (a1 + a2 + a3),
        v + h / 6 * (a1 + 2 * a2 + 2 * a3 + a4),
        e + h / 6 * (b1 + 2 * b2 + 2 * b3 + b4),
    )


@numba.njit
def pull_at(x, p):
    a, length, height, force = p[5], p[6], p[7], p[11]
    peak = length / (1 + a)
    rising = x - length * math.floor(x / length) < peak
    return force + (-height / peak if rising else height / (length - peak))


@numba.njit
def flow(x, v, e, left, p):
    _, c, gamma0, d2, _, _, _, _, m, mu, eta, _ = p
    for_at_least = left / 50  # ends the endless bouncing at the bottom of a well
    while left > 1e-12:
        h = min(left, 0.8 / ((c + d2 * v * v) / mu + (eta * d2 * e + gamma0) / m))
        pull = pull_at(x, p)
        after = rk4(x, v, e, pull, h, p)
        if pull_at(after[0], p) != pull:
            short, full = 0.0, h
            for _ in range(20):
                middle = (short + h) / 2
                if pull_at(rk4(x, v, e, pull, middle, p)[0], p) == pull:
                    short = middle
                else:
                    h = middle
            if abs(v) < 0.01:
                h = max(h, min(for_at_least, full))
            after = rk4(x, v, e, pull, h, p)
        x, v, e = after
        left -= h
    return x, v, e


@numba.njit
def evolve(x, v, e, duration, h, p, random):
    kick = math.sqrt(p[4] * h) / p[8]
    for i in range(len(x)):
        for _ in range(round(duration / h)):
            x[i], v[i], e[i] = flow(x[i], v[i] + kick * random.standard_normal(), e[i], h, p)
            v[i] += kick * random.standard_normal()


def advance(parameters, x, v, e, duration, h=0.01, seed=0):
    """x, v and e after `duration`."""
    state = [np.array(values, float).ravel() for values in np.broadcast_arrays(x, v, e)]
    p = tuple(float(parameters[name]) for name in NAMES)
    evolve(*state, float(duration), h, p, np.random.default_rng(seed))
    return state


def velocities(scenario, h=0.01):
    """Each particle's mean velocity from t_burn to t_end."""
    p, count = scenario.parameters, scenario.particles
    start = advance(p, p["L"] * (np.arange(count) + 0.5) / count, 0, 0, scenario.t_burn, h, seed=1)
    span = scenario.t_end - scenario.t_burn
    return (advance(p, *start, span, h, seed=2)[0] - start[0]) / span
