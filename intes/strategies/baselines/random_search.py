"""`random-search`: the baseline that learns nothing."""

import numpy as np

from intes.arrays import Floats, Ints
from intes.inputs.values import Settings
from intes.space import LIMIT, Space
from intes.strategies.base import Strategy

BATCH = 100


class RandomSearch(Strategy[Settings]):
    """Independent points, uniform in the start box."""

    Options = Settings

    def __init__(self, space: Space, seed: int | None, options: Settings) -> None:
        super().__init__(space, seed, options)
        (first, last), (low, high) = space.start, space.bounds
        # A single start point is no box. The bounds stand in or, if open, the point's own scale.
        closed = (low > -LIMIT) & (high < LIMIT)
        reach = np.where(last > first, 0, np.where(closed, high - low, space.widths.astype(int)))
        self._box = np.maximum(first - reach, low), np.minimum(last + reach, high)

    @property
    def step_size(self) -> float:
        """The mean ℓ1 distance between two of its points."""
        sizes = self._box[1] - self._box[0] + 1.0
        return float((sizes - 1 / sizes).sum() / 3)

    def _propose(self) -> Ints:
        return self.rng.integers(*self._box, size=(BATCH, self.space.dimension), endpoint=True)

    def _update(self, values: Floats) -> None:
        pass
