"""Fits a quadratic to the order of some points' values, without the values themselves.

It minimises Kruskal's stress: how far the quadratic's values are from a sequence that rises in
that order. If the objective is an increasing function of a quadratic, the stress falls to zero.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.optimize import isotonic_regression, minimize
from scipy.special import ndtri

from intes.arrays import Floats, Ints

MOST_ITERATIONS = 100
EXACT_STRESS = 1e-9  # as low as single precision goes
# A quadratic's stress falls by a steady factor. Any other fit is given up when it stops doing so.
PATIENCE, LEAST_FALL = 8, 0.7
_RIDGE = 1e-13


@dataclass(frozen=True)
class Fit:
    """The quadratic z·curvature·z + slope·z, where z = (x − mean)·whitening."""

    mean: Floats
    whitening: Floats
    curvature: Floats
    slope: Floats
    stress: float

    @cached_property
    def bends(self) -> Floats:
        """The curvature's eigenvalues, ascending."""
        return np.asarray(np.linalg.eigvalsh(self.curvature), np.float64)

    def as_squares(self, flattest: float) -> tuple[Floats, Floats]:
        """F and t of ‖F·x − t‖², with each bend positive and at least this share of the top."""
        bends, axes = np.linalg.eigh(self.curvature)
        roots = np.sqrt(np.maximum(np.abs(bends), flattest * bends[-1]))
        factor = (self.whitening @ axes * roots).T
        return factor, factor @ self.mean - self.slope @ axes / roots / 2


def coefficients(n: int) -> int:
    return n * (n + 3) // 2


def fit_to_ranks(points: Floats, ranks: Ints) -> Fit:
    """The ranks are 0, 1, 2, ... without gaps. Points of one rank should get one value."""
    (count, n), mean = points.shape, points.mean(axis=0)
    centred = points - mean
    _, singular, axes = np.linalg.svd(np.linalg.qr(centred, mode="r"))
    whitening = axes.T * (count**0.5 / np.maximum(singular, _RIDGE * (1 + singular[0])))
    stress = _Stress(centred @ whitening, ranks)
    ties = np.bincount(ranks)
    quantiles = (ties.cumsum() - ties / 2)[ranks] / count
    first = stress.pull_back(ndtri(quantiles) / count)
    options: Any = {"maxiter": MOST_ITERATIONS, "ftol": 0, "gtol": 0, "maxls": 5, "maxcor": 5}
    found = minimize(
        stress, first, jac=True, method="L-BFGS-B", options=options, callback=stress.watch
    )
    rows = found.x.reshape(n + 1, n)
    return Fit(mean, whitening, (rows[:n] + rows[:n].T) / 4, rows[n], float(found.fun))


class _Stress:
    """The stress and its gradient. The terms are the n rows of the Hessian, then the slope."""

    def __init__(self, whitened: Floats, ranks: Ints) -> None:
        self._z, self._ranks = whitened.astype(np.float32), ranks
        self._ties = np.bincount(ranks)
        self._history: list[float] = []

    def __call__(self, terms: Floats) -> tuple[float, Floats]:
        rows = terms.reshape(-1, self._z.shape[1]).astype(np.float32)
        values = np.einsum("ij,ij->i", self._z @ (rows[:-1] / 2) + rows[-1], self._z)
        values = values - values.mean(dtype=np.float64)
        if not (spread := values @ values) > 0:
            return 1.0, np.zeros_like(terms)
        by_rank = np.bincount(self._ranks, values) / self._ties
        misfit = values - isotonic_regression(by_rank, weights=self._ties).x[self._ranks]
        stress = misfit @ misfit / spread
        return stress, self.pull_back((misfit - stress * values) * (2 / spread))

    def pull_back(self, weights: Floats) -> Floats:
        """The gradient of a weighted sum of the quadratic's values."""
        weighted = self._z * weights.astype(np.float32)[:, None]
        return np.append(weighted.T @ self._z / 2, weighted.sum(axis=0)).astype(np.float64)

    def watch(self, intermediate_result: Any) -> None:
        self._history.append(stress := intermediate_result.fun)
        slow = len(self._history) > PATIENCE and stress > LEAST_FALL * self._history[-PATIENCE - 1]
        if slow or stress < EXACT_STRESS:
            raise StopIteration
