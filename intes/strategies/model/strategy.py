"""`model`: identifies a quadratic from its values and solves it. Otherwise `lattice` takes over.

A quadratic in n variables has (n + 1)(n + 2)/2 coefficients, so as many values determine it.
Unlike the evolution strategies, this uses the values themselves. See docs/model.md.
"""

import numpy as np

from intes.arrays import Floats, Ints
from intes.errors import InputError
from intes.inputs.values import Settings
from intes.space import Space
from intes.strategies.base import Strategy
from intes.strategies.lattice.strategy import Lattice, LatticeOptions
from intes.strategies.model.inquiry import Inquiry


class ModelOptions(Settings):
    """There is nothing to set."""


class Model(Strategy[ModelOptions]):
    """Fits a quadratic to the values and solves it; runs lattice if f is not one."""

    Options = ModelOptions

    def __init__(self, space: Space, seed: int | None, options: ModelOptions) -> None:
        super().__init__(space, seed, options)
        # With the same seed it makes the run that `lattice` alone would make, only later.
        self._lattice = Lattice(space, seed, LatticeOptions.parse({}))
        low, high = space.bounds
        free = self._free = np.flatnonzero(high > low)
        self._inquiry: Inquiry | None = None
        if len(free):
            base, lengths = space.sample_start(self.rng, 1)[0, free], space.widths[free] / 2
            self._inquiry = Inquiry(base, lengths, (low[free], high[free]), self.rng)

    @classmethod
    def check(cls, space: Space, options: ModelOptions) -> None:
        try:
            Lattice.check(space, LatticeOptions.parse({}))
        except InputError as error:
            raise InputError(f"model hands over to lattice, and {error}") from None

    @property
    def handed_over(self) -> bool:
        """Whether the points now come from lattice."""
        return self._inquiry is None

    @property
    def step_size(self) -> float:
        if self._inquiry is None:
            return self._lattice.step_size
        return float(np.abs(self._inquiry.probes.first).mean())  # a probe moves one coordinate

    def _propose(self) -> Ints:
        if self._inquiry is None or self._inquiry.points is None:
            return self._lattice.ask()
        points = np.tile(self.space.bounds[0], (len(self._inquiry.points), 1))
        points[:, self._free] = self._inquiry.points
        return points

    def _update(self, values: Floats) -> None:
        if self._inquiry is None:
            self._lattice.tell(values)
            return
        self._inquiry.tell(values)
        if self._inquiry.points is None:
            self._inquiry = None
