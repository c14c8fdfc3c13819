"""Fits a quadratic to the ranks of some points, and finds its low integer points within a box.

The fit minimises the *stress* of Kruskal (1964): how far the quadratic's values are from a sequence
that rises in the order of the ranks. If the objective is an increasing function of a quadratic,
the stress falls to zero. Nothing here costs an evaluation.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.optimize import isotonic_regression, lsq_linear, minimize
from scipy.special import ndtri

from intes.arrays import Floats, Ints, Points
from intes.exact.tree import Nodes, Tree
from intes.kernels.lattice.nearest_plane import round_by_planes
from intes.kernels.lattice.reduction import reduce_basis
from intes.kernels.walks.quadratic_annealing import anneal_quadratic
from intes.strategies.lattice import tuning

_LOWEST_STRESS = 1e-9  # that single precision can reach
_RIDGE = 1e-13


def coefficients(n: int) -> int:
    """How many a quadratic in n variables has, without its constant."""
    return n * (n + 3) // 2


@dataclass(frozen=True)
class RankFit:
    """The quadratic z·curvature·z + slope·z, where z = (x − mean)·whitening."""

    mean: Floats
    whitening: Floats
    curvature: Floats
    slope: Floats
    stress: float

    @cached_property
    def eigenvalues(self) -> Floats:
        """Those of the curvature, ascending."""
        return np.asarray(np.linalg.eigvalsh(self.curvature), np.float64)

    def as_squares(self, least_share: float) -> tuple[Floats, Floats]:
        """F and t of ‖F·x − t‖², with each eigenvalue raised to this share of the largest."""
        eigenvalues, axes = np.linalg.eigh(self.curvature)
        roots = np.sqrt(np.maximum(np.abs(eigenvalues), least_share * eigenvalues[-1]))
        factor = (self.whitening @ axes * roots).T
        return factor, factor @ self.mean - self.slope @ axes / roots / 2

    def annealed_minima(
        self, low: Floats, high: Floats, sweeps: int, rng: np.random.Generator
    ) -> list[Floats]:
        """The best integer points of some annealing runs from 0, with this many sweeps in all."""
        curvature = self.whitening @ self.curvature @ self.whitening.T
        gradient = self.whitening @ self.slope - 2 * curvature @ self.mean
        n, inward = len(low), np.where(high > 0, 1, -1)
        # A binary variable's own curvature is arbitrary, and would bias the moves that are tried.
        own = np.where(high - low == 1, curvature.diagonal(), 0)
        curvature, gradient = curvature - np.diag(own), gradient + own * inward
        step_cost = np.abs(inward * gradient + curvature.diagonal()).mean()
        cooling = step_cost * np.geomspace(*tuning.FIT_TEMPERATURES, sweeps // tuning.CANDIDATES)
        start, integer = np.zeros(n), np.ones(n, bool)
        draws = 198 * n  # a pool of 200·n random numbers, in which sweeps seldom overlap
        return [
            anneal_quadratic(curvature, start, gradient, (low, high), integer, cooling, rng, draws)
            for _ in range(tuning.CANDIDATES)
        ]


def fit_to_ranks(points: Floats, ranks: Ints) -> RankFit:
    """The ranks are 0, 1, 2, ... without gaps. Points of one rank should get one value."""
    (count, n), mean = points.shape, points.mean(axis=0)
    centred = points - mean
    _, singular, axes = np.linalg.svd(np.linalg.qr(centred, mode="r"))
    whitening = axes.T * (count**0.5 / np.maximum(singular, _RIDGE * (1 + singular[0])))
    stress = _Stress(centred @ whitening, ranks)
    # The first guess is the quadratic that correlates best with the ranks' normal scores.
    ties = np.bincount(ranks)
    quantiles = (ties.cumsum() - ties / 2)[ranks] / count
    first = stress.gradient_of_sum(ndtri(quantiles) / count)
    # Only the callback ends the fit. A short memory and line search keep each iteration cheap.
    options: Any = {"maxiter": tuning.FIT_ITERATIONS, "ftol": 0, "gtol": 0, "maxls": 5, "maxcor": 5}
    found = minimize(
        stress, first, jac=True, method="L-BFGS-B", options=options, callback=stress.stop_if_done
    )
    rows = found.x.reshape(n + 1, n)
    return RankFit(mean, whitening, (rows[:n] + rows[:n].T) / 4, rows[n], float(found.fun))


class _Stress:
    """The stress and its gradient. Its arguments are the n rows of the Hessian, then the slope."""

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
        return stress, self.gradient_of_sum((misfit - stress * values) * (2 / spread))

    def gradient_of_sum(self, weights: Floats) -> Floats:
        """The gradient of a weighted sum of the quadratic's values at the points."""
        weighted = self._z * weights.astype(np.float32)[:, None]
        return np.append(weighted.T @ self._z / 2, weighted.sum(axis=0)).astype(np.float64)

    def stop_if_done(self, intermediate_result: Any) -> None:
        history, patience = self._history, tuning.FIT_PATIENCE
        history.append(stress := intermediate_result.fun)
        slow = (
            len(history) > patience and stress > tuning.FIT_STALLED_SHARE * history[-patience - 1]
        )
        if slow or stress < _LOWEST_STRESS:
            raise StopIteration


