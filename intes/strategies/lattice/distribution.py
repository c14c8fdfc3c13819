"""The search distribution of `lattice`: a normal distribution in a learned integer basis.

The basis is reduced in the metric of the inverse covariance, so its vectors follow the valleys of
the objective. The reduction is PotLLL (Fontein, Schneider and Wagner 2014).
Samples are rounded in that basis, by the nearest-plane method of Babai (1986).
"""

import math
from typing import Self

import numpy as np
from scipy.linalg import lapack
from scipy.special import erfc, ndtri

from intes.arrays import Floats, Ints, Points
from intes.kernels.lattice.covariance import (
    AVERAGE,
    MEAN,
    STEP_PATH,
    Rates,
    learn_shape,
    move,
    weigh,
)
from intes.kernels.lattice.nearest_plane import (
    equalise_lengths,
    normal_steps,
    place,
    round_by_planes,
)
from intes.kernels.lattice.reduction import reduce_basis
from intes.space import Box
from intes.strategies.lattice import tuning
from intes.strategies.lattice.variables import BoundaryTransformation, FreeVariables, round_integers


class LatticeGaussian:
    """Coordinates u ~ N(mean, σ²·FᵀF) stand for the points x = anchor + u·basis.

    `basis` is unimodular, so every integer point has exactly one u. F is `factor`: it is lower
    triangular with a positive diagonal, which keeps the covariance positive definite.

    Real variables come first, one for each entry of `transformation`, and the basis leaves them as
    they are. So F's first block is their spread at fixed integers. Its last block is the integers'
    spread when the reals are free to follow: the metric for the reduction and the rounding.
    """

    def __init__(
        self, start: Points, deviations: Floats, bounds: Box, transformation: BoundaryTransformation
    ) -> None:
        n, reals = len(start), len(transformation)
        self.reals, self._transformation = reals, transformation
        self._real_bounds = bounds[0][:reals], bounds[1][:reals]
        # Only the integers have an anchor. The mean of the reals is their whole position.
        self.anchor = start[reals:].astype(np.int64)
        self._low, self._high = (side[reals:].astype(np.int64) for side in bounds)
        self._set_basis(np.eye(n, dtype=np.int64))
        self.sigma = 1.0
        self.factor = np.diag(deviations)
        self.inverse = np.diag(1 / deviations)
        self.vectors = np.zeros((STEP_PATH + 1, n))
        self.vectors[MEAN : AVERAGE + 1, :reals] = transformation.inverse(start[:reals])
        self._pending = np.eye(n)  # the whitened change of the covariance since the last factoring
        self._damping = np.ones(n)  # of each coordinate's diagonal update
        self._sizes = self._high - self._low + 1
        ranges = np.append((bounds[1] - bounds[0])[:reals], self._sizes)
        self._widest = tuning.WIDEST_SHARE * ranges

    @classmethod
    def along_axes(cls, start: Points, deviations: Floats, variables: FreeVariables) -> Self:
        return cls(start, deviations, (variables.low, variables.high), variables.transformation)

    @property
    def spreads(self) -> Floats:
        """The deviation of each lattice coordinate, given those that are rounded before it."""
        return self.sigma * self.factor.diagonal()

    @property
    def mean_spread(self) -> float:
        """The geometric mean of the spreads, which no change of the basis alters."""
        return self.sigma * math.exp(np.log(self.factor.diagonal()).sum() / len(self.factor))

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
        """The points that these rounded coordinates stand for, mirrored into the bounds."""
        if not len(self.anchor):
            return self._transformation(coordinates)
        integers = place(coordinates, self._to_integers, self.anchor, self._low, self._high)
        if not self.reals:
            return integers
        return np.concatenate((self._transformation(coordinates), integers), axis=1)

    def of_reals(self, point: Floats) -> "LatticeGaussian":
        """The distribution of the reals alone at fixed integers, moved to this point."""
        reals = self.reals
        gaussian = LatticeGaussian(
            point[:reals], np.ones(reals), self._real_bounds, self._transformation
        )
        signs = self._directions()[:reals]
        gaussian.factor = self.sigma * self.factor[:reals, :reals] * np.outer(signs, signs)
        gaussian.refactor(reduce=False)
        return gaussian

    def _directions(self) -> Floats:
        """-1 for each variable that is mirrored where the mean lies, and else 1."""
        mean = self.vectors[MEAN] @ self._float_basis
        mirrorings = (mean[self.reals :] + (self.anchor - self._low) + 0.5) // self._sizes
        return np.append(
            self._transformation.directions(mean[: self.reals]), 1 - 2 * (mirrorings % 2)
        )

    def learn(
        self,
        normals: Floats,
        coordinates: Floats,
        values: Floats,
        order: Ints,
        weights_by_rank: Floats,
        rates: Rates,
        averaging: float,
    ) -> float:
        """Learn from one ranked generation. Return the change of log σ that it calls for.

        The mean learns from the rounded coordinates, which were evaluated. The shape learns
        from the normals, or it would take on the rounding noise as if that were the objective's.
        """
        weights = weigh(values, order, weights_by_rank)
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
        # One step narrows by at most 1e3, so that the matrix below stays well conditioned.
        excess = np.minimum(deviations[wide] / self._widest[wide], 1e3) ** 2 - 1
        precision = np.eye(len(deviations)) + (normals * excess) @ normals.T
        self.inverse = self.inverse @ np.linalg.cholesky(precision)
        self.factor = _invert(self.inverse)

    def _reduce(self) -> None:
        """Change to a reduced basis, if it evens out the spreads. The distribution of x stays."""
        # The rows of F⁻¹ are the basis vectors as the learned metric C⁻¹ sees them.
        inverse, basis, vectors = self.inverse.copy(), self.basis.copy(), self.vectors.copy()
        vectors[STEP_PATH] = vectors[STEP_PATH] @ self.factor
        integer, real = slice(self.reals, None), slice(self.reals)
        block, carried = inverse[integer, integer].copy(), vectors[:, integer].copy()
        reduce_basis(block, basis[integer], carried, tuning.REDUCTION_PASSES)
        gain = np.log(inverse.diagonal()[integer]).var() - np.log(block.diagonal()).var()
        if gain > tuning.LEAST_REDUCTION_GAIN:
            if self.reals:  # the columns of the reals change with the basis too
                by_axis = np.linalg.solve(
                    self._float_basis[integer, integer], inverse[integer, real]
                )
                inverse[integer, real] = basis[integer, integer] @ by_axis
            inverse[integer, integer], vectors[:, integer] = block, carried
            vectors[STEP_PATH] = vectors[STEP_PATH] @ inverse
            self.factor, self.inverse, self.vectors = _invert(inverse), inverse, vectors
            self._set_basis(basis)

    def _set_basis(self, basis: Ints) -> None:
        self.basis, self._float_basis = basis, basis.astype(np.float64)
        self._to_integers = self._float_basis[:, self.reals :].copy()

    def _move_anchor(self) -> None:
        """Keep the mean near 0, so that it has its fractions even where x is near 2^52."""
        reals, low = self.reals, self._low
        shift = np.rint(self.vectors[MEAN, reals:])
        self.vectors[MEAN : AVERAGE + 1, reals:] -= shift
        period = 2 * self._sizes  # of the mirroring at the bounds
        offset = np.fmod(shift @ self._float_basis[reals:, reals:], period).astype(np.int64)
        self.anchor = low + (self.anchor + offset - low) % period


