"""The paper's model: a particle that stores energy and turns it into motion."""

import math
from typing import Any

from ..kernel.compiling import inline
from ..kernel.lanes import Floats, Mask, any_lane, floor, sqrt, where
from ..kernel.loop import Forcing
from ..kernel.motion import Constants, Position, coast, either, force_at, glide, moved
from ..language import parameters as shared
from ..language.parameters import Parameter, Values
from ..tracks import SHAPE
from .fokker_planck import Kinetic, Store
from .inertia import (
    START,
    SUBSTEPS,
    finest_change,
    friction_step,
    growth_factor,
    mechanical_step,
    push,
)
from .model import Columns, Depot, Model, Shortcut, State, Stepping

Particle = tuple[Position, Floats, Floats]

# A step is stiff if the velocity grows by more than this exponent, or the exponent itself moves
# by more than the second figure within half of the step.
_STIFF_GROWTH = 0.5
_STIFF_CHANGE = 0.06


@inline
def _uptake(x: Position, p: Constants) -> Floats:
    """q(x): q0 on the patch and 0 elsewhere."""
    offset = x.phase - p.patch_start
    return where(offset - floor(offset) <= p.patch_width, p.q0, 0.0)


@inline
def _drain(v: Any, h: float, p: Constants) -> Floats:
    """The depot's relaxation rate, times h."""
    return (p.c * h / p.mu) + (p.d2 * h / p.mu) * (v * v)


@inline
def _relax(e: Floats, uptake: Any, v: Any, h: float, p: Constants) -> Floats:
    """mu de = (q - c e - d2 v^2 e) dt, in a second-order form that cannot overshoot."""
    drain = _drain(v, h, p)
    half = 1.0 + 0.5 * drain
    return e + ((h / p.mu) * uptake - drain * e) * (half / (1.0 + drain * half))


@inline
def _relax_gently(e: Floats, drain: Floats, h: float, p: Constants) -> Floats:
    """`_relax` without its division, for uniform uptake and drain <= 1."""
    return e + (p.q0 * h / p.mu - drain * e) * (1.0 + drain * (drain * (1 / 6) - 0.5))


@inline
def _growth(e: Floats, p: Constants) -> Floats:
    """Minus the net friction, times h / m."""
    return (p.eta * p.d2 * p.h / p.m) * e - p.gamma0 * p.h / p.m


@inline
def _is_stiff(e: Floats, e_half: Floats, p: Constants) -> Mask:
    change = _STIFF_CHANGE / (p.eta * p.d2 * p.h / p.m)
    return (_growth(e_half, p) > _STIFF_GROWTH) | (abs(e_half - e) > change)


@inline
def _convert(v: Floats, e: Floats, h: float, p: Constants) -> tuple[Floats, Floats]:
    """Conversion alone, in closed form: it moves energy from e to v and keeps the sum."""
    kinetic = (0.5 * p.m) * v * v + 1e-24
    stored = (p.eta * p.mu) * e
    total = kinetic + stored
    left = 1.0 / growth_factor((2.0 * p.d2 * h / (p.m * p.mu)) * total)
    scale = total / (kinetic + stored * left)
    return v * sqrt(scale), e * (left * scale)


@inline
def _stiff_step(p: Constants, force: Floats, x: Position, v: Floats, e: Floats) -> Particle:
    """A step for a depot that empties in a burst. No part of it can create energy."""
    h = p.h / SUBSTEPS
    for _ in range(SUBSTEPS):
        v, e = _convert(v, e, h / 2, p)
        e = max(_relax(e, _uptake(x, p), 0.0, h / 2, p), 0.0)
        x, v = glide(x, v, -p.gamma0 * h / p.m, force, h, p)
        e = max(_relax(e, _uptake(x, p), 0.0, h / 2, p), 0.0)
        v, e = _convert(v, e, h / 2, p)
    return x, v, e


@inline
def step(p: Constants, forcing: Forcing, x: Position, v: Floats, e: Floats) -> Particle:
    """Half a step of the depot, a step of the motion, half a step of the depot: second order."""
    force = push(p, forcing)
    e_half = _relax(e, _uptake(x, p), v, p.h / 2, p)
    x_next, v_next = glide(x, v, _growth(e_half, p), force, p.h, p)
    e_next = max(_relax(e_half, _uptake(x_next, p), v_next, p.h / 2, p), 0.0)

    stiff = _is_stiff(e, e_half, p)
    if any_lane(stiff):
        x, v, e = _stiff_step(p, force, x, v, e)
        return either(stiff, x, x_next), where(stiff, v, v_next), where(stiff, e, e_next)
    return x_next, v_next, e_next


@inline
def quick_step(
    p: Constants, forcing: Forcing, x: Position, v: Floats, e: Floats
) -> tuple[Mask, Particle]:
    """`step` for uniform uptake, no kink and no stiffness."""
    first_drain = _drain(v, p.h / 2, p)
    e_half = _relax_gently(e, first_drain, p.h / 2, p)
    crosses, x, v = coast(x, v, _growth(e_half, p), push(p, forcing), p)
    second_drain = _drain(v, p.h / 2, p)
    doubt = crosses | _is_stiff(e, e_half, p) | (max(first_drain, second_drain) > 1.0)
    return doubt, (x, v, _relax_gently(e_half, second_drain, p.h / 2, p))


