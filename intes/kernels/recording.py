"""Counts evaluations and notes improvements. Smaller values are better here."""

import math
from typing import NamedTuple

from intes.arrays import Floats, Ints, Points
from intes.kernels.activities import tracked_excess
from intes.kernels.compiling.jit import vector_function, vector_inline, vector_kernel
from intes.kernels.constraints import excess_at
from intes.kernels.incremental import UNKNOWN, Tracker, follow, save_point, tracked_value
from intes.kernels.quadratic import INFEASIBLE, Form, value_at

EVALUATIONS, ROWS, FINISHED = range(3)
BEST, LAST, KEPT, VIOLATION = range(4)  # the last two: at `best_point`
_NEAR_TARGET = 1e-9  # relative; far more than a tracked value and a full evaluation differ by


class Log(NamedTuple):
    budget: int
    target: float  # NaN if there is none
    tolerance: float  # a value this near the target is the target, but for rounding
    counts: Ints  # [EVALUATIONS, ROWS or FINISHED]
    latest: Floats  # [BEST, LAST, KEPT or VIOLATION]
    best_point: Points  # the least violating one, until one is feasible
    improved_at: Ints  # the caller empties these two, and sees that they have room
    best_values: Floats
    tracker: Tracker | None = None  # with None, the compiler drops all code for tracking


@vector_kernel
def record(log: Log, points: Points, values: Floats, violations: Floats) -> None:
    """Take values in order until the budget is used or the target is reached.

    `violations` has each point's largest one, or is empty.
    """
    best_row = -1
    for row in range(len(values)):
        if _note(log, values[row], violations[row] if len(violations) else 0.0):
            best_row = row
        if log.counts[FINISHED]:
            break
    if best_row >= 0:
        _keep_point(log, points[best_row])


@vector_kernel
def score(log: Log, form: Form, points: Points, values: Floats) -> None:
    """Evaluate and record points likewise. `values` gets what the strategy is to be told."""
    for row in range(len(values)):
        values[row] = score_move(log, form, points[row], UNKNOWN, UNKNOWN)
        if log.counts[FINISHED]:
            break


@vector_inline
def score_move(log: Log, form: Form, point: Points, undone: int, moved: int) -> float:
    """Evaluate and record one point, and return what the strategy is to be told.

    The caller promises that only the variables `undone` and `moved` differ from the last point
    that was scored, or gives UNKNOWN for both. That saves time, and changes nothing else.
    """
    return _score(log.tracker, log, form, point, undone, moved)


@vector_inline
def _score(
    tracker: Tracker | None, log: Log, form: Form, point: Points, undone: int, moved: int
) -> float:
    if tracker is None:
        return _score_in_full(log, form, point)
    if not follow(tracker, point, undone, moved):
        return _score_far_point(log, form, point)
    violation = squares = largest = 0.0
    if form.rows.limits.shape[1]:
        violation, squares, largest = tracked_excess(
            tracker.activities, form.rows, point, log.latest[VIOLATION]
        )
    value = recorded = tracked_value(tracker) / form.divisor + form.rows.penalty * squares
    if violation:
        value = recorded = value if form.rows.penalty else INFEASIBLE * (1 + violation)
    elif not tracker.exact and value < log.latest[BEST]:
        recorded = _checked_near_target(log, form, point, value)
    if _note(log, recorded, largest):
        save_point(tracker, log.best_point)
    return value


@vector_inline
def _score_in_full(log: Log, form: Form, point: Points) -> float:
    violation, squares, largest = excess_at(form.rows, point)
    if violation and not form.rows.penalty:
        value = INFEASIBLE * (1 + violation)
    else:
        value = value_at(form, point) + form.rows.penalty * squares
    if _note(log, value, largest):
        _keep_point(log, point)
    return value


@vector_function
def _score_far_point(log: Log, form: Form, point: Points) -> float:
    """Not inlined, so that the loops around a tracker stay short."""
    return _score_in_full(log, form, point)


@vector_function
def _checked_near_target(log: Log, form: Form, point: Points, value: float) -> float:
    """Only a full evaluation decides whether the target is reached."""
    size = math.fabs(log.target) + math.fabs(form.constant / form.divisor)
    near = value <= log.target + log.tolerance + _NEAR_TARGET * size
    return value_at(form, point) if near else value


@vector_inline
def _note(log: Log, given: float, violation: float) -> bool:
    """Count one evaluation, an infeasible one as infinity. Returns whether to keep its point."""
    counts, value = log.counts, given
    if violation or math.isnan(value):
        value = math.inf
    elif math.fabs(value - log.target) <= log.tolerance:
        value = log.target
    counts[EVALUATIONS] += 1
    log.latest[LAST] = value
    if value <= log.target or counts[EVALUATIONS] == log.budget:
        counts[FINISHED] = 1
    if value < log.latest[BEST] or counts[EVALUATIONS] == 1:
        log.latest[BEST] = value
        log.improved_at[counts[ROWS]] = counts[EVALUATIONS]
        log.best_values[counts[ROWS]] = value
        counts[ROWS] += 1
    elif violation >= log.latest[VIOLATION]:
        return False
    log.latest[KEPT], log.latest[VIOLATION] = given if violation else value, violation
    return True


@vector_inline
def _keep_point(log: Log, point: Points) -> None:
    for column in range(len(log.best_point)):
        log.best_point[column] = point[column]
