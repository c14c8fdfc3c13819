"""The phase that brings the real variables of one point to full precision."""

import numpy as np

from intes.arrays import Floats
from intes.strategies.lattice.phases.common import Best, Ground, Stall
from intes.strategies.lattice.phases.gaussian import QUENCH_IDLE_SHARE, Search

FINEST = 1e-15  # steps, over the widths, at which nothing is left to gain
HOPELESS = 0.02  # steps, over the first ones, at which a point that is still behind is given up
LULL = 20.0  # idle generations that end it, and as many again times n/λ


class Polish:
    """A CMA-ES on the reals alone, while the integers stay as they are."""

    def __init__(self, ground: Ground, search: Search, point: Floats, record: Best) -> None:
        self.search, self._integers, self._record = search, point[ground.reals :], record
        self._finest = FINEST * ground.widths[: ground.reals]
        self._hopeless = HOPELESS * search.model.deviations
        self._progress = Stall()

    def propose(self) -> Floats:
        reals = self.search.propose()
        points = np.empty((len(reals), self.search.n + len(self._integers)))
        points[:, : self.search.n], points[:, self.search.n :] = reals, self._integers
        return points

    def update(self, values: Floats) -> bool:
        search, progress = self.search, self._progress
        best, median = search.learn(values, 1.0, may_widen=False, floor=False)
        progress.note(median)
        lull = LULL + LULL * search.n / search.parameters.population
        if (
            search.broken
            or best == median
            or progress.idle > lull + QUENCH_IDLE_SHARE * progress.age
        ):
            return True
        behind = search.progress.record > self._record.value
        return bool((search.model.deviations < (self._hopeless if behind else self._finest)).all())
