"""The standard IES with rotated steps. The rotation is `kernels.paper.rotation`."""

import math
from typing import Annotated

import numpy as np
from pydantic import Field

from intes.arrays import Mask
from intes.inputs.values import Real, one_of
from intes.kernels.paper.rotation import Angles, new_angles
from intes.kernels.vectors.simd import padded
from intes.space import Space
from intes.strategies.base import check_memory
from intes.strategies.paper.uncorrelated import PopulationOptions, Uncorrelated


class CorrelatedOptions(PopulationOptions):
    distribution: Annotated[str, one_of("DG", "TN")] = Field(
        "DG", description="the distribution of steps: DG or TN"
    )
    beta: Real = Field(
        0.0873, ge=0, le=2 * math.pi, description="an angle's mutation strength, in radians"
    )
    planes: Annotated[str, one_of("all", "within", "across")] = Field(
        "all", description="the planes to rotate in: all, within a kind of variable, or across"
    )


class Correlated(Uncorrelated):
    """A (15,100) strategy that self-adapts n step sizes and n(n-1)/2 rotation angles."""

    Options = CorrelatedOptions
    options: CorrelatedOptions
    time_exponent = 2
    run_compiled = Uncorrelated.run_compiled

    @classmethod
    def check(cls, space: Space, options: PopulationOptions) -> None:
        super().check(space, options)
        n = space.dimension
        check_memory(f"the angles at dimension {n}", 4 * n * (n - 1) * padded(options.mu))

    def _new_angles(self) -> Angles:
        options = self.options
        return new_angles(
            self.rng,
            self.space.dimension,
            parents=options.mu,
            offspring=options.lambda_,
            beta=options.beta,
            averaged=options.recombination == "intermediate",
            fixed=self._fixed_planes(),
        )

    def _fixed_planes(self) -> Mask:
        if self.options.planes == "all":
            return np.empty(0, bool)
        integer = self.space.integer
        across: Mask = np.concatenate([integer[i + 1 :] != kind for i, kind in enumerate(integer)])
        return across if self.options.planes == "within" else ~across
