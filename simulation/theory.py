"""The paper's theory: the public names."""

from .studies.theory import (
    Root,
    a_crit,
    d2_crit,
    d2_thresholds,
    friction,
    limit_velocity,
    overdamped_drift,
    prefactors,
    regime,
    stationary_density,
    stationary_velocities,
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
