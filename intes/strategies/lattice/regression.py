"""Least-squares fits to noisy values, from which the noisy search of `lattice` recommends a point.

A quadratic that is fitted to widely spread points locates its minimum far better than any average
of them, but only if the objective is quadratic that far out. A search narrows as it goes, so its
latest evaluations form a narrow *window* around its mean, and each longer window is wider.
`widest_sound_fit` takes the longest window whose fit agrees with those of all shorter ones. This
way to choose a bandwidth is known as Lepski's method.
"""

import numpy as np
from scipy.optimize import lsq_linear
from scipy.special import chdtri, fdtri

from intes.arrays import Floats, Mask
from intes.exact.convex import closest
from intes.space import Box

# A fit has at least this many points for each of its coefficients.
POINTS_PER_TERM = 2
# The shortest window's residuals may be this many times as large as the noise. More means that the
# objective is far from quadratic, or that the noise has outliers, which least squares cannot bear.
LARGEST_RESIDUAL = 1.5
# The chance with which a test rejects a longer window although the objective is quadratic.
FALSE_ALARM = 0.01
# A curvature counts as at least this many of its standard errors, so a doubtful one moves little.
LEAST_CURVATURE = 2.0
# A step along an axis of the quadratic is at most this many deviations of the fitted points.
LONGEST_STEP = 2.0
# A slope counts only as far as its square exceeds this many times its variance.
SLOPE_DOUBT = 1.0
_LARGEST = 1e150  # values beyond this are penalties, whose sums could overflow
_FEWEST_ADDED = 8  # rows by which one window is longer than the last: about one generation
_NODES = 100_000  # for the search of the nearest lattice point
_RIDGE = 1e-10  # gives huge standard errors, and no failure, where the points determine nothing


def term_count(n: int, quadratic: bool = True) -> int:
    """The number of coefficients of a quadratic or a linear function of n variables."""
    return (n + 1) * (n + 2) // 2 if quadratic else n + 1


def is_fittable(values: Floats) -> Mask:
    """Which values are defined, and small enough to compute with."""
    return np.abs(values) < _LARGEST


