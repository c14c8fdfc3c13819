"""The CMA-ES alone, without the other phases. In a narrow box it runs beside the walks."""

import math

from intes.arrays import Floats, Points
from intes.strategies.lattice.method import Method, restarted
from intes.strategies.lattice.phases.common import Ground
from intes.strategies.lattice.phases.gaussian import Quench, Search, Warm

REPEATS = 2  # restart when this many quenches in a row only find the best value again,
FRUITLESS = 30  # or when a quench ends this many times n² evaluations after the last gain


class Alternation:
    """Warm phases and quenches in turn, and a restart when they find nothing new."""

    _repeats: int
    _best_before: float  # the best value when the last quench ended

    def __init__(self, ground: Ground, method: Method) -> None:
        self._ground, self._method = ground, method
        self.phase: Warm | Quench = self._begin(method.population)

    @property
    def search(self) -> Search:
        return self._warm.search

    def propose(self) -> Points:
        return self.phase.propose()

    def update(self, values: Floats) -> None:
        if not self.phase.update(values):
            return
        if self.search.broken or (isinstance(self.phase, Quench) and self._is_spent(self.phase)):
            self.phase = self._begin(restarted(self.search.parameters.population, self._ground.n))
        elif isinstance(self.phase, Quench):
            self._warm.resume()
            self.phase = self._warm
        else:
            self.phase = Quench(self.search, self._method.lull)

    def _is_spent(self, quench: Quench) -> bool:
        progress = self.search.progress
        self._repeats = self._repeats + 1 if quench.progress.record == self._best_before else 0
        self._best_before = progress.record
        return self._repeats >= REPEATS or progress.idle > FRUITLESS * self._ground.n**2

    def _begin(self, population: int) -> Warm:
        ground = self._ground
        self._warm = self._method.begin(ground, ground.start(), ground.deviations, population)
        self._repeats = 0
        self._best_before = math.inf
        return self._warm
