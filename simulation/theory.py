"""The paper's theory: the public names."""

from .models.stationary import Root, friction, stationary_velocities
from .studies.theory import (
    a_crit,
    d2_crit,
    d2_thresholds,
    limit_velocity,
    overdamped_drift,
    prefactors,
    regime,
    stationary_density,
)

__all__ = [
    "Root",
    "a_crit",
    "d2_crit",
    "d2_thresholds",
    "friction",
    "limit_velocity",
    "overdamped_drift",
    "prefactors",
    "regime",
    "stationary_density",
    "stationary_velocities",
]
