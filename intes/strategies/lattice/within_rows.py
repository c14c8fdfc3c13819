"""The schedule for linear rows: walks within them, beside a search whose points are repaired."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from intes.arrays import Floats, Points
from intes.feasibility import ranked_last
from intes.strategies.lattice.phases.common import Ground
from intes.strategies.lattice.phases.gaussian import Search
from intes.strategies.lattice.phases.sinking import SinkingWalks
from intes.strategies.lattice.rivalry import LEADERS_SHARE, Rivalry
from intes.strategies.linear_constraints.region import Region
from intes.strategies.linear_constraints.repaired import Repaired

FRUITLESS_TURN = 20  # what the walks get when none of the search's points can be repaired
MOST_STEERED = 100  # variables; with more, the Lagrangian takes ten times the search's own time


class WithinRows(Rivalry):
    """`create(space, seed)` gives the search: `lattice` itself, on a space without the rows."""

    def __init__(
        self, region: Region, rng: np.random.Generator, create: Callable[..., Any]
    ) -> None:
        ground = Ground(region.space, rng)
        wide = not ground.narrow
        super().__init__(walks := SinkingWalks(region, rng), walks.n)
        # In a wide box the walks always lead at first, while the CMA-ES is still learning.
        self._share = 1 if wide else LEADERS_SHARE
        seeded = partial(create, seed=int(rng.integers(2**63)))
        self._searches = Repaired(region, seeded, wide and ground.n <= MOST_STEERED)
        self._no_constraints: Floats | None = None  # their table for no point, if there are any

    @property
    def search(self) -> Search:
        search: Search = self._searches.inner.schedule.search
        return search

    def propose(self) -> Points:
        if not self.walking:
            if len(points := self._searches.propose()):
                return points
            self._searches.update(np.empty(0), self._no_constraints)
            self._credit = FRUITLESS_TURN
        return self._walks.propose()

    def update(self, values: Floats, constraints: Floats | None = None) -> None:
        ranked = values
        if constraints is not None:
            ranked, self._no_constraints = ranked_last(values, constraints), constraints[:0]
        if self.walking:
            self._walked(ranked)
        else:
            self._searches.update(values, constraints)
            # Where the rows do not bind, the search needs no help.
            self._searched(ranked, 1 / LEADERS_SHARE if self._searches.loose else self._share)
