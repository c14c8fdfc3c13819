"""The record of one run: its improvements, its best point, its step sizes and any estimate."""

import math
from dataclasses import dataclass

from intes.arrays import Floats, Ints, Points
from intes.moved import fills_new_fields


@fills_new_fields
@dataclass(frozen=True, slots=True)
class Trace:
    """One run's progress. Values have the objective's own sign, also when it is maximised.

    Evaluations count from 1. A NaN, or an infeasible point, is recorded as the worst infinity.
    """

    improved_at: Ints  # evaluation 1, then every strict improvement
    best_values: Floats  # the value found at each of those
    evaluations: int  # the budget, or the evaluation that reached the target
    last_value: float  # the value of the last point evaluated
    best_point: Points  # the best feasible point, or else the least violating one
    sampled_at: Ints  # a logarithmic grid of evaluations; empty if the strategy has no step size
    step_sizes: Floats  # the strategy's step size at each of those
    violation: float = 0.0  # the largest at `best_point`
    failed_evaluations: int = 0  # that `on_error: skip` took for undefined points
    first_traceback: str | None = None  # of those

    @property
    def best_value(self) -> float:
        return float(self.best_values[-1])

    @property
    def best_at(self) -> int:
        return int(self.improved_at[-1])


@dataclass(frozen=True, slots=True)
class Estimate:
    """What replications, which are fresh evaluations, say about a point of a noisy problem.

    Undefined replications are left out. If they are the majority, the value is the worst infinity.
    """

    point: Points
    value: float  # their mean, with the objective's own sign, even if the point is infeasible
    standard_error: float  # of that mean; NaN if the mean is infinite
    violation: float  # the largest among the constraints' means; 0 if the point is feasible
    undefined: int  # replications

    def cost(self, sign: float) -> float:
        """The value times the `sign` that makes smaller better, or infinity if it is infeasible."""
        return math.inf if self.violation else sign * self.value
