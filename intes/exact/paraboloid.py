"""A dense convex quadratic in whole numbers, and what is left of it when its reals are free."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Self

import numpy as np

from intes.arrays import Floats, Mask
from intes.exact.basis import Indefinite, Unreduced
from intes.exact.integers import Whole, from_floats, to_floats

# Elimination is exact until its numbers are this long, and then keeps that length. Its result is
# then exact for a matrix that differs by 2^-256 of the last bit of the given entries, which
# changes no value within ±2^53 by as much as 2^-120 of that bit.
_LONGEST_BITS, _NOISE_BITS = 320, 64


@dataclass(frozen=True)
class Paraboloid:
    """xᵀ·gram·x + 2·slopes·x / denominator."""

    gram: Whole
    slopes: Whole
    denominator: int

    @classmethod
    def around(cls, center: Floats, gram: Whole, slope: Whole) -> Self:
        """(x − center)ᵀ·gram·(x − center) + 2·slope·x, less its value at 0. `slope` is exact."""
        numerators, unit = from_floats(center)
        denominator = math.lcm(unit.denominator, *(part.denominator for part in slope))
        slopes = np.array([int(part * denominator) for part in slope], object)
        return cls(gram, slopes - gram @ numerators * int(unit * denominator), denominator)

    def __call__(self, x: Whole, below: int = 1) -> Fraction:
        """The value at x / below."""
        top = x @ (self.denominator * (self.gram @ x) + 2 * below * self.slopes)
        return Fraction(top, self.denominator * below**2)

    def at(self, point: Floats) -> Fraction:
        numerators, unit = from_floats(point)
        return self(numerators * unit.numerator, unit.denominator)


class Elimination:
    """Gives each real its best value as a function of the integers: the Schur complement.

    `left` is a multiple of the least value over the reals, less a constant.
    """

    def __init__(self, whole: Paraboloid, integer: Mask) -> None:
        self._order, self._denominator = np.argsort(integer, kind="stable"), whole.denominator
        self._pivot_rows: list[Whole] = []
        self.flat, self.exact = 0, True  # the reals that are not needed; whether no bit was cut
        order, scale = self._order, 1
        rows = np.column_stack([whole.gram[np.ix_(order, order)], whole.slopes[order]])
        for _ in range((~integer).sum()):
            row, rows = rows[0].copy(), rows[1:, 1:]
            self._pivot_rows.append(row)
            self.exact &= scale.bit_length() <= _LONGEST_BITS
            if not row.any():
                self.flat += 1
                continue
            row[0] += 0 if self.exact else 1 << _NOISE_BITS
            if row[0] <= 0:
                raise Indefinite if self.exact else Unreduced
            change = np.outer(row[1:-1], row[1:])
            if self.exact:  # Bareiss: this division leaves no remainder
                rows, scale = (row[0] * rows - change) // scale, row[0]
            else:
                rows = rows - change // row[0]
        self.left = Paraboloid(rows[:, :-1], rows[:, -1], whole.denominator)

    def completed(self, integers: Whole) -> Floats:
        """The point with these integers and their best reals."""
        one = self._denominator << _LONGEST_BITS
        x = np.append(integers * one, np.array([1 << _LONGEST_BITS], object))
        for row in reversed(self._pivot_rows):
            x = np.append(np.array([-(row[1:] @ x) // (row[0] or 1)], object), x)
        return to_floats(x[:-1].clip(-one << 64, one << 64), one)[np.argsort(self._order)]
