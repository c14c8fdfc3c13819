"""`anneal`: plain simulated annealing, which measures its own temperatures.

It moves one coordinate per evaluation, each in turn, under Metropolis's rule. A cooling starts at
a random point and ends with a descent, and each is twice as long as the one before.
"""

import math

import numpy as np

from intes.arrays import Floats, Ints
from intes.inputs.values import Settings
from intes.space import Space
from intes.strategies.base import Strategy

FIRST_SWEEPS = 20  # of all coordinates, in the first cooling
# Temperatures are shares of the mean |Δf| of a cooling's first moves. Near a smooth minimum Δf
# falls with the square of the step, so the last one is also divided by the first step squared.
HOT, COLD = 0.5, 0.03
FEWEST_MEASURED = 10
# A larger value stands for "infeasible" or "undefined", and says nothing about the scale of f.
PENALTY = 1e100
# A coordinate's reach, its longest step, changes so that a third of its moves are accepted.
GROWTH, SHRINKING = 2.0, math.sqrt(0.5)
_DRAWS = 256


class Anneal(Strategy[Settings]):
    """Simulated annealing, one coordinate at a time. It uses the values, not just their ranks."""

    Options = Settings

    def __init__(self, space: Space, seed: int | None, options: Settings) -> None:
        super().__init__(space, seed, options)
        low, high = space.bounds
        self._free = np.flatnonzero(high > low).tolist() or [0]
        # Python's numbers: one evaluation at a time, NumPy's would cost several times as much.
        self._low, self._high = low.tolist(), high.tolist()
        self._first_reach = np.maximum(space.widths / 2, 1.0).tolist()
        self._cooling = COLD / HOT / max(self._first_reach) ** 2
        self._length = FIRST_SWEEPS * len(self._free)
        # The final descent ends once every reach has had time to shrink to 1 without a gain.
        sweeps = 1 + math.log(max(self._first_reach), 1 / SHRINKING)
        self._patience = round(sweeps * len(self._free))
        self._uniforms: list[float] = []
        self._start()

    @property
    def step_size(self) -> float:
        return sum((int(self._reach[i]) + 1) / 2 for i in self._free) / len(self._free)

    @property
    def temperature(self) -> float:
        if not self._measured or self._moves >= self._length:
            return 0.0
        scale = self._total_change / self._measured
        return float(HOT * scale * self._cooling ** (self._moves / self._length))

    def _start(self) -> None:
        self._point = self.space.sample_start(self.rng, 1)
        self._value: float | None = None
        self._reach = list(self._first_reach)
        self._moves = self._last_gain = self._measured = 0
        self._total_change = 0.0

    def _uniform(self) -> float:
        if not self._uniforms:
            self._uniforms = self.rng.random(_DRAWS).tolist()
        return self._uniforms.pop()

    def _propose(self) -> Ints:
        self._trial = self._point.copy()
        if self._value is not None:
            i = self._free[self._moves % len(self._free)]
            here, reach = self._point.item(i), int(self._reach[i])
            first, last = max(here - reach, self._low[i]), min(here + reach, self._high[i])
            there = first + int(self._uniform() * (last - first))
            self._trial[0, i] = min(there + (there >= here), last)
        return self._trial

    def _update(self, values: Floats) -> None:
        value, before = values.item(), self._value
        if before is None:
            self._value = value
            return
        n = len(self._free)
        ordinary = max(abs(value), abs(before)) < PENALTY
        if ordinary and value != before and self._measured < max(n, FEWEST_MEASURED):
            self._measured += 1
            self._total_change += abs(value - before)
        tolerated = -self.temperature * math.log1p(-self._uniform())
        accepted = value <= before or value - before < tolerated
        self._adapt(self._free[self._moves % n], accepted, improved=value < before)
        self._moves += 1
        if accepted:
            self._point, self._value = self._trial, value
        if value < before:
            self._last_gain = self._moves
        if self._moves >= max(self._length, self._last_gain) + self._patience:
            self._length *= 2
            self._start()

    def _adapt(self, i: int, accepted: bool, improved: bool) -> None:
        """Only a gain takes a step beyond its first reach, so a plateau is searched nearby."""
        reach = self._reach[i]
        longest = self._high[i] - self._low[i] if improved else max(reach, self._first_reach[i])
        self._reach[i] = max(1.0, min(reach * (GROWTH if accepted else SHRINKING), longest))
