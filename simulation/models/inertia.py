"""What the models with a velocity share: their noise and their limits on the step."""

import math

from ..kernel.compiling import inline
from ..kernel.lanes import Floats
from ..kernel.loop import Forcing
from ..kernel.motion import Constants
from ..language.parameters import Values
from ..tracks.sawtooth import flank_forces, short_flank

SUBSTEPS = 6  # of a stiff step


@inline
def push(p: Constants, forcing: Forcing) -> Floats:
    """The outside force plus the random force, which is held constant during the step."""
    return p.force + math.sqrt(2.0 * p.D / p.h) * forcing.noise


@inline
def growth_factor(exponent: Floats) -> Floats:
    """exp(exponent) for exponent >= 0, to third order. It rises monotonically and stays finite."""
    y = min(exponent, 400.0) * 0.25
    root = 1.0 + y * (1.0 + y * (0.5 + y * (1 / 6)))
    return (root * root) * (root * root)


def mechanical_step(p: Values, power: float) -> float:
    """A step that resolves friction and the flanks, for a motor that delivers `power`."""
    step = min(0.025, 0.4 * p["m"] / p["gamma0"])
    if p["U0"] > 0 or p.get("patch_width", 1) < 1:
        driven = math.sqrt((power + p["D"] / p["m"]) / p["gamma0"] + 2 * p["U0"] / p["m"])
        speed = driven + abs(p["force"]) / p["gamma0"]
        step = min(step, max(0.1 * short_flank(p) / (speed + 1e-9), 1e-3))
    if p["U0"] > 0:
        steepest = max(abs(force) for force in flank_forces(p))
        step = min(step, 0.02 * math.sqrt(p["m"] * short_flank(p) / steepest + 1e-12))
    return step


def friction_step(p: Values) -> float:
    """The largest step for which `glide` holds."""
    return p["m"] / p["gamma0"]
