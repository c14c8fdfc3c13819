"""The phase for a region in which all values are equal."""

from typing import Self

import numpy as np

from intes.arrays import Floats, Points
from intes.kernels.lattice.covariance import MEAN
from intes.strategies.lattice.distribution import LatticeModel
from intes.strategies.lattice.phases.common import Best, Ground, rounded

# Generation g draws at g^power times the start's scale. A widening by a constant factor would
# pass every scale in a moment, and soon reach numbers whose squares overflow in the objective.
USUAL_POWER = 0.5
OTHER_POWERS = (-1.0, 1.5)
OTHER_SHARE = 1 / 3
BATCH = 8


class Plateau:
    """Looks ever farther, slowly, for a point with another value."""

    def __init__(self, ground: Ground) -> None:
        self._ground, self._generation = ground, 0
        self.deviations = ground.deviations

    def around(self, best: Best) -> Self:
        """Search about this point, and go on at the scale that was reached before."""
        self._best, self._level = best, best.value
        return self

    @property
    def gained(self) -> bool:
        return self._best.value < self._level

    def propose(self) -> Points:
        ground, rng = self._ground, self._ground.rng
        self._generation += 1
        power = rng.uniform(*OTHER_POWERS) if rng.random() < OTHER_SHARE else USUAL_POWER
        wanted = ground.deviations * self._generation**power
        self.deviations = ground.wide_enough(np.minimum(wanted, ground.high - ground.low))
        about = LatticeModel(
            self._best.point, self.deviations, (ground.low, ground.high), ground.fold
        )
        steps = self.deviations * rng.standard_normal((BATCH, ground.n))
        self._points = about.points(about.vectors[MEAN] + rounded(steps, ground.reals))
        return self._points

    def update(self, values: Floats) -> bool:
        self._best.note(self._points, values)
        return bool((values != self._level).any())
