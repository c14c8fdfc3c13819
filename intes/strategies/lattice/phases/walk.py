"""The search of a narrow box, such as that of binary variables, where a Gaussian is a poor model.

A walk is an annealing on ranks: how far a move goes uphill is unknown, but not which one of a
batch goes least far. Its inner loop is `kernels.walks.walking`.
"""

import math

import numpy as np

from intes.arrays import Floats, Points
from intes.kernels.compiling.calling import Caller
from intes.kernels.vectors.buffers import pad
from intes.kernels.walks import walking
from intes.kernels.walks.turns import OVER, RECORD
from intes.strategies.base import CompiledRun
from intes.strategies.lattice.phases.common import Best, Ground, Ration
from intes.strategies.lattice.phases.survey import Sample, Survey, sample_size
from intes.strategies.lattice.rivalry import new_turn, take_turn

BATCH = 1.2  # moves tried at once, over the root of the dimension
PROMISING = 0.4  # a coordinate whose moves rank behind this share is tried ever more seldom

FIRST_LENGTH, GROWTH = 20, 1.2  # of a walk, per dimension
# A fit's time grows with the fourth power of its coordinates, so only the first covers many.
FIRST_SURVEYED, LATER_SURVEYED = 100, 40
SURVEY_SHARE, SURVEY_GROWTH = 0.7, 1.3


class Walk:
    """Takes all moves of a batch that are no worse, and at times the least bad of the others."""

    def __init__(
        self, ground: Ground, start: Points, length: float, call: Caller | None = None
    ) -> None:
        n, self.call = ground.n, call or Caller()
        count = max(1, min(n // 2, round(BATCH * math.sqrt(n))))
        self.state = walking.Walker(
            rng=ground.rng,
            box=np.array([start, ground.low, ground.high], np.int64),
            axes=np.array([ground.rng.random(n), np.ones(n), np.zeros(n)]),
            moves=np.zeros((2, count), np.int64),
            delays=np.tile(np.exp(np.linspace(0, 1, count) - PROMISING), (2, 1)),
            numbers=np.array([math.nan, length, 0, math.inf, 0, 0]),
            points=pad(np.zeros((count + 1, n)), np.int64),
            values=np.zeros(count + 1),
            turn=new_turn(start),
        )

    @property
    def over(self) -> bool:
        return bool(self.state.turn.numbers[OVER])

    def propose(self) -> Points:
        self._choose_axes()
        size = self.call(walking.draw_moves, self.state)
        return self.state.points[:size, : self.state.box.shape[1]]

    def update(self, values: Floats) -> bool:
        self.state.values[: len(values)] = values
        self.call(walking.take_moves, self.state)
        return self.over

    def _choose_axes(self) -> None:
        self.call(walking.choose_axes, self.state)


class Walks:
    """Ever longer walks from new starts, and surveys of the coordinates that they disagree on."""

    _Walk = Walk

    def __init__(self, ground: Ground) -> None:
        self._ground, self.best = ground, Best(ground.start())
        self._call = Caller()
        self._evaluations, self._length = 0, float(FIRST_LENGTH * ground.n)
        self._visited, self._visits = np.zeros(ground.n), 0.0
        self._surveys = Ration(SURVEY_SHARE, SURVEY_GROWTH)
        self._surveyed = min(ground.n, FIRST_SURVEYED)
        # A descent often suffices.
        self.phase: Walk | Survey = self._walk(self.best.point, length=1)

    @property
    def record(self) -> float:
        return self.best.value

    def propose(self) -> Points:
        return self.phase.propose()

    def update(self, values: Floats) -> None:
        self._go_on(len(values), self.phase.update(values))

    def run_compiled(self, run: CompiledRun, allowed: int, goal: float) -> int:
        if not isinstance(walk := self.phase, Walk) or not self._ground.complete:
            return 0
        batch = len(walk.state.values)
        spent = take_turn(run, walk.call, walking.walk_loop, walk.state, allowed, goal, batch)
        self._go_on(spent, walk.over)
        return spent

    def _go_on(self, spent: int, over: bool) -> None:
        ground, phase = self._ground, self.phase
        self._evaluations += spent
        if isinstance(phase, Walk) and (turn := phase.state.turn).numbers[RECORD] < self.best.value:
            self.best.point, self.best.value = turn.best_point.copy(), float(turn.numbers[RECORD])
        if not over:
            return
        if isinstance(phase, Survey):  # the fit's errors can hide the last few gains
            self.phase = self._walk(self.best.point, length=1)
            self._surveyed = self._next_size()
            return
        self._visited += phase.state.axes[walking.VISITED]
        self._visits += phase.state.numbers[walking.VISITS]
        if self._surveys.grant(self._evaluations, sample_size(self._surveyed)):
            self.phase = Survey(ground, self.best, self._sample(self._surveyed))
        else:
            self.phase = self._walk(ground.start(), self._length)
            self._length *= GROWTH

    def _walk(self, start: Points, length: float) -> Walk:
        return self._Walk(self._ground, start, length, self._call)

    def _next_size(self) -> int:
        return min(self._surveyed, LATER_SURVEYED)

    def _sample(self, count: int) -> Sample:
        ground, best = self._ground, self.best.point
        doubt = np.abs(self._visited / self._visits - best)
        axes = doubt.argsort(kind="stable")[-count:]
        box = ground.low[axes].astype(np.int64), ground.high[axes].astype(np.int64) + 1
        values = ground.rng.integers(*box, size=(sample_size(count), count))
        return Sample.along_axes(ground, best, axes, values)
