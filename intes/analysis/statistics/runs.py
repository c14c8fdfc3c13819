"""A run reduced to what the analysis needs, at a chosen budget and target.

Whole traces of a large campaign take gigabytes, so each is read once and dropped.
"""

import functools
from dataclasses import dataclass
from typing import Self

import numpy as np

from intes.arrays import Floats, Ints
from intes.experiment.records import RunRecord

# The ECDF's targets, as gaps to the problem's floor. The problem's own target joins them.
_ECDF_GAPS = 10.0 ** np.arange(8, -8.1, -0.5)
_AOCC_DECADES = 8  # gaps count from 1e-8 to 1e8
_GRID_POINTS = 150

NO_SEED = -1  # of a run from someone else's logs
# What a gap can be measured from.
OPTIMUM, TARGET, BEST_FOUND = "optimum", "target", "best found"


@functools.cache
def grid(budget: int) -> Ints:
    """The evaluations at which curves are kept."""
    return np.unique(np.geomspace(1, budget, _GRID_POINTS).round()).astype(np.int64)


@dataclass(frozen=True, slots=True, eq=False)
class Run:
    """Costs are values with the sign that makes smaller better. A time never reached is inf."""

    number: int
    seed: int
    seconds: float
    evaluations: int
    best_at: int
    target: float  # as a cost; NaN without one
    floor: float  # the cost that curves and AOCC are measured from; NaN without one
    gap: float  # of its final cost
    gap_to: str
    beats_target: bool  # its own, whatever target it is seen at
    hitting_time: float
    aocc: float
    costs: Floats  # the best so far, on the grid; a finished run is carried forward
    step_sizes: Floats  # on the grid; NaN after the run's end, or if there are none
    ecdf_times: Floats  # one per target of the ECDF

    @classmethod
    def of(
        cls, record: RunRecord, budget: int, target: float | None, best_found: float = np.nan
    ) -> Self:
        """`best_found`, a cost, stands in for a target or a floor that the run lacks."""
        trace, sign, points = record.trace, record.problem.sign, grid(budget)
        at = trace.improved_at[: trace.improved_at.searchsorted(budget, "right")]
        costs = sign * trace.best_values[: len(at)]
        own_goal = np.nan if record.target is None else sign * record.target
        goal = own_goal if target is None else sign * target
        floor = goal if record.floor is None else sign * record.floor
        times = np.append(at, np.inf)[np.searchsorted(-costs, -_ecdf_costs(floor, goal))]
        step_sizes = np.full(len(points), np.nan)
        if len(trace.step_sizes):
            step_sizes = np.interp(points, trace.sampled_at, trace.step_sizes, right=np.nan)
        known = OPTIMUM if goal == own_goal and aims_at_optimum(record) else TARGET
        reference, gap_to = (best_found, BEST_FOUND) if np.isnan(goal) else (goal, known)
        return cls(
            number=record.run,
            seed=record.seed,
            seconds=record.seconds,
            evaluations=min(trace.evaluations, budget),
            best_at=int(at[-1]),
            target=goal,
            floor=floor,
            gap=float(costs[-1]) - reference,
            gap_to=gap_to,
            beats_target=bool(costs[-1] < own_goal),
            hitting_time=np.inf if np.isnan(goal) else times[-1],
            aocc=_aocc(at, costs, best_found if np.isnan(floor) else floor, budget),
            costs=costs[at.searchsorted(points, "right") - 1],
            step_sizes=step_sizes,
            ecdf_times=times,
        )


def aims_at_optimum(record: RunRecord) -> bool:
    """Whether its target is known to be the optimum, which a user's or a stated one is not."""
    problem, optimum = record.problem, record.optimum
    if optimum:
        return optimum.proven and record.target in (optimum.value, problem.floor)
    return problem.proven or bool(problem.hessian and problem.target == problem.floor)


def _ecdf_costs(floor: float, goal: float) -> Floats:
    """From easy to hard, so the goal comes last."""
    costs = np.empty(0) if np.isnan(floor) else floor + _ECDF_GAPS
    return costs if np.isnan(goal) else np.append(costs[costs > goal], goal)


def _aocc(at: Ints, costs: Floats, floor: float, budget: int) -> float:
    """The area over the convergence curve, of the logarithmic gap."""
    with np.errstate(over="ignore"):  # the gaps are clipped anyway
        gaps = costs - floor
    decades = np.log10(gaps.clip(10.0**-_AOCC_DECADES, 10.0**_AOCC_DECADES))
    durations = np.diff(at[1:], prepend=0, append=budget)
    return float((durations * (0.5 - decades / _AOCC_DECADES / 2)).sum() / budget)
