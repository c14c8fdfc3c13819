"""The quadratic through the values at the probes, and how far it can be trusted."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from intes.arrays import Floats, Points
from intes.strategies.model.probes import TOLERANCE, Probes

_ROUNDING = 16 * math.ulp(1.0)  # of a second difference, relative to the largest value


@dataclass
class Fit:
    """f(base + y) ≈ value + slope·y + yᵀ·curvature·y.

    Errors grow with `size`, the largest value that went into the slope. Those of curvature[i, j]
    grow with blur[i]·blur[j].
    """

    probes: Probes
    value: float
    slope: Floats
    curvature: Floats
    size: float
    blur: Floats
    first_rises: Floats
    separable: bool = True

    @classmethod
    def from_axes(cls, probes: Probes, value: float, firsts: Floats, seconds: Floats) -> Self:
        """The separable quadratic through the values at the base and at both steps of each axis."""
        curved, rises = probes.second != 0, firsts - value
        bends = np.zeros(len(rises))
        first, second = probes.first[curved], probes.second[curved]
        bends[curved] = (rises[curved] / first - (seconds - value) / second) / (first - second)
        sizes = np.maximum(np.abs(firsts), abs(value))
        sizes[curved] = np.maximum(sizes[curved], np.abs(seconds))
        slope, blur = rises / probes.first - bends * probes.first, np.sqrt(sizes) / probes.gaps
        return cls(probes, value, slope, np.diag(bends), float(sizes.max()), blur, rises)

    def add_pairs(self, j: int, values: Floats) -> None:
        """Take the values at `probes.pairs(j)`."""
        steps = self.probes.first.astype(np.float64)
        mixed = (values - self.value) - self.first_rises[:j] - self.first_rises[j]
        self.curvature[j, :j] = self.curvature[:j, j] = mixed / (2 * steps[:j] * steps[j])
        self.size, self.separable = max(self.size, float(np.abs(values).max())), False
        self.blur = math.sqrt(self.size) / self.probes.gaps

    def keep_curvature(self, earlier: Self) -> None:
        """A quadratic's curvature is the same everywhere, so the pairs need no second visit."""
        self.curvature, self.blur, self.separable = earlier.curvature, earlier.blur, False

    @property
    def grain(self) -> Floats:
        """Curvature below grain[i]·grain[j] may be mere rounding."""
        return math.sqrt(_ROUNDING) * self.blur

    def rise(self, y: Floats) -> Floats:
        """The predicted change from the base, for steps y of shape (n,) or (k, n)."""
        return np.asarray(((self.slope + y @ self.curvature) * y).sum(axis=-1))

    def explains(self, points: Points, values: Floats) -> bool:
        y = (points - self.probes.base).astype(np.float64)
        spread = self.size * (1 + np.abs(y) @ (1 / self.probes.gaps)) + (np.abs(y) @ self.blur) ** 2
        return bool((np.abs(values - self.value - self.rise(y)) <= TOLERANCE * spread).all())