def _lower_root(matrix: Floats) -> Floats | None:
    """The lower triangular L with LᵀL = matrix, or None if that is not positive definite."""
    root, failed = lapack.dpotrf(matrix[::-1, ::-1])
    return None if failed else np.ascontiguousarray(root[::-1, ::-1])


def _invert(lower: Floats) -> Floats:
    return np.ascontiguousarray(lapack.dtrtri(lower.T)[0].T)


class OffspringSampler:
    """Draws from a `LatticeGaussian`, and rounds to the lattice in the way that the options say."""

    def __init__(
        self, integers: int, rng: np.random.Generator, geometric: bool, by_planes: bool
    ) -> None:
        self._rng = rng
        self._geometric, self._by_planes = geometric, by_planes
        chance = tuning.LEAST_CHANGES / max(integers, 1)
        # The least deviation of an integer's step: the one that moves it with that chance.
        # CMA-ES with margin (Hamano et al. 2022) has the same aim.
        self._margin = math.sqrt(chance) if geometric else -0.5 / float(ndtri(chance / 2))

    def draw(
        self, gaussian: LatticeGaussian, count: int, equal_lengths: bool = True
    ) -> tuple[Floats, Floats]:
        """Standard normal vectors, and the rounded coordinates that they lead to."""
        n, reals = len(gaussian.factor), gaussian.reals
        normals = self._rng.standard_normal((count, n))
        if equal_lengths and n >= tuning.EQUAL_LENGTHS_FROM:
            equalise_lengths(normals)
        if self._geometric:
            steps = double_geometric_steps(normals, np.maximum(gaussian.spreads, self._margin))
            # Rounds the centre up or down at random, so that its fraction is not lost.
            steps += self._rng.uniform(-0.5, 0.5, steps.shape)
            steps[:, :reals] = normals[:, :reals] * gaussian.spreads[:reals]
        else:
            steps = normal_steps(normals, gaussian.factor, gaussian.sigma, self._margin, reals)
        if self._by_planes:
            return normals, round_by_planes(steps, gaussian.factor, gaussian.vectors[MEAN], reals)
        shared = gaussian.sigma * normals @ np.tril(gaussian.factor, -1)
        return normals, round_integers(gaussian.vectors[MEAN] + shared + steps, reals)

    def rounded_mean(self, gaussian: LatticeGaussian) -> Floats:
        """The coordinates of the point nearest to the averaged mean, as one row."""
        mean = gaussian.vectors[AVERAGE]
        if self._by_planes:
            return round_by_planes(np.zeros((1, len(mean))), gaussian.factor, mean, gaussian.reals)
        return round_integers(mean[None], gaussian.reals)


def double_geometric_steps(normals: Floats, deviations: Floats) -> Floats:
    """Map standard normals, quantile by quantile, to steps with these standard deviations.

    The steps are double geometric (DG), as those of the paper's strategies are.
    """
    # With q = 1 - p, the variance is 2q/(1 - q)² and P(|step| ≥ k) = 2·q^k/(1 + q).
    decay = np.log1p((1 + np.sqrt(1 + 2 * deviations**2)) / deviations**2)  # -log q
    tail = erfc(np.abs(normals) / math.sqrt(2))
    sizes = np.floor(-np.log(tail * (1 + np.exp(-decay)) / 2) / decay)
    return np.asarray(np.copysign(sizes, normals))
