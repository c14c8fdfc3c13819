"""MIES, the mixed-integer evolution strategy of Li et al. (2013), without nominal variables."""

import math

import numpy as np
from pydantic import Field

from intes.arrays import Floats, Points
from intes.distributions import SIGMA_PER_STEP
from intes.kernels.paper.sampling import MAX_MEAN_STEP, MIN_MEAN_STEP
from intes.space import Space
from intes.strategies.base import Strategy, check_memory
from intes.strategies.paper.options import Count, SelectionOptions

_FIRST_INTEGER_SIZE, _FIRST_REAL_SIZE = 0.33, 0.1  # as shares of the start box's width


class MiesOptions(SelectionOptions):
    mu: Count = Field(4, description="parents")
    lambda_: Count = Field(28, alias="lambda", description="offspring")


class Mies(Strategy[MiesOptions]):
    """A (4,28) strategy that self-adapts integers and reals apart, and reflects at the bounds.

    A real's size is the σ of its normal step. With m integers, an integer's size is m times the
    mean length of its double geometric step, and at least 1.
    """

    Options = MiesOptions
    takes_reals = True
    time_exponent = 1
    reads_old_pickles = True

    def __init__(self, space: Space, seed: int | None, options: MiesOptions) -> None:
        super().__init__(space, seed, options)
        integer, (low, high) = space.integer, space.bounds
        self._kinds = [np.flatnonzero(kind) for kind in (integer, ~integer)]
        self._size_per_step = np.where(integer, integer.sum(), SIGMA_PER_STEP)
        self._floor = np.where(integer, 1, MIN_MEAN_STEP)
        longest = np.minimum(high - low, MAX_MEAN_STEP)
        self._ceiling = np.maximum(longest * self._size_per_step, self._floor)
        first = space.widths * np.where(integer, _FIRST_INTEGER_SIZE, _FIRST_REAL_SIZE)
        self.sizes = np.tile(first.clip(self._floor, self._ceiling), (options.mu, 1))
        self.parents: Floats = space.sample_start(self.rng, options.mu).astype(np.float64)
        self._values = np.empty(0)  # the parents', once they are evaluated

    @classmethod
    def check(cls, space: Space, options: MiesOptions) -> None:
        check_memory("the population", 64 * (options.lambda_ + options.mu) * space.dimension)

    @property
    def step_size(self) -> float:
        return float((self.sizes / self._size_per_step).mean(axis=0).sum())

    def _propose(self) -> Points:
        points, sizes = self.parents, self.sizes
        if len(self._values):
            points, sizes = self._recombined()
            sizes = self._mutated(sizes)
            points = _reflected(points + self._steps(sizes), *self.space.bounds)
        self._offspring = points, sizes
        return points.astype(self.space.dtype)

    def _recombined(self) -> tuple[Floats, Floats]:
        """Each child has two different parents: either's variables, and the mean of their sizes."""
        mu, count = self.options.mu, self.options.lambda_
        mothers = self.rng.integers(mu, size=count)
        fathers = (mothers + self.rng.integers(1, max(mu, 2), size=count)) % mu
        heads = self.rng.random((count, self.space.dimension)) < 0.5
        points = np.where(heads, self.parents[mothers], self.parents[fathers])
        return points, (self.sizes[mothers] + self.sizes[fathers]) / 2

    def _mutated(self, sizes: Floats) -> Floats:
        for places in self._kinds:
            if m := len(places):
                shared = self.rng.standard_normal((len(sizes), 1)) / math.sqrt(2 * m)
                own = self.rng.standard_normal((len(sizes), m)) / math.sqrt(2 * math.sqrt(m))
                sizes[:, places] *= np.exp(shared + own)
        return sizes.clip(self._floor, self._ceiling)

    def _steps(self, sizes: Floats) -> Floats:
        (integers, reals), steps = self._kinds, np.empty(sizes.shape)
        rates = np.arcsinh(len(integers) / sizes[:, integers])
        up, down = np.floor(self.rng.standard_exponential((2, *rates.shape)) / rates)
        steps[:, integers] = up - down
        steps[:, reals] = sizes[:, reals] * self.rng.standard_normal((len(sizes), len(reals)))
        return steps

    def _update(self, values: Floats) -> None:
        points, sizes = self._offspring
        if self.options.selection == "plus" and len(self._values):
            points, sizes = np.vstack([points, self.parents]), np.vstack([sizes, self.sizes])
            values = np.concatenate([values, self._values])
        best = np.argsort(values, kind="stable")[: self.options.mu]
        self.parents, self.sizes, self._values = points[best], sizes[best], values[best]


def _reflected(points: Floats, low: Points, high: Points) -> Floats:
    """Measured from the edge that a point has crossed, so that an open side costs no digits."""
    edge = points.clip(low, high)
    beyond = points - edge
    if not beyond.any():
        return points
    period = np.where(high > low, 2.0 * (high - low), 1.0)
    back = np.abs(beyond - np.rint(beyond / period) * period)
    inside: Floats = (edge - np.copysign(back, beyond)).clip(low, high)
    return inside
