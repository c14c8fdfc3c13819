"""Narrows the bounds of a program without losing its optimal value.

Values of a variable are dropped if they break a constraint, if they are worse than a known point,
or if another value is always at least as good. Rounding errors only ever leave a bound too wide.
"""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Self

import numpy as np
from scipy import sparse

from intes.arrays import Floats, Ints, tidied
from intes.exact.polynomial import Polynomial, nearest_float
from intes.exact.programs import Minimization, constraints_about
from intes.exact.propagation import implied_bounds, joint_reach
from intes.feasibility import ExplicitConstraints
from intes.kernels.constraints import ROUNDING
from intes.space import LIMIT

MAX_DENSE = 2000  # variables of a quadratic form whose eigenvalues are computed
_MAX_CONDITION = 1e10
_ROUNDS = 4
_SAFETY = 1.01  # on the size of an ellipsoid, which is computed in floats


@dataclass(frozen=True)
class TermTable:
    """Sums of terms weight·x[first]·x[second], where x has a last entry 1 for the linear ones."""

    count: int  # of the sums
    owners: Ints  # the sum that each term belongs to
    firsts: Ints
    seconds: Ints
    weights: Floats

    @classmethod
    def of(cls, sums: ExplicitConstraints) -> Self:
        linear, n = tidied(sums.matrix).tocoo(), sums.matrix.shape[1]
        parts = [(linear.row, linear.col, np.full(linear.nnz, n), linear.data)]
        for k, matrix in sums.quadratics.items():
            upper = tidied(sparse.triu(matrix) + sparse.triu(matrix.T, 1)).tocoo()
            parts.append((np.full(upper.nnz, k), upper.row, upper.col, upper.data))
        return cls(len(sums), *map(np.concatenate, zip(*parts, strict=True)))

    def extremes(self, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        """A lower and an upper bound on each sum within these bounds, with room for rounding."""
        ends = np.column_stack([with_infinity(low, high), [1, 1]])
        with np.errstate(all="ignore"):
            corners = (ends[:, None, self.firsts] * ends[:, self.seconds]).reshape(4, -1)
            corners[np.isnan(corners)] = 0  # 0 times infinity
            corners = self.weights * np.where(self.firsts == self.seconds, corners.clip(0), corners)
            least, most = corners.min(axis=0), corners.max(axis=0)
            rounding = ROUNDING * self.total(np.ones(len(least)))
            return (
                self.total(least) - rounding * self.total(abs(least)),
                self.total(most) + rounding * self.total(abs(most)),
            )

    def total(self, values: Floats) -> Floats:
        """Add up a number for each term to one for each sum."""
        return np.bincount(self.owners, values, self.count).astype(np.float64)


def with_infinity(low: Floats, high: Floats) -> Floats:
    """The bounds as two rows, with ±inf in place of ±LIMIT."""
    return np.array([np.where(low > -LIMIT, low, -np.inf), np.where(high < LIMIT, high, np.inf)])


def narrowed(problem: Minimization) -> Minimization:
    """The problem with the bounds on its integers that the constraints imply."""
    low, high = implied_box(problem, np.zeros(len(problem.low)))
    kept = ~problem.integer & (low <= high)
    low, high = np.where(kept, problem.low, low), np.where(kept, problem.high, high)
    return replace(problem, low=low, high=high)


def implied_box(
    problem: Minimization, origin: Floats, cutoff: Fraction | None = None
) -> tuple[Floats, Floats]:
    """Bounds on all feasible points whose value is at most `cutoff`; some low > high if none is.

    The sums are taken in steps from `origin`, so the bounds are sharpest near it.
    """
    sums = _sums_about(problem, origin, cutoff)
    low, high = with_infinity(problem.low, problem.high) - origin
    slack = np.where(problem.integer, 0, ROUNDING * np.abs(origin))
    low, high = low - slack, high + slack
    for _ in range(_ROUNDS):
        linear, low, high = _linear_relaxation(sums, low, high)
        low, high = np.where(problem.integer, [np.ceil(low), np.floor(high)], [low, high])
        if (low > high).any():
            break
        low, high = implied_bounds(linear, low, high, problem.integer)
        if (low > high).any() or not sums.quadratics:
            break
    low, high = origin + low - slack, origin + high + slack
    return low.clip(problem.low, LIMIT - 1), high.clip(1 - LIMIT, problem.high)


def closed_box(
    problem: Minimization, origin: Floats, cutoff: Fraction | None, widths: Floats
) -> tuple[Floats, Floats]:
    """As `implied_box`, with finite sides also where only several constraints together give them.

    `widths` is a guess of each variable's scale.
    """
    box = implied_box(problem, origin, cutoff)
    low, high = with_infinity(*box)
    if np.isfinite(high - low).all() or (low > high).any():
        return box
    sums = _sums_about(problem, origin, cutoff)
    reach = joint_reach(*_linear_relaxation(sums, low - origin, high - origin), widths)
    low, high = np.maximum(box[0], origin - reach), np.minimum(box[1], origin + reach)
    low, high = np.where(problem.integer, [np.ceil(low), np.floor(high)], [low, high])
    return implied_box(replace(problem, low=low, high=high), origin, cutoff)


def _sums_about(
    problem: Minimization, origin: Floats, cutoff: Fraction | None
) -> ExplicitConstraints:
    """The constraints, widened by their tolerance, and the cutoff as one more."""
    sums, room = constraints_about(problem.constraints, origin), problem.tolerances(origin)
    matrix, low, high, quadratics = sums.matrix, sums.low - room, sums.high + room, sums.quadratics
    if cutoff is not None:
        local = problem.objective.about(origin)
        quadratic, linear = local.rounded(scale := 1 / local.largest)
        matrix = sparse.csr_array(sparse.vstack([matrix, sparse.csr_array(linear[None])]))
        low = np.append(low, -np.inf)
        high = np.append(high, nearest_float((cutoff - local.constant) * scale))
        quadratics = {**quadratics, len(sums): quadratic} if quadratic.nnz else quadratics
    return ExplicitConstraints(matrix, low, high, quadratics)


def _linear_relaxation(
    sums: ExplicitConstraints, low: Floats, high: Floats
) -> tuple[ExplicitConstraints, Floats, Floats]:
    """Linear constraints that follow from these, and the bounds within the convex ones."""
    products = replace(sums, matrix=sparse.csr_array(sums.matrix.shape))
    least, most = TermTable.of(products).extremes(low, high)
    matrices, lows, highs = [sums.matrix], [sums.low - most], [sums.high - least]
    for k, quadratic in sums.quadratics.items():
        for sign, limit in (1, sums.high[k]), (-1, -sums.low[k]):
            convex = _Ellipsoids.of(sign * quadratic) if limit < np.inf else None
            if convex is None:
                continue
            # The sum is a convex part, in the variables that have products, and a linear rest.
            rest = sign * sums.matrix[[k]].toarray()[0]
            slopes, rest[convex.used] = rest[convex.used], 0
            center = -convex.inverse @ slopes / 2
            room = limit + _SAFETY * abs(slopes @ center) / 2
            matrices.append(sparse.csr_array(rest[None]))
            lows, highs = [*lows, np.array([-np.inf])], [*highs, np.array([room])]
            alone = ExplicitConstraints(matrices[-1], np.zeros(1), np.zeros(1))
            depth = max(room - TermTable.of(alone).extremes(low, high)[0][0], 0)
            reach = _SAFETY * np.sqrt(depth * convex.inverse.diagonal())
            low, high = low.copy(), high.copy()
            low[convex.used] = np.fmax(low[convex.used], center - reach)
            high[convex.used] = np.fmin(high[convex.used], center + reach)
    stacked = sparse.csr_array(sparse.vstack(matrices))
    return ExplicitConstraints(stacked, np.concatenate(lows), np.concatenate(highs)), low, high


@dataclass(frozen=True)
class _Ellipsoids:
    """The level sets of a quadratic form that is strictly convex in the variables that it uses."""

    used: Ints
    inverse: Floats

    @classmethod
    def of(cls, matrix: sparse.csr_array) -> Self | None:
        used = np.unique(tidied(matrix).indices).astype(np.int64)
        squares = matrix.diagonal()[used]
        if not 0 < len(used) <= MAX_DENSE or not (squares > 1e-250).all():
            return None
        lengths = np.outer(np.sqrt(squares), np.sqrt(squares))  # so that units do not matter
        values, axes = np.linalg.eigh(matrix[used][:, used].toarray() / lengths)
        convex = values[0] * _MAX_CONDITION > values[-1]
        return cls(used, (axes / values) @ axes.T / lengths) if convex else None


def real_minimum(objective: Polynomial) -> Floats | None:
    """The minimum over all real points, if the objective is strictly convex."""
    quadratic, linear = objective.rounded(1 / objective.largest)
    convex = _Ellipsoids.of(quadratic)
    if convex is None or len(convex.used) < len(linear):
        return None
    return -convex.inverse @ linear / 2


def without_dominated(problem: Minimization) -> Minimization:
    """Fix each variable that is in no product and that can move one way at no loss.

    One with a cost goes to its best bound. One without goes only as far as its constraints need.
    """
    objective, sums = problem.objective, problem.constraints
    low, high, matrix = problem.low.copy(), problem.high.copy(), tidied(sums.matrix)
    terms, entries, linear = TermTable.of(sums), matrix.tocoo(), np.ones(len(low), bool)
    linear[objective.firsts] = linear[objective.seconds] = False
    for quadratic in sums.quadratics.values():
        linear[quadratic.indices] = False
    costs = np.sign(objective.linear).astype(np.float64)
    for way in (1, -1) * _ROUNDS:
        least, most = terms.extremes(low, high)
        with np.errstate(all="ignore"):
            # How far each constraint can be missed, on the side that this way helps or harms.
            below, above = (sums.low - least)[entries.row], (most - sums.high)[entries.row]
            helped, harmed = np.where(way * entries.data > 0, [below, above], [above, below])
            needed = np.zeros(len(low))
            np.fmax.at(needed, entries.col, helped / abs(entries.data) * (1 + 4 * ROUNDING))
        movable = linear & (low < high) & (way * costs <= 0)
        movable[entries.col[harmed > 0]] = False
        first, last = with_infinity(low, high)[::way]
        needed = np.where(costs, np.inf, np.where(problem.integer, np.ceil(needed), needed))
        with np.errstate(invalid="ignore"):
            value = way * np.fmin(way * first + needed, way * last)
        value = np.where(np.isinf(first), last, value)
        fixed = movable & (np.abs(value) < LIMIT)
        low[fixed] = high[fixed] = value[fixed] + 0.0
    return replace(problem, low=low, high=high)
