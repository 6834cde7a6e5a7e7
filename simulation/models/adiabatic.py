"""The depot model for mu -> 0: the depot follows the velocity at once."""

from ..language import parameters as shared
from ..language.errors import InputError
from ..language.parameters import Values
from . import pumped
from .inertia import friction_step
from .model import Columns, Model

_SMALLEST_LEAK = 1e-9  # stands in for c = 0, where the friction is singular at v = 0


def _friction(p: Values) -> dict[str, float]:
    saturation = p["d2"] / max(p["c"], _SMALLEST_LEAK)
    return {"pump": p["q0"] * saturation, "saturation": saturation}


def _check(p: Values) -> None:
    if p["c"] == 0 and (p["v_start"] == 0 or p["d2"] == 0):
        raise InputError(
            "c = 0 makes the adiabatic depot q0 / (c + d2 v²) infinite at rest or with d2 = 0. "
            "Allowed: c above 0, or both v_start and d2 other than 0."
        )


def _observe(p: Values, columns: Columns) -> Columns:
    return {"e": p["q0"] / (max(p["c"], _SMALLEST_LEAK) + p["d2"] * columns["v"] ** 2)}


MODEL = Model(
    name="adiabatic",
    title="Fast depot (adiabatic)",
    summary="The depot adjusts to the velocity at once, so it acts as a friction that is "
    "negative for slow particles.",
    equations=(
        r"\dot x = v",
        r"m\dot v = -\Big(\gamma_0 - \frac{d_2 q_0}{c + d_2 v^2}\Big) v - U'(x) + F"
        r" + \sqrt{2D}\,\xi",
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
    ),
    fields=("v",),
    start=(shared.X_START, shared.X_SPREAD, shared.V_START),
    step=pumped.step,
    quick_step=pumped.quick_step,
    quick_holds=lambda p, h: pumped.quick_holds(p, h, _friction(p)["pump"]),
    derive=lambda p, _: _friction(p),
    accurate_step=lambda p: pumped.accurate_step(p, **_friction(p)),
    stable_step=friction_step,
    check=_check,
    observe=_observe,
    depot_budget=lambda p, columns: {
        "uptake": p["q0"],
        "depot_loss": p["c"] * float(columns["e"].mean()),
        "conversion_loss": 0.0,
        "depot_energy": 0.0,
    },
    as_depot=lambda p: {**p, "mu": 0.0, "eta": 1.0},
)
