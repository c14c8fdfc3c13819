"""Shares the evaluations between walks and a CMA-ES, by which of them has the better record."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, Protocol

import numpy as np

from intes.arrays import Floats, Points
from intes.kernels.compiling.calling import Caller
from intes.kernels.walks.turns import ALLOWED, GOAL, Turn
from intes.strategies.base import CompiledRun

LEADERS_SHARE = 5  # evaluations of the one with the better record, for each of the other
WALKS_FIRST = 50  # evaluations per dimension before the CMA-ES gets its first


class Walking(Protocol):
    @property
    def record(self) -> float: ...

    def propose(self) -> Points: ...

    def update(self, values: Floats, /) -> None: ...

    def run_compiled(self, run: CompiledRun, allowed: int, goal: float, /) -> int:
        """Walk in compiled code, as a `Turn` says. Returns the evaluations made, if any."""


class Rivalry:
    """The accounts of the two. A subclass proposes and learns for whichever has its turn."""

    def __init__(self, walks: Walking, n: int) -> None:
        self._walks = walks
        self._record = math.inf  # of the CMA-ES
        self._credit = WALKS_FIRST * n  # what the walks are owed

    @property
    def walking(self) -> bool:
        return self._credit > 0

    @property
    def _walks_lead(self) -> bool:
        return self._walks.record <= self._record

    def run_compiled(self, run: CompiledRun) -> bool:
        if not self.walking:
            return False
        price, goal = (1, math.nan) if self._walks_lead else (LEADERS_SHARE, self._record)
        spent = self._walks.run_compiled(run, math.ceil(self._credit / price), goal)
        self._credit -= price * spent
        return spent > 0

    def _walked(self, values: Floats) -> None:
        self._credit -= len(values) * (1 if self._walks_lead else LEADERS_SHARE)
        self._walks.update(values)

    def _searched(self, values: Floats, walks_share: float = LEADERS_SHARE) -> None:
        """`walks_share` is what the walks get for each of these evaluations, if they lead."""
        self._credit += math.ceil(len(values) * (walks_share if self._walks_lead else 1))
        self._record = min(self._record, float(values.min()))


def new_turn(point: Points) -> Turn:
    return Turn(np.array([math.inf, math.nan, 0, 0]), point.copy())


def take_turn(
    run: CompiledRun,
    call: Caller,
    loop: Callable[..., None],
    state: Any,
    allowed: int,
    goal: float,
    batch: int,
) -> int:
    """Run a walk's compiled loop for one `Turn`. Returns the evaluations made."""
    state.turn.numbers[ALLOWED], state.turn.numbers[GOAL] = allowed, goal
    return run(partial(call, loop), state, batch)
