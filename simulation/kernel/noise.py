"""Gaussian noise: a vector of xoshiro128++ generators, through Box-Muller."""

import math

import numpy as np
from numpy.typing import NDArray

from .compiling import inline
from .lanes import WIDTH, Floats, Words, bits_of, from_bits, load, sqrt, store, to_floats

Generator = tuple[Words, Words, Words, Words]

_MANTISSA_BITS = 23
_SQRT_HALF_BITS = int(np.float32(math.sqrt(0.5)).view(np.int32))


def _fit(function: object, low: float, high: float, degree: int) -> tuple[float, ...]:
    """Coefficients, lowest first, of the polynomial through a function's Chebyshev points."""
    series = np.polynomial.Chebyshev.interpolate(function, degree, [low, high])  # type: ignore[call-overload]
    return tuple(float(c) for c in series.convert(kind=np.polynomial.Polynomial).coef)


# Each is within 2e-6 of its function.
_LOG = _fit(lambda y: -2 * np.log1p(y) / y, math.sqrt(0.5) - 1, math.sqrt(2) - 1, 6)
_SIN = _fit(lambda y: np.sin(np.sqrt(y)) / np.sqrt(y), 0, (math.pi / 2) ** 2, 3)
_COS = _fit(lambda y: np.cos(np.sqrt(y)), 0, (math.pi / 2) ** 2, 4)


def seed_generators(seed: np.random.SeedSequence, blocks: int) -> NDArray[np.int32]:
    """One vector of generators for each block; a block's stream does not depend on `blocks`."""
    words = np.random.PCG64(seed).random_raw(blocks * WIDTH * 2).view(np.int32)
    return np.ascontiguousarray(words.reshape(blocks * WIDTH, 4).T)


@inline
def _rotate(word: Words, bits: int) -> Words:
    return (word << bits) | (word >> (32 - bits))


@inline
def _next_word(generator: Generator) -> tuple[Words, Generator]:
    a, b, c, d = generator
    word = _rotate(a + d, 7) + a
    c ^= a
    d ^= b
    return word, (a ^ d, b ^ c, c ^ (b << 9), _rotate(d, 11))


@inline
def _radius(word: Words) -> Floats:
    """sqrt(-2 ln u) for u uniform in (0, 1]; 31 bits of u reach 6.6 standard deviations."""
    bits = bits_of(to_floats((word >> 1) | 1))
    exponent = (bits - _SQRT_HALF_BITS) >> _MANTISSA_BITS
    y = from_bits(bits - (exponent << _MANTISSA_BITS)) - 1.0
    c = _LOG
    series = c[0] + y * (c[1] + y * (c[2] + y * (c[3] + y * (c[4] + y * (c[5] + y * c[6])))))
    return sqrt(abs(y * series + to_floats(31 - exponent) * math.log(4.0)))


@inline
def _direction(word: Words) -> tuple[Floats, Floats]:
    """A uniform point on the unit circle: an angle on its right half, mirrored by the last bit."""
    angle = to_floats(word) * (math.pi / 2.0**32)
    y = angle * angle
    sine = angle * (_SIN[0] + y * (_SIN[1] + y * (_SIN[2] + y * _SIN[3])))
    cosine = _COS[0] + y * (_COS[1] + y * (_COS[2] + y * (_COS[3] + y * _COS[4])))
    return from_bits(bits_of(cosine) ^ (word << 31)), sine


@inline
def fill_normal(
    out: NDArray[np.float32], rows: int, generators: NDArray[np.int32], block: int
) -> None:
    """Fill the first rows of `out` with standard normal numbers from one block's generators."""
    at = block * WIDTH
    generator = (
        load(generators, 0, at),
        load(generators, 1, at),
        load(generators, 2, at),
        load(generators, 3, at),
    )
    for row in range(rows):
        for column in range(0, out.shape[1], 2 * WIDTH):
            first, generator = _next_word(generator)
            second, generator = _next_word(generator)
            radius = _radius(first)
            cosine, sine = _direction(second)
            store(out, row, column, radius * cosine)
            store(out, row, column + WIDTH, radius * sine)
    for row in range(4):
        store(generators, row, at, generator[row])
