"""How `lattice` searches binary and ternary variables, for which a normal distribution is poor.

It makes ever slower *walks* of threshold accepting, which change one variable at a time. The inner
loop is `intes.kernels.walks.sweeps`, and docs/results/large-instances.md says what the constants
were tuned on.
"""

from typing import NamedTuple

import numpy as np

from intes.arrays import Floats, Points
from intes.kernels.compiling.calling import Caller
from intes.kernels.vectors.buffers import pad
from intes.kernels.walks import sweeps
from intes.kernels.walks.turns import BEST_VALUE, OVER, new_turn
from intes.space import Space
from intes.strategies.base import CompiledRun
from intes.strategies.lattice.interfaces import Best
from intes.strategies.lattice.surrogate import BinarySurrogates, SurrogateStep
from intes.strategies.lattice.variables import FreeVariables
from intes.strategies.lattice.walks import take_turn

# From this many free variables on, the local search gets all evaluations. A CMA-ES or a surrogate
# would need over n² of them to learn anything, and n×n matrices.
LARGE = 500


class Pace(NamedTuple):
    """The first walk is a descent. The budget is unknown, so each further one is slower."""

    first_stage: float  # the visits to variables in a stage of the second walk
    growth: float  # of the stages, from one walk to the next
    longest_rest: float  # the most sweeps that a rejected variable sits out
    fresh_starts: float  # the share of walks that draw all variables anew, to leave a deep basin


# With few variables, many quick walks pay better than a few slow ones.
PACE, PACE_IF_LARGE = Pace(80, 1.1, 7, 0.3), Pace(90, 1.9, 3.5, 0)
# This share of the walks goes on from the best point, and the others from where the last one ended.
FROM_THE_BEST = 0.4
# They draw a variable anew with up to this chance. It falls with the variable's rest, to e^-6 of
# that at the longest, since a change that always ranks badly would only be undone.
REDRAWN, REDRAWN_DECAY = 0.75, 6


def is_large_and_binary(space: Space) -> bool:
    """Whether it has at least `LARGE` free variables, all of them binary or ternary."""
    ranges = space.bounds[1] - space.bounds[0]
    free = ranges > 0
    return bool(free.sum() >= LARGE and space.integer[free].all() and ranges.max() <= 2)


class SweepSearch:
    """Makes walks and, unless there are many variables, fits surrogates between them."""

    def __init__(self, variables: FreeVariables) -> None:
        self._variables, self.n, self._call = variables, variables.n, Caller()
        self._best = Best(variables.start())  # of the walks' ends and the surrogates' points
        start = variables.in_space(self._best.point[None])[0]
        self._dimension, self._evaluations = len(start), 0
        self._surrogates = BinarySurrogates(variables, self._best) if self.n < LARGE else None
        self._pace = PACE if self.n < LARGE else PACE_IF_LARGE
        self._stage = float(self._pace.first_stage)
        self.surrogate: SurrogateStep | None = None  # while it has the evaluations
        self._state = sweeps.Sweeper(
            rng=variables.rng,
            variables=np.array([variables.indices, variables.low, variables.high], np.int64),
            longest_rest=float(self._pace.longest_rest),
            rests=np.zeros((2, self.n)),
            rejected=np.full(sweeps.RANKED, np.inf),
            numbers=np.zeros(sweeps.SHARE + 1),
            counts=np.zeros(sweeps.REJECTIONS + 1, np.int64),
            point=pad(start, start.dtype.type),
            turn=new_turn(start[:0]),
        )
        self._begin(self._best.point, stage_length=0)

    @property
    def best_value(self) -> float:
        return min(float(self._state.turn.numbers[BEST_VALUE]), self._best.value)

    def propose(self) -> Points:
        if self.surrogate:
            return self._variables.in_space(self.surrogate.propose())
        return self._state.point[None, : self._dimension]

    def update(self, values: Floats) -> None:
        self._evaluations += len(values)
        if not self.surrogate:
            self._call(sweeps.sweep_step, self._state, float(values[0]))
            self._go_on()
        elif self.surrogate.update(values):  # the fit's errors can hide the last few gains
            self.surrogate = None
            self._begin(self._best.point, stage_length=0)

    def run_compiled(self, run: CompiledRun, allowed: int, goal: float) -> int:
        if self.surrogate:
            return 0
        spent = take_turn(run, sweeps.sweep_loop, self._state, allowed, goal, 1)
        self._evaluations += spent
        self._go_on()
        return spent

    def _go_on(self) -> None:
        """If the walk is over, begin a surrogate or the next walk."""
        state, variables = self._state, self._variables
        if not state.turn.numbers[OVER]:
            return
        end = state.point[variables.indices].astype(np.int64)
        self._best.note(end[None], state.numbers[sweeps.VALUE, None])
        if self._surrogates:
            self._surrogates.note(end, 1)
            if surrogate := self._surrogates.next_if_due(self._evaluations):
                self.surrogate = surrogate
                return
        self._begin(self._next_start(end), self._stage)
        # On a plateau walks end at once, and their stages must not outgrow the run.
        longest = self._pace.first_stage + self._evaluations
        self._stage = min(self._stage * self._pace.growth, longest)

    def _next_start(self, end: Points) -> Points:
        rng, drawn = self._variables.rng, self._variables.for_restarts.start()
        if rng.random() < self._pace.fresh_starts:
            return drawn
        origin = self._best.point if rng.random() < FROM_THE_BEST else end
        rests = self._state.rests[sweeps.EARNED] / self._pace.longest_rest
        redrawn = rng.random(self.n) < REDRAWN * np.exp(-REDRAWN_DECAY * rests)
        return np.where(redrawn, drawn, origin)

    def _begin(self, start: Points, stage_length: float) -> None:
        self._state.point[self._variables.indices] = start
        sweeps.begin_walk(self._state, stage_length)
