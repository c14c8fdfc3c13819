"""What SCIP can tell apart, and what the numbers of a program require it to."""

import math
from fractions import Fraction

import numpy as np

from intes.arrays import Floats
from intes.exact.integers import Whole, from_floats
from intes.exact.polynomial import Polynomial
from intes.kernels.constraints import TOLERANCE

NEAR = 200  # SCIP is at ease within this distance of its origin
WIDEST_SPAN = 1e6  # of a row's coefficients, in its smallest step: 1 over SCIP's tolerance
LARGEST = 2**30  # coefficient that SCIP is given
_DECIMALS = 9


def scale_of(weights: Whole, unit: Fraction) -> Fraction:
    """A power of two that brings the median weight between 1 and 1000, and none above LARGEST."""
    if not (sizes := sorted(abs(weights[weights != 0]))):
        return Fraction(1)
    median, largest = sizes[(len(sizes) - 1) // 2] * unit, sizes[-1] * unit
    return power_below(min(min(max(median, 2), 1000) / median, LARGEST / largest))


def power_below(value: Fraction) -> Fraction:
    power = Fraction(2) ** (value.numerator.bit_length() - value.denominator.bit_length())
    return power if power <= value else power / 2


def coefficients(polynomial: Polynomial) -> Whole:
    """In its unit."""
    return np.append(polynomial.weights, polynomial.linear)


def step_of(weights: Whole, unit: Fraction) -> Fraction:
    """A number of which all sums of these weights are multiples, as 0.01 is for prices.

    A weight that is the float nearest to a short decimal counts as that decimal.
    """
    sizes = [size * unit for size in set(abs(weights))]
    for digits in range(1, _DECIMALS + 1) if unit < 1 else ():
        if all(_is_decimal(size, 10**digits) for size in sizes):
            return Fraction(math.gcd(*(round(size * 10**digits) for size in sizes)), 10**digits)
    return math.gcd(*weights) * unit


def _is_decimal(size: Fraction, denominator: int) -> bool:
    return size * denominator < 10**12 and size == round(size * denominator) / denominator


def is_plain(weights: Floats, size: float) -> bool:
    """Whether SCIP resolves each step of a row in integers, whose terms add up to `size`."""
    step = step_of(*from_floats(weights))
    return (
        not step or max(np.abs(weights).max() / WIDEST_SPAN, size / LARGEST, 100 * TOLERANCE) < step
    )


def margin(size: float, tolerance: float) -> float:
    """How far SCIP's value of a sum may be off, if its terms add up to `size`.

    SCIP takes numbers for equal that differ by a thousandth of its feasibility tolerance.
    """
    return tolerance * (10 + size / 1000)


def span(weights: Floats) -> float:
    """The largest over the smallest."""
    sizes = np.abs(weights[weights != 0])
    return float(sizes.max()) / float(sizes.min()) if len(sizes) else 1.0
