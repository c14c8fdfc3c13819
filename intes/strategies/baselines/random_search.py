"""`random-search`: the baseline that learns nothing."""

import math

import numpy as np

from intes.arrays import Floats, Points
from intes.inputs.values import Settings
from intes.space import Space
from intes.strategies.base import Strategy

BATCH = 100


class RandomSearch(Strategy[Settings]):
    """Independent points, uniform in the start box, or in the bounds if that is a single point."""

    Options = Settings
    takes_reals = True
    time_exponent = 1

    def __init__(self, space: Space, seed: int | None, options: Settings) -> None:
        super().__init__(space, seed, options)
        self._wide = space.for_restarts(far_bounds=math.inf)

    @property
    def step_size(self) -> float:
        """The mean ℓ1 distance between two of its points."""
        widths = self._wide.start[1] - self._wide.start[0]
        counts = widths + 1.0
        return float(np.where(self.space.integer, counts - 1 / counts, widths).sum() / 3)

    def _propose(self) -> Points:
        return self._wide.sample_start(self.rng, BATCH)

    def _update(self, values: Floats) -> None:
        pass
