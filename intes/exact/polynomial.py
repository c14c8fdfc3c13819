"""A quadratic function with exact coefficients, so that no comparison of its values can err."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Self

import numpy as np
from scipy import sparse

from intes.arrays import Floats, Ints, Mask, Points
from intes.exact.integers import Whole, from_floats, product, to_floats

_DECIMALS = 9


@dataclass(frozen=True)
class Polynomial:
    """unit·(Σ weights·x[firsts]·x[seconds] + linear·x) + constant, with a positive unit.

    Each pair of variables has at most one term, and no weight is zero.
    """

    firsts: Ints
    seconds: Ints  # at least `firsts`
    weights: Whole
    linear: Whole
    unit: Fraction
    constant: Fraction

    @classmethod
    def of(cls, matrix: Floats | sparse.csr_array, linear: Floats) -> Self:
        """xᵀ·matrix·x + linear·x."""
        rows, columns, entries = _entries(matrix, linear)
        return cls._collected(len(linear), rows, columns, *from_floats(entries))

    @classmethod
    def of_squares(cls, matrix: Floats | sparse.csr_array, shift: Floats, weights: Floats) -> Self:
        """Σ weights·(matrix·x + shift)²."""
        n, (factors, weight_unit) = matrix.shape[1], from_floats(weights)
        if not isinstance(matrix, np.ndarray) and np.diff(matrix.indptr).mean() ** 2 > n:
            matrix = matrix.toarray()  # the pairs within its rows would outnumber its entries
        if isinstance(matrix, np.ndarray):
            whole, unit = from_floats(np.column_stack([matrix, shift]))
            products = product(whole.T, factors[:, None] * whole).ravel()
            firsts, seconds = np.indices((n + 1, n + 1)).reshape(2, -1)
        else:
            rows, columns, entries = _entries(matrix, shift)
            (whole, unit), count = from_floats(entries), len(entries)
            owners = sparse.csr_array((np.ones(count), (rows, range(count))), (len(shift), count))
            left, right = (owners.T @ owners).nonzero()  # all pairs of entries in one row
            products = factors[rows[left]] * whole[left] * whole[right]
            firsts, seconds = columns[left], columns[right]
        return cls._collected(n, firsts, seconds, products, weight_unit * unit**2)

    @classmethod
    def _collected(cls, n: int, firsts: Ints, seconds: Ints, terms: Whole, unit: Fraction) -> Self:
        """From terms in any order, in which variable n stands for the number 1."""
        pairs = np.minimum(firsts, seconds) * (n + 1) + np.maximum(firsts, seconds)
        pairs, places = np.unique(pairs, return_inverse=True)
        sums, linear = np.zeros(len(pairs), object), np.zeros(n + 1, object)
        np.add.at(sums, places, terms)
        firsts, seconds = np.divmod(pairs, n + 1)
        linear[firsts[seconds == n]] = sums[seconds == n]
        kept = (seconds < n) & (sums != 0)
        return cls(firsts[kept], seconds[kept], sums[kept], linear[:n], unit, linear[n] * unit)

    def scaled(self, factor: Fraction, plus: Fraction | int = 0) -> Self:
        """factor·p + plus."""
        sign = 1 if factor > 0 else -1
        return replace(
            self,
            weights=sign * self.weights,
            linear=sign * self.linear,
            unit=abs(factor) * self.unit,
            constant=factor * self.constant + plus,
        )

    def about(self, origin: Points) -> Self:
        """The function y ↦ p(origin + y)."""
        x, denominator = _exact(origin)
        linear = denominator * self.linear
        np.add.at(linear, self.firsts, self.weights * x[self.seconds])
        np.add.at(linear, self.seconds, self.weights * x[self.firsts])
        weights, unit = denominator * self.weights, self.unit / denominator
        return replace(self, weights=weights, linear=linear, unit=unit, constant=self(origin))

    def __call__(self, point: Points) -> Fraction:
        x, denominator = _exact(point)
        bend, slope = self.weights @ (x[self.firsts] * x[self.seconds]), self.linear @ x
        return Fraction(bend + denominator * slope, denominator**2) * self.unit + self.constant

    @property
    def separable(self) -> bool:
        return bool((self.firsts == self.seconds).all())

    @property
    def squares(self) -> Whole:
        """The weight of each variable's square."""
        squares, own = np.zeros(len(self.linear), object), self.firsts == self.seconds
        squares[self.firsts[own]] = self.weights[own]
        return squares

    @property
    def largest(self) -> Fraction:
        """The size of the largest coefficient, or `unit` if all are 0."""
        return self.unit * int(max(1, *abs(self.weights), *abs(self.linear)))

    def step(self, integer: Mask) -> Fraction:
        """A number of which all differences of values are multiples, as 0.01 is for prices.

        It is 0 if a real has a term. The float nearest to a short decimal counts as that decimal.
        """
        if self.linear[~integer].any() or not (integer[self.firsts] & integer[self.seconds]).all():
            return Fraction(0)
        weights = {*abs(self.weights), *abs(self.linear)}
        sizes = [weight * self.unit for weight in weights]
        for power in (10**k for k in range(1, _DECIMALS + 1) if self.unit < 1):
            if all(_is_decimal(size, power) for size in sizes):
                return Fraction(math.gcd(*(round(size * power) for size in sizes)), power)
        return Fraction(math.gcd(*weights) * self.unit)

    def rounded(self, scale: Fraction) -> tuple[sparse.csr_array, Floats]:
        """The symmetric matrix and the linear part of scale·p, as floats."""
        n, (top, bottom) = len(self.linear), (scale * self.unit).as_integer_ratio()
        halves = to_floats(self.weights * top, 2 * bottom)
        upper = sparse.csr_array((halves, (self.firsts, self.seconds)), shape=(n, n))
        return sparse.csr_array(upper + upper.T), to_floats(self.linear * top, bottom)


def _is_decimal(size: Fraction, denominator: int) -> bool:
    return size * denominator < 10**12 and size == round(size * denominator) / denominator


def nearest_float(value: Fraction) -> float:
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def _entries(matrix: Floats | sparse.csr_array, column: Floats) -> tuple[Ints, Ints, Floats]:
    """Of the matrix with one more column: the rows, columns and values of those that are not 0."""
    terms = sparse.hstack([sparse.coo_array(matrix), sparse.coo_array(column[:, None])]).tocoo()
    return terms.row.astype(np.int64), terms.col.astype(np.int64), terms.data


def _exact(point: Points) -> tuple[Whole, int]:
    """Numerators, and their denominator."""
    if point.dtype.kind != "f":
        return point.astype(object), 1
    numerators, unit = from_floats(point.astype(np.float64))
    return numerators * unit.numerator, unit.denominator
