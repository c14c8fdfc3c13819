"""From normal vectors to points: nearest-plane rounding, the basis and the bounds.

The first `reals` coordinates are real, and the others are integers.
"""

import math

import numpy as np

from intes.arrays import Floats, Ints
from intes.kernels.compiling.jit import kernel

# A step this long and an anchor within one period of the bounds add up without overflow.
_LONGEST_STEP = 2.0**61


@kernel
def equalise_lengths(normals: Floats) -> None:
    """Scale every row to length sqrt(n)."""
    count, n = normals.shape
    for k in range(count):
        squares = 0.0
        for i in range(n):
            squares += normals[k, i] ** 2
        scale = math.sqrt(n / squares)
        for i in range(n):
            normals[k, i] *= scale


@kernel
def normal_steps(
    normals: Floats, factor: Floats, sigma: float, margin: float, reals: int
) -> Floats:
    """Each coordinate's step about its centre. An integer's has a deviation of at least `margin`.

    What the margin adds comes from the next row. It is thus independent of this row's own
    normals, and selection on it does not leak into the covariance.
    """
    count, n = normals.shape
    steps, own, added = np.empty((count, n)), np.empty(n), np.empty(n)
    for i in range(n):
        own[i] = sigma * factor[i, i]
        added[i] = math.sqrt(max(margin**2 - own[i] ** 2, 0.0)) if i >= reals else 0.0
    for k in range(count):
        following = (k + 1) % count
        for i in range(n):
            steps[k, i] = own[i] * normals[k, i] + added[i] * normals[following, i]
    return steps


@kernel
def round_by_planes(steps: Floats, factor: Floats, mean: Floats, reals: int) -> Floats:
    """Round the coordinates from last to first, each about its mean given those already rounded.

    So later coordinates make up for the rounding of earlier ones, and the reals, which come last
    and are not rounded, for that of all integers. `factor` is the lower triangular F of the
    covariance FᵀF. With zero steps this is the nearest-plane algorithm of Babai (1986).
    """
    count, n = steps.shape
    # Offspring run along the inner loop, where they do not wait for each other.
    points, residuals = np.empty((n, count)), np.empty(count)
    for i in range(n):
        for k in range(count):
            points[i, k] = mean[i]
    for i in range(n - 1, -1, -1):
        scale = 1.0 / factor[i, i]
        for k in range(count):
            centre = points[i, k]
            points[i, k] = np.rint(centre + steps[k, i]) if i >= reals else centre + steps[k, i]
            residuals[k] = (points[i, k] - centre) * scale
        for j in range(i):
            slope = factor[i, j]
            for k in range(count):
                points[j, k] += slope * residuals[k]
    rows = np.empty((count, n))
    for k in range(count):
        for i in range(n):
            rows[k, i] = points[i, k]
    return rows


@kernel
def place(coordinates: Floats, basis: Floats, anchor: Ints, low: Ints, high: Ints) -> Ints:
    """The points anchor + coordinates·basis, mirrored into the bounds."""
    offsets = np.dot(coordinates, basis)
    count, n = offsets.shape
    points = np.empty((count, n), dtype=np.int64)
    for k in range(count):
        for i in range(n):
            x = anchor[i] + int(min(max(offsets[k, i], -_LONGEST_STEP), _LONGEST_STEP))
            if x < low[i] or x > high[i]:
                period = 2 * (high[i] - low[i] + 1)
                phase = (x - low[i]) % period
                x = low[i] + min(phase, period - 1 - phase)
            points[k, i] = x
    return points


@kernel
def transform_reals(coordinates: Floats, limits: Floats) -> Floats:
    """Map the first coordinates into the bounds, by a mirroring that is rounded within a margin.

    `limits` has the rows low, high and margin, with a column for each real variable.
    """
    points = np.empty((len(coordinates), limits.shape[1]))
    for i in range(limits.shape[1]):
        low, high, margin = limits[0, i], limits[1, i], limits[2, i]
        first, last = low - margin, high + margin  # the mirrors
        for k in range(len(coordinates)):
            x = coordinates[k, i]
            if x < first or x > last:
                # From the nearer mirror, which keeps the digits when the other one is far away.
                beyond = max(first - x, x - last) % (2 * (last - first))
                beyond = min(beyond, 2 * (last - first) - beyond)
                x = first + beyond if x < first else last - beyond
            if x - low < margin:
                x = low + (x - first) ** 2 / (4 * margin)
            elif high - x < margin:
                x = high - (last - x) ** 2 / (4 * margin)
            points[k, i] = x
    return points
