"""Numbers and theory in words."""

import functools
import math
from typing import Any

from simulation.language.parameters import Values
from simulation.models import MODELS
from simulation.studies import theory
from simulation.tracks import track_of

_REGIMES = {
    "trapped": "trapped in the wells",
    "left": "one way, to the left",
    "right": "one way, to the right",
    "both": "both ways, left or right",
}


def depot_parameters(model: str, p: Values) -> Values | None:
    """The parameters for the depot theory, where it applies to this model."""
    depot = MODELS[model].depot
    holds = depot and p.get("patch_width", 1) == 1 and track_of(p).straight
    return depot.equivalent(p) if depot and holds else None


def regime_sentence(model: str, p: Values) -> str:
    """What theory expects of a setup."""
    return _regime_sentence(model, tuple(p.items()))


@functools.lru_cache(maxsize=1024)
def _regime_sentence(model: str, items: tuple[tuple[str, Any], ...]) -> str:
    p = dict(items)
    if MODELS[model].depot is None:
        return "A classic ratchet: passive particles without inertia, driven from outside."
    if not track_of(p).straight:
        return "The paper's theory assumes straight flanks, so it says nothing about this track."
    if (depot := depot_parameters(model, p)) is None:
        return "The paper's theory assumes uniform uptake, so it says nothing about a patch."
    exact = "v" not in MODELS[model].fields
    regime = theory.regime(depot, exact)
    if p["U0"] == 0:
        ways = {"trapped": "rest", "both": "both ways"}.get(regime, _REGIMES[regime])
        return f"On this endless slope, theory without noise expects: {ways}."
    if exact:
        return f"Theory expects: {_REGIMES[regime]}. Noise cannot turn a particle in this model."
    return f"Without noise, theory expects: {_REGIMES[regime]} (approximate)."


def thresholds(name: str, model: str, p: Values) -> dict[str, float]:
    """Theory's critical values of one parameter, by label."""
    depot = depot_parameters(model, p)
    found: dict[str, float] = {}
    if depot and depot["mu"] > 0 and name == "d2":
        found = dict(zip(("left", "right"), theory.d2_thresholds(depot), strict=True))
    elif depot and name == "a":
        mirrored = theory.a_crit({**depot, "force": -depot["force"]})
        found = {"1/a crit": 1 / mirrored if mirrored else 0.0, "a crit": theory.a_crit(depot)}
    return {label: value for label, value in found.items() if 0 < value < math.inf}
