"""What the phases share: their interface, the ground that they search, and their records."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from intes.arrays import Floats, Points
from intes.space import Space
from intes.strategies.lattice.fold import Fold

NEAR_BOUNDS = 100  # start widths
NARROW_ROOM = 2  # high - low


class Phase(Protocol):
    """One way to search, for a while. It may compare values, but never compute with them."""

    def propose(self) -> Points:
        """At least one point, within the bounds."""

    def update(self, values: Floats, /) -> bool:
        """Learn from the proposed points' values. Return whether the phase is over."""


class Ground:
    """The coordinates of a space that are not fixed, and the generator to search them with.

    The real ones come first. Without any, points are int64.
    """

    def __init__(self, space: Space, rng: np.random.Generator) -> None:
        low, high = space.bounds
        self._space, self.rng = space, rng
        self._movable = bool((high > low).any())
        # Fixed coordinates stay out of the search, unless there is nothing else.
        free = np.flatnonzero(high > low) if self._movable else np.arange(1)
        real = ~space.integer[free] & (high > low)[free]
        self._free = np.append(free[real], free[~real])
        self._places = self._free.argsort()
        self.n, self.reals = len(free), int(real.sum())
        self.complete = self._movable and self.n == space.dimension  # no coordinate is fixed
        self.dtype = np.float64 if self.reals else np.int64
        self.low: Points = low[self._free].astype(self.dtype)
        self.high: Points = high[self._free].astype(self.dtype)
        self.widths = space.widths[self._free]
        self.fold = Fold(*(x[: self.reals] for x in (self.low, self.high, self.widths)))
        self.deviations = self.wide_enough(self.widths / 4)  # of a search's first steps
        room = self.high - self.low
        # Bounds far beyond the start only stand for "none", and are no place to look.
        self.boxed = (room > 0) & (room <= NEAR_BOUNDS * self.widths)
        self.narrow = not self.reals and bool(0 < room.max() <= NARROW_ROOM)

    def start(self) -> Points:
        return np.asarray(self._space.sample_start(self.rng, 1)[0, self._free], self.dtype)

    def wide_enough(self, deviations: Floats) -> Floats:
        """The deviations, with no integer's too small to move it."""
        return np.append(deviations[: self.reals], np.maximum(deviations[self.reals :], 0.5))

    def whole(self, points: Points) -> Points:
        """The points as the space has them: in its order, and with their fixed coordinates."""
        if self.complete:
            return points.take(self._places, axis=1) if self.reals else points
        whole = self._space.bounds[0][None].repeat(len(points), axis=0)
        if self._movable:
            whole[:, self._free] = points
        return whole


def rounded(points: Floats, reals: int) -> Floats:
    """With whole numbers in all but the first columns."""
    return np.concatenate([points[:, :reals], np.rint(points[:, reals:])], axis=1)


@dataclass
class Best:
    """The best point of those noted."""

    point: Points
    value: float = math.inf

    def note(self, points: Points, values: Floats) -> bool:
        """Return whether one of these is better."""
        row = values.argmin()
        if better := bool(values[row] < self.value):
            self.point, self.value = points[row].copy(), float(values[row])
        return better


@dataclass
class Stall:
    """Counts the time since a value last set a record."""

    record: float = math.inf
    idle: int = 0
    age: int = 0

    def note(self, value: float, elapsed: int = 1) -> None:
        self.idle = 0 if value < self.record else self.idle + elapsed
        self.record = min(self.record, value)
        self.age += elapsed


@dataclass
class Ration:
    """Lets a phase run when the others have had their share, which grows each time."""

    share: float  # their evaluations for each of its own
    growth: float
    last: int = 0

    def grant(self, evaluations: int, cost: float) -> bool:
        if granted := evaluations - self.last >= self.share * cost:
            self.last, self.share = evaluations + int(cost), self.share * self.growth
        return granted
