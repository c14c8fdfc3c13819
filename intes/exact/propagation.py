"""Bound propagation: the bounds on variables that constraints imply, one constraint at a time."""

import numpy as np

from intes.arrays import Floats, Mask, tidied
from intes.feasibility import ExplicitConstraints
from intes.kernels.constraints import ROUNDING
from intes.space import LIMIT

ROUNDS = 10  # each carries a bound on through one more constraint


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
