"""Motion on the sawtooth, kinks included. Lengths here are fractions of a period."""

from typing import Any, NamedTuple, TypeAlias

from .compiling import inline
from .lanes import Floats, Mask, Words, any_lane, floor, sqrt, to_words, where

# A named tuple of floats: the model's numeric parameters, what it derives from them, the step `h`,
# and the sawtooth's `peak`, `rising_force` and `falling_force`.
Constants: TypeAlias = Any


class Position(NamedTuple):
    """x / L, split so that its precision does not depend on the distance travelled."""

    phase: Floats
    periods: Words


class Flank(NamedTuple):
    """The straight piece of the sawtooth under each particle."""

    rising: Mask
    start: Floats
    end: Floats
    force: Floats
    next_force: Floats


@inline
def flank_at(x: Position, p: Constants) -> Flank:
    """Where each particle's flank lies, with -U' on it and on its neighbours."""
    rising = x.phase < p.peak
    return Flank(
        rising,
        where(rising, 0.0, p.peak),
        where(rising, p.peak, 1.0),
        where(rising, p.rising_force, p.falling_force),
        where(rising, p.falling_force, p.rising_force),
    )


@inline
def moved(x: Position, reach: Floats) -> Position:
    """The position `reach` periods further on."""
    ahead = x.phase + reach
    whole = floor(ahead)
    return Position(ahead - whole, x.periods + to_words(whole))


@inline
def either(mask: Mask, x: Position, otherwise: Position) -> Position:
    """`where`, for positions."""
    return Position(
        where(mask, x.phase, otherwise.phase), where(mask, x.periods, otherwise.periods)
    )


@inline
def _share_beyond(x: Position, flank: Flank, reach: Floats, gain: Floats) -> Floats:
    """The share of a step's path that lies on the neighbouring flank.

    The path would be `reach` under this flank's force and `reach + gain` under the neighbour's.
    The share sets the mean force, which sets the path, which sets the share: a quadratic. Solving
    it makes the work done equal to the drop in U, so a kink neither heats nor cools.
    """
    forward = reach > 0.0
    gap = where(forward, flank.end - x.phase, x.phase - flank.start)
    length = abs(reach)
    gain = where(forward, gain, -gain)
    free = length + gain
    root = sqrt(max(free * free - 4.0 * gain * gap, 0.0))
    passes = free > 0.0  # of the root's two forms, take the one that does not cancel
    share = 1.0 - where(passes, 2.0 * gap, free - root) / where(passes, free + root, 2.0 * gain)

    beyond, width = length - gap, 1.0 - (flank.end - flank.start)
    if any_lane(beyond > width):  # so fast that it meets several kinks, and hardly feels them
        whole = floor(beyond)
        share = where(beyond > width, (whole * width + min(beyond - whole, width)) / length, share)
    return share


@inline
def _path(
    flank: Flank, v: Floats, growth: Floats, push: Floats, h: float, p: Constants
) -> tuple[Floats, Floats, Floats]:
    """The reach and the new velocity on an endless flank, and how far a kick bends the path.

    This is the exact solution of m dv = (growth m / h) v dt + (push - U') dt, with the exponential
    cut after its fifth power. That holds for |growth| <= 1.
    """
    bend = 0.5 + growth * (1 / 6 + growth * (1 / 24 + growth * (1 / 120)))
    kick = growth * v + (h / p.m) * (flank.force + push)
    mean_v = v + bend * kick
    return (h / p.L) * mean_v, v + (1.0 + growth * bend) * kick, bend


@inline
def coast(
    x: Position, v: Floats, growth: Floats, push: Floats, p: Constants
) -> tuple[Mask, Position, Floats]:
    """`glide` without the kinks. The mask marks the particles that met one, and so are wrong."""
    flank = flank_at(x, p)
    reach, v, _ = _path(flank, v, growth, push, p.h, p)
    ahead = x.phase + reach
    return (ahead < flank.start) | (ahead > flank.end), Position(ahead, x.periods), v


@inline
def glide(
    x: Position, v: Floats, growth: Floats, push: Floats, h: float, p: Constants
) -> tuple[Position, Floats]:
    """Advance x and v over a time h at constant friction, with -U' averaged over the path."""
    flank = flank_at(x, p)
    reach, v, bend = _path(flank, v, growth, push, h, p)
    ahead = x.phase + reach
    crosses = (ahead < flank.start) | (ahead > flank.end)
    if not any_lane(crosses):
        return Position(ahead, x.periods), v
    jump = (h / p.m) * (flank.next_force - flank.force)
    gain = (h / p.L) * bend * jump
    share = where(crosses, _share_beyond(x, flank, reach, gain), 0.0)
    return moved(x, reach + share * gain), v + (1.0 + growth * bend) * (share * jump)


@inline
def creep(
    x: Position, flank: Flank, velocity: Floats, next_velocity: Floats, p: Constants
) -> tuple[Position, Mask]:
    """Advance overdamped particles by one step; also tell which of them met a kink.

    Each moves at `velocity` up to the kink and at `next_velocity` for the time that is left. If
    that points back, it waits at the kink. Noise is part of both velocities.
    """
    reach = (p.h / p.L) * velocity
    within = min(max(reach, flank.start - x.phase), flank.end - x.phase)
    excess = reach - within
    crosses = abs(excess) > 0.0
    onward = where(crosses, excess * max(next_velocity / velocity, 0.0), 0.0)
    return moved(x, within + onward), crosses
