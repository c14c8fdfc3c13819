"""The order of the CMA-ES's own phases. This alone is revision 1 of `lattice`."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from intes.arrays import Floats, Ints
from intes.strategies.lattice.distribution import LatticeModel
from intes.strategies.lattice.phases.common import Ground, Phase
from intes.strategies.lattice.phases.gaussian import Quench, Search, Warm, doubled
from intes.strategies.lattice.sampling import Sampler

RESTARTED_POPULATION = 32  # the limit of the doubling at a restart, per dimension
REPEATS = 2  # restart when this many quenches in a row only find the best value again,
FRUITLESS = 30  # or when a quench ends this many times n² evaluations after the last gain

# Sets up a phase when its turn has come, or passes. Bound methods, so that they can be pickled.
Step = Callable[[], Phase | None]


@dataclass(frozen=True)
class Method:
    """How the CMA-ES is set up."""

    sampler: Sampler
    population: int
    reduction: bool
    floor: bool
    lull: float  # idle generations that end a quench, and as many again times n/λ
    widens_without_limit: bool  # on a plateau


class Alternation:
    """Warm phases and quenches in turn, and a restart when they find nothing new."""

    def __init__(self, ground: Ground, method: Method) -> None:
        self._ground, self._method = ground, method
        self._steps: deque[Step] = deque()
        self._begin(ground.start(), ground.deviations, method.population)
        self._steps.extend(self._opening())
        self._advance()

    def propose(self) -> Ints:
        return self.phase.propose()

    def update(self, values: Floats) -> None:
        if self.phase.update(values):
            self._advance()

    def _opening(self) -> list[Step]:
        return self._round()

    def _round(self) -> list[Step]:
        return [self._warm_up, self._cool_down, self._judge]

    def _advance(self) -> None:
        if self.search.broken:
            self._restart()
        while True:
            if not self._steps:
                self._steps.extend(self._round())
            if (phase := self._steps.popleft()()) is not None:
                self.phase: Phase = phase
                return

    def _begin(self, start: Ints, deviations: Floats, population: int) -> None:
        ground, method = self._ground, self._method
        self._steps.clear()
        model = LatticeModel(start, deviations, (ground.low, ground.high))
        widest = math.inf if method.widens_without_limit else float(deviations.max())
        self.search = Search(model, method.sampler, population, method.reduction, widest)
        self._warm = Warm(self.search, method.floor)
        self._repeats = 0
        self._best_before = math.inf  # the best value when the last quench ended

    def _warm_up(self) -> Phase:
        return self._warm

    def _cool_down(self) -> Phase | None:
        self._quench = Quench(self.search, self._method.lull)
        return self._quench

    def _judge(self) -> None:
        progress, found = self.search.progress, self._quench.progress.record
        self._repeats = self._repeats + 1 if found == self._best_before else 0
        self._best_before = progress.record
        if self._repeats >= REPEATS or progress.idle > FRUITLESS * self._ground.n**2:
            self._restart()
        else:
            self._warm.resume()

    def _restart(self) -> None:
        ground = self._ground
        population = doubled(self.search.parameters.population, RESTARTED_POPULATION * ground.n)
        self._begin(ground.start(), ground.deviations, population)
