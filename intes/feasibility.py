"""Whether a point is feasible: one definition for the engine, the exact solvers and the tables.

A constraint is met if it is missed by at most `TOLERANCE` times its *unit*. The unit is 1 unless
the constraint has a coefficient or a limit below 1e-3, other than 0. Then it is the smallest of
those, rounded down to a power of two. The coefficient of a real whose bounds lie within ±1 counts
times the larger bound. Strategies are told violations in this unit, and users the true ones.

A linear or quadratic constraint is summed exactly where its numbers are whole. A term that is not,
such as 0.1·x, adds its own rounding error to the tolerance: see `kernels.constraints.overshoot`.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array, diags_array, triu

from intes.arrays import Floats, Mask, Points, tidied
from intes.inputs.program import Program
from intes.kernels import constraints as kernels
from intes.kernels.constraints import LAST_DIGITS, ROUNDING, TOLERANCE, UNIT_SHARE
from intes.kernels.quadratic import INFEASIBLE

_ORDINARY = 1e-3  # constraints whose numbers are all at least this large have the unit 1
_SMALLEST_UNIT = 1e-150  # so that dividing by a unit does not overflow
_SMALLEST_OF_EQUALITIES = 2.0**-15  # for functions: it gives a tolerance of 3e-14
_NOISE_BESIDE_INTEGERS = 1e-10  # a limit below this share of every term counts as 0
_NEGLIGIBLE = 1e-6  # a relative difference that no user would call a wrong answer


@dataclass(frozen=True, eq=False)
class ExplicitConstraints:
    """low ≤ matrix·x ≤ high, with ±inf for an open side. Constraint k adds xᵀ·quadratics[k]·x."""

    matrix: csr_array
    low: Floats
    high: Floats
    quadratics: Mapping[int, csr_array] = field(default_factory=dict)
    settled_units: Floats | None = None  # if not, they follow from the numbers above alone

    @classmethod
    def of(cls, program: Program) -> Self:
        # Fixed variables that cancel a limit leave their rounding error in it.
        sides, error = (program.row_low, program.row_high), ROUNDING * program.fixed_terms
        low, high = (np.where(abs(side) <= error, 0.0, side) for side in sides)
        rows = cls(program.rows, low, high, program.row_quadratics)
        return rows.on(program.low, program.high, program.integrality, program.fixed_terms)

    def __len__(self) -> int:
        return len(self.low)

    @property
    def linear(self) -> Self:
        """Without the quadratic constraints."""
        if not self.quadratics:
            return self
        kept = np.flatnonzero(self._is_linear)
        return type(self)(self.matrix[kept], self.low[kept], self.high[kept], {}, self.units[kept])

    def hold(self, x: ArrayLike) -> bool:
        """Whether this point meets every constraint."""
        return bool((self.overshoots(x) <= 0).all())

    def overshoots(self, points: ArrayLike) -> Floats:
        """How many units each point lies beyond each finite limit: at most 0 where it is met."""
        return self._sides(self.terms, points)[:, self._finite] / self.side_units

    def violations(self, x: ArrayLike) -> Floats:
        """By how much this point misses each constraint, with no tolerance but for rounding."""
        strict = self.terms._replace(units=np.zeros(len(self)))
        return np.asarray(self._sides(strict, x)[0].max(axis=1, initial=0))

    def sizes(self, magnitudes: Floats) -> Floats:
        """The sum of each constraint's absolute terms, if the variables are this large."""
        sizes = np.asarray(abs(self.matrix) @ magnitudes, np.float64)
        for k, matrix in self.quadratics.items():
            sizes[k] += magnitudes @ abs(matrix) @ magnitudes
        return sizes

    def on(
        self, low: Points, high: Points, integer: Mask | None, fixed_terms: Floats | float = 0.0
    ) -> Self:
        """With the units that these variables give, unless the units are settled already.

        `fixed_terms` is the size of the inexact terms that have been moved into each limit.
        """
        if self.settled_units is not None:
            return self
        integer = np.full(len(low), True) if integer is None else integer
        sizes = np.maximum(abs(low), abs(high)).clip(max=1)
        units = self._units(np.where(sizes > 0, sizes, 1.0), integer, fixed_terms)
        return replace(self, settled_units=units)

    def with_unit_one(self) -> Self:
        """As release 0.3.0 and earlier ones judged these constraints."""
        return replace(self, settled_units=np.ones(len(self)))

    @cached_property
    def units(self) -> Floats:
        """The unit of each constraint, as this module's docstring defines it."""
        if self.settled_units is not None:
            return self.settled_units
        n = self.matrix.shape[1]
        return self._units(np.ones(n), np.full(n, False), 0.0)

    def _units(self, sizes: Floats, integer: Mask, fixed_terms: Floats | float) -> Floats:
        linear = tidied(self.matrix).tocoo()
        parts = [(linear.row, linear.data * sizes[linear.col], integer[linear.col])]
        for k, matrix in self.quadratics.items():
            q = matrix.tocoo()
            products = q.data * sizes[q.row] * sizes[q.col]
            parts.append((np.full(q.nnz, k), products, integer[q.row] & integer[q.col]))
        owners, terms, on_integers = map(np.concatenate, zip(*parts, strict=True))
        largest, smallest = np.zeros(len(self)), np.full(len(self), np.inf)
        np.maximum.at(largest, owners, abs(terms))
        # A number such as cos(π/2) or 0.1 + 0.2 − 0.3 is only the rounding error of a zero.
        noise = ROUNDING / 2 * largest
        counts = abs(terms) > noise[owners]
        np.minimum.at(smallest, owners[counts], abs(terms[counts]))
        # Integers alone move in steps, so a far smaller limit is the error of larger numbers.
        stepped = np.setdiff1d(owners, owners[~on_integers])
        noise[stepped] = np.maximum(noise, _NOISE_BESIDE_INTEGERS * smallest)[stepped]
        limits = (np.where(abs(side) > noise, side, 0) for side in (self.low, self.high))
        # A term that was moved into a limit keeps the tolerance that it would have as a variable.
        errors = np.minimum(LAST_DIGITS * fixed_terms, UNIT_SHARE * smallest)
        least = np.minimum((errors + ROUNDING * fixed_terms) / TOLERANCE, 0.5)
        power_of_two = np.ldexp(1.0 * (least > 0), np.frexp(least)[1])
        return np.asarray(np.maximum(_unit_of(*limits, smallest), power_of_two))

    @cached_property
    def side_units(self) -> Floats:
        """The unit of each column of `overshoots`."""
        return np.repeat(self.units, 2)[self._finite.ravel()]

    @cached_property
    def in_units(self) -> Self:
        """Each constraint divided by its unit, so that `TOLERANCE` holds for all of them."""
        factors = 1 / self.units
        quadratics = {k: factors[k] * matrix for k, matrix in self.quadratics.items()}
        matrix = tidied(diags_array(factors) @ tidied(self.matrix))
        return type(self)(matrix, factors * self.low, factors * self.high, quadratics)

    @cached_property
    def linear_sides(self) -> Mask:
        """Which columns of `overshoots` belong to linear constraints."""
        return np.repeat(self._is_linear, 2)[self._finite.ravel()]

    @cached_property
    def terms(self) -> kernels.Terms:
        """As the kernels take them."""
        linear, limits = by_rows(self.matrix), np.array([self.low, self.high], np.float64)
        if not self.quadratics:
            return kernels.Terms(linear, limits, 0.0, units=self.units)
        owners = np.repeat(np.arange(len(self)), np.diff(linear.starts))
        parts = [(owners, linear.columns, np.full(len(owners), kernels.LINEAR), linear.entries)]
        for row, matrix in self.quadratics.items():
            upper = (triu(matrix) + triu(matrix.T, 1)).tocoo()
            parts.append((np.full(upper.nnz, row), upper.row, upper.col, upper.data))
        owners, columns, partners, entries = map(np.concatenate, zip(*parts, strict=True))
        order = owners.argsort(kind="stable")
        starts = owners[order].searchsorted(np.arange(len(self) + 1)).astype(np.uint32)
        sparse = kernels.Sparse(starts, columns[order].astype(np.uint32), entries[order])
        return kernels.Terms(sparse, limits, 0.0, partners[order].astype(np.uint32), self.units)

    def _sides(self, terms: kernels.Terms, points: ArrayLike) -> Floats:
        batch = np.array(points, np.float64, order="C", ndmin=2)
        sides = np.empty((len(batch), len(self), 2))
        if len(self):
            kernels.overshoots(terms, batch, sides)
        return sides

    @cached_property
    def _finite(self) -> Mask:
        return np.column_stack([self.low > -np.inf, self.high < np.inf])

    @property
    def _is_linear(self) -> Mask:
        return ~np.isin(np.arange(len(self)), list(self.quadratics))


