"""The phase that brings the real variables of one point to full precision."""

import numpy as np

from intes.arrays import Floats
from intes.strategies.lattice.phases.common import Best, Stall
from intes.strategies.lattice.phases.gaussian import LULL, Generations, Search

# Sizes of its steps, over the first ones.
FINEST = 1e-15  # at which nothing is left to gain
HOPELESS = 0.2  # at which a point that is still behind is given up


class Polish(Generations):
    """A CMA-ES on the reals alone, while the integers stay as they are."""

    def __init__(self, search: Search, point: Floats, record: Best) -> None:
        self.search, self._integers, self._record = search, point[search.n :], record
        self._finest = FINEST * search.finest
        self._hopeless = HOPELESS * search.finest
        self._progress, self._narrowing = Stall(), Stall()

    def propose(self) -> Floats:
        reals = self.search.propose()
        points = np.empty((len(reals), self.search.n + len(self._integers)))
        points[:, : self.search.n], points[:, self.search.n :] = reals, self._integers
        return points

    def update(self, values: Floats) -> bool:
        search = self.search
        best, median = search.learn(values, 1.0, may_widen=False, floor=False)
        self._progress.note(best)
        self._narrowing.note(search.finest)
        # The Lagrangian's own value tells what a search is worth before any point is feasible.
        behind = min(search.progress.record, best) > self._record.value
        guide = search.lagrangian
        if search.finest < self._hopeless and (behind or (guide is not None and guide.remote)):
            return True
        if search.broken or best == median or (guide is not None and guide.settled):
            return True
        stalled = search.has_stalled(self._progress, LULL)
        if stalled and (guide is None or search.has_stalled(self._narrowing, LULL)):
            return True
        return search.finest < self._finest
