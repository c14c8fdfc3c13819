"""`random-search`: the baseline that learns nothing."""

from dataclasses import replace

import numpy as np

from intes.arrays import Floats, Points
from intes.inputs.values import Settings
from intes.space import LIMIT, Space
from intes.strategies.base import Strategy

BATCH = 100


def with_wide_start(space: Space) -> Space:
    """The space with a start box that is worth sampling.

    A single start point is no box. The bounds stand in or, if open, the point's own scale.
    """
    (first, last), (low, high) = space.start, space.bounds
    room = np.where((low > -LIMIT) & (high < LIMIT), high - low, space.widths)
    reach = np.where(last > first, 0, np.where(space.integer, np.floor(room), room))
    reach = reach.astype(space.dtype)
    return replace(space, start=(np.maximum(first - reach, low), np.minimum(last + reach, high)))


class RandomSearch(Strategy[Settings]):
    """Independent points, uniform in the start box."""

    Options = Settings
    takes_reals = True
    time_exponent = 1

    def __init__(self, space: Space, seed: int | None, options: Settings) -> None:
        super().__init__(space, seed, options)
        self._wide = with_wide_start(space)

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
