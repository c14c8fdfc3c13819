"""The standard IES with one step size per coordinate. It runs in `kernels.paper.population`."""

import math
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from intes.arrays import Floats, Points
from intes.inputs.values import one_of
from intes.kernels.paper.loops import evolve
from intes.kernels.paper.population import Population, breed, select
from intes.kernels.paper.rotation import Angles, new_angles
from intes.kernels.paper.stepping import pad_means
from intes.kernels.vectors.buffers import aligned
from intes.kernels.vectors.simd import LANES, padded
from intes.space import Space
from intes.strategies.base import CompiledRun, Strategy, check_memory
from intes.strategies.paper.options import SelectionOptions, StepOptions


class PopulationOptions(SelectionOptions, StepOptions):
    recombination: Annotated[str, one_of("discrete", "intermediate")] = Field(
        "discrete", description="of step sizes and angles: discrete or intermediate"
    )


class Uncorrelated(Strategy[PopulationOptions]):
    """A (15,100) strategy that self-adapts one step size per coordinate."""

    Options: ClassVar[type[PopulationOptions]] = PopulationOptions
    takes_reals = True
    time_exponent = 1
    reads_old_pickles = True

    def __init__(self, space: Space, seed: int | None, options: PopulationOptions) -> None:
        super().__init__(space, seed, options)
        n, mu, first_parent = space.dimension, options.mu, padded(options.lambda_)
        shape = (first_parent + 2 * mu, padded(n))
        self._parents = np.s_[first_parent : first_parent + mu, :n]
        points, means = aligned(shape, space.dtype), aligned(shape, np.float32)
        floor, means[:], ceiling = map(pad_means, options.mean_steps(space))
        points[self._parents] = space.sample_start(self.rng, mu)
        self.state = Population(
            stepper=options.stepper(space, self._new_angles(), self.rng),
            offspring=options.lambda_,
            first_parent=first_parent,
            plus=options.selection == "plus",
            averaged=options.recombination == "intermediate",
            global_rate=1 / math.sqrt(2 * n),
            local_rate=1 / math.sqrt(2 * math.sqrt(n)),
            floor=floor,
            ceiling=ceiling,
            points=points,
            means=means,
            values=np.zeros(len(points)),
            generation=np.zeros(1, np.int64),
            couples=aligned((2, padded(first_parent // 2) + LANES), np.int32),
            global_noise=aligned((first_parent + LANES,), np.float32),
            chosen=np.zeros(mu, np.int64),
        )

    @classmethod
    def check(cls, space: Space, options: PopulationOptions) -> None:
        check_memory("the population", 12 * (options.lambda_ + 2 * options.mu) * space.dimension)

    @property
    def step_size(self) -> float:
        return float(self.state.means[self._parents].sum(dtype=np.float64)) / self.options.mu

    def _new_angles(self) -> Angles:
        return new_angles(self.rng)

    def run_compiled(self, run: CompiledRun) -> bool:
        run(evolve, self.state, len(self.state.points))
        return True

    def _propose(self) -> Points:
        self._rows = slice(*breed(self.state))
        return self.state.points[self._rows, : self.space.dimension]

    def _update(self, values: Floats) -> None:
        self.state.values[self._rows] = values
        select(self.state)
