"""What the phases share: their interface, the ground that they search, and their records."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from intes.arrays import Floats, Ints
from intes.space import Space

NEAR_BOUNDS = 100  # start widths
NARROW_ROOM = 2  # high - low


class Phase(Protocol):
    """One way to search, for a while. It may compare values, but never compute with them."""

    def propose(self) -> Ints:
        """At least one point, within the bounds."""

    def update(self, values: Floats, /) -> bool:
        """Learn from the proposed points' values. Return whether the phase is over."""


class Ground:
    """The coordinates of a space that are not fixed, and the generator to search them with."""

    def __init__(self, space: Space, rng: np.random.Generator) -> None:
        low, high = space.bounds
        self._space, self.rng = space, rng
        # Fixed coordinates stay out of the search, unless there is nothing else.
        self._free = np.flatnonzero(high > low) if (high > low).any() else np.arange(1)
        self.n = len(self._free)
        self.low, self.high = low[self._free], high[self._free]
        self.widths = space.widths[self._free]
        self.deviations = np.maximum(self.widths / 4, 0.5)  # of a search's first steps
        room = self.high - self.low
        # Bounds far beyond the start only stand for "none", and are no place to look.
        self.boxed = (room > 0) & (room <= NEAR_BOUNDS * self.widths)
        self.narrow = bool(0 < room.max() <= NARROW_ROOM)

    def start(self) -> Ints:
        return np.asarray(self._space.sample_start(self.rng, 1)[0, self._free])

    def whole(self, points: Ints) -> Ints:
        """The points with their fixed coordinates."""
        if self.n == self._space.dimension:
            return points
        whole = np.tile(self._space.bounds[0], (len(points), 1))
        whole[:, self._free] = points
        return whole


@dataclass
class Best:
    """The best point of those noted."""

    point: Ints
    value: float = math.inf

    def note(self, points: Ints, values: Floats) -> bool:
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
