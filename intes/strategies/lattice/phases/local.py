"""Phases that improve one point: a descent among its neighbours, and scans along the axes."""

import numpy as np

from intes.arrays import Floats, Points
from intes.strategies.lattice.phases.common import Best, Ground

PAIRS = 12  # sums of two moves that a descent tries before it ends, per dimension
STRETCHES = np.array([[1], [3], [7]])  # further multiples of a move that has just paid
LINE_POINTS = 128


class Descent:
    """Steps along the basis vectors while that pays, and then along sums of two of them."""

    def __init__(self, ground: Ground, best: Best, basis: Points) -> None:
        self._ground, self._best = ground, best
        self._moves = np.concatenate([basis, -basis])
        self._steps, self._paired = self._moves, False
        self.neighbours = self._moves[:0]  # of the point that it ends at, the best first

    def propose(self) -> Points:
        self._origin = self._best.point
        low, high = self._ground.low, self._ground.high
        self._points = np.asarray((self._origin + self._steps).clip(low, high))
        return self._points

    def update(self, values: Floats) -> bool:
        better = values < self._best.value
        if self._best.note(self._points, values):
            step = self._best.point - self._origin
            others = (self._points[better] - self._origin).sum(axis=0, keepdims=True) - step
            onward = [STRETCHES * step, others[others.any(axis=1)]]
            self._steps, self._paired = np.concatenate([*onward, self._moves]), False
            return False
        if self._paired:
            return True
        order = values[-len(self._moves) :].argsort(kind="stable")
        self.neighbours = self._points[-len(self._moves) :][order]
        self._steps, self._paired = self._pairs(self._moves[order]), True
        return not len(self._steps)

    def _pairs(self, ranked: Points) -> Points:
        """Sums of the moves that lost least."""
        count = int((2 * PAIRS * self._ground.n) ** 0.5) + 1
        cheapest = ranked[:count]
        first, second = np.tril_indices(len(cheapest), -1)
        sums = cheapest[first] + cheapest[second]
        return np.asarray(sums[sums.any(axis=1)])


class Lines:
    """Tries values all along each axis in turn, and keeps the best. It crosses any ridge."""

    def __init__(self, ground: Ground, best: Best) -> None:
        self._ground, self._best = ground, best
        self._axes = ground.rng.permutation(np.flatnonzero(ground.high > ground.low)).tolist()

    def propose(self) -> Points:
        line = self._line(axis := self._axes[-1])
        self._points = np.tile(self._best.point, (len(line), 1))
        self._points[:, axis] = line
        return self._points

    def update(self, values: Floats) -> bool:
        self._best.note(self._points, values)
        self._axes.pop()
        return not self._axes

    def _line(self, axis: int) -> Points:
        """All values within the start's scale, or a sample that is dense near the point."""
        ground, here = self._ground, self._best.point[axis]
        reach = ground.dtype(ground.widths[axis])
        first, last = max(ground.low[axis], here - reach), min(ground.high[axis], here + reach)
        if axis < ground.reals:
            shares = (np.arange(LINE_POINTS) + ground.rng.random()) / LINE_POINTS
            return np.asarray(np.minimum(first + shares * (last - first), last))
        if last - first <= LINE_POINTS:
            line = np.arange(first, last + 1)
        else:
            half = LINE_POINTS // 2
            shares = (np.arange(half) + ground.rng.random((2, half))) / half
            offsets = np.arange(half) + (reach**shares).astype(np.int64)
            line = np.unique((here + offsets * [[1], [-1]]).clip(first, last))
        return np.asarray(line[line != here])


class Edges(Lines):
    """Tries both bounds of each axis. Mirrored steps are slow to find an optimum there."""

    def __init__(self, ground: Ground, best: Best) -> None:
        super().__init__(ground, best)
        self._axes = [axis for axis in self._axes if ground.boxed[axis]]

    def _line(self, axis: int) -> Points:
        return np.array([self._ground.low[axis], self._ground.high[axis]])
