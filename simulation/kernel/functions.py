"""The elementary functions on vectors, to about single precision.

LLVM's own would call the maths library once for each lane. Arguments are reduced in the vector's
precision, so a vector of doubles may hold a large angle.
"""

import math

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from .compiling import inline
from .lanes import Floats, bits_of, floor, from_bits, to_floats, to_words, where

_MANTISSA_BITS = 23
_BIAS = 127
_SQRT_HALF_BITS = 0x3F3504F3
_ONE_BITS = 0x3F800000
_LARGEST_EXPONENT = 87.0  # of e, for which the power of two is still a normal float
# sin(a) / a as a polynomial in a^2, within 1e-8 up to a = pi / 2.
_FIT = Chebyshev.interpolate(lambda y: np.sinc(np.sqrt(y) / np.pi), 4, [0, (np.pi / 2) ** 2])
_SINE = tuple(_FIT.convert(kind=Polynomial).coef.tolist())


@inline
def _power_of_two(whole: Floats) -> Floats:
    return from_bits((to_words(whole) + _BIAS) << _MANTISSA_BITS)


@inline
def exp(x: Floats) -> Floats:
    """e^x."""
    whole = floor(min(max(x, -_LARGEST_EXPONENT), _LARGEST_EXPONENT) * (1 / math.log(2.0)) + 0.5)
    y = x - whole * math.log(2.0)
    tail = 1 / 24 + y * (1 / 120 + y * (1 / 720 + y * (1 / 5040)))
    value = (1.0 + y * (1.0 + y * (0.5 + y * (1 / 6 + y * tail)))) * _power_of_two(whole)
    return where(x > _LARGEST_EXPONENT, math.inf, where(x < -_LARGEST_EXPONENT, 0.0, value))


@inline
def log(x: Floats) -> Floats:
    """The natural logarithm."""
    biased = (bits_of(x) - _SQRT_HALF_BITS + (_BIAS << _MANTISSA_BITS)) >> _MANTISSA_BITS
    whole = min(to_floats(biased - _BIAS), _BIAS - 1.0)
    near_one = x * _power_of_two(-whole)
    z = (near_one - 1.0) / (near_one + 1.0)
    y = z * z
    series = z * (2.0 + y * (2 / 3 + y * (2 / 5 + y * (2 / 7 + y * (2 / 9)))))
    value = where(x < math.inf, series + (whole + 0.0 * x) * math.log(2.0), x)
    return where(x > 0.0, value, where(x >= 0.0, -math.inf, math.nan))


@inline
def _sine(angle: Floats, half_turns: Floats) -> Floats:
    """sin(angle + pi half_turns), for |angle| <= pi / 2 and a whole number of half turns."""
    y, c = angle * angle, _SINE
    series = c[0] + y * (c[1] + y * (c[2] + y * (c[3] + y * c[4])))
    return angle * series * from_bits((to_words(half_turns) << 31) | _ONE_BITS)


@inline
def sin(x: Floats) -> Floats:
    """The sine."""
    half_turns = floor(x * (1 / math.pi) + 0.5)
    return _sine(x - math.pi * half_turns, half_turns)


@inline
def cos(x: Floats) -> Floats:
    """The cosine."""
    half_turns = floor(x * (1 / math.pi))
    return _sine(math.pi * (half_turns + 0.5) - x, half_turns)


@inline
def tan(x: Floats) -> Floats:
    """The tangent."""
    return sin(x) / cos(x)


@inline
def tanh(x: Floats) -> Floats:
    """The hyperbolic tangent."""
    y = x * x
    small = x * (1.0 + y * (-1 / 3 + y * (2 / 15 + y * (-17 / 315 + y * (62 / 2835)))))
    return where(y < 0.04, small, 1.0 - 2.0 / (exp(2.0 * x) + 1.0))


@inline
def power(base: Floats, exponent: Floats) -> Floats:
    """base^exponent. A negative base needs a whole exponent."""
    size = where(abs(exponent) <= 0.0, 1.0, exp(exponent * log(abs(base))))
    sign = 1.0 - 2.0 * (exponent - 2.0 * floor(0.5 * exponent))
    return where(base < 0.0, where(floor(exponent) < exponent, math.nan, sign * size), size)
