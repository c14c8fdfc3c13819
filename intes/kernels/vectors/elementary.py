"""Elementary functions on vectors. A call into the C library would work one lane at a time.

The float32 versions are Chebyshev interpolants. The tests hold them to the errors stated here.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from intes.arrays import Floats
from intes.kernels.compiling.jit import vector_inline
from intes.kernels.vectors import simd
from intes.kernels.vectors.simd import Vector, convert, fma, polynomial, view, where

TURN = 2 * math.pi


def _fit(
    function: Callable[[Floats], Floats], degree: int, low: float, high: float
) -> tuple[float, ...]:
    series = Chebyshev.interpolate(function, degree, domain=[low, high])
    return tuple(series.convert(kind=Polynomial).coef.astype(np.float32).tolist())


_SIN = _fit(lambda square: TURN * np.sinc(2 * np.sqrt(square)), 5, 0, 0.25)
# The constant term is exactly 1, so that an angle of 0 rotates nothing.
_COS = (1.0, *_fit(lambda square: (np.cos(TURN * np.sqrt(square)) - 1) / square, 5, 0, 0.25))
_LOG = _fit(lambda offset: np.log1p(offset) / offset, 7, math.sqrt(0.5) - 1, math.sqrt(2) - 1)
_EXP2 = _fit(lambda fraction: 2**fraction, 5, -0.5, 0.5)
_SQRT_HALF_BITS = int(np.float32(math.sqrt(0.5)).view(np.int32))
_MANTISSA_BITS = 23


@vector_inline
def clip(x: Vector, low: Vector, high: Vector) -> Vector:
    raised = where(x > low, x, low)
    return where(raised < high, raised, high)


@vector_inline
def sin_cos(turns: Vector) -> tuple[Vector, Vector]:
    """Sine and cosine of 2π·turns, for turns in [-½, ½]. Absolute error in float32: 1e-6."""
    if simd.is_double(turns):
        return simd.library_sin(turns * TURN), simd.library_cos(turns * TURN)
    square = turns * turns
    return turns * polynomial(square, _SIN), polynomial(square, _COS)


@vector_inline
def log(x: Vector) -> Vector:
    """The natural logarithm of a positive normal number. Relative error in float32: 5e-7."""
    if simd.is_double(x):
        return simd.library_log(x)
    # Split x into 2^exponent · mantissa, with the mantissa in [√½, √2).
    bits = view(convert(x, np.float32), np.int32)
    exponent = (bits - _SQRT_HALF_BITS) >> _MANTISSA_BITS
    offset = view(bits - (exponent << _MANTISSA_BITS), np.float32) - 1
    return convert(
        fma(offset, polynomial(offset, _LOG), convert(exponent, offset) * math.log(2)), x
    )


@vector_inline
def exp(x: Vector) -> Vector:
    """e^x in float32, for |x| < 87. Relative error: 3e-7 + 1e-7·|x|."""
    power = x * math.log2(math.e)
    whole = simd.rint(power)
    bits = view(polynomial(power - whole, _EXP2), np.int32)
    return view(bits + (convert(whole, np.int32) << _MANTISSA_BITS), np.float32)
