"""Moves the reals of a point as little as will meet the rows, with the integers as they are.

This is Goldfarb and Idnani's dual method: it holds one broken row after another on its limit, and
lets go of those that no longer push. Distances are measured in each real's own scale.
"""

import math
from typing import NamedTuple

import numpy as np

from intes.arrays import Floats, Ints
from intes.kernels.compiling.jit import vector_function, vector_inline
from intes.kernels.constraints import ROUNDING, TOLERANCE, Sparse

# Far within the tolerance of feasibility, so that no search gains from that tolerance.
ACCURACY = 1e-4 * TOLERANCE
_DEPENDENT = 1e-16  # the square of the share of a normal that the held ones do not span
_MOST_PASSES = 50
FREE, ALONG, SHARES, PUSHES = range(4)


class Projector(NamedTuple):
    """The first rows are the bounds of the k reals. Held normals are triangle·frame."""

    matrix: Sparse
    limits: Floats
    reals: Ints  # [k]: their columns
    places: Ints  # [column]: its place among the reals, or -1
    scales: Floats  # [k]
    aims: Floats  # the limits of this projection
    held: Ints  # [k]: rows
    sides: Floats  # [row]: 1 if it is held on its lower limit, -1 on its upper one, else 0
    frame: Floats  # [k, k]: orthonormal rows
    triangle: Floats  # [k, k]: lower
    work: Floats  # [FREE, ALONG, SHARES or PUSHES, k]


@vector_function
def aim(projector: Projector, origin: Floats, keep: float, rng: np.random.Generator) -> None:
    """Let each row that is on a limit at `origin` stay there, with the probability `keep`."""
    for row in range(len(projector.sides)):
        low, high = projector.limits[0, row], projector.limits[1, row]
        if keep:
            total, doubt = _sum(projector.matrix, row, origin)
            if total - low <= 10 * doubt and rng.random() < keep:
                high = low
            elif high - total <= 10 * doubt and rng.random() < keep:
                low = high
        projector.aims[0, row], projector.aims[1, row] = low, high


@vector_function
def project(projector: Projector, x: Floats) -> bool:
    """Project x in place. False if no reals meet the rows; True still leaves rounding errors."""
    sides, count = projector.sides, 0
    for row in range(len(sides)):
        sides[row] = 0.0
    for _ in range(_MOST_PASSES):
        settled = True
        for row in range(len(sides)):
            if sides[row]:
                continue
            total, doubt = _sum(projector.matrix, row, x)
            below, above = projector.aims[0, row] - total, total - projector.aims[1, row]
            side, gap = (1.0, below) if below > above else (-1.0, above)
            if gap > doubt:
                count = _hold(projector, x, row, side, gap, count)
                if sides[row]:
                    settled = False
                elif gap > 100 * doubt:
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
    """The row's sum, and by how much it may miss a limit."""
    total = size = 0.0
    for at in range(matrix.starts[row], matrix.starts[row + 1]):
        term = matrix.entries[at] * x[matrix.columns[at]]
        total += term
        size += math.fabs(term)
    return total, ACCURACY + ROUNDING / 2 * size


@vector_function
def _hold(projector: Projector, x: Floats, row: int, side: float, gap: float, count: int) -> int:
    """Close the row's gap and hold it, if that can be done. Returns how many rows are held."""
    work, held, push = projector.work, projector.held, 0.0
    while True:
        room = _split(projector, row, side, count)
        step, loosest = gap / room if room else math.inf, -1
        for j in range(count):
            fixed = projector.aims[0, held[j]] == projector.aims[1, held[j]]
            if not fixed and work[SHARES, j] > 0 and work[PUSHES, j] < step * work[SHARES, j]:
                step, loosest = work[PUSHES, j] / work[SHARES, j], j
        if not step < math.inf:
            return count
        if room:
            for i in range(len(held)):
                x[projector.reals[i]] += step * work[FREE, i] * projector.scales[i]
        for j in range(count):
            work[PUSHES, j] -= step * work[SHARES, j]
        gap, push = gap - step * room, push + step
        if loosest < 0:
            break
        _release(projector, loosest, count)
        count -= 1
    length = math.sqrt(room)
    for i in range(len(held)):
        projector.frame[count, i] = work[FREE, i] / length
        projector.triangle[count, i] = work[ALONG, i] if i < count else 0.0
    projector.triangle[count, count], work[PUSHES, count] = length, push
    held[count], projector.sides[row] = row, side
    return count + 1


@vector_inline
def _split(projector: Projector, row: int, side: float, count: int) -> float:
    """Split the row's normal into SHARES of the held ones and a FREE part. Returns its square."""
    matrix, frame, work, k = projector.matrix, projector.frame, projector.work, len(projector.held)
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
def _release(projector: Projector, place: int, count: int) -> None:
    """Let go of a held row, and turn the frame so that the rest is a triangle again."""
    frame, triangle, held = projector.frame, projector.triangle, projector.held
    projector.sides[held[place]] = 0.0
    for j in range(place, count - 1):
        held[j], projector.work[PUSHES, j] = held[j + 1], projector.work[PUSHES, j + 1]
        for i in range(count):
            triangle[j, i] = triangle[j + 1, i]
    for j in range(place, count - 1):
        length = math.hypot(triangle[j, j], triangle[j, j + 1])
        cos, sin = triangle[j, j] / length, triangle[j, j + 1] / length
        for i in range(j, count - 1):
            first, second = triangle[i, j], triangle[i, j + 1]
            triangle[i, j] = cos * first + sin * second
            triangle[i, j + 1] = cos * second - sin * first
        for i in range(len(held)):
            first, second = frame[j, i], frame[j + 1, i]
            frame[j, i], frame[j + 1, i] = cos * first + sin * second, cos * second - sin * first