class Regression:
    """A quadratic or linear function that is fitted to each column of `values`.

    Points are given as offsets from the search's mean. It works in whitened coordinates z, in which
    the offsets have a mean square of 1 in every direction, so that units do not matter.
    """

    def __init__(self, offsets: Floats, values: Floats, quadratic: bool = True) -> None:
        count, self._n = offsets.shape
        self._pairs = np.triu_indices(self._n if quadratic else 0)
        sizes = np.abs(offsets).max(axis=0)
        self._sizes = sizes = np.where(sizes > 0, sizes, 1.0)
        variances, axes = np.linalg.eigh((offsets / sizes).T @ (offsets / sizes) / count)
        deviations = np.sqrt(np.maximum(variances, _RIDGE))
        self.to_z = axes / deviations / sizes[:, None]
        self._from_z = (axes * deviations).T * sizes

        terms, self._level = self._terms(offsets @ self.to_z), values.mean(axis=0)
        # The covariance of the coefficients, for residuals with a deviation of 1.
        self._covariance = np.linalg.inv(terms.T @ terms + _RIDGE * count * np.eye(terms.shape[1]))
        self._coefficients = self._covariance @ (terms.T @ (values - self._level))
        self.freedom = count - terms.shape[1]
        residuals = values - self._level - terms @ self._coefficients
        # Their deviation. Unlike a sum of squares, `hypot` does not underflow in a tiny unit.
        self.residual = np.hypot.reduce(residuals, axis=0) / self.freedom**0.5

    def misses_cubes(self, offsets: Floats, values: Floats) -> bool:
        """Whether the variables' cubes explain its residuals, as they do at a lopsided minimum."""
        terms, cubes = self._terms(offsets @ self.to_z), (offsets / self._sizes) ** 3
        cubes -= terms @ (self._covariance @ (terms.T @ cubes))
        residuals = (values - self._level - terms @ self._coefficients) / self.residual
        explained = cubes @ np.linalg.lstsq(cubes, residuals, rcond=None)[0]
        return bool(explained @ explained > chdtri(self._n, FALSE_ALARM))

    def predict(self, offsets: Floats) -> tuple[Floats, Floats]:
        """The fitted values at these offsets, and their variances as multiples of `residual`²."""
        terms = self._terms(offsets @ self.to_z)
        variances = ((terms @ self._covariance) * terms).sum(axis=1)
        return self._level + terms @ self._coefficients, np.abs(variances)

    def agrees_with(self, shorter: "Regression") -> bool:
        """Whether its residuals and its slope at the mean are those of a shorter window's fit."""
        linear = slice(1, self._n + 1)
        slope = shorter._from_z @ self.to_z @ self._coefficients[linear]
        gap = (slope - shorter._coefficients[linear]) / shorter.residual
        chi_square = gap @ np.linalg.solve(shorter._covariance[linear, linear], gap)
        added = self.freedom - shorter.freedom
        f_ratio = (self.freedom * (self.residual / shorter.residual) ** 2 - shorter.freedom) / added
        return bool(
            chi_square <= chdtri(self._n, FALSE_ALARM)
            and f_ratio <= fdtri(added, shorter.freedom, 1 - FALSE_ALARM)
        )

    def minimum(self, bounds: Box, integer: Mask) -> Floats:
        """The offset of the quadratic's minimum within bounds, as far as the values prove it."""
        factor, target = self._cautious_form()
        low, high = (side / self._sizes for side in bounds)
        relaxed = lsq_linear(factor * self._sizes, target, (low, high), "bvls")
        best = relaxed.x * self._sizes
        free = relaxed.active_mask == 0
        if integer[free].any():
            best[free] = closest(factor[:, free], best[free], _NODES, integrality=integer[free]).x
        best = np.where(integer, np.rint(best), best).clip(*bounds)
        gains = np.linalg.norm(factor @ best - target) < np.linalg.norm(target)
        return best if gains else np.zeros(self._n)

    def _cautious_form(self) -> tuple[Floats, Floats]:
        """The quadratic as ‖factor·offset − target‖², with its doubtful parts damped.

        Along each of its axes, the slope shrinks by the share that noise explains, and the
        curvature is raised until it is beyond doubt and the step stays among the fitted points.
        """
        linear, second = slice(1, self._n + 1), slice(self._n + 1, None)
        coefficients = self._coefficients / self.residual
        upper = np.zeros((self._n, self._n))
        upper[self._pairs] = coefficients[second]
        curvatures, axes = np.linalg.eigh((upper + upper.T) / 2)
        slopes, along = coefficients[linear] @ axes, self._terms(axes.T)
        slope_variances, curvature_variances = (
            np.abs(((along[:, part] @ self._covariance[part, part]) * along[:, part]).sum(axis=1))
            for part in (linear, second)
        )
        doubt = SLOPE_DOUBT * slope_variances
        slopes *= 1 - doubt / np.maximum(slopes**2, doubt)
        least = np.maximum(
            LEAST_CURVATURE * np.sqrt(curvature_variances), np.abs(slopes) / (2 * LONGEST_STEP)
        )
        roots = np.sqrt(np.maximum(curvatures, least))
        return (self.to_z @ axes * roots).T, -slopes / (2 * roots)

    def _terms(self, z: Floats) -> Floats:
        first, second = self._pairs
        return np.column_stack([np.ones(len(z)), z, z[:, first] * z[:, second]])


def widest_sound_fit(
    offsets: Floats, values: Floats, shortest: int, noise: float
) -> Regression | None:
    """The quadratic of the longest sound window, or None if not even the shortest is sound.

    A window is the last `shortest` rows or more. `noise` is the deviation of one point's values.
    """
    fits: list[Regression] = []
    # A search narrows fastest at its start, so each window leaves out half as many first rows.
    left_out = (len(values) - shortest) >> np.arange(len(values).bit_length())
    for first in [*left_out[left_out >= _FEWEST_ADDED], 0]:
        if not is_fittable(values[first:]).all():
            break
        fit = Regression(offsets[first:], values[first:])
        if not 0 < fit.residual <= LARGEST_RESIDUAL * noise or not all(map(fit.agrees_with, fits)):
            break
        if fit.misses_cubes(offsets[first:], values[first:]):
            break
        fits.append(fit)
    return fits[-1] if fits else None
