"""The search distribution of the `lattice` strategy: a Gaussian in a learned integer basis."""

import numpy as np
from scipy.linalg import lapack

from intes.arrays import Floats, Ints, Points
from intes.kernels.lattice.covariance import AVERAGE, MEAN, STEP_PATH, learn_shape, move, weigh
from intes.kernels.lattice.nearest_plane import place
from intes.kernels.lattice.reduction import reduce_basis
from intes.space import Box
from intes.strategies.lattice.fold import Fold
from intes.strategies.lattice.parameters import Parameters

REDUCTION_SWEEPS = 4
# A new basis must even out the log spreads by this much variance, or it only fits noise in C.
LEAST_GAIN = 0.003
# Beyond this share of the bounds' width, mirrored steps are uniform and teach nothing.
WIDEST_SHARE = 1 / 3


class LatticeModel:
    """Coordinates u ~ N(mean, σ²·FᵀF) stand for the points x = anchor + u·basis.

    `basis` is unimodular, so every integer point has exactly one u. F is `factor`: it is lower
    triangular with a positive diagonal, which keeps the covariance positive definite.

    Real variables come first, one for each entry of `fold`, and the basis leaves them as they are.
    So F's first block is their spread at fixed integers, and its last block is the integers' spread
    when the reals are free to follow: the metric for the reduction and the rounding.
    """

    def __init__(self, start: Points, deviations: Floats, bounds: Box, fold: Fold) -> None:
        n, reals = len(start), len(fold)
        self.reals, self._fold = reals, fold
        # Of the integers only. The reals' mean is their whole position.
        self.anchor = start[reals:].astype(np.int64)
        self._low, self._high = (side[reals:].astype(np.int64) for side in bounds)
        self._set_basis(np.eye(n, dtype=np.int64))
        self.sigma = 1.0
        self.factor = np.diag(deviations)
        self.inverse = np.diag(1 / deviations)
        self.vectors = np.zeros((STEP_PATH + 1, n))
        self.vectors[MEAN : AVERAGE + 1, :reals] = fold.unfold(start[:reals])
        self._pending = np.eye(n)
        self._damping = np.ones(n)
        self._sizes = self._high - self._low + 1
        self._widest = WIDEST_SHARE * np.append((bounds[1] - bounds[0])[:reals], self._sizes)

    @property
    def spreads(self) -> Floats:
        """The deviation of each lattice coordinate, given those that are rounded before it."""
        return self.sigma * self.factor.diagonal()

    @property
    def deviations(self) -> Floats:
        """The deviation of each coordinate of x."""
        steps = self.factor @ self._float_basis
        return np.asarray(self.sigma * np.sqrt(np.einsum("ij,ij->j", steps, steps)))

    @property
    def sound(self) -> bool:
        """Whether floating point still has ample room for this distribution."""
        spreads = self.spreads
        in_range = spreads.min() > 1e-30 and spreads.max() < 1e30 and 1e-60 < self.sigma < 1e60
        return bool(in_range and self._damping.min() > 1e-24 and np.isfinite(self._pending).all())

    @property
    def moves(self) -> Points:
        """The integers' basis vectors, each with the change of the reals that suits it best."""
        if not (reals := self.reals):
            return self.basis
        moves = self._float_basis[reals:].copy()
        moves[:, :reals] = -self.inverse[reals:, :reals] @ self.factor[:reals, :reals]
        return np.asarray(moves * self._directions())

    def points(self, coordinates: Floats) -> Points:
        if not len(self.anchor):
            return self._fold(coordinates)
        integers = place(coordinates, self._to_integers, self.anchor, self._low, self._high)
        return (
            np.concatenate((self._fold(coordinates), integers), axis=1) if self.reals else integers
        )

    def of_reals(self, point: Floats, bounds: Box) -> "LatticeModel":
        """The distribution of the reals alone at fixed integers, moved to this point."""
        reals = self.reals
        model = LatticeModel(
            point[:reals], np.ones(reals), (bounds[0][:reals], bounds[1][:reals]), self._fold
        )
        signs = self._directions()[:reals]
        model.factor = self.sigma * self.factor[:reals, :reals] * np.outer(signs, signs)
        model.refactor(reduce=False)
        return model

    def _directions(self) -> Floats:
        """-1 for each variable that is mirrored where the mean lies, and else 1."""
        mean = self.vectors[MEAN] @ self._float_basis
        mirrorings = (mean[self.reals :] + (self.anchor - self._low) + 0.5) // self._sizes
        return np.append(self._fold.directions(mean[: self.reals]), 1 - 2 * (mirrorings % 2))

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
        identity = np.eye(len(self.factor))
        while (root := _lower_root(self._pending)) is None:
            self._pending = (self._pending + identity) / 2
        self.factor, self._pending = root @ self.factor, identity
        self.inverse = _invert(self.factor)
        self._fit_into_bounds()
        if reduce and len(self.anchor):
            self._reduce()
        # 1/(C_ii·(C⁻¹)_ii) is 1 for an independent coordinate, and small for a correlated one,
        # whose rescaling alone would throw the search off its valley's course.
        self._damping = 1 / ((self.factor**2).sum(axis=0) * (self.inverse**2).sum(axis=1))
        if len(self.anchor):
            self._move_anchor()

    def _fit_into_bounds(self) -> None:
        """Narrow the distribution along each coordinate of x that is too wide for its bounds."""
        deviations = self.deviations
        if not (wide := deviations > self._widest).any():
            return
        normals = self.factor @ self._float_basis[:, wide] * (self.sigma / deviations[wide])
        excess = np.minimum(deviations[wide] / self._widest[wide], 1e3) ** 2 - 1
        precision = np.eye(len(deviations)) + (normals * excess) @ normals.T
        self.inverse = self.inverse @ np.linalg.cholesky(precision)
        self.factor = _invert(self.inverse)

    def _reduce(self) -> None:
        # The rows of F⁻¹ are the basis vectors as the learned metric C⁻¹ sees them.
        inverse, basis, vectors = self.inverse.copy(), self.basis.copy(), self.vectors.copy()
        vectors[STEP_PATH] = vectors[STEP_PATH] @ self.factor
        whole, real = slice(self.reals, None), slice(self.reals)
        block, carried = inverse[whole, whole].copy(), vectors[:, whole].copy()
        reduce_basis(block, basis[whole], carried, REDUCTION_SWEEPS)
        if np.log(inverse.diagonal()[whole]).var() - np.log(block.diagonal()).var() > LEAST_GAIN:
            if self.reals:  # their pull on a vector is linear in it
                by_axis = np.linalg.solve(self._float_basis[whole, whole], inverse[whole, real])
                inverse[whole, real] = basis[whole, whole] @ by_axis
            inverse[whole, whole], vectors[:, whole] = block, carried
            vectors[STEP_PATH] = vectors[STEP_PATH] @ inverse
            self.factor, self.inverse, self.vectors = _invert(inverse), inverse, vectors
            self._set_basis(basis)

    def _set_basis(self, basis: Ints) -> None:
        self.basis, self._float_basis = basis, basis.astype(np.float64)
        self._to_integers = self._float_basis[:, self.reals :].copy()

    def _move_anchor(self) -> None:
        """Keep the mean near 0, so that it has its fractions even where x is near 2^52."""
        reals, low = self.reals, self._low
        whole = np.rint(self.vectors[MEAN, reals:])
        self.vectors[MEAN : AVERAGE + 1, reals:] -= whole
        offset = np.fmod(whole @ self._float_basis[reals:, reals:], 2 * self._sizes).astype(
            np.int64
        )
        self.anchor = low + (self.anchor + offset - low) % (2 * self._sizes)


def _lower_root(matrix: Floats) -> Floats | None:
    """The lower triangular L with LᵀL = matrix, or None if that is not positive definite."""
    root, failed = lapack.dpotrf(matrix[::-1, ::-1])
    return None if failed else np.ascontiguousarray(root[::-1, ::-1])


def _invert(lower: Floats) -> Floats:
    return np.ascontiguousarray(lapack.dtrtri(lower.T)[0].T)