class ReducedQuadratic:
    """The convex quadratic ‖factor·y − target‖², in a reduced basis of the integer y.

    A coordinate that is on a bound at the continuous minimum stays there. `triangle` leaves those
    out, and they come last in `basis`. The first `reals` coordinates are real. They follow each
    basis vector so that it costs least.
    """

    def __init__(
        self, factor: Floats, target: Floats, low: Floats, high: Floats, reals: int = 0
    ) -> None:
        relaxed = lsq_linear(factor, target, (low, high), "bvls")
        self.origin, held = np.rint(relaxed.x), relaxed.active_mask != 0
        units: Points = np.eye(len(low), dtype=np.int64)[reals:]
        if reals:
            units, following = units.astype(np.float64), np.flatnonzero(~held[:reals])
            units[:, following] = -(np.linalg.pinv(factor[:, following]) @ factor[:, reals:]).T
            self.origin[:reals] = (relaxed.x + (self.origin - relaxed.x)[reals:] @ units)[:reals]

        identity, held = np.eye(len(units), dtype=np.int64), held[reals:]
        free = identity[~held]
        triangle = np.linalg.qr(factor @ (free @ units).T).R
        columns = np.ascontiguousarray(triangle.T * np.sign(triangle.diagonal()))
        passes = 10 * len(free)  # only a guard: the reduction stops when a pass changes nothing
        reduce_basis(columns, free, np.empty((0, len(free))), passes)
        self._free = free @ units
        frame, self.triangle = np.linalg.qr(factor @ self._free.T)
        self._target = (target - factor @ self.origin) @ frame
        self.basis = np.vstack([self._free, units[held]])

    @property
    def lengths(self) -> Floats:
        """The lengths of the basis's Gram-Schmidt vectors."""
        return np.asarray(np.abs(self.triangle.diagonal()))

    def draw(self, count: int, vectors: int, spread: float, rng: np.random.Generator) -> Ints:
        """Gaussian steps in the first basis vectors, with this spread along the longest of them."""
        lengths = self.lengths[:vectors]
        factor = np.ascontiguousarray(np.tril(np.linalg.inv(self.triangle[:vectors, :vectors]).T))
        steps = spread * lengths.max() / lengths * rng.standard_normal((count, vectors))
        return round_by_planes(steps, factor, np.zeros(vectors), 0).astype(np.int64)

    def closest(self, node_limit: int, slack: float = 0.0) -> list[Floats]:
        """The best points of a pruned enumeration (Schnorr and Euchner 1994), the best first.

        It also looks for points whose cost is up to the share `slack` above the best.
        """
        found, costs, n = [self.origin], [np.inf], len(self._free)
        if n and self.triangle.diagonal().all():
            tree = Tree(self.triangle, self._target)
            usual = np.cumsum(self.lengths[::-1] ** 2)[::-1]
            # In few dimensions the enumeration is cheap, so 4/n prunes less there.
            shares = np.minimum(1, tuning.PRUNING_MARGIN + 4 / n + usual / usual[0])
            tree.bound(least := np.inf)
            for point, cost in tree.points(Nodes(node_limit), node_limit):
                found.append(self.origin + point.astype(np.float64) @ self._free)
                costs.append(cost)
                tree.bound(np.nextafter(least := min(least, cost), -1) * (1 + slack) * shares)
        return [found[k] for k in np.argsort(costs, kind="stable")[: tuning.CANDIDATES]]
