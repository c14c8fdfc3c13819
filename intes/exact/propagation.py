"""The bounds on variables that linear constraints imply: one at a time, or all together."""

from typing import cast

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from intes.arrays import Floats, Mask, tidied
from intes.feasibility import ExplicitConstraints
from intes.kernels.constraints import ROUNDING
from intes.space import LIMIT

ROUNDS = 10  # each carries a bound on through one more constraint
_ERROR = 1e-6  # far more than the relative rounding error of a sum


def implied_bounds(
    linear: ExplicitConstraints, low: Floats, high: Floats, integer: Mask, tolerance: float = 0.0
) -> tuple[Floats, Floats]:
    """The bounds without the values that break a linear constraint whatever the others are.

    A bound of ±LIMIT or beyond is open. An integer keeps the values that miss a constraint by at
    most `tolerance`. If no point is left, some `low` ends above its `high`.
    """
    terms, low, high = tidied(linear.matrix).tocoo(), low.copy(), high.copy()
    # Each side of each constraint, as a sum that must be at most a limit.
    sides = np.concatenate([terms.row, terms.row + len(linear)])
    columns, entries = np.tile(terms.col, 2), np.concatenate([terms.data, -terms.data])
    limits = np.concatenate([linear.high, -linear.low])[sides]
    whole, rising = integer[columns], entries > 0

    def total(values: Floats | Mask) -> Floats:
        return np.asarray(np.bincount(sides, values)[sides], np.float64)

    for _ in range(ROUNDS):
        ends = np.where(rising, low[columns], high[columns])
        is_open = np.abs(ends) >= LIMIT
        with np.errstate(over="ignore", invalid="ignore"):
            least = np.where(is_open, 0, entries * ends)
            rounding = ROUNDING * np.bincount(sides)[sides] * total(np.abs(least))
            room = limits - (total(least) - least) + rounding
            room += np.where(whole, tolerance + ROUNDING * np.abs(limits), 0)
            room = np.where(total(is_open) > is_open, np.inf, room / abs(entries))
        room = np.where(whole, np.floor(room), room)
        np.fmin.at(high, columns[rising], room[rising])
        np.fmax.at(low, columns[~rising], 0.0 - room[~rising])
        if (low > high).any():
            break
    return low, high


def joint_reach(linear: ExplicitConstraints, low: Floats, high: Floats, widths: Floats) -> Floats:
    """How far from 0 each variable with an infinite bound can be; infinite if that is not shown.

    A linear program finds multipliers that add the constraints up to a bound. The sum is formed
    again here, and what it leaves over widens the bounds, so the solver's errors lose no point.
    """
    n, is_open = len(low), np.isinf(high - low)
    stacked = sparse.vstack([linear.matrix, sparse.eye_array(n)])
    matrix = tidied(stacked @ sparse.diags_array(widths))
    limits = np.concatenate([linear.high, high, -linear.low, -low])
    sides = sparse.csr_array(sparse.vstack([matrix, -matrix]))
    lengths = abs(sides) @ np.ones(n)
    kept = np.flatnonzero(np.isfinite(limits) & (lengths > 0))
    sides = sparse.csr_array(sparse.diags_array(1 / lengths[kept]) @ sides[kept])
    limits = limits[kept] / lengths[kept]
    low, high, unknown = low / widths, high / widths, np.full(n, np.inf)
    closed = np.where(is_open, 0, np.maximum(-low, high))

    def most(direction: Floats) -> tuple[float, float]:
        """(a, b) such that direction·u ≤ a + b·(the largest size of an open variable)."""
        # scipy takes sparse matrices, though its type stubs do not.
        found = linprog(-direction, cast(Floats, sides), limits, bounds=(None, None))
        if found.status != 0:
            raise ArithmeticError
        weights = np.maximum(-found.ineqlin.marginals, 0)
        left = abs(direction - weights @ sides) + ROUNDING * n * (weights @ abs(sides))
        return weights @ (limits + _ERROR * abs(limits)) + left @ closed, left @ is_open

    # The variables with one finite bound share a program, for the sum of their distances from it.
    signs = np.isinf(high) - 1.0 * np.isinf(low)
    ends = np.where(signs > 0, low, np.where(signs < 0, high, 0))
    reach, leaks = np.zeros((2, n))
    try:
        if signs.any():
            total, leaks[signs != 0] = most(signs)
            reach = abs(signs) * (abs(ends) + abs(total - signs @ ends))
        for j in np.flatnonzero(is_open & (signs == 0)):
            axis = 1.0 * (np.arange(n) == j)
            reach[j], leaks[j] = np.abs([most(axis), most(-axis)]).max(axis=0)
    except ArithmeticError:
        return unknown
    if not leaks.max() < 0.5:  # below that, no open variable exceeds twice the largest reach
        return unknown
    return np.where(is_open, widths * (1 + _ERROR) * (reach + 2 * leaks * reach.max()), np.inf)
