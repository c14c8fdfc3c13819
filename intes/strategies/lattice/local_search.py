"""The phases of `lattice` that go on from the best points, each for one weakness of the CMA-ES."""

from collections import deque
from typing import Self

import numpy as np

from intes.arrays import Floats, Ints, Points
from intes.kernels.lattice.covariance import MEAN
from intes.strategies.lattice import tuning
from intes.strategies.lattice.distribution import LatticeGaussian
from intes.strategies.lattice.interfaces import Best
from intes.strategies.lattice.variables import FreeVariables, round_integers


class Descent:
    """Steps along the basis vectors while that pays, and then along sums of two of them.

    It takes the last few steps to an optimum, which random sampling is slow to find.
    """

    def __init__(self, variables: FreeVariables, best: Best, basis: Points) -> None:
        self._variables, self._best = variables, best
        self._moves = np.concatenate([basis, -basis])
        self._steps, self._paired = self._moves, False
        self.neighbours = self._moves[:0]  # of the point that it ends at, the best first

    def propose(self) -> Points:
        self._origin = self._best.point
        low, high = self._variables.low, self._variables.high
        self._points = np.asarray((self._origin + self._steps).clip(low, high))
        return self._points

    def update(self, values: Floats) -> bool:
        better = values < self._best.value
        if self._best.note(self._points, values):
            # Also try longer steps the same way, and all the other improving steps at once.
            step = self._best.point - self._origin
            others = (self._points[better] - self._origin).sum(axis=0, keepdims=True) - step
            onward = [np.outer(tuning.DESCENT_STRETCHES, step), others[others.any(axis=1)]]
            self._steps, self._paired = np.concatenate([*onward, self._moves]), False
            return False
        if self._paired:
            return True
        order = values[-len(self._moves) :].argsort(kind="stable")
        self.neighbours = self._points[-len(self._moves) :][order]
        self._steps, self._paired = self._pairs(self._moves[order]), True
        return not len(self._steps)

    def _pairs(self, ranked: Points) -> Points:
        """Sums of two of the moves that lost least."""
        count = int((2 * tuning.DESCENT_PAIRS * self._variables.n) ** 0.5) + 1
        cheapest = ranked[:count]
        first, second = np.tril_indices(len(cheapest), -1)
        sums = cheapest[first] + cheapest[second]
        return np.asarray(sums[sums.any(axis=1)])


class CoordinateSearch:
    """Tries values all along each axis in turn, and keeps the best.

    It solves a separable problem in one pass, however many local minima that has.
    """

    def __init__(self, variables: FreeVariables, best: Best) -> None:
        self._variables, self._best = variables, best
        free = np.flatnonzero(variables.high > variables.low)
        self._axes = variables.rng.permutation(free).tolist()

    @staticmethod
    def cost(variables: FreeVariables) -> float:
        """About how many evaluations it takes."""
        reals, most = variables.reals, tuning.COORDINATE_POINTS
        return float(reals * most + np.minimum(2 * variables.widths[reals:], most).sum())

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
        """The values to try, within the start box's width of the point.

        A real gets an even grid. An integer gets all values, or a sample that is dense nearby.
        """
        variables, here, count = self._variables, self._best.point[axis], tuning.COORDINATE_POINTS
        reach = variables.dtype(variables.widths[axis])
        first, last = (
            max(variables.low[axis], here - reach),
            min(variables.high[axis], here + reach),
        )
        if axis < variables.reals:
            shares = (np.arange(count) + variables.rng.random()) / count
            return np.asarray(np.minimum(first + shares * (last - first), last))
        if last - first <= count:
            line = np.arange(first, last + 1)
        else:
            half = count // 2
            shares = (np.arange(half) + variables.rng.random((2, half))) / half
            offsets = np.arange(half) + (reach**shares).astype(np.int64)
            line = np.unique((here + offsets * [[1], [-1]]).clip(first, last))
        return np.asarray(line[line != here])


class BoundSearch(CoordinateSearch):
    """Tries both bounds of each variable. Mirrored steps are slow to find an optimum there."""

    def __init__(self, variables: FreeVariables, best: Best) -> None:
        super().__init__(variables, best)
        self._axes = [axis for axis in self._axes if variables.bounded[axis]]

    def _line(self, axis: int) -> Points:
        return np.array([self._variables.low[axis], self._variables.high[axis]])


