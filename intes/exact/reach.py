"""How far out the optimum of a program can lie: within an ellipsoid or a box, or nowhere."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Self

import numpy as np
from scipy import sparse

from intes.arrays import Floats
from intes.exact.polynomial import Polynomial
from intes.exact.programs import Minimization, row_sums
from intes.feasibility import ExplicitConstraints
from intes.kernels.constraints import TOLERANCE
from intes.space import LIMIT

MAX_DENSE = 2000
_MAX_CONDITION = 1e10
_ROUNDS = 20  # of narrowing
_ROUNDING = 1e-10  # of a row's sum, relative to its terms, with room to spare
_LONGEST_RAY = 100.0  # in each coordinate


@dataclass(frozen=True)
class Bowl:
    """A strictly convex objective, whose level sets are ellipsoids."""

    objective: Polynomial
    scale: Fraction
    inverse: Floats

    @classmethod
    def find(cls, objective: Polynomial) -> Self | None:
        squares = objective.squares
        if len(squares) > MAX_DENSE or not (squares > 0).all():
            return None
        largest = max(abs(objective.weights))
        if max(abs(objective.linear)) > largest << 100:
            return None
        scale = 1 / (largest * objective.unit)
        values, axes = np.linalg.eigh(objective.rounded(scale)[0].toarray())
        convex = values[0] * _MAX_CONDITION > values[-1]
        return cls(objective, scale, (axes / values) @ axes.T) if convex else None

    def center(self) -> Floats:
        return -self.inverse @ self.objective.rounded(self.scale)[1] / 2

    def box(self, x: Floats) -> tuple[Floats, Floats]:
        """Bounds on all points that are as good as x, with room for rounding."""
        slopes = self.objective.about(x).rounded(self.scale)[1] / 2
        step = -self.inverse @ slopes
        reach = 1.01 * np.sqrt(abs(slopes @ step) * self.inverse.diagonal()) + 1
        return x + step - reach, x + step + reach


def narrowed(problem: Minimization) -> Minimization:
    """Without the values of an integer that break a linear row whatever the others are."""
    if problem.rows is None:
        return problem
    low, high, rows = problem.low.copy(), problem.high.copy(), problem.rows.linear
    terms = rows.matrix.tocoo()
    terms.eliminate_zeros()
    # Each row twice, as Σ weights·x ≤ limit.
    owners, columns = np.append(terms.row, terms.row + len(rows)), np.tile(terms.col, 2)
    weights, limits = np.append(terms.data, -terms.data), np.append(rows.high, -rows.low)
    for _ in range(_ROUNDS):
        ends = np.where(weights > 0, low[columns], high[columns])
        is_open = np.abs(ends) >= LIMIT
        with np.errstate(all="ignore"):
            least = np.where(is_open, 0, weights * ends)
            size = np.bincount(owners, np.abs(least), len(limits)) + np.abs(limits)
            room = limits - np.bincount(owners, least, len(limits))
            edges = ((room + 2 * TOLERANCE + _ROUNDING * size)[owners] + least) / weights
        others_closed = np.bincount(owners, is_open, len(limits))[owners] == is_open
        known = others_closed & (np.abs(edges) < LIMIT) & problem.integer[columns]
        above, below, before = known & (weights > 0), known & (weights < 0), high - low
        np.minimum.at(high, columns[above], np.floor(edges[above]))
        np.maximum.at(low, columns[below], np.ceil(edges[below]))
        if (high - low == before).all() or (low > high).any():
            break
    return replace(problem, low=low, high=high)


def ray_problems(problem: Minimization, x: Floats) -> Iterator[Minimization]:
    """Small programs whose optima are directions in which the value may fall for ever from x."""
    cone, local = _cone(problem), problem.objective.about(x)
    if (cone.low == cone.high).all():
        return
    if len(local.weights):
        yield replace(cone, objective=replace(local, linear=0 * local.linear))
    none = local.firsts[:0]
    slope = replace(local, firsts=none, seconds=none, weights=local.weights[:0])
    # Directions without curvature: those of the kernel, and those that move no term twice.
    matrix = local.rounded(1 / (max(abs(local.weights), default=1) * local.unit))[0]
    sides = np.zeros(len(x))
    rows = cone.rows or ExplicitConstraints(matrix[:0], sides[:0], sides[:0])
    stacked = sparse.csr_array(sparse.vstack([rows.matrix, matrix]))
    kernel = ExplicitConstraints(stacked, np.append(rows.low, sides), np.append(rows.high, sides))
    yield replace(cone, objective=slope, rows=kernel)
    if len(local.weights):
        straight = local.squares == 0
        yield replace(cone, objective=slope, low=cone.low * straight, high=cone.high * straight)


def falls_for_ever(problem: Minimization, x: Floats, ray: Floats) -> bool:
    """Whether x + t·ray is feasible for each whole t > 0, and its value unbounded. It is exact."""
    cone = _cone(problem)
    if ((ray < cone.low) | (ray > cone.high)).any():
        return False
    if cone.rows:
        sums = row_sums(cone.rows, ray)
        if ((sums < cone.rows.low) | (sums > cone.rows.high)).any():
            return False
    local = problem.objective.about(x)
    ahead, behind = local(ray) - local.constant, local(-ray) - local.constant
    return ahead + behind < 0 or ahead == -behind < 0  # it curves down, or is a falling line


def _cone(problem: Minimization) -> Minimization:
    """Whole directions that no bound or row stops, and that change no product in a row."""
    moving, rows = np.ones(len(problem.low), bool), None
    if problem.rows:
        for matrix in problem.rows.quadratics.values():
            moving[matrix.indices] = False
        low, high = (
            np.where(np.isinf(side), side, 0) for side in (problem.rows.low, problem.rows.high)
        )
        rows = ExplicitConstraints(problem.rows.matrix, low, high)
    low = np.where(moving & (problem.low <= -LIMIT), -_LONGEST_RAY, 0)
    high = np.where(moving & (problem.high >= LIMIT), _LONGEST_RAY, 0)
    return Minimization(problem.objective, low, high, np.ones(len(low), bool), rows)
