"""Counts evaluations and notes improvements. Smaller values are better here."""

import math
from typing import NamedTuple

from intes.arrays import Floats, Ints, Points
from intes.kernels.compiling.jit import vector_inline, vector_kernel
from intes.kernels.constraints import excess_at
from intes.kernels.quadratic import INFEASIBLE, Form, value_at

EVALUATIONS, ROWS, FINISHED = range(3)
BEST, LAST, KEPT, VIOLATION = range(4)  # the last two: at `best_point`


class Log(NamedTuple):
    budget: int
    target: float  # NaN if there is none
    tolerance: float  # a value this near the target is the target, but for rounding
    counts: Ints  # [EVALUATIONS, ROWS or FINISHED]
    latest: Floats  # [BEST, LAST, KEPT or VIOLATION]
    best_point: Points  # the least violating one, until one is feasible
    improved_at: Ints  # the caller empties these two, and sees that they have room
    best_values: Floats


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
    _keep_point(log, points, best_row)


@vector_kernel
def score(log: Log, form: Form, points: Points, values: Floats) -> None:
    """Evaluate and record points likewise. `values` gets what the strategy is to be told."""
    best_row = -1
    for row in range(len(values)):
        violation, squares, largest = excess_at(form.rows, points[row])
        if violation and not form.rows.penalty:
            values[row] = INFEASIBLE * (1 + violation)
        else:
            values[row] = value_at(form, points[row]) + form.rows.penalty * squares
        if _note(log, values[row], largest):
            best_row = row
        if log.counts[FINISHED]:
            break
    _keep_point(log, points, best_row)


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
def _keep_point(log: Log, points: Points, row: int) -> None:
    if row >= 0:
        for column in range(len(log.best_point)):
            log.best_point[column] = points[row, column]
