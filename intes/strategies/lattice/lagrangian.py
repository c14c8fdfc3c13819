"""How black-box constraints steer the CMA-ES: it ranks by an augmented Lagrangian.

With infeasible points ranked last, a search creeps along a constraint, and never meets an equality.
Adding λ·g to f cancels the slope against each constraint g, and a square in g turns the optimum
into the bottom of a bowl. Neither weight is adapted step by step. Both are solved for in every
generation, from how f and g vary together in the recent ones, so their units do not matter.
"""

import numpy as np
from scipy.optimize import nnls

from intes.arrays import Floats, Mask, Points

MEMORY = 4  # points per dimension, over which a generation's weight fades
NEAR = 3.0  # deviations within which a constraint that is met still counts
REMOTE = 30.0  # deviations beyond which one that is missed is out of reach
REACH = 2.0  # deviations that the linear model of f and g is trusted for
STIFFNESS = 10.0  # of the squares, over what varies in f once the constraints are held
SETTLED = 1e-9  # f's deviation over its size, at which nothing is left to gain
_LARGEST, _RIDGE = 1e100, 1e-12


class Lagrangian:
    """Gives each generation of one search its merits. `units` are the sizes of its first steps."""

    def __init__(self, units: Floats) -> None:
        self._units = units
        self._recent: Floats | None = None  # rows of x, f and g, centred and weighted
        self._residual = 0.0  # the deviation of f + λ·g
        self.pressing = False  # some constraint is near or missed
        self.remote = False  # some constraint is missed by far more than the steps change it
        self.settled = False

    def merits(self, points: Points, values: Floats, constraints: Floats) -> Floats | None:
        """What to rank these points by, or None if they tell nothing of the way to feasibility."""
        n = len(self._units)
        table = np.column_stack([points / self._units, values, constraints.clip(-_LARGEST / 2)])
        defined = (np.abs(table) < _LARGEST).all(axis=1)
        table = table[defined]
        if len(table) < 3 or _is_stuck(table[:, n + 1 :]):
            return None
        means = table.mean(axis=0)
        recent = self._remember(table - means)
        steps, f, g = recent[:, :n], recent[:, n], recent[:, n + 1 :]
        spread, spreads = float(np.linalg.norm(f)), np.linalg.norm(g, axis=0)
        levels = means[n + 1 :]
        self.pressing = bool((levels > -NEAR * spreads).any())
        self.remote = bool((levels > REMOTE * spreads).any())
        self.settled = bool(spread < SETTLED * abs(means[n]) and constraints.max(axis=1).min() <= 0)

        # From here on each constraint is measured in its own deviations. Constant ones drop out.
        varies = spreads > _RIDGE * np.abs(levels)
        spreads = np.where(varies, spreads, np.inf)
        g, levels, spread = g / spreads, levels / spreads, spread or 1.0
        prices = _prices(f, g, levels, varies, (self._residual or spread) / REACH)
        least = max(1e-6 * spread, 1e-12 * abs(means[n]))  # or f's rounding would drown the squares
        self._residual = min(max(float(np.linalg.norm(f + g @ prices)), least), 1e6 * spread)
        stiffness = STIFFNESS * self._residual * _breadths(steps, g)

        excess = np.maximum(table[:, n + 1 :] / spreads, -prices / stiffness)
        merits = np.full(len(values), np.inf)
        merits[defined] = table[:, n] + (excess * (prices + stiffness / 2 * excess)).sum(axis=1)
        return merits

    def _remember(self, centred: Floats) -> Floats:
        """The recent rows, weighted so that their products sum to covariances."""
        count, memory = len(centred), MEMORY * len(self._units)
        if self._recent is None:
            self._recent = centred / count**0.5
        else:
            older = self._recent[-3 * (memory + count) :] * memory**0.5
            self._recent = np.vstack([older, centred]) / (memory + count) ** 0.5
        return np.asarray(self._recent)


def _is_stuck(constraints: Floats) -> bool:
    """Whether all points miss some constraint by the same amount."""
    lowest = constraints.min(axis=0)
    return bool(((lowest > 0) & (lowest == constraints.max(axis=0))).any())


def _prices(f: Floats, g: Floats, levels: Floats, varies: Mask, pull: float) -> Floats:
    """The λ ≥ 0 that minimise ‖f + g·λ‖²/2 − pull·levels·λ.

    This is the dual of a step in the linear model that lowers f, meets g ≤ 0 and stays short.
    """
    prices = np.zeros(len(levels))
    near = np.flatnonzero(varies & (levels > -NEAR))
    if len(near := near[levels[near].argsort()[-len(f) :]]):
        # The ridge separates constraints that vary alike, as the two sides of an equality do.
        columns = np.vstack([g[:, near], _RIDGE**0.5 * np.eye(len(near))])
        wanted = np.append(-f, pull * levels[near] / _RIDGE**0.5)
        prices[near] = nnls(columns, wanted, maxiter=100 * len(near))[0]
    return prices


def _breadths(steps: Floats, g: Floats) -> Floats:
    """The variance of the steps across each constraint, over that in an average direction.

    Squares that did not soften by it would narrow the steps ever more, and the search would creep.
    """
    covariance = steps.T @ steps
    average = covariance.trace() / len(covariance) or 1.0
    slopes = np.linalg.solve(covariance / average + _RIDGE * np.eye(len(covariance)), steps.T @ g)
    return np.asarray(1 / np.maximum((slopes**2).sum(axis=0) / average, 1))