class JumpSearch:
    """Steps one integer by 1 and, in the same move, sends reals far from their values.

    Black-box constraints often tie reals to an integer, as a plant's flows are tied to whether it
    is open. Changing either alone is then infeasible or worse, and so is a short step in both.

    With the integer stepped, it moves each real by its width either way, and to a random value
    between. It then makes all jumps that helped at once, and lengthens them while that gains. It
    takes the integers in turn, until none of them gives a better point.
    """

    def __init__(self, variables: FreeVariables, best: Best) -> None:
        self._variables, self._best = variables, best
        integers = np.arange(variables.reals, variables.n)
        self._axes = deque(variables.rng.permutation(integers).tolist())
        self._idle = 0  # integers in a row without a gain
        self._begin_integer()

    @staticmethod
    def cost(variables: FreeVariables) -> int:
        """About how many evaluations it takes."""
        return 3 * variables.reals * variables.integers

    def propose(self) -> Points:
        return self._points

    def update(self, values: Floats) -> bool:
        self._idle = -1 if self._best.note(self._points, values) else self._idle
        if self._lengthen(values):
            return False
        if self._origins:
            self._jump_from(self._origins.pop())
            return False
        self._idle += 1
        self._axes.rotate(-1)
        self._begin_integer()
        return self._idle >= len(self._axes)

    def _begin_integer(self) -> None:
        variables, axis = self._variables, self._axes[0]
        origins = np.tile(self._best.point, (2, 1))
        origins[:, axis] += -1, 1
        inside = origins[:, axis] == origins[:, axis].clip(
            variables.low[axis], variables.high[axis]
        )
        self._origins = list(origins[inside])
        self._jump_from(self._origins.pop())

    def _jump_from(self, origin: Points) -> None:
        """Propose this point, and after it those in which one real has jumped."""
        variables, reals = self._variables, np.arange(self._variables.reals)
        low = np.maximum(variables.low, origin - variables.widths)[reals]
        high = np.minimum(variables.high, origin + variables.widths)[reals]
        jumps = np.tile(origin, (3, len(reals), 1))
        jumps[:, reals, reals] = low, high, variables.rng.uniform(low, high)
        self._points = np.vstack([origin, jumps[(jumps != origin).any(axis=2)]])
        self._origin = origin
        self._reached: float | None = None  # the value of the last joint jump, once there is one

    def _lengthen(self, values: Floats) -> bool:
        """Propose a jump that goes farther than the last, and return whether there is one."""
        jumps, least = self._points - self._origin, float(values.min())
        if self._reached is None:
            jump = np.zeros_like(self._origin)
            # The best comes last, so that it replaces the other jumps of its real.
            for i in np.argsort(-values, kind="stable"):
                if values[i] < values[0]:
                    jump = np.where(jumps[i] != 0, jumps[i], jump)
            jump = jump if np.count_nonzero(jump) > 1 else tuning.JUMP_STRETCH * jump
        elif least < self._reached:
            jump = tuning.JUMP_STRETCH * jumps[0]
        else:
            return False
        point = (self._origin + jump).clip(self._variables.low, self._variables.high)
        if (self._points == point).all(axis=1).any():
            return False
        self._points, self._reached = point[None], least
        return True


class Archive:
    """The best distinct points of a whole run, for `Extrapolation`."""

    def __init__(self, n: int) -> None:
        self._points, self._values = [np.empty((0, n), np.int64)], [np.empty(0)]
        self._added = 0
        self._hash = np.random.default_rng(0).integers(2**63, size=n)

    def note(self, points: Ints, values: Floats) -> None:
        self._points.append(points)
        self._values.append(values)
        self._added += len(values)
        if self._added > 2 * tuning.ARCHIVE_SIZE:
            self.ranked()

    def ranked(self) -> Ints:
        """The points, the best first. Those beyond the archive's size are dropped."""
        points, values = np.concatenate(self._points), np.concatenate(self._values)
        distinct = np.unique(points @ self._hash, return_index=True)[1]
        kept = distinct[values[distinct].argsort(kind="stable")[: tuning.ARCHIVE_SIZE]]
        self._points, self._values, self._added = [points[kept]], [values[kept]], 0
        return self._points[0]


class Extrapolation:
    """Tries points near the line from the good points through the best ones, beyond the best.

    Where one side of a minimum is far steeper than the other, the CMA-ES keeps its distance, and
    the minimum's own neighbours are too bad to show it. But ever better points lead there.
    """

    def __init__(self, variables: FreeVariables, ranked: Ints) -> None:
        rng, offsets = variables.rng, ranked - ranked[0]
        best = offsets[: tuning.EXTRAPOLATE_THROUGH].mean(axis=0)
        good = offsets[tuning.EXTRAPOLATE_FROM :].mean(axis=0)
        shares = rng.uniform(0, tuning.EXTRAPOLATION_REACH, (tuning.EXTRAPOLATION_POINTS, 1))
        line = best + shares * (best - good)
        noise = tuning.EXTRAPOLATION_NOISE * rng.standard_normal(line.shape)
        points = ranked[0] + np.rint(line + noise).astype(np.int64)
        self._points = np.unique(points.clip(variables.low, variables.high), axis=0)

    def propose(self) -> Ints:
        return self._points

    def update(self, values: Floats) -> bool:
        return True


class PlateauSearch:
    """Where all values are equal, samples slowly ever farther out until one differs."""

    def __init__(self, variables: FreeVariables) -> None:
        self.variables, self._generation = variables, 0
        self.deviations = variables.deviations  # of its last points

    def around(self, best: Best) -> Self:
        """Search about this point, and go on at the scale that was reached before."""
        self._best, self._level = best, best.value
        return self

    @property
    def gained(self) -> bool:
        return self._best.value < self._level

    def propose(self) -> Points:
        variables, rng = self.variables, self.variables.rng
        self._generation += 1
        power = tuning.PLATEAU_POWER
        if rng.random() < tuning.PLATEAU_OTHER_SHARE:
            power = rng.uniform(*tuning.PLATEAU_OTHER_POWERS)
        wanted = variables.deviations * self._generation**power
        self.deviations = variables.wide_enough(np.minimum(wanted, variables.high - variables.low))
        about = LatticeGaussian.along_axes(self._best.point, self.deviations, variables)
        steps = self.deviations * rng.standard_normal((tuning.PLATEAU_POINTS, variables.n))
        self._points = about.points(about.vectors[MEAN] + round_integers(steps, variables.reals))
        return self._points

    def update(self, values: Floats) -> bool:
        self._best.note(self._points, values)
        return bool((values != self._level).any())
