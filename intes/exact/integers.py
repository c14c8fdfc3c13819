"""Arithmetic without rounding. Every float is an integer times a power of two."""

from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from intes.arrays import Floats, Ints

Whole = NDArray[Any]  # Python's integers, of any length

# Products of two digits, summed over a block of rows, are exact in float64.
_DIGIT_BITS, _BLOCK = 20, 2**13


def from_floats(values: Floats) -> tuple[Whole, Fraction]:
    """Integers, not all even, and the power of two that they are multiplied by."""
    fractions, exponents = np.frexp(values)
    mantissas = np.ldexp(fractions, 53).astype(np.int64)
    if not (nonzero := mantissas != 0).any():
        return mantissas.astype(object), Fraction(1)
    zeros = np.where(nonzero, np.frexp(mantissas & -mantissas)[1] - 1, 0)
    exponents = exponents - 53 + zeros
    lowest = int(exponents[nonzero].min())
    shifts = np.where(nonzero, exponents - lowest, 0)
    return (mantissas >> zeros).astype(object) << shifts.astype(object), Fraction(2) ** lowest


def to_floats(values: Whole, divisor: int | Whole) -> Floats:
    """The quotients, each correctly rounded."""
    return np.asarray(values / divisor, dtype=np.float64)


def bit_length(values: Whole | Ints) -> int:
    return int(np.abs(values).max(initial=0)).bit_length()


def product(left: Whole | Ints, right: Whole | Ints) -> Whole:
    """left @ right, digit by digit through BLAS: n² operations on long integers, not n³."""
    total = np.zeros((len(left), right.shape[1]), object)
    for start in range(0, len(right), _BLOCK):
        firsts = _digits(left[:, start : start + _BLOCK])
        seconds = _digits(right[start : start + _BLOCK])
        places = np.zeros((len(firsts) + len(seconds), *total.shape), np.int64)
        for i, first in enumerate(firsts):
            places[i : i + len(seconds)] += (first @ seconds).astype(np.int64)
        for place, digits in enumerate(places[:-1]):
            total += digits.astype(object) << place * _DIGIT_BITS
    return total


def _digits(values: Whole | Ints) -> Floats:
    signs, sizes = np.sign(values).astype(np.float64), np.abs(values)
    shifts = range(0, max(bit_length(sizes), 1), _DIGIT_BITS)
    digits = [(sizes >> shift) & (2**_DIGIT_BITS - 1) for shift in shifts]
    return np.asarray(signs * np.array(digits, dtype=np.float64))