def _quick_holds(p: Values, h: float) -> bool:
    cruising = (p["eta"] * p["q0"] + p["D"] / p["m"]) / p["gamma0"] + (
        p["force"] / p["gamma0"]
    ) ** 2
    return p["patch_width"] == 1 and (p["c"] + p["d2"] * cruising) * h / p["mu"] < 0.8


@inline
def euler_step(p: Constants, forcing: Forcing, x: Position, v: Floats, e: Floats) -> Particle:
    """Euler-Maruyama: first order, blind to the kinks, and unstable at large steps."""
    force = (p.eta * p.d2 * e - p.gamma0) * v + force_at(x.phase, p) + push(p, forcing)
    gain = _uptake(x, p) - (p.c + p.d2 * v * v) * e
    return moved(x, (p.h / p.L) * v), v + (p.h / p.m) * force, e + (p.h / p.mu) * gain


def _accurate_step(p: Values) -> float:
    # Energy swings between the depot and the motion at this angular frequency.
    exchange = math.sqrt(2 * p["eta"] * p["d2"] * (p["q0"] + p["D"] / p["m"]) / (p["m"] * p["mu"]))
    return min(mechanical_step(p, p["eta"] * p["q0"]), 0.2 / (exchange + 1e-9))


def _finest_change(p: Values, h: float) -> float:
    power = p["eta"] * p["q0"] * p["patch_width"]
    cruising = max(power / p["gamma0"] - p["c"] / p["d2"], 0.0) if p["d2"] else 0.0
    drain = p["c"] + p["d2"] * (cruising + p["D"] / (p["m"] * p["gamma0"]))
    return min(finest_change(p, h, cruising), drain * h / p["mu"])


def _budget(p: Values, columns: Columns) -> dict[str, Any]:
    v, e = columns["v"], columns["e"]
    fed = (
        (columns["phase"] - p["patch_start"]) % 1 <= p["patch_width"] if p["patch_width"] < 1 else 1
    )
    mean_e = float(e.mean())
    return {
        "uptake": p["q0"] * fed,
        "depot_loss": p["c"] * mean_e,
        "conversion_loss": (1 - p["eta"]) * p["d2"] * float((v * v * e).mean()),
        "depot_energy": p["mu"] * mean_e,
    }


def _density(p: Values) -> Kinetic:
    m, mu, pump = p["m"], p["mu"], p["eta"] * p["d2"]

    def rates(v: Any, e: Any, fed: bool) -> tuple[Any, Any]:
        gain = p["q0"] * fed - (p["c"] + p["d2"] * v * v) * e
        return (pump * e - p["gamma0"]) * v / m, gain / mu

    # A resting particle fills its depot past the level at which friction turns negative, until
    # its speed has grown by some e^5. Without a pump, the noise alone drains it.
    most = p["q0"] / p["c"] if p["c"] else math.inf
    excess = math.sqrt(10 * p["q0"] * m / (mu * pump)) if pump else math.inf
    drained = p["c"] + p["d2"] * p["D"] / (p["gamma0"] * m) / 20
    usual = min(excess + p["gamma0"] / max(pump, 1e-300), p["q0"] / max(drained, 1e-9))
    return Kinetic(
        rates=rates,
        mass=m,
        noise=p["D"],
        force=p["force"],
        store=Store(usual, most, (p["patch_start"], p["patch_width"])),
        friction=p["gamma0"],
        power=p["eta"] * p["q0"] if pump else 0.0,
        burst=math.sqrt(2 * p["eta"] * mu * min(excess, most) / m) if pump else 0.0,
        pace=math.sqrt(2 * pump * p["q0"] / (m * mu)),
    )


MODEL = Model(
    name="depot",
    title="Energy depot",
    summary="Each particle takes up energy, stores it, and spends it on speeding up.",
    equations=(
        r"\dot x = v",
        r"m\dot v = (\eta d_2 e - \gamma_0)\,v - U'(x) + F + \sqrt{2D}\,\xi",
        r"\mu\dot e = q(x) - c\,e - d_2 v^2 e",
    ),
    parameters=(
        shared.CONVERSION,
        shared.NOISE,
        shared.ASYMMETRY,
        shared.FRICTION,
        shared.UPTAKE,
        shared.LOSS,
        shared.FORCE,
        shared.HEIGHT,
        shared.LENGTH,
        shared.MASS,
        shared.DEPOT_TIME,
        Parameter("eta", "η", "Conversion efficiency", 1.0, 0, 1),
        Parameter("patch_start", "x₁/L", "Feeding patch start", 0.0, 0, 1),
        Parameter("patch_width", "w/L", "Feeding patch width", 1.0, 0.01, 1, limits=(1e-4, 1)),
        *SHAPE,
    ),
    state=State(fields=("v", "e"), start=(*START, shared.E_START)),
    stepping=Stepping(
        step=step,
        accurate_step=_accurate_step,
        stable_step=friction_step,
        finest_change=_finest_change,
        shortcut=Shortcut(quick_step, _quick_holds),
        euler=euler_step,
    ),
    depot=Depot(equivalent=lambda p: p, budget=_budget),
    density=_density,
)
