"""The smallest useful strategy: a greedy random walk with a fixed step size."""

import numpy as np

from intes.distributions import DoubleGeometric


class RandomWalk:
    def __init__(self, dimension, start, bounds, seed, step_size=10):
        self.rng = np.random.default_rng(seed)
        self.step_size = step_size  # optional: the report plots it
        self.distribution = DoubleGeometric(step_size / dimension)
        self.bounds = bounds
        self.best, self.best_value = self.rng.integers(*start, endpoint=True), np.inf

    def ask(self):
        self.points = self.best + self.distribution.sample((10, len(self.best)), seed=self.rng)
        if self.bounds is not None:
            self.points = self.points.clip(*self.bounds)
        return self.points

    def tell(self, values):
        if values.min() < self.best_value:
            self.best, self.best_value = self.points[values.argmin()], values.min()
