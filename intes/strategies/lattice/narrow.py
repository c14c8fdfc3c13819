"""The schedule for a narrow box: walks and the CMA-ES, side by side.

Walks are far better where single variables can move. Constraints can forbid that, and then the
CMA-ES, which moves several at once, comes out ahead.
"""

import math

from intes.arrays import Floats, Ints
from intes.strategies.lattice.phases.common import Ground
from intes.strategies.lattice.phases.gaussian import Search
from intes.strategies.lattice.phases.walk import Walks
from intes.strategies.lattice.schedule import Alternation, Method

LEADERS_SHARE = 5  # evaluations of the one with the better record, for each of the other
WALKS_FIRST = 50  # evaluations per dimension before the CMA-ES gets its first


class Rivalry:
    """Gives most evaluations to whichever of the two has found the better value."""

    def __init__(self, ground: Ground, method: Method) -> None:
        self._walks, self._searches = Walks(ground), Alternation(ground, method)
        self._record = math.inf  # of the CMA-ES
        self._credit = WALKS_FIRST * ground.n  # what the walks are owed

    @property
    def search(self) -> Search:
        return self._searches.search

    def propose(self) -> Ints:
        return (self._walks if self._credit > 0 else self._searches).propose()

    def update(self, values: Floats) -> None:
        walks_lead = self._walks.best.value <= self._record
        if self._credit > 0:
            self._walks.update(values)
            self._credit -= len(values) * (1 if walks_lead else LEADERS_SHARE)
        else:
            self._searches.update(values)
            self._record = min(self._record, float(values.min()))
            self._credit += len(values) * (LEADERS_SHARE if walks_lead else 1)
