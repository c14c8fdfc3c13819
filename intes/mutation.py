"""Step vectors: uncorrelated, correlated by rotation, and the forced normal FTN.

Angles are radians, in the order (1,2), (1,3), ..., (n-1,n). The last one acts first.
"""

import warnings

import numpy as np
from numpy.typing import ArrayLike

from intes.arrays import Floats, Ints
from intes.distributions import SIGMA_PER_STEP, Seed, check_mean_steps, new_sampler
from intes.errors import InputError
from intes.kernels.paper import stepping
from intes.kernels.paper.rotation import fixed_angles, new_angles, rotate_columns
from intes.kernels.vectors.simd import LANES


class ClippedCovarianceWarning(UserWarning):
    """FTN's formula gave no covariance matrix, so its negative eigenvalues were set to 0."""


def rotate(vector: ArrayLike, angles: ArrayLike) -> Floats:
    """Rotate a real vector as the strategies do. Float32 angles leave errors near 1e-6·n."""
    z = np.asarray(vector, dtype=np.float64)
    columns = np.zeros((2, len(z) * LANES))
    columns[0, ::LANES] = z
    rotate_columns(fixed_angles(len(z), _check_angles(angles, len(z))), columns)
    return columns[0, ::LANES].copy()


def sample_steps(
    distribution: str,
    mean_steps: ArrayLike,
    size: int,
    *,
    angles: ArrayLike | None = None,
    calibration: str = "paper",
    seed: Seed = None,
) -> Ints:
    """`size` step vectors of DG, TN, DU or SB, with one mean step per coordinate.

    With `angles`, DG rotates and rounds two one-sided geometric vectors and subtracts them,
    and the others rotate one vector and round it.
    """
    means, rng = np.atleast_1d(check_mean_steps(mean_steps)), np.random.default_rng(seed)
    sampler = new_sampler(distribution, calibration, rng)
    if angles is None:
        return stepping.sample_steps(sampler, new_angles(rng), means, size)
    rotations = fixed_angles(len(means), _check_angles(angles, len(means)))
    return stepping.sample_steps(sampler, rotations, means, size)


def forced_covariance(mean_steps: ArrayLike, angles: ArrayLike) -> Floats:
    """FTN's matrix C_ii = σ_i², C_ij = ½(σ_i² - σ_j²)·tan(2α_ij), which may be indefinite."""
    variances = (check_mean_steps(mean_steps) * SIGMA_PER_STEP) ** 2
    i, j = np.triu_indices(len(variances), 1)
    covariance = np.diag(variances)
    slopes = np.tan(2 * _check_angles(angles, len(variances)))
    covariance[i, j] = covariance[j, i] = (variances[i] - variances[j]) / 2 * slopes
    return covariance


def sample_forced_normal(
    mean_steps: ArrayLike, size: int, *, angles: ArrayLike, seed: Seed = None
) -> Ints:
    """`size` FTN steps, round(N(0, C)). Warns if it has to clip negative eigenvalues of C."""
    eigenvalues, axes = np.linalg.eigh(forced_covariance(mean_steps, angles))
    if eigenvalues[0] < 0:
        message = f"FTN's matrix has the eigenvalue {eigenvalues[0]:.3g}; it is clipped to 0"
        warnings.warn(message, ClippedCovarianceWarning, stacklevel=2)
    normals = np.random.default_rng(seed).standard_normal((size, len(eigenvalues)))
    steps: Floats = normals * np.sqrt(eigenvalues.clip(0)) @ axes.T
    return np.rint(steps).astype(np.int64)


def _check_angles(angles: ArrayLike, n: int) -> Floats:
    radians, count = np.ravel(np.asarray(angles, dtype=np.float64)), n * (n - 1) // 2
    if len(radians) != count or not np.isfinite(radians).all():
        raise InputError(f"{n} coordinates need {count} finite angles, got {len(radians)}")
    return radians
