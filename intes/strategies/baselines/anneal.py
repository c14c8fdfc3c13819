"""`anneal`: plain simulated annealing, which measures its own temperatures.

It moves one coordinate per evaluation, each in turn, under Metropolis's rule. A cooling starts at
a random point and ends with a descent, and each is twice as long as the one before. Its inner loop
is `kernels.walks.annealing`.
"""

import math

import numpy as np

from intes.arrays import Floats, Points
from intes.inputs.values import Integer, Settings
from intes.kernels.compiling.calling import Caller
from intes.kernels.walks.annealing import (
    CEILING,
    HOT,
    LENGTH,
    LONGEST,
    MOVES,
    OVER,
    Annealer,
    anneal_loop,
    anneal_step,
    temperature,
)
from intes.space import Space
from intes.strategies.base import CompiledRun, Strategy
from intes.strategies.linear_constraints.moves import (
    DESCENT_SWEEPS,
    first_reaches,
    mean_step,
    new_mover,
    patience,
    place,
)
from intes.strategies.linear_constraints.region import Region
from intes.strategies.restarts import RestartCycle
from intes.strategies.revisions import FIRST_REVISION, revision_field

FIRST_SWEEPS = 20  # of all coordinates, in the first cooling
# The last temperature, as `HOT` is the first. Near a smooth minimum Δf falls with the square of
# the step, so it is also divided by the first step squared.
COLD = 0.03
FEWEST_MEASURED = 10  # changes of f, from which a cooling takes its temperature
_DRAWS, _ENDLESS = 256, 2**62


class AnnealOptions(Settings):
    revision: Integer = revision_field(
        3, "2 restarts at x0; 1 also does not use linear constraints"
    )


class Anneal(Strategy[AnnealOptions]):
    """Simulated annealing, one coordinate at a time. It uses the values, not just their ranks."""

    Options = AnnealOptions
    takes_reals, time_exponent = True, 1

    def __init__(self, space: Space, seed: int | None, options: AnnealOptions) -> None:
        super().__init__(space, seed, options)
        self._region = Region.of(space, self.rng) if self.keeps_rows else None
        space, self._call = self._region.space if self._region else space, Caller()
        self._counts, self._uniforms = np.zeros(OVER + 1, np.int64), np.zeros(_DRAWS)
        self._state = self._new_state(space)
        wide = space.for_restarts() if options.revision >= 3 else space
        self._restarts = RestartCycle(space, wide)
        self._start(space, FIRST_SWEEPS * len(self._state.mover.whole))

    @classmethod
    def uses_rows(cls, options: AnnealOptions) -> bool:
        return options.revision > FIRST_REVISION

    @property
    def step_size(self) -> float:
        return mean_step(self._state.mover)

    @property
    def temperature(self) -> float:
        return temperature(self._state.cooling, self._state.numbers, self._state.counts)

    def run_compiled(self, run: CompiledRun) -> bool:
        spent = run(anneal_loop, self._state, 1)
        if self._state.counts[OVER]:
            self._restart()
        return spent > 0

    def _propose(self) -> Points:
        return self._state.mover.points[:, : self.space.dimension]

    def _update(self, values: Floats) -> None:
        self._state.mover.values[0] = values[0]
        if self._call(anneal_step, self._state):
            self._restart()

    def _new_state(self, space: Space) -> Annealer:
        """A state whose first steps suit the widths of this space."""
        mover = new_mover(space, self._region, self.rng, jumps=self.options.revision >= 3)
        return Annealer(
            mover=mover,
            repairer=None if self._region is None else self._region.repairer,
            cooling=COLD / HOT / float(first_reaches(mover).max()) ** 2,
            sample=max(len(mover.whole), FEWEST_MEASURED),
            patience=patience(mover),
            numbers=np.zeros(CEILING + 1),
            counts=self._counts,
            uniforms=self._uniforms,
        )

    def _restart(self) -> None:
        growth = 2 if self._restarts.begins_anew else 1
        self._state = self._new_state(space := self._restarts.next_space())
        self._start(space, growth * self._state.counts[LENGTH])

    def _start(self, space: Space, length: int) -> None:
        state, region = self._state, self._region
        place(state.mover, region.start(space) if region else space.sample_start(self.rng, 1)[0])
        descent = length + DESCENT_SWEEPS * len(state.mover.whole) if self.space.mixed else _ENDLESS
        state.numbers[:] = math.nan, 0, math.inf
        state.counts[[LENGTH, LONGEST]], state.counts[MOVES:] = (length, length + descent), 0
