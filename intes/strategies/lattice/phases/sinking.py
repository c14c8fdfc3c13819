"""Walks that keep to the linear rows. Their inner loop is `kernels.sinking`."""

import math

import numpy as np

from intes.arrays import Floats, Points
from intes.kernels.calling import Caller
from intes.kernels.moves import FIRST, SHRINKING
from intes.kernels.sinking import Sinker, sink_loop, sink_step
from intes.kernels.turns import OVER, RECORD
from intes.strategies.base import CompiledRun
from intes.strategies.lattice.rivalry import new_turn, take_turn
from intes.strategies.rows.moves import REAL_GRAINS, grains, new_mover, place
from intes.strategies.rows.region import Region

FIRST_STAGE, GROWTH = 4, 1.2  # the length of a walk's stages, in sweeps of all directions
HASTE = 0.5
DESCENT_SWEEPS = 200
LEAPS, TRAIL = 0.4, 1024


class SinkingWalks:
    """A descent, and then ever slower walks, each from a new start."""

    def __init__(self, region: Region, rng: np.random.Generator) -> None:
        self._region, self._call = region, Caller()
        mover = new_mover(region.space, region, rng)
        self.n = len(mover.whole)
        patience = round(self.n * (2 + math.log(grains(mover), 1 / SHRINKING)))
        hastes = max(1.0, HASTE * self.n)
        self._state = Sinker(
            mover,
            hastes,
            patience,
            LEAPS * (grains(mover) > 1),
            region.space.integer,
            np.zeros((TRAIL, region.space.dimension)),
            np.zeros(9),
            new_turn(region.anchor),
        )
        # Each stage leaves about 1/e of the points below the level.
        counts = 2 * np.where(mover.whole, mover.reaches[FIRST], REAL_GRAINS) + 1
        self._stages = float(np.log(counts).sum())
        self._stage = FIRST_STAGE * self.n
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
        state = self._state
        place(state.mover, self._region.start())
        state.numbers[:] = (
            math.nan,
            0,
            stage,
            self._stages,
            DESCENT_SWEEPS * self.n,
            0,
            0,
            0,
            0,
        )
        state.turn.numbers[OVER] = 0
