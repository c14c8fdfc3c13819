"""`model`: identifies a quadratic from its values and solves it. Otherwise `lattice` takes over.

A quadratic in n variables has (n + 1)(n + 2)/2 coefficients, so as many values determine it.
Unlike the evolution strategies, this uses the values themselves. See docs/model.md.
"""

import numpy as np

from intes.arrays import Floats, Points
from intes.errors import InputError
from intes.feasibility import ranked_last
from intes.inputs.values import Integer, Settings
from intes.space import Space
from intes.strategies.base import CompiledRun, Strategy
from intes.strategies.lattice.strategy import (
    MAX_DIMENSION,
    NEWEST_REVISION,
    InitialStep,
    Lattice,
    LatticeOptions,
    Noisy,
)
from intes.strategies.model.interpolation import QuadraticInterpolation
from intes.strategies.revisions import revision_field

_FEWEST_FLOATS = 64  # a real with fewer numbers between its bounds counts as fixed


class ModelOptions(Settings):
    initial_step: InitialStep = None  # for lattice, since the probes find their own scale
    noisy: Noisy = None
    revision: Integer = revision_field(
        3, "each hands over to lattice's next revision; 1 has no reals"
    )

    @property
    def successor(self) -> LatticeOptions:
        return LatticeOptions.parse(
            {"revision": self.revision + 1, "initial_step": self.initial_step, "noisy": self.noisy}
        )


class Model(Strategy[ModelOptions]):
    """Fits a quadratic to the values and solves it; runs lattice if f is not one."""

    Options = ModelOptions
    takes_reals = True

    def __init__(self, space: Space, seed: int | None, options: ModelOptions) -> None:
        super().__init__(space, seed, options)
        # With the same seed it makes the run that `lattice` alone would make, only later.
        self._lattice = Lattice(space, seed, options.successor)
        self.takes_constraints = self._lattice.takes_constraints
        low, high = space.bounds
        least = np.where(space.integer, 0, _FEWEST_FLOATS * np.spacing(np.abs(low)))
        free = self._free = np.flatnonzero(high - low > least)
        self._interpolation: QuadraticInterpolation | None = None
        # Interpolation needs exact values. With noise, lattice fits a quadratic by least squares.
        if len(free) and not (options.noisy and options.successor.revision == NEWEST_REVISION):
            base, lengths = space.sample_start(self.rng, 1)[0, free], space.widths[free] / 2
            bounds = low[free], high[free]
            self._interpolation = QuadraticInterpolation(
                base, lengths, bounds, space.integer[free], self.rng
            )
        self._probes = self._next_probes()

    @classmethod
    def check(cls, space: Space, options: ModelOptions) -> None:
        if space.mixed and options.revision == 1:
            raise InputError("model takes real variables only from revision 2 on")
        try:
            Lattice.check(space, options.successor)
        except InputError as error:
            raise InputError(f"model hands over to lattice, and {error}") from None
        if space.dimension > MAX_DIMENSION:
            raise InputError(
                f"model keeps n×n matrices and takes at most {MAX_DIMENSION} dimensions, "
                f"got {space.dimension}; lattice takes this problem"
            )

    @classmethod
    def uses_rows(cls, options: ModelOptions) -> bool:
        return Lattice.uses_rows(options.successor)

    @property
    def handed_over(self) -> bool:
        """Whether the points now come from lattice."""
        return self._probes is None

    @property
    def step_size(self) -> float:
        if self._interpolation is None:
            return self._lattice.step_size
        # A probe moves one coordinate.
        return float(np.abs(self._interpolation.probes.first).mean())

    def run_compiled(self, run: CompiledRun) -> bool:
        return self.handed_over and self._asked is None and self._lattice.run_compiled(run)

    def recommend(self) -> Points | None:
        return self._lattice.recommend()

    def _next_probes(self) -> Points | None:
        """The next points to measure, or None if it is over or one is linearly infeasible."""
        if self._interpolation is not None and self._interpolation.points is not None:
            points = np.tile(self.space.bounds[0], (len(self._interpolation.points), 1))
            points[:, self._free] = self._interpolation.points
            linear = self.space.rows if self.keeps_rows else None
            if linear is None or linear.hold(points):
                return points
        self._interpolation = None
        return None

    def _propose(self) -> Points:
        return self._lattice.ask() if self._probes is None else self._probes

    def _update(self, values: Floats) -> None:
        if self._interpolation is None:
            self._lattice.tell(values)
        else:
            self._interpolation.tell(values)
            self._probes = self._next_probes()

    def _update_constrained(self, values: Floats, constraints: Floats) -> None:
        if self._interpolation is None:
            self._lattice.tell(values, constraints)
        else:
            self._update(ranked_last(values, constraints))
