"""The rocking ratchet: a force of zero mean tilts the sawtooth back and forth."""

import numpy as np

from ..kernel.compiling import inline
from ..kernel.loop import Forcing
from ..kernel.motion import Constants, Position
from ..language.parameters import ASYMMETRY, NOISE, NOT_NEGATIVE, PERIOD, Parameter
from ..tracks import SHAPE
from . import brownian
from .brownian import slide, thermal_velocity
from .model import Drive, Model, Stepping


@inline
def step(p: Constants, forcing: Forcing, x: Position) -> tuple[Position]:
    """Slide on the tilted sawtooth."""
    return (slide(x, 1.0, forcing.drive + thermal_velocity(p, forcing), p),)


MODEL = Model(
    name="rocking",
    title="Rocking ratchet",
    summary="A force of zero mean tilts the sawtooth back and forth.",
    equations=(r"\dot x = -U'(x) - A\cos(2\pi t/T) + F + \sqrt{2D}\,\xi",),
    parameters=(
        NOISE,
        ASYMMETRY,
        Parameter("amplitude", "A", "Rocking force", 1.5, 0, 10, limits=NOT_NEGATIVE),
        PERIOD,
        *brownian.TRACK,
        *SHAPE,
    ),
    main=4,
    stepping=Stepping(
        step=step,
        accurate_step=lambda p: brownian.sliding_step(p, p["amplitude"], p["D"], p["period"]),
        finest_change=brownian.finest_change,
    ),
    drive=Drive(
        value=lambda p, times, h: -p["amplitude"] * np.cos(brownian.cycle_angle(p, times, h)),
        landscape=lambda p, drive, _: (1.0, p["force"] + drive),
    ),
)
