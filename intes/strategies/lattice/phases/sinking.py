"""Walks that keep to the linear rows. Their inner loop is `kernels.walks.sinking`."""

import math

import numpy as np

from intes.arrays import Floats, Points
from intes.kernels.compiling.calling import Caller
from intes.kernels.walks.sinking import (
    DESCENT,
    LEAPT,
    STAGE,
    STAGES,
    VALUE,
    Sinker,
    sink_loop,
    sink_step,
)
from intes.kernels.walks.turns import OVER, RECORD
from intes.strategies.base import CompiledRun
from intes.strategies.lattice.rivalry import new_turn, take_turn
from intes.strategies.linear_constraints.moves import (
    DESCENT_SWEEPS,
    grains,
    new_mover,
    patience,
    place,
)
from intes.strategies.linear_constraints.region import Region

FIRST_STAGE, GROWTH = 4, 1.2  # the length of a walk's stages, in sweeps of all directions
HASTE = 0.5  # the sweeps that a move counts for if it changes the value, so hot stages are short
LEAPS = 0.4  # their share of the moves, where steps can be longer than 1
TRAIL = 1024


class SinkingWalks:
    """A descent, and then ever slower walks, each from a new start."""

    def __init__(self, region: Region, rng: np.random.Generator) -> None:
        self._region, self._call = region, Caller()
        mover = new_mover(region.space, region, rng)
        self.n = len(mover.whole)
        self._state = Sinker(
            mover=mover,
            repairer=region.repairer,
            haste=max(1.0, HASTE * self.n),
            patience=self.n + patience(mover),
            leaps=LEAPS if grains(mover).max() > 1 else 0.0,
            integer=region.space.integer,
            trail=np.zeros((TRAIL, region.space.dimension)),
            numbers=np.zeros(LEAPT + 1),
            turn=new_turn(region.anchor),
        )
        # Each stage leaves about 1/e of the points below the level.
        self._stages = float(np.log(2 * grains(mover) + 1).sum())
        self._stage = float(FIRST_STAGE * self.n)
        self._begin(0)

    @property
    def record(self) -> float:
        return float(self._state.turn.numbers[RECORD])

    def propose(self) -> Points:
        return self._state.mover.points[:, : self._region.space.dimension]

    def update(self, values: Floats) -> None:
        self._state.mover.values[0] = values[0]
        self._call(sink_step, self._state)
        self._go_on()

    def run_compiled(self, run: CompiledRun, allowed: int, goal: float) -> int:
        spent = take_turn(run, self._call, sink_loop, self._state, allowed, goal, 1)
        self._go_on()
        return spent

    def _go_on(self) -> None:
        if self._state.turn.numbers[OVER]:
            self._begin(self._stage)
            self._stage *= GROWTH

    def _begin(self, stage: float) -> None:
        numbers = self._state.numbers
        place(self._state.mover, self._region.start())
        numbers[:], self._state.turn.numbers[OVER] = 0, 0
        numbers[VALUE], numbers[STAGE], numbers[STAGES] = math.nan, stage, self._stages
        numbers[DESCENT] = DESCENT_SWEEPS * self.n
