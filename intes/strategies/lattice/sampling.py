"""How the `lattice` strategy draws coordinates from its model."""

import math

import numpy as np
from scipy.special import erfc, ndtri

from intes.arrays import Floats
from intes.kernels.lattice.covariance import AVERAGE, MEAN
from intes.kernels.lattice.nearest_plane import equalise_lengths, normal_steps, round_by_planes
from intes.strategies.lattice.distribution import LatticeModel
from intes.strategies.lattice.phases.common import rounded

# Moves per offspring, on average, when every coordinate has settled.
SETTLED_MOVES = 0.2
# In fewer dimensions a sphere misses too many of the lattice points within it.
EQUAL_LENGTHS_FROM = 6


class Sampler:
    """Draws offspring, and decodes the model's averaged mean to a lattice point."""

    def __init__(
        self, integers: int, rng: np.random.Generator, geometric: bool, by_planes: bool
    ) -> None:
        self._rng = rng
        self._geometric, self._by_planes = geometric, by_planes
        chance = SETTLED_MOVES / max(integers, 1)
        self._margin = math.sqrt(chance) if geometric else -0.5 / float(ndtri(chance / 2))

    def draw(self, model: LatticeModel, count: int) -> tuple[Floats, Floats]:
        """Normal vectors, and the coordinates that they lead to."""
        n, reals = len(model.factor), model.reals
        normals = self._rng.standard_normal((count, n))
        if n >= EQUAL_LENGTHS_FROM:
            # Otherwise the ranks near an optimum mostly tell which step happened to be short.
            equalise_lengths(normals)
        if self._geometric:
            steps = double_geometric_steps(normals, np.maximum(model.spreads, self._margin))
            # Rounds the centre up or down at random, so that its fraction is not lost.
            steps += self._rng.uniform(-0.5, 0.5, steps.shape)
            steps[:, :reals] = normals[:, :reals] * model.spreads[:reals]
        else:
            steps = normal_steps(normals, model.factor, model.sigma, self._margin, reals)
        if self._by_planes:
            return normals, round_by_planes(steps, model.factor, model.vectors[MEAN], reals)
        shared = model.sigma * normals @ np.tril(model.factor, -1)
        return normals, rounded(model.vectors[MEAN] + shared + steps, reals)

    def decode(self, model: LatticeModel) -> Floats:
        """The coordinates of the point nearest to the averaged mean, as one row."""
        mean = model.vectors[AVERAGE]
        if self._by_planes:
            return round_by_planes(np.zeros((1, len(mean))), model.factor, mean, model.reals)
        return rounded(mean[None], model.reals)


def double_geometric_steps(normals: Floats, deviations: Floats) -> Floats:
    """Map standard normals, quantile by quantile, to DG steps with these standard deviations."""
    # With q = 1 - p, the variance is 2q/(1 - q)² and P(|step| ≥ k) = 2·q^k/(1 + q).
    decay = np.log1p((1 + np.sqrt(1 + 2 * deviations**2)) / deviations**2)  # -log q
    tail = erfc(np.abs(normals) / math.sqrt(2))
    sizes = np.floor(-np.log(tail * (1 + np.exp(-decay)) / 2) / decay)
    return np.asarray(np.copysign(sizes, normals))
