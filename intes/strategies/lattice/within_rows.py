"""The schedule for linear rows: walks within them, beside a search whose points are repaired."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from intes.arrays import Floats, Points
from intes.feasibility import ranked_last
from intes.space import Space
from intes.strategies.lattice.phases.common import NARROW_ROOM
from intes.strategies.lattice.phases.gaussian import Search
from intes.strategies.lattice.phases.sinking import SinkingWalks
from intes.strategies.lattice.rivalry import LEADERS_SHARE, Rivalry
from intes.strategies.rows.region import Region
from intes.strategies.rows.repaired import Repaired

FRUITLESS_TURN = 20  # what the walks get when none of the search's points can be repaired


class WithinRows(Rivalry):
    def __init__(
        self, region: Region, rng: np.random.Generator, build: Callable[[Space], Any]
    ) -> None:
        walks, (low, high) = SinkingWalks(region, rng), region.space.bounds
        narrow = not region.space.mixed and (high - low).max() <= NARROW_ROOM
        super().__init__(walks, walks.n, LEADERS_SHARE if narrow else 1)
        self._searches = Repaired(region, partial(build, seed=int(rng.integers(2**63))))
        self._no_constraints: Floats | None = None  # a table without rows, if there are any

    @property
    def search(self) -> Search:
        return self._searches.inner.schedule.search

    def propose(self) -> Points:
        if not self.walking:
            if len(points := self._searches.propose()):
                return points
            self._searches.update(np.empty(0), self._no_constraints)
            self._credit = FRUITLESS_TURN
        return self._walks.propose()

    def update(self, values: Floats, constraints: Floats | None = None) -> None:
        ranked = values if constraints is None else ranked_last(values, constraints)
        if constraints is not None:
            self._no_constraints = constraints[:0]
        if self.walking:
            self._walked(ranked)
        else:
            self._searches.update(values, constraints)
            self._searched(ranked)