Rows = ExplicitConstraints  # the name in release 0.3.0, and in its pickles


def units_of(low: Floats, high: Floats) -> Floats:
    """The units of black-box constraints with these limits.

    A function's terms are unknown, and an equality can be met only up to their rounding error.
    """
    return np.maximum(_unit_of(low, high), np.where(low == high, _SMALLEST_OF_EQUALITIES, 0))


def _unit_of(*numbers: Floats) -> Floats:
    """Each argument holds one limit or coefficient of each constraint."""
    sizes = np.abs(numbers)
    smallest = np.where(sizes > 0, sizes, np.inf).min(axis=0).clip(_SMALLEST_UNIT, 1)
    return np.where(smallest < _ORDINARY, np.ldexp(0.5, np.frexp(smallest)[1]), 1.0)


class Overshoots(NamedTuple):
    """How far points lie beyond the limits of black-box constraints, one column for each limit."""

    amounts: Floats  # [point, column], in `units`: at most 0 where the limit is kept
    units: Floats  # [column]


class ToleranceAudit:
    """Watches the black-box constraints of a run, to tell how its answer meets them.

    A constraint g(x) ≤ 0 shows no scale, so its tolerance may be far too wide for it. That matters
    if the answer misses it by more than rounding, and no point that keeps it is about as good.
    """

    def __init__(self) -> None:
        self.largest_miss = 0.0  # at the best point so far, without any tolerance
        self._first_cost = self._cost = math.nan
        self._at_best = np.empty(0)
        self._largest: Floats | float = 0.0  # [column]: the largest finite size seen
        self._least_cost: Floats | float = math.inf  # [column]: of the points that keep it

    def note(self, points: Points, costs: Floats, seen: Overshoots, best_point: Points) -> None:
        """Take in evaluated points, after the run has recorded them and updated `best_point`."""
        amounts = seen.amounts
        if np.size(self._largest) != amounts.shape[1]:  # a single NaN has stood for several values
            self._largest, self._least_cost, self._at_best = 0.0, math.inf, np.empty(0)
        sizes = np.abs(amounts).max(axis=0, where=np.isfinite(amounts), initial=0)
        self._largest = np.maximum(self._largest, sizes)
        nearly_feasible = (amounts <= _NEGLIGIBLE).all(axis=1, keepdims=True)
        kept = np.where(nearly_feasible & (amounts <= 0), costs[:, None], np.inf)
        self._least_cost = np.fmin(self._least_cost, np.fmin.reduce(kept))
        if not math.isfinite(self._first_cost):
            self._first_cost = float(costs[0])
        if (is_best := (points == best_point).all(axis=1)).any():
            self._cost, self._at_best = float(costs[is_best][0]), amounts[is_best][0]
            self.largest_miss = float((self._at_best * seen.units).max(initial=0))

    def doubt(self) -> str | None:
        """A warning if the best point is feasible only through the tolerance."""
        if not 0 < self._at_best.max(initial=0) <= TOLERANCE:
            return None
        room = _NEGLIGIBLE * max(abs(self._cost), abs(self._cost - self._first_cost))
        beyond_rounding = self._at_best > 10 * ROUNDING * self._largest
        if (beyond_rounding & (self._least_cost > self._cost + room)).any():
            return only_tolerated(self.largest_miss)
        return None


