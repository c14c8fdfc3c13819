"""The record of one run: its improvements, its best point and its step sizes."""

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
