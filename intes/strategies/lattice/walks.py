"""The two local searches that `lattice` uses under linear constraints, each in a `BudgetSplit`.

Each makes *walks*: it holds one point, and moves it by small steps, at times uphill. Unlike
simulated annealing, both only compare values. Their inner loops are in `intes.kernels.walks`.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from intes.arrays import Floats, Points
from intes.kernels.compiling.calling import Caller
from intes.kernels.vectors.buffers import pad
from intes.kernels.walks import rank_annealing, threshold_accepting
from intes.kernels.walks.turns import ALLOWED, BEST_VALUE, GOAL, OVER, new_turn
from intes.space import Space
from intes.strategies.base import CompiledRun
from intes.strategies.lattice import tuning
from intes.strategies.lattice.interfaces import Best
from intes.strategies.lattice.surrogate import BinarySurrogates, SurrogateStep
from intes.strategies.lattice.variables import FreeVariables
from intes.strategies.linear_constraints.moves import (
    DESCENT_SWEEPS,
    first_reaches,
    new_mover,
    patience,
    place,
)
from intes.strategies.linear_constraints.region import Region
from intes.strategies.restarts import RestartCycle


class RankAnnealing:
    """One walk over binary or ternary variables, which cools within `length` evaluations.

    It tries a batch of moves, each of one variable. It takes all that are no worse and, ever more
    seldom, the best ranked of the others. With a length of 1 it is a plain descent.
    This is our adaptation of simulated annealing to ranks.
    """

    def __init__(
        self, variables: FreeVariables, start: Points, length: float, call: Caller | None = None
    ) -> None:
        n, self.call = variables.n, call or Caller()
        count = max(1, min(n // 2, round(tuning.MOVES_PER_BATCH * math.sqrt(n))))
        # `RankAnnealer` names the rows and entries of these arrays.
        self.state = rank_annealing.RankAnnealer(
            rng=variables.rng,
            box=np.array([start, variables.low, variables.high], np.int64),
            axes=np.array([variables.rng.random(n), np.ones(n), np.zeros(n)]),
            moves=np.zeros((2, count), np.int64),
            delays=np.tile(np.exp(np.linspace(0, 1, count) - tuning.PROMISING_SHARE), (2, 1)),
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
        size = self.call(rank_annealing.draw_moves, self.state)
        return self.state.points[:size, : self.state.box.shape[1]]

    def update(self, values: Floats) -> bool:
        self.state.values[: len(values)] = values
        self.call(rank_annealing.take_moves, self.state)
        return self.over

    def _choose_axes(self) -> None:
        self.call(rank_annealing.choose_axes, self.state)


class BinaryLocalSearch:
    """Searches binary or ternary variables in batches, which suits points that are then repaired.

    After a first descent, it makes ever longer annealing walks from new starts. Between those, it
    fits a surrogate to the variables in which the walks differ most from the best point.
    """

    annealing = RankAnnealing

    def __init__(self, variables: FreeVariables) -> None:
        self._variables, self.n, self._best = variables, variables.n, Best(variables.start())
        self._call = Caller()
        self._evaluations, self._length = 0, float(tuning.FIRST_ANNEALING * self.n)
        self._surrogates = BinarySurrogates(variables, self._best)
        self.phase: RankAnnealing | SurrogateStep = self._descent()

    @property
    def best_value(self) -> float:
        return self._best.value

    def propose(self) -> Points:
        return self._variables.in_space(self.phase.propose())

    def update(self, values: Floats) -> None:
        self._go_on(len(values), self.phase.update(values))

    def run_compiled(self, run: CompiledRun, allowed: int, goal: float) -> int:
        if not isinstance(walk := self.phase, RankAnnealing) or not self._variables.none_fixed:
            return 0
        loop = rank_annealing.annealing_loop
        spent = take_turn(run, loop, walk.state, allowed, goal, len(walk.state.values))
        self._go_on(spent, walk.over)
        return spent

    def _go_on(self, spent: int, over: bool) -> None:
        """Count the evaluations just made and, if they ended the phase, choose the next."""
        variables, phase = self._variables, self.phase
        self._evaluations += spent
        if isinstance(phase, RankAnnealing):
            turn = phase.state.turn
            self._best.note(turn.best_point[None], turn.numbers[BEST_VALUE, None])
        if not over:
            return
        if isinstance(phase, SurrogateStep):  # the fit's errors can hide the last few gains
            self.phase = self._descent()
            return
        state = phase.state
        self._surrogates.note(
            state.axes[rank_annealing.VISITED], state.numbers[rank_annealing.VISITS]
        )
        if surrogate := self._surrogates.next_if_due(self._evaluations):
            self.phase = surrogate
        else:
            self.phase = self.annealing(
                variables, variables.for_restarts.start(), self._length, self._call
            )
            self._length *= tuning.ANNEALING_GROWTH

    def _descent(self) -> RankAnnealing:
        return self.annealing(self._variables, self._best.point, 1, self._call)


class ThresholdAccepting:
    """Searches within linear constraints: a descent, and then ever slower walks from new starts.

    A walk takes every move that does not end above a threshold, and lowers that in stages.
    It is a variant of the method of Dueck and Scheuer (1990). While `stays_near` is set, all walks
    begin as the first did. Otherwise a `RestartCycle` says where.
    """

    def __init__(
        self, region: Region, restart_space: Space, rng: np.random.Generator, jumps: bool
    ) -> None:
        self._region, self._call, self.stays_near = region, Caller(), False
        self._turn = new_turn(region.anchor)
        self._restarts = RestartCycle(region.space, restart_space)
        self._first_mover = new_mover(region.space, region, rng, jumps)
        self._wide_mover = new_mover(restart_space, region, rng, jumps)
        self.n = len(self._first_mover.whole)
        self._stage_length = float(tuning.FIRST_STAGE * self.n)
        self._begin(region.space, stage_length=0)

    @property
    def best_value(self) -> float:
        return float(self._state.turn.numbers[BEST_VALUE])

    def propose(self) -> Points:
        return self._state.mover.points[:, : self._region.space.dimension]

    def update(self, values: Floats) -> None:
        self._state.mover.values[0] = values[0]
        self._call(threshold_accepting.threshold_step, self._state)
        self._go_on()

    def run_compiled(self, run: CompiledRun, allowed: int, goal: float) -> int:
        spent = take_turn(run, threshold_accepting.threshold_loop, self._state, allowed, goal, 1)
        self._go_on()
        return spent

    def _go_on(self) -> None:
        if self._state.turn.numbers[OVER]:
            space = self._region.space if self.stays_near else self._restarts.next_space()
            self._begin(space, self._stage_length)
            if self._restarts.begins_anew:
                self._stage_length *= tuning.STAGE_GROWTH

    def _begin(self, space: Space, stage_length: float) -> None:
        """Begin a walk in this space's start box. With stages of length 0 it is a descent."""
        mover = self._first_mover if space is self._region.space else self._wide_mover
        place(mover, self._region.start(space))
        reaches = first_reaches(mover)
        long_steps = reaches.max() > 1
        # A step in a direction has 2·reach + 1 outcomes, and a stage cuts the points below the
        # threshold by a factor of about e. So the stages are the logarithm of their product.
        stages = float(np.log(2 * reaches + 1).sum())
        self._turn.numbers[OVER] = 0
        self._state = threshold_accepting.ThresholdWalk(
            mover=mover,
            repairer=self._region.repairer,
            accepted_weight=max(1.0, tuning.ACCEPTED_MOVE_WEIGHT * self.n),
            patience=self.n + patience(mover),
            difference_share=tuning.DIFFERENCE_SHARE if long_steps else 0.0,
            integer=space.integer,
            history=np.zeros((tuning.DIFFERENCE_HISTORY if long_steps else 1, space.dimension)),
            numbers=threshold_accepting.first_numbers(
                stages, stage_length, DESCENT_SWEEPS * self.n
            ),
            turn=self._turn,
        )


def take_turn(
    run: CompiledRun, loop: Callable[..., None], state: Any, allowed: int, goal: float, batch: int
) -> int:
    """Run a walk's compiled loop for one `Turn`, and return the number of evaluations made."""
    state.turn.numbers[ALLOWED], state.turn.numbers[GOAL] = allowed, goal
    return run(loop, state, batch)
