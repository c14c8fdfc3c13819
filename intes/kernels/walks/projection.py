"""Moves the reals of a point as little as will meet the linear constraints, at fixed integers.

This is the dual active-set method of Goldfarb and Idnani (1983). It makes one violated constraint
after another active, and drops those whose Lagrange multipliers fall to zero. Distances are
measured in each real's own scale.
"""

import math
from typing import NamedTuple

import numpy as np

from intes.arrays import Floats, Ints
from intes.kernels.compiling.jit import vector_function, vector_inline
from intes.kernels.constraints import ROUNDING, TOLERANCE, Sparse

# Far within the tolerance of feasibility, so that no search gains from that tolerance.
ACCURACY = 1e-4 * TOLERANCE
_DEPENDENT = 1e-16  # a normal depends on the active ones if its free part's square is this share
_MOST_PASSES = 50
# The rows of `work`. ALONG is a normal in the coordinates of the frame.
FREE, ALONG, SHARES, MULTIPLIERS = range(4)


class Projector(NamedTuple):
    """The constraints on k reals, of which the first k rows are their bounds.

    The normals of the active constraints are kept factored, as triangle·frame.
    """

    matrix: Sparse
    limits: Floats
    reals: Ints  # [k]: their columns
    places: Ints  # [column]: its place among the reals, or -1
    scales: Floats  # [k]
    aims: Floats  # the limits for this projection, as `aim` has set them
    active: Ints  # [k]: the rows of the active constraints
    sides: Floats  # [row]: 1 if it is active at its lower limit, -1 at its upper one, else 0
    frame: Floats  # [k, k]: orthonormal rows
    triangle: Floats  # [k, k]: lower
    work: Floats  # [FREE, ALONG, SHARES or MULTIPLIERS, k]


@vector_function
def aim(projector: Projector, origin: Floats, keep: float, rng: np.random.Generator) -> None:
    """Make each constraint that is active at `origin` an equality, with the probability `keep`."""
    for row in range(len(projector.sides)):
        low, high = projector.limits[0, row], projector.limits[1, row]
        if keep:
            total, error = _sum(projector.matrix, row, origin)
            if total - low <= 10 * error and rng.random() < keep:
                high = low
            elif high - total <= 10 * error and rng.random() < keep:
                low = high
        projector.aims[0, row], projector.aims[1, row] = low, high


@vector_function
def project(projector: Projector, x: Floats) -> bool:
    """Project x in place. Return whether that met the constraints, up to rounding errors."""
    sides, count = projector.sides, 0
    for row in range(len(sides)):
        sides[row] = 0.0
    for _ in range(_MOST_PASSES):
        settled = True
        for row in range(len(sides)):
            if sides[row]:
                continue
            total, error = _sum(projector.matrix, row, x)
            below, above = projector.aims[0, row] - total, total - projector.aims[1, row]
            side, gap = (1.0, below) if below > above else (-1.0, above)
            if gap > error:
                count = _activate(projector, x, row, side, gap, count)
                if sides[row]:
                    settled = False
                elif gap > 100 * error:
                    return False
        if settled:
            break
    for place in range(len(projector.reals)):
        column = projector.reals[place]
        if sides[place]:
            x[column] = projector.aims[0 if sides[place] > 0 else 1, place]
        elif x[column] < projector.limits[0, place]:
            x[column] = projector.limits[0, place]
        elif x[column] > projector.limits[1, place]:
            x[column] = projector.limits[1, place]
    return True


@vector_inline
def _sum(matrix: Sparse, row: int, x: Floats) -> tuple[float, float]:
    """The constraint's sum at x, and by how much it may miss a limit."""
    total = size = 0.0
    for at in range(matrix.starts[row], matrix.starts[row + 1]):
        term = matrix.entries[at] * x[matrix.columns[at]]
        total += term
        size += math.fabs(term)
    return total, ACCURACY + ROUNDING / 2 * size


