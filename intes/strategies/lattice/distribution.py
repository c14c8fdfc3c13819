"""The search distribution of the `lattice` strategy: a Gaussian in a learned integer basis."""

import numpy as np
from scipy.linalg import lapack

from intes.arrays import Floats, Ints
from intes.kernels.covariance import AVERAGE, MEAN, STEP_PATH, learn_shape, move, weigh
from intes.kernels.nearest_plane import place
from intes.kernels.reduction import reduce_basis
from intes.space import Box
from intes.strategies.lattice.parameters import Parameters

REDUCTION_SWEEPS = 4
# A new basis must even out the log spreads by this much variance, or it only fits noise in C.
LEAST_GAIN = 0.003
# Beyond this share of the bounds' width, mirrored steps are uniform and teach nothing.
WIDEST_SHARE = 1 / 3


class LatticeModel:
    """Integer coordinates u ~ N(mean, σ²·FᵀF) stand for the points x = anchor + u·basis.

    `basis` is unimodular, so every integer point has exactly one u. F is `factor`: it is lower
    triangular with a positive diagonal, which keeps the covariance positive definite.
    """

    def __init__(self, start: Ints, deviations: Floats, bounds: Box) -> None:
        n = len(start)
        self.bounds = bounds
        self.anchor = start.copy()
        self.basis = np.eye(n, dtype=np.int64)
        self.sigma = 1.0
        self.factor = np.diag(deviations)
        self.inverse = np.diag(1 / deviations)
        self.vectors = np.zeros((STEP_PATH + 1, n))
        self._real_basis = np.eye(n)
        self._pending = np.eye(n)
        self._damping = np.ones(n)
        self._sizes = bounds[1] - bounds[0] + 1
        self._widest = WIDEST_SHARE * self._sizes

    @property
    def spreads(self) -> Floats:
        """The deviation of each lattice coordinate, given those that are rounded before it."""
        return self.sigma * self.factor.diagonal()

    @property
    def deviations(self) -> Floats:
        """The deviation of each coordinate of x."""
        steps = self.factor @ self._real_basis
        return np.asarray(self.sigma * np.sqrt(np.einsum("ij,ij->j", steps, steps)))

    @property
    def sound(self) -> bool:
        """Whether floating point still has ample room for this distribution."""
        spreads = self.spreads
        in_range = spreads.min() > 1e-30 and spreads.max() < 1e30 and 1e-60 < self.sigma < 1e60
        return bool(in_range and self._damping.min() > 1e-24 and np.isfinite(self._pending).all())

    def points(self, coordinates: Floats) -> Ints:
        return place(coordinates, self._real_basis, self.anchor, *self.bounds)

    def learn(
        self,
        normals: Floats,
        coordinates: Floats,
        values: Floats,
        order: Ints,
        parameters: Parameters,
        averaging: float,
    ) -> float:
        """Learn from one ranked generation. Return the change of log σ that it calls for.

        The mean learns from the rounded coordinates, which were evaluated. The shape learns
        from the normals, or it would take on the rounding noise as if that were the objective's.
        """
        weights, rates = weigh(values, order, parameters.weights), parameters.rates
        change = move(normals, coordinates, weights[0], self.factor, self.vectors, rates, averaging)
        state = self.factor, self.inverse, self.vectors, self._damping, self._pending
        learn_shape(normals, weights[1], *state, rates)
        return change

    def refactor(self, reduce: bool) -> None:
        """Take the pending change into the factor, and reduce the basis if asked to."""
        identity = np.eye(len(self.anchor))
        while (root := _lower_root(self._pending)) is None:
            self._pending = (self._pending + identity) / 2
        self.factor, self._pending = root @ self.factor, identity
        self.inverse = _invert(self.factor)
        self._fit_into_bounds()
        if reduce:
            self._reduce()
        # 1/(C_ii·(C⁻¹)_ii) is 1 for an independent coordinate, and small for a correlated one,
        # whose rescaling alone would throw the search off its valley's course.
        self._damping = 1 / ((self.factor**2).sum(axis=0) * (self.inverse**2).sum(axis=1))
        self._move_anchor()

    def _fit_into_bounds(self) -> None:
        """Narrow the distribution along each coordinate of x that is too wide for its bounds."""
        deviations = self.deviations
        if not (wide := deviations > self._widest).any():
            return
        normals = self.factor @ self._real_basis[:, wide] * (self.sigma / deviations[wide])
        excess = np.minimum(deviations[wide] / self._widest[wide], 1e3) ** 2 - 1
        precision = np.eye(len(deviations)) + (normals * excess) @ normals.T
        self.inverse = self.inverse @ np.linalg.cholesky(precision)
        self.factor = _invert(self.inverse)

    def _reduce(self) -> None:
        # The rows of F⁻¹ are the basis vectors as the learned metric C⁻¹ sees them.
        inverse, basis, vectors = self.inverse.copy(), self.basis.copy(), self.vectors.copy()
        vectors[STEP_PATH] = vectors[STEP_PATH] @ self.factor
        reduce_basis(inverse, basis, vectors, REDUCTION_SWEEPS)
        if np.log(self.inverse.diagonal()).var() - np.log(inverse.diagonal()).var() > LEAST_GAIN:
            vectors[STEP_PATH] = vectors[STEP_PATH] @ inverse
            self.factor, self.inverse, self.vectors = _invert(inverse), inverse, vectors
            self.basis, self._real_basis = basis, basis.astype(np.float64)

    def _move_anchor(self) -> None:
        """Keep the mean near 0, so that it has its fractions even where x is near 2^52."""
        whole = np.rint(self.vectors[MEAN])
        self.vectors[MEAN : AVERAGE + 1] -= whole
        offset = np.fmod(whole @ self._real_basis, 2 * self._sizes).astype(np.int64)
        low = self.bounds[0]
        self.anchor = low + (self.anchor + offset - low) % (2 * self._sizes)


def _lower_root(matrix: Floats) -> Floats | None:
    """The lower triangular L with LᵀL = matrix, or None if that is not positive definite."""
    root, failed = lapack.dpotrf(matrix[::-1, ::-1])
    return None if failed else np.ascontiguousarray(root[::-1, ::-1])


def _invert(lower: Floats) -> Floats:
    return np.ascontiguousarray(lapack.dtrtri(lower.T)[0].T)
