"""How the CMA-ES of `lattice` ranks points under black-box constraints: by an augmented Lagrangian.

With infeasible points ranked last, a search creeps along a constraint, and never meets an equality.
Adding λ·g to f, with the Lagrange multiplier λ, cancels the slope of f against a constraint g ≤ 0.
A quadratic penalty in g then makes the optimum a smooth minimum. Atamna, Auger and Hansen (2016)
adapt both weights step by step. Here they are solved for in every generation, from how f and g vary
together in the recent ones, so that the units of f and g do not matter.
"""

import numpy as np
from scipy.optimize import nnls

from intes.arrays import Floats, Mask, Points
from intes.strategies.lattice import tuning

_LARGEST, _RIDGE = 1e100, 1e-12


class Lagrangian:
    """Gives the *merit* of each point of one CMA-ES: its value of the augmented Lagrangian.

    `units` are the deviations of that CMA-ES's first steps.
    """

    def __init__(self, units: Floats, limits_slack: bool = False) -> None:
        self._units, self._limits_slack = units, limits_slack
        self._worst: Floats | float = 0.0  # the largest violation of each constraint so far
        self._limited: Mask | bool = False  # the constraints whose slack is cut off
        self._recent: Floats | None = None  # rows of x, f and g, centred and weighted
        self._residual = 0.0  # the deviation of f + λ·g
        self.active = False  # some constraint is near or missed
        self.remote = False  # some constraint is missed by far more than the steps change it
        self.converged = False  # some point is feasible, and f hardly varies

    def merits(self, points: Points, values: Floats, constraints: Floats) -> Floats | None:
        """What to rank these points by, or None if they tell nothing of the way to feasibility."""
        n = len(self._units)
        table = np.column_stack([points / self._units, values, constraints.clip(-_LARGEST / 2)])
        defined = (np.abs(table) < _LARGEST).all(axis=1)
        table = table[defined]
        if len(table) < 3 or _is_stuck(table[:, n + 1 :]):
            return None
        if self._limits_slack:
            table[:, n + 1 :] = self._with_limited_slack(table[:, n + 1 :])
        means = table.mean(axis=0)
        recent = self._remember(table - means)
        steps, f, g = recent[:, :n], recent[:, n], recent[:, n + 1 :]
        f_deviation, g_deviations = float(np.linalg.norm(f)), np.linalg.norm(g, axis=0)
        levels = means[n + 1 :]
        self.active = bool((levels > -tuning.NEAR_CONSTRAINT * g_deviations).any())
        self.remote = bool((levels > tuning.REMOTE_CONSTRAINT * g_deviations).any())
        steady = f_deviation < tuning.CONVERGED_SHARE * abs(means[n])
        self.converged = bool(steady and constraints.max(axis=1).min() <= 0)

        # From here on each constraint is measured in its own deviations. Constant ones drop out.
        varies = g_deviations > _RIDGE * np.abs(levels)
        g_deviations = np.where(varies, g_deviations, np.inf)
        g, levels, f_deviation = g / g_deviations, levels / g_deviations, f_deviation or 1.0
        pull = (self._residual or f_deviation) / tuning.TRUSTED_DISTANCE
        multipliers = _multipliers(f, g, levels, varies, pull)
        # The penalty's scale stays within a factor of 1e6 of f's deviation, so neither swamps the
        # other, and above f's rounding errors.
        least = max(1e-6 * f_deviation, 1e-12 * abs(means[n]))
        residual = float(np.linalg.norm(f + g @ multipliers))
        self._residual = min(max(residual, least), 1e6 * f_deviation)
        penalties = tuning.PENALTY_FACTOR * self._residual * _relative_variances(steps, g)

        excess = np.maximum(table[:, n + 1 :] / g_deviations, -multipliers / penalties)
        merits = np.full(len(values), np.inf)
        terms = excess * (multipliers + penalties / 2 * excess)
        merits[defined] = table[:, n] + terms.sum(axis=1)
        return merits

    def _with_limited_slack(self, constraints: Floats) -> Floats:
        """Cut off the slack of each constraint that seems to have a huge M.

        In flow ≤ M·open, one step of the integer changes g by M. Measured against that, any flow
        would seem nearly feasible with the plant closed, and the search would settle there. So most
        points violate the constraint, while a few have far more slack than any violation. Cutting
        that off from then on acts like a smaller M, and leaves the same points feasible.
        """
        self._worst = worst = np.maximum(self._worst, constraints.max(axis=0))
        mostly_violated = (constraints > 0).mean(axis=0) > 1 / 2
        lopsided = constraints.min(axis=0) < -tuning.LOPSIDED_SLACK * worst
        self._limited = self._limited | (mostly_violated & lopsided)
        return np.maximum(constraints, np.where(self._limited, -tuning.MOST_SLACK * worst, -np.inf))

    def _remember(self, centred: Floats) -> Floats:
        """The recent rows, weighted so that their products sum to covariances."""
        count, memory = len(centred), tuning.LAGRANGIAN_MEMORY * len(self._units)
        if self._recent is None:
            self._recent = centred / count**0.5
        else:
            # After three times the memory, rows have faded too far to matter.
            older = self._recent[-3 * (memory + count) :] * memory**0.5
            self._recent = np.vstack([older, centred]) / (memory + count) ** 0.5
        return np.asarray(self._recent)


def _is_stuck(constraints: Floats) -> bool:
    """Whether all points miss some constraint by the same amount."""
    lowest = constraints.min(axis=0)
    return bool(((lowest > 0) & (lowest == constraints.max(axis=0))).any())


def _multipliers(f: Floats, g: Floats, levels: Floats, varies: Mask, pull: float) -> Floats:
    """The λ ≥ 0 that minimise ‖f + g·λ‖²/2 − pull·levels·λ.

    This is the dual of a step in the linear model that lowers f, meets g ≤ 0 and stays short.
    """
    multipliers = np.zeros(len(levels))
    near = np.flatnonzero(varies & (levels > -tuning.NEAR_CONSTRAINT))
    if len(near := near[levels[near].argsort()[-len(f) :]]):
        # The ridge separates constraints that vary alike, as the two sides of an equality do.
        columns = np.vstack([g[:, near], _RIDGE**0.5 * np.eye(len(near))])
        wanted = np.append(-f, pull * levels[near] / _RIDGE**0.5)
        multipliers[near] = nnls(columns, wanted, maxiter=100 * len(near))[0]
    return multipliers


def _relative_variances(steps: Floats, g: Floats) -> Floats:
    """The variance of the steps across each constraint, over that in an average direction.

    The penalty is scaled by this. Otherwise it would narrow the steps ever more, until they creep.
    """
    covariance = steps.T @ steps
    average = covariance.trace() / len(covariance) or 1.0
    slopes = np.linalg.solve(covariance / average + _RIDGE * np.eye(len(covariance)), steps.T @ g)
    return np.asarray(1 / np.maximum((slopes**2).sum(axis=0) / average, 1))
