"""How the `lattice` strategy sets up a CMA-ES."""

import math
from dataclasses import dataclass

from intes.arrays import Floats, Points
from intes.strategies.lattice.distribution import LatticeModel
from intes.strategies.lattice.parameters import default_population
from intes.strategies.lattice.phases.common import Ground
from intes.strategies.lattice.phases.gaussian import Search, Warm, doubled
from intes.strategies.lattice.sampling import Sampler

RESTARTED_POPULATION = 32  # the limit of the doubling at a restart, per dimension
POLISH_SCALE = 0.1  # of its first steps. Wider ones would often leave the basin of its point


@dataclass(frozen=True)
class Method:
    sampler: Sampler
    population: int
    reduction: bool
    floor: bool
    lull: float  # idle generations that end a quench, and as many again times n/λ
    plateau_reach: float = 1.0  # how wide steps may get on a plateau, over the first ones

    def begin(self, ground: Ground, start: Points, deviations: Floats, population: int) -> Warm:
        """The warm phase of a new search."""
        model = LatticeModel(start, deviations, (ground.low, ground.high), ground.fold)
        widest = self.plateau_reach * float(deviations.max())
        return Warm(Search(model, self.sampler, population, self.reduction, widest), self.floor)

    def of_reals(self, ground: Ground, model: LatticeModel, point: Floats) -> Search:
        """A search of this point's reals, with the shape that the model has learned."""
        reals = model.of_reals(point, (ground.low, ground.high))
        reals.sigma = POLISH_SCALE
        return Search(reals, self.sampler, default_population(ground.reals), False, math.inf)


def restarted(population: int, n: int) -> int:
    return doubled(population, RESTARTED_POPULATION * n)
