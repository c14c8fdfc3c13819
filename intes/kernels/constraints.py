"""Whether a point meets a linear or quadratic constraint, as `intes.feasibility` defines it."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from intes.arrays import Floats, Points
from intes.kernels.compensated import product_error, two_sum
from intes.kernels.compiling.jit import vector_function, vector_inline, vector_kernel

TOLERANCE = 1e-9  # in units of the constraint
ROUNDING = 1e-15  # of the terms that are not whole numbers, such as 0.1·x
LAST_DIGITS = 1e-11  # of such terms, in a file that has 12 digits
UNIT_SHARE = 1e-3  # those digits may widen the tolerance to this share of the unit at most
LINEAR = 2**32 - 1  # the partner of a term that has only one variable


class Sparse(NamedTuple):
    """A matrix by rows. Unsigned indices spare a check for negative ones."""

    starts: NDArray[np.uint32]
    columns: NDArray[np.uint32]
    entries: Floats


class Terms(NamedTuple):
    """Constraints limits[0] ≤ Σ entry·x[column]·x[partner] ≤ limits[1], one in each matrix row."""

    matrix: Sparse
    limits: Floats
    penalty: float  # if positive, an infeasible point has the value f + penalty·Σ excess²
    partners: NDArray[np.uint32] = np.empty(0, np.uint32)  # empty if all are linear
    units: Floats = np.empty(0)  # of each constraint; empty in older pickles, where all are 1


@vector_kernel
def overshoots(terms: Terms, points: Points, sides: Floats) -> None:
    """Fill sides[point, constraint, lower or upper] with the distance beyond that limit."""
    for at in range(len(points)):
        for row in range(terms.limits.shape[1]):
            sides[at, row, 0], sides[at, row, 1] = overshoot(terms, row, points[at])


@vector_inline
def excess_at(terms: Terms, point: Points) -> tuple[float, float, float]:
    """The point's violations: their sum in each one's unit, their sum of squares, the largest."""
    total = squares = largest = 0.0
    for row in range(terms.limits.shape[1]):
        below, above = overshoot(terms, row, point)
        excess = below if below > above else above
        if excess > 0:
            total += excess / unit_of(terms, row)
            squares += excess * excess
            largest = excess if excess > largest else largest
    return total, squares, largest


@vector_inline
def unit_of(terms: Terms, row: int) -> float:
    return terms.units[row] if len(terms.units) else 1.0


@vector_inline
def overshoot(terms: Terms, row: int, point: Points) -> tuple[float, float]:
    """How far the sum lies below its lower limit and above its upper one: at most 0 if met."""
    matrix, activity, size = terms.matrix, 0.0, 0.0
    first, last = matrix.starts[row], matrix.starts[row + 1]
    for at in range(first, last):
        term = matrix.entries[at] * point[matrix.columns[at]]
        if len(terms.partners) and terms.partners[at] != LINEAR:
            term *= point[terms.partners[at]]
        activity += term
        size += math.fabs(term)
    if not size < math.inf:
        return math.inf, math.inf
    low, high, room = terms.limits[0, row], terms.limits[1, row], TOLERANCE * unit_of(terms, row)
    below, above, doubt = low - activity, activity - high, ROUNDING * size * (last - first + 1)
    # A small unit must not demand more digits than the large terms have. The unit 0 does.
    widest = max(room, min(LAST_DIGITS * size, TOLERANCE, UNIT_SHARE * unit_of(terms, row)))
    if room - doubt <= below <= widest + doubt or room - doubt <= above <= widest + doubt:
        activity, rest, fractional = _exact_sum(terms, row, point)
        below, above = low - activity - rest, activity - high + rest
        limit = low if below > above else high
        inexact = fractional + (math.fabs(limit) if np.rint(limit) != limit else 0.0)
        room = max(room, min(LAST_DIGITS * inexact, widest)) + ROUNDING * fractional
    return 0.0 if 0 < below <= room else below, 0.0 if 0 < above <= room else above


@vector_function
def _exact_sum(terms: Terms, row: int, point: Points) -> tuple[float, float, float]:
    """The sum in two parts, exact for whole numbers up to 1e30, and the size of other terms."""
    matrix, total, rest, fractional = terms.matrix, 0.0, 0.0, 0.0
    for at in range(matrix.starts[row], matrix.starts[row + 1]):
        entry, x, y = matrix.entries[at], 1.0 * point[matrix.columns[at]], 1.0
        if len(terms.partners) and terms.partners[at] != LINEAR:
            y *= point[terms.partners[at]]
        term = entry * (x * y)
        total, error = two_sum(total, term)
        rest += error
        rest += product_error(entry, x * y) + entry * product_error(x, y)
        if np.rint(entry) != entry or np.rint(x) != x or np.rint(y) != y:
            fractional += math.fabs(term)
    return total, rest if rest == rest else 0.0, fractional
