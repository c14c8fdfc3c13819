"""The *probes* at which `model` evaluates f, and the quadratic through their values.

Points here have only the variables that are not fixed.
"""

import itertools
import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from intes.arrays import Floats, Ints, Mask, Points
from intes.space import Box

LONGEST_STEP = 2**48
TOLERANCE = 1e-12  # a value may be off by this share of the largest, far above its rounding error

_REAL_BITS = 30  # a real's step has this many significant bits, so that sums of steps are exact
_ROUNDING = 16 * math.ulp(1.0)  # the error of a second difference, over the largest value
_CORNERS = np.array(list(itertools.product((0, 1), repeat=3)))
# The weights of a third difference, by its number of points. It is zero for every quadratic.
_THIRD_DIFFERENCE = {4: np.array([1, -3, 3, -1]), 8: (-1) ** _CORNERS.sum(axis=1)}


@dataclass(frozen=True)
class Probes:
    """A base point and two steps along each axis, all within the bounds.

    A coordinate with only two values has one step, and 0 for its second.
    """

    base: Points
    first: Points
    second: Points
    unit: Points  # all probes are multiples of this: 1 for an integer, a power of two for a real

    @classmethod
    def around(cls, base: Points, lengths: Floats, bounds: Box, integer: Mask) -> Self:
        """Steps of about `lengths`: one to each side, or both to the side that has room."""
        unit, (low, high) = np.ones_like(base), bounds
        if not integer.all():
            room = np.minimum(lengths, high - low)
            fine = np.ldexp(1.0, np.frexp(room)[1] - _REAL_BITS)
            unit = np.where(integer, 1, np.maximum(fine, np.spacing(np.abs(base) + 2 * room)))
            low, high = np.ceil(low / unit), np.floor(high / unit)
            base = np.rint(base / unit).clip(low, high)
        wanted = (lengths / unit).clip(2, LONGEST_STEP).astype(np.int64)
        below, above = base - low, high - base
        side = np.where(above >= below, 1, -1)
        first = np.minimum(wanted, np.maximum(below, above))
        back = np.minimum(wanted, np.minimum(below, above))
        second = np.where(4 * back >= first, -back, first // 2)
        return cls(base * unit, side * first * unit, side * second * unit, unit)

    @property
    def gaps(self) -> Floats:
        """The least distance between the probes of each axis. Errors are divided by it."""
        sizes = np.abs([self.first, self.second, self.first - self.second])
        return np.asarray(np.maximum(sizes.min(axis=0), self.unit), np.float64)

    @property
    def _box(self) -> tuple[Ints, Ints]:
        """The least box around the probes, in units."""
        points = (self.base + np.array([self.first, self.second, 0 * self.first])) // self.unit
        return points.min(axis=0).astype(np.int64), points.max(axis=0).astype(np.int64)

    @property
    def fit_on_line(self) -> bool:
        """Whether every coordinate has room for four points in a row."""
        low, high = self._box
        return bool((high - low >= 3).all())

    def along_axes(self, steps: Points) -> Points:
        """The base with each of these steps alone, unless that is zero."""
        return np.asarray(self.base + np.diag(steps)[steps != 0])

    def pairs(self, j: int) -> Points:
        """The first step of coordinate j, together with that of each earlier one."""
        points = np.tile(self.base, (j, 1))
        points[:, j] += self.first[j]
        points[range(j), range(j)] += self.first[:j]
        return points

    def scattered(self, rng: np.random.Generator, moved: int | None = None) -> Points:
        """A random point between the probes, in which only the first `moved` coordinates vary."""
        point = rng.integers(*self._box, size=(1, len(self.base)), endpoint=True) * self.unit
        if moved is not None:
            point[:, moved:] = self.base[moved:]
        return np.asarray(point)

    def third_difference(self, rng: np.random.Generator) -> Points:
        """Points at which the third difference of f is to be taken, to test for a quadratic.

        They are four evenly spaced ones on a random line or, if some variable has too few values
        for that, the eight corners of a random cube.
        """
        (low, high), n = self._box, len(self.base)
        if self.fit_on_line:
            longest = (high - low) // 3
            step = rng.integers((longest + 1) // 2, longest, endpoint=True)
            start = rng.integers(low, high - 3 * step, endpoint=True)
            reverse = rng.random(n) < 0.5
            line = start + np.abs(np.arange(4)[:, None] - 3 * reverse) * step
            return np.asarray(line * self.unit)
        start = rng.integers(low, high, endpoint=True)
        end = low + (start - low + rng.integers(1, high - low, endpoint=True)) % (high - low + 1)
        order = rng.permutation(n)
        # If all bits moved, opposite corners would cancel for any f that ignores a flip of all.
        moving = order < max(3, 7 * n // 8)
        return np.asarray(np.where(_CORNERS[:, order % 3] * moving, end, start) * self.unit)


def could_be_quadratic(values: Floats) -> bool:
    """Whether the values of one or more third differences, in rows, all cancel."""
    weights = _THIRD_DIFFERENCE[values.shape[-1]]
    return bool(np.abs(values @ weights).max() <= 8 * TOLERANCE * np.abs(values).max())


@dataclass
class Interpolant:
    """f(base + y) ≈ value + slope·y + yᵀ·curvature·y.

    Its rounding errors grow with `size`, the largest value that went into the slope. Those of
    curvature[i, j] grow with errors[i]·errors[j].
    """

    probes: Probes
    value: float
    slope: Floats
    curvature: Floats
    size: float
    errors: Floats
    first_rises: Floats  # the change of f at the first step of each axis
    separable: bool = True

    @classmethod
    def from_axes(cls, probes: Probes, value: float, firsts: Floats, seconds: Floats) -> Self:
        """The separable quadratic through the values at the base and at both steps of each axis."""
        curved, rises = probes.second != 0, firsts - value
        diagonal = np.zeros(len(rises))
        first, second = probes.first[curved], probes.second[curved]
        diagonal[curved] = (rises[curved] / first - (seconds - value) / second) / (first - second)
        sizes = np.maximum(np.abs(firsts), abs(value))
        sizes[curved] = np.maximum(sizes[curved], np.abs(seconds))
        slope, errors = rises / probes.first - diagonal * probes.first, np.sqrt(sizes) / probes.gaps
        return cls(probes, value, slope, np.diag(diagonal), float(sizes.max()), errors, rises)

    def add_pairs(self, j: int, values: Floats) -> None:
        """Take the values at `probes.pairs(j)`."""
        steps = self.probes.first.astype(np.float64)
        mixed = (values - self.value) - self.first_rises[:j] - self.first_rises[j]
        self.curvature[j, :j] = self.curvature[:j, j] = mixed / (2 * steps[:j] * steps[j])
        self.size, self.separable = max(self.size, float(np.abs(values).max())), False
        self.errors = math.sqrt(self.size) / self.probes.gaps

    def keep_curvature(self, earlier: Self) -> None:
        """A quadratic's curvature is the same everywhere, so the pairs need no second visit."""
        self.curvature, self.errors, self.separable = earlier.curvature, earlier.errors, False

    @property
    def resolution(self) -> Floats:
        """Curvature below resolution[i]·resolution[j] may be mere rounding."""
        return math.sqrt(_ROUNDING) * self.errors

    def rise(self, y: Floats) -> Floats:
        """The predicted change from the base, for steps y of shape (n,) or (k, n)."""
        return np.asarray(((self.slope + y @ self.curvature) * y).sum(axis=-1))

    def explains(self, points: Points, values: Floats) -> bool:
        """Whether it predicts these values, within its rounding errors."""
        y = (points - self.probes.base).astype(np.float64)
        spread = (
            self.size * (1 + np.abs(y) @ (1 / self.probes.gaps)) + (np.abs(y) @ self.errors) ** 2
        )
        return bool((np.abs(values - self.value - self.rise(y)) <= TOLERANCE * spread).all())