@vector_function
def _activate(
    projector: Projector, x: Floats, row: int, side: float, gap: float, count: int
) -> int:
    """Move x onto this constraint and make it active, if possible. Return how many are active."""
    work, active, multiplier = projector.work, projector.active, 0.0
    while True:
        room = _split(projector, row, side, count)
        step, loosest = gap / room if room else math.inf, -1
        for j in range(count):
            fixed = projector.aims[0, active[j]] == projector.aims[1, active[j]]
            if not fixed and work[SHARES, j] > 0 and work[MULTIPLIERS, j] < step * work[SHARES, j]:
                step, loosest = work[MULTIPLIERS, j] / work[SHARES, j], j
        if not step < math.inf:
            return count
        if room:
            for i in range(len(active)):
                x[projector.reals[i]] += step * work[FREE, i] * projector.scales[i]
        for j in range(count):
            work[MULTIPLIERS, j] -= step * work[SHARES, j]
        gap, multiplier = gap - step * room, multiplier + step
        if loosest < 0:
            break
        _drop(projector, loosest, count)
        count -= 1
    length = math.sqrt(room)
    for i in range(len(active)):
        projector.frame[count, i] = work[FREE, i] / length
        projector.triangle[count, i] = work[ALONG, i] if i < count else 0.0
    projector.triangle[count, count], work[MULTIPLIERS, count] = length, multiplier
    active[count], projector.sides[row] = row, side
    return count + 1


@vector_inline
def _split(projector: Projector, row: int, side: float, count: int) -> float:
    """Split a normal into SHARES of the active ones and a FREE part. Return its square."""
    matrix, frame, work, k = (
        projector.matrix,
        projector.frame,
        projector.work,
        len(projector.active),
    )
    whole = room = 0.0
    for i in range(k):
        work[FREE, i] = work[ALONG, i] = 0.0
    for at in range(matrix.starts[row], matrix.starts[row + 1]):
        place = projector.places[matrix.columns[at]]
        if place >= 0:
            entry = side * matrix.entries[at] * projector.scales[place]
            work[FREE, place] = entry
            whole += entry * entry
            for j in range(count):
                work[ALONG, j] += entry * frame[j, place]
    for j in range(count):
        along = work[ALONG, j]
        work[SHARES, j] = along
        if along:
            for i in range(k):
                work[FREE, i] -= along * frame[j, i]
    for j in range(count - 1, -1, -1):
        share = work[SHARES, j] / projector.triangle[j, j]
        work[SHARES, j] = share
        if share:
            for i in range(j):
                work[SHARES, i] -= share * projector.triangle[j, i]
    for i in range(k):
        room += work[FREE, i] * work[FREE, i]
    return room if count < k and room > _DEPENDENT * whole else 0.0


@vector_inline
def _drop(projector: Projector, place: int, count: int) -> None:
    """Drop an active constraint, and rotate the frame so that the rest is a triangle again."""
    frame, triangle, active = projector.frame, projector.triangle, projector.active
    projector.sides[active[place]] = 0.0
    for j in range(place, count - 1):
        active[j], projector.work[MULTIPLIERS, j] = (
            active[j + 1],
            projector.work[MULTIPLIERS, j + 1],
        )
        for i in range(count):
            triangle[j, i] = triangle[j + 1, i]
    for j in range(place, count - 1):
        length = math.hypot(triangle[j, j], triangle[j, j + 1])
        cos, sin = triangle[j, j] / length, triangle[j, j + 1] / length
        for i in range(j, count - 1):
            first, second = triangle[i, j], triangle[i, j + 1]
            triangle[i, j] = cos * first + sin * second
            triangle[i, j + 1] = cos * second - sin * first
        for i in range(len(active)):
            first, second = frame[j, i], frame[j + 1, i]
            frame[j, i], frame[j + 1, i] = cos * first + sin * second, cos * second - sin * first
