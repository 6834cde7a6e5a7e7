"""The two forms in which a model can declare its Fokker-Planck equation.

A form describes the equation at fixed parameters. The track is not part of it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

from numpy.typing import NDArray


class RandomDrive(NamedTuple):
    """Each particle's own z, of unit variance and correlation exp(-t / tau)."""

    smooth: bool  # an Ornstein-Uhlenbeck process, or else a sign that flips
    tau: float


class Store(NamedTuple):
    """An energy e that a particle carries, and on which no noise acts."""

    usual: float  # e seldom gets above this
    most: float  # uptake cannot take e above this
    patch: tuple[float, float]  # where a particle is fed: the start and the width, in periods


class Ridge(NamedTuple):
    """A pump that drives slow particles away from v = 0."""

    width: float  # the speed at which it has faded to half
    rate: float  # at which the speed of a slow particle grows


@dataclass(frozen=True, kw_only=True)
class Overdamped:
    """dx/dt = -height U'(x) + push + sqrt(2 noise) xi, for a density in x and z."""

    #: (the time at which a step begins, the step, z) -> height, push and noise in that step.
    terms: Callable[[float, float, NDArray[Any]], tuple[Any, Any, float]]
    noise: float  # this and the next are typical sizes, which set the grid
    push: float
    period: float = 0.0  # of `terms`; 0 if time plays no part
    random: RandomDrive | None = None


@dataclass(frozen=True, kw_only=True)
class Kinetic:
    """m dv = [m rate - U'(x) + force + push] dt + sqrt(2 noise) dW, for a density in x and v.

    A third variable w is either a store's energy or a random drive.
    """

    #: (v, w, whether the particle is fed) -> the rates of v and of w.
    rates: Callable[[NDArray[Any], NDArray[Any], bool], tuple[Any, Any]]
    mass: float
    noise: float
    force: float
    #: (the time at which a step begins, the step) -> the periodic force in that step.
    push: Callable[[float, float], float] = lambda *_: 0.0
    period: float = 0.0  # of `push`
    store: Store | None = None
    #: v -> e, where the energy is not stored but follows the velocity at once.
    level: Callable[[NDArray[Any]], Any] | None = None
    random: RandomDrive | None = None

    # The rest only sets the grid and the step.
    friction: float  # on a fast particle
    power: float = 0.0  # the most that the motor delivers for long
    swing: float = 0.0  # the speed that a drive adds
    burst: float = 0.0  # the speed that a full store gives
    ridge: Ridge | None = None
    pace: float = 0.0  # the angular frequency at which v and w trade energy


Form: TypeAlias = Overdamped | Kinetic
