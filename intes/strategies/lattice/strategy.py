"""`lattice`: a CMA-ES that searches in a reduced basis of the integer lattice.

Begin with `portfolio`, which gives the order of its phases. See docs/lattice.md.
"""

import math
from functools import partial
from typing import Annotated

from pydantic import Field

from intes.arrays import Floats, Points
from intes.errors import InputError
from intes.inputs.values import Flag, Integer, Settings, one_of
from intes.space import Space
from intes.strategies.base import CompiledRun, Strategy
from intes.strategies.lattice.alternation import Alternation
from intes.strategies.lattice.distribution import LatticeModel
from intes.strategies.lattice.earlier import EarlierWalks, first_revision
from intes.strategies.lattice.method import Method
from intes.strategies.lattice.narrow import Narrow
from intes.strategies.lattice.parameters import default_population
from intes.strategies.lattice.phases.common import Ground
from intes.strategies.lattice.phases.gaussian import LULL, MAX_POPULATION
from intes.strategies.lattice.phases.walk import Walks
from intes.strategies.lattice.portfolio import Portfolio
from intes.strategies.lattice.sampling import Sampler
from intes.strategies.lattice.within_rows import WithinRows
from intes.strategies.linear_constraints.region import Region
from intes.strategies.revisions import revision_field

MAX_DIMENSION = 2048
LULL_PER_DIMENSION = 0.8  # in few dimensions a descent ends a quench more cheaply


class LatticeOptions(Settings):
    population: Annotated[Integer, Field(ge=4, le=MAX_POPULATION)] | None = Field(
        None, alias="lambda", description="first population size (default 4 + 3 ln n); it grows"
    )
    distribution: Annotated[str, one_of("TN", "DG")] = Field(
        "TN", description="steps in the reduced basis: TN (rounded normal; default) or DG"
    )
    reduction: Flag = Field(True, description="learn a reduced basis; false keeps the axes")
    rounding: Annotated[str, one_of("nearest-plane", "plain")] = Field(
        "nearest-plane", description="nearest-plane, or plain for each coordinate on its own"
    )
    floor: Flag = Field(True, description="keep steps wider than the lattice's grain to learn")
    revision: Integer = revision_field(3, "1 is the CMA-ES alone; 2 has no reals or constraints")


class Lattice(Strategy[LatticeOptions]):
    """CMA-ES in a learned unimodular basis, for exact optima of ill-conditioned problems."""

    Options = LatticeOptions
    takes_reals = True

    def __init__(self, space: Space, seed: int | None, options: LatticeOptions) -> None:
        super().__init__(space, seed, options)
        self.takes_constraints = options.revision >= 3
        self._ground = Ground(space, self.rng)
        n, by_planes = self._ground.n, options.rounding == "nearest-plane"
        sampler = Sampler(n - self._ground.reals, self.rng, options.distribution == "DG", by_planes)
        population = options.population or default_population(n)
        lull = min(LULL, LULL_PER_DIMENSION * n)
        method = Method(sampler, population, options.reduction, options.floor, lull)
        self.schedule: Portfolio | Narrow | WithinRows | Alternation
        if self.keeps_rows and (region := Region.of(space, self.rng)):
            self.schedule = WithinRows(region, self.rng, partial(Lattice, options=options))
        elif options.revision == 1:
            self.schedule = first_revision(self._ground, method)
        elif self._ground.narrow:
            walks = EarlierWalks if options.revision == 2 else Walks
            self.schedule = Narrow(self._ground, method, walks(self._ground))
        else:
            self.schedule = Portfolio(self._ground, method)

    @classmethod
    def check(cls, space: Space, options: LatticeOptions) -> None:
        if space.dimension > MAX_DIMENSION:
            raise InputError(
                f"lattice keeps n×n matrices and takes at most {MAX_DIMENSION} dimensions, "
                f"got {space.dimension}; uncorrelatedDG has no such limit"
            )
        if space.mixed and options.revision < 3:
            raise InputError("lattice takes real variables only from revision 3 on")

    @classmethod
    def uses_rows(cls, options: LatticeOptions) -> bool:
        return options.revision >= 3

    @property
    def step_size(self) -> float:
        return math.sqrt(2 / math.pi) * float(self.model.deviations.sum())

    @property
    def model(self) -> LatticeModel:
        return self.schedule.search.model

    def run_compiled(self, run: CompiledRun) -> bool:
        if self._asked is not None or not isinstance(self.schedule, Narrow | WithinRows):
            return False
        return self.schedule.run_compiled(run)

    def _propose(self) -> Points:
        points = self.schedule.propose()
        return points if isinstance(self.schedule, WithinRows) else self._ground.whole(points)

    def _update(self, values: Floats) -> None:
        self.schedule.update(values)

    def _update_constrained(self, values: Floats, constraints: Floats) -> None:
        if isinstance(self.schedule, Portfolio | WithinRows):
            self.schedule.update(values, constraints)
        else:
            super()._update_constrained(values, constraints)
