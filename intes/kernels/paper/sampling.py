"""Draws from the four step distributions, each element with its own mean step s = E|z|.

A draw has one or two real parts, which a correlated strategy rotates. The step is the rounded
first part, minus the rounded second one for DG. Parts are float32 up to s = 1024, where
they still resolve a unit step to about a thousandth, and float64 above. A real coordinate always
gets a normal step with the mean length s.
"""

import math
from typing import NamedTuple

import numpy as np

from intes.arrays import Singles, Words
from intes.kernels.compiling.jit import vector_function, vector_inline
from intes.kernels.vectors import simd
from intes.kernels.vectors.elementary import clip, exp, log, sin_cos
from intes.kernels.vectors.simd import LANES, Vector, convert, fma, load, store, where
from intes.kernels.vectors.streams import fill_normal, normal_pair, random_bits, uniform

DG, TN, DU, SB = range(4)
MIN_MEAN_STEP, MAX_MEAN_STEP = 1e-18, 1e12
MAX_SINGLE_MEAN_STEP = 1024.0
MAX_COUNTED_COINS = 512
# The grid of log(s) on which TN's exact calibration is tabulated.
TABLE_LOW, TABLE_HIGH, TABLE_STEPS = -42.0, 8.0, 8192

_ASINH_SERIES = (1.0, -1 / 6, 3 / 40, -15 / 336, 105 / 3456)


class Sampler(NamedTuple):
    distribution: int
    stream: Words
    widening: Singles  # log(exact σ / the paper's σ) on the grid; empty for the paper's σ


@vector_inline
def draw_parts(
    sampler: Sampler, means: Singles, reals: Singles | None, parts: Vector, count: int
) -> None:
    """Draw for the first `count` of `means` into the two rows of `parts`."""
    stream, second = sampler.stream, parts.shape[1]
    if sampler.distribution == DG:
        for at in range(0, count, LANES):
            up, down = _geometric_pair(stream, convert(load(means, at), parts), reals, at)
            store(parts, at, up)
            store(parts, second + at, down)
    elif sampler.distribution == TN:
        fill_normal(stream, parts, count)
        for at in range(0, count, LANES):
            sigma = _normal_sigma(load(means, at), sampler.widening)
            store(parts, at, load(parts, at) * convert(sigma, parts))
    else:
        for at in range(0, count, LANES):
            mean = convert(load(means, at), np.float64)
            step = _uniform(stream, mean) if sampler.distribution == DU else _binomial(stream, mean)
            store(parts, at, convert(step, parts))
    if sampler.distribution >= DU or sampler.widening.size:
        _redraw_reals(stream, means, reals, parts, count)


@vector_inline
def _geometric_pair(
    stream: Words, mean: Vector, reals: Singles | None, at: int
) -> tuple[Vector, Vector]:
    """For a real, the same two uniforms give two normals, each with half of the variance.

    Were the parts unlike, rotating and then rounding them would give the integers a drift.
    """
    scale = -1 / _geometric_rate(mean)
    logarithm, other = log(uniform(stream, mean)), uniform(stream, mean)
    up, down = simd.floor(logarithm * scale), simd.floor(log(other) * scale)
    if reals is None:
        return up, down
    real, radius = load(reals, at) > 0, mean * simd.sqrt(logarithm * (-math.pi / 2))
    sin, cos = sin_cos(other - 0.5)
    return where(real, radius * sin, up), where(real, radius * cos, down)


@vector_inline
def _redraw_reals(
    stream: Words, means: Singles, reals: Singles | None, parts: Vector, count: int
) -> None:
    if reals is None:
        return
    for at in range(0, count, LANES):
        sigma = convert(load(means, at) * math.sqrt(math.pi / 2), parts)
        normal = normal_pair(stream, parts)[0] * sigma
        store(parts, at, where(load(reals, at) > 0, normal, load(parts, at)))


@vector_inline
def _geometric_rate(mean: Vector) -> Vector:
    """-log(1 - p), which is asinh(1/s). The series avoids a logarithm near 1."""
    inverse = 1 / mean
    square = inverse * inverse
    series = inverse * simd.polynomial(square, _ASINH_SERIES)
    return where(inverse < 0.25, series, log(inverse + simd.sqrt(square + 1)))


@vector_inline
def _normal_sigma(mean: Vector, widening: Singles) -> Vector:
    sigma = mean * math.sqrt(math.pi / 2)
    if not widening.size:
        return sigma
    position = (log(mean) - TABLE_LOW) * (TABLE_STEPS / (TABLE_HIGH - TABLE_LOW))
    position = clip(position, 0.0, TABLE_STEPS - 1.0)
    knot = convert(position, np.int32)
    left, right = simd.gather(widening, 0, knot), simd.gather(widening, 1, knot)
    return sigma * exp(fma(position - simd.floor(position), right - left, left))


@vector_inline
def _uniform(stream: Words, mean: Vector) -> Vector:
    reach = simd.rint(mean - 0.5 + simd.sqrt(mean * mean + 0.25))
    below = simd.floor(uniform(stream, mean) * (2 * reach + 1))
    return where(below > 2 * reach, reach, below - reach)


@vector_function
def _binomial(stream: Words, mean: Vector) -> Vector:
    """Up to 512 coins are tossed and counted. More are a rounded normal with the binomial's
    variance and kurtosis, within 1e-6 of the binomial in total variation."""
    coins = 2 * simd.rint(mean * mean * math.pi)
    many = coins > MAX_COUNTED_COINS
    left = convert(where(many, 0, coins), np.int32)
    heads = left * 0
    while simd.any_lane(left > 0):
        tossed = clip(left, 1, 32)
        tosses = random_bits(stream) >> convert(32 - tossed, np.uint32)
        heads = heads + where(left > 0, convert(simd.count_bits(tosses), heads), 0)
        left = left - tossed
    step = convert(heads, mean) - coins / 2
    if simd.any_lane(many):
        z = normal_pair(stream, mean)[0]
        flattened = z - z * (z * z - 3) / (12 * coins)  # Cornish and Fisher
        # Rounding adds a variance of 1/12.
        step = where(many, simd.rint(flattened * simd.sqrt(coins / 4 - 1 / 12)), step)
    return step
