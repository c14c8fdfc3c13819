"""One generation of an active CMA-ES with diagonal acceleration, on a triangular factor.

The method is that of Akimoto and Hansen (2020).
The covariance is C = FᵀF with F lower triangular, so a normal row z gives the step z·F.
"""

import math
from typing import NamedTuple

import numpy as np

from intes.arrays import Floats, Ints
from intes.kernels.compiling.jit import inline, kernel

# Rows of the array of vectors. The step path is whitened; the rest are in lattice coordinates.
MEAN, AVERAGE, FULL_PATH, DIAGONAL_PATH, STEP_PATH = range(5)


class Rates(NamedTuple):
    """Learning rates, with the usual symbols beside them."""

    step_path: float  # c_σ
    step_damping: float  # d_σ
    full_path: float  # c_c
    full_rank_one: float  # c_1
    full_rank_mu: float  # c_μ
    diagonal_path: float
    diagonal_rank_one: float
    diagonal_rank_mu: float


@kernel
def weigh(values: Floats, order: Ints, by_rank: Floats) -> Floats:
    """Give each offspring the weights of its rank, one per row of `by_rank`. Ties share theirs."""
    weights = np.empty(by_rank.shape)
    first = 0
    for last in range(1, len(order) + 1):
        if last < len(order) and values[order[last]] == values[order[first]]:
            continue
        for row in range(len(by_rank)):
            total = 0.0
            for rank in range(first, last):
                total += by_rank[row, rank]
            for rank in range(first, last):
                weights[row, order[rank]] = total / (last - first)
        first = last
    return weights


@kernel
def move(
    normals: Floats,
    coordinates: Floats,
    weights: Floats,
    factor: Floats,
    vectors: Floats,
    rates: Rates,
    averaging: float,
) -> float:
    """Update the mean, its running average and the paths. Return the change of log σ."""
    count, n = normals.shape
    whitened, step, squares = np.zeros(n), np.zeros(n), 0.0
    for i in range(n):
        vectors[MEAN, i] = 0.0
    for k in range(count):
        squares += weights[k] ** 2
        for i in range(n):
            vectors[MEAN, i] += weights[k] * coordinates[k, i]
            whitened[i] += weights[k] * normals[k, i]
    for i in range(n):
        vectors[AVERAGE, i] += averaging * (vectors[MEAN, i] - vectors[AVERAGE, i])
        for j in range(i + 1):
            step[j] += whitened[i] * factor[i, j]

    _accumulate(vectors[STEP_PATH], whitened, rates.step_path, 1 / squares)
    length = 0.0
    for i in range(n):
        length += vectors[STEP_PATH, i] ** 2
    excess = math.sqrt(length / n) / (1 - 1 / (4 * n) + 1 / (21 * n * n))
    # While σ is far too small, the paths would stretch C where σ should grow (h_σ = 0).
    mu_eff = 1 / squares if excess < 1.4 + 2 / (n + 1) else 0.0
    _accumulate(vectors[FULL_PATH], step, rates.full_path, mu_eff)
    _accumulate(vectors[DIAGONAL_PATH], step, rates.diagonal_path, mu_eff)
    return min(1.0, rates.step_path / rates.step_damping * (excess - 1))


@inline
def _accumulate(path: Floats, step: Floats, rate: float, mu_eff: float) -> None:
    gain = math.sqrt(rate * (2 - rate) * mu_eff)
    for i in range(len(path)):
        path[i] = (1 - rate) * path[i] + gain * step[i]


@kernel
def learn_shape(
    normals: Floats,
    weights: Floats,
    factor: Floats,
    inverse: Floats,
    vectors: Floats,
    damping: Floats,
    pending: Floats,
    rates: Rates,
) -> None:
    """Add this generation's whitened change of C to `pending`, and rescale each coordinate now.

    The `weights` sum to zero. The gradient for the log scale of coordinate i is
    y_i·(C⁻¹y)_i - 1 for a step y. `inverse` is F⁻¹.
    """
    count, n = normals.shape
    rows, weighted = np.empty((count + 2, n)), np.empty((count + 2, n))
    for i in range(n):
        rows[count, i] = rows[count + 1, i] = 0.0
        for j in range(i + 1):
            rows[count, j] += vectors[FULL_PATH, i] * inverse[i, j]
            rows[count + 1, j] += vectors[DIAGONAL_PATH, i] * inverse[i, j]
    for i in range(n):
        weighted[count, i], weighted[count + 1, i] = rates.full_rank_one * rows[count, i], 0.0
    for k in range(count):
        for i in range(n):
            rows[k, i] = normals[k, i]
            weighted[k, i] = rates.full_rank_mu * weights[k] * normals[k, i]
    change = np.dot(weighted.T, rows)
    for i in range(n):
        for j in range(n):
            pending[i, j] += change[i, j]
        pending[i, i] -= rates.full_rank_one

    steps, duals = np.dot(rows, factor), np.dot(rows, inverse.T)
    scale = np.empty(n)
    for i in range(n):
        scale[i] = rates.diagonal_rank_one * (steps[count + 1, i] * duals[count + 1, i] - 1)
    for k in range(count):
        for i in range(n):
            scale[i] += rates.diagonal_rank_mu * weights[k] * steps[k, i] * duals[k, i]
    for i in range(n):
        scale[i] = math.exp(min(max(0.5 * damping[i] * scale[i], -0.5), 0.5))
    for i in range(n):
        shrink = 1 / scale[i]
        for j in range(i + 1):
            factor[i, j] *= scale[j]
            inverse[i, j] *= shrink