def doubt_about(constraints: ExplicitConstraints, x: Points, widths: Floats) -> str | None:
    """A warning if x is feasible only because it and the widths of the search are tiny."""
    misses, magnitudes = constraints.violations(x), np.abs(x) + widths
    if constraints.hold(x) and (misses > _NEGLIGIBLE * constraints.sizes(magnitudes)).any():
        return only_tolerated(misses.max())
    return None


def only_tolerated(miss: float) -> str:
    return (
        f"the best point misses a constraint by {miss:.3g}, and is feasible only through the "
        f"tolerance of {TOLERANCE:g}. If that is too much, state the constraint with its limit, as "
        "in NonlinearConstraint(g, -np.inf, 1e-12), or multiply it by a large number"
    )


def tolerated(constraints: Floats) -> Floats:
    """Overshoots in their units, with 0 for those within the tolerance and infinity for NaN."""
    return np.where(
        constraints <= TOLERANCE, np.minimum(constraints, 0), np.fmin(constraints, np.inf)
    )


def ranked_last(values: Floats, overshoots: Floats) -> Floats:
    """The values, with infeasible points behind all others, in the order of their violation."""
    with np.errstate(over="ignore"):
        violations = np.maximum(overshoots, 0).sum(axis=1)
        return np.where(violations > 0, INFEASIBLE * (1 + violations), values)


def by_rows(matrix: csr_array) -> kernels.Sparse:
    """A sparse matrix as the kernels take it."""
    tidy = tidied(matrix)
    return kernels.Sparse(tidy.indptr.astype(np.uint32), tidy.indices.astype(np.uint32), tidy.data)
