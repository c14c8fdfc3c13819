"""Where `model` evaluates f: to measure a quadratic, and to test whether f is one.

Points here have only the coordinates that are not fixed.
"""

import itertools
from dataclasses import dataclass
from typing import Self

import numpy as np

from intes.arrays import Floats, Ints
from intes.space import Box

LONGEST_STEP = 2**48
TOLERANCE = 1e-12  # of a value, relative to the largest: thousands of times its rounding error

_CORNERS = np.array(list(itertools.product((0, 1), repeat=3)))
# The weights of a third difference, by its number of points. It is zero for every quadratic.
_THIRD_DIFFERENCE = {4: np.array([1, -3, 3, -1]), 8: (-1) ** _CORNERS.sum(axis=1)}


@dataclass(frozen=True)
class Probes:
    """A base point and two steps along each axis, all within the bounds.

    A coordinate with only two values has one step, and 0 for its second.
    """

    base: Ints
    first: Ints
    second: Ints

    @classmethod
    def around(cls, base: Ints, lengths: Floats, bounds: Box) -> Self:
        """Steps of about `lengths`: one to each side, or both to the side that has room."""
        wanted = lengths.clip(2, LONGEST_STEP).astype(np.int64)
        below, above = base - bounds[0], bounds[1] - base
        side = np.where(above >= below, 1, -1)
        first = np.minimum(wanted, np.maximum(below, above))
        back = np.minimum(wanted, np.minimum(below, above))
        return cls(base, side * first, side * np.where(4 * back >= first, -back, first // 2))

    @property
    def gaps(self) -> Floats:
        """The least distance between the probes of each axis. Errors are divided by it."""
        sizes = np.abs([self.first, self.second, self.first - self.second])
        return np.asarray(np.maximum(sizes.min(axis=0), 1), np.float64)

    @property
    def box(self) -> Box:
        steps = [self.first, self.second, np.zeros_like(self.first)]
        return self.base + np.min(steps, axis=0), self.base + np.max(steps, axis=0)

    @property
    def roomy(self) -> bool:
        """Whether every coordinate has room for four points in a row."""
        low, high = self.box
        return bool((high - low >= 3).all())

    def along_axes(self, steps: Ints) -> Ints:
        return np.asarray(self.base + np.diag(steps)[steps != 0])

    def pairs(self, j: int) -> Ints:
        """The first step of coordinate j, together with that of each earlier one."""
        points = np.tile(self.base, (j, 1))
        points[:, j] += self.first[j]
        points[range(j), range(j)] += self.first[:j]
        return points

    def scattered(self, rng: np.random.Generator, count: int, moved: int | None = None) -> Ints:
        """Random points between the probes, in which only the first `moved` coordinates vary."""
        points = rng.integers(*self.box, size=(count, len(self.base)), endpoint=True)
        if moved is not None:
            points[:, moved:] = self.base[moved:]
        return points

    def third_difference(self, rng: np.random.Generator) -> Ints:
        """Four evenly spaced points on a random line or, in a narrow box, a random cube's eight."""
        (low, high), n = self.box, len(self.base)
        if self.roomy:
            longest = (high - low) // 3
            step = rng.integers((longest + 1) // 2, longest, endpoint=True)
            start = rng.integers(low, high - 3 * step, endpoint=True)
            reverse = rng.random(n) < 0.5
            return np.asarray(start + np.abs(np.arange(4)[:, None] - 3 * reverse) * step, np.int64)
        start = self.scattered(rng, 1)[0]
        end = low + (start - low + rng.integers(1, high - low, endpoint=True)) % (high - low + 1)
        order = rng.permutation(n)
        # If all bits moved, opposite corners would cancel for any f that ignores a flip of all.
        moving = order < max(3, 7 * n // 8)
        return np.asarray(np.where(_CORNERS[:, order % 3] * moving, end, start))


def could_be_quadratic(values: Floats) -> bool:
    """Whether the values of one or more third differences, in rows, all cancel."""
    weights = _THIRD_DIFFERENCE[values.shape[-1]]
    return bool(np.abs(values @ weights).max() <= 8 * TOLERANCE * np.abs(values).max())
