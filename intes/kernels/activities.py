"""Keeps the sums of linear constraints, their *activities*, up to date as single variables change.

Only the constraints that a changed variable is in are judged again. All sums are kept in two parts,
so they are exact for whole numbers, and judge feasibility as `constraints.py` does for any.
"""

import math
from typing import NamedTuple

from intes.arrays import Floats, Ints, Mask, Points
from intes.kernels.compensated import add_product, two_sum
from intes.kernels.compiling.jit import vector_function, vector_inline
from intes.kernels.constraints import TOLERANCE, Sparse, Terms, excess_at, overshoot, unit_of

_EXACT_SQUARES = 2.0**53

# The rows of `sums`. EXCESS is 0 where a constraint is met. DOUBT bounds the rounding errors that
# widen its tolerance.
ACTIVITY, ACTIVITY_REST, EXCESS, DOUBT = range(4)
IN_UNITS, SQUARES = range(2)
# The entries of `counts`. WITNESS is the constraint that was last found to be missed by much.
TOUCHED, VIOLATED, WITNESS = range(3)


class Activities(NamedTuple):
    """The linear constraints at one run's last point."""

    by_column: Sparse
    sums: Floats  # [ACTIVITY, ACTIVITY_REST, EXCESS or DOUBT, constraint]
    totals: Floats  # of the excesses: [IN_UNITS or SQUARES, total or rest]
    counts: Ints
    touched: Ints  # the first TOUCHED are the constraints to be judged again
    is_touched: Mask


@vector_inline
def shift_activities(activities: Activities | None, i: int, old: float, new: float) -> None:
    """Change variable i from `old` to `new`."""
    if activities is not None:
        _shift(activities, i, old, new)


@vector_inline
def clear_activities(activities: Activities | None) -> None:
    """Go to the point 0, and forget all rounding errors."""
    if activities is None:
        return
    for row in range(len(activities.touched)):
        for part in (ACTIVITY, ACTIVITY_REST, EXCESS):
            activities.sums[part, row] = 0.0
        _touch(activities, row)
    activities.counts[VIOLATED] = 0
    _clear_totals(activities.totals)


@vector_function
def tracked_excess(
    activities: Activities | None, terms: Terms, point: Points, enough: float
) -> tuple[float, float, float]:
    """As `excess_at`, except that any violation of at least `enough` may stand for the largest."""
    if activities is None:
        return excess_at(terms, point)
    counts, totals, excesses = activities.counts, activities.totals, activities.sums[EXCESS]
    for at in range(counts[TOUCHED]):
        _judge(activities, terms, activities.touched[at], point)
    counts[TOUCHED] = 0
    if not counts[VIOLATED]:
        _clear_totals(totals)
        return 0.0, 0.0, 0.0
    if not (totals[IN_UNITS, 0] > 0 and 0 < totals[SQUARES, 0] < _EXACT_SQUARES):
        return excess_at(terms, point)
    for row in range(len(excesses)):
        largest = excesses[counts[WITNESS]]
        if largest > 0 and largest >= enough:
            break
        if excesses[row] > largest:
            counts[WITNESS] = row
    return totals[IN_UNITS, 0], totals[SQUARES, 0], excesses[counts[WITNESS]]


@vector_function
def _shift(activities: Activities, i: int, old: float, new: float) -> None:
    columns, sums = activities.by_column, activities.sums
    for step in two_sum(new, -old):  # the step of a real is itself rounded
        if not step:
            continue
        for at in range(columns.starts[i], columns.starts[i + 1]):
            row = columns.columns[at]
            sums[ACTIVITY, row], sums[ACTIVITY_REST, row] = add_product(
                sums[ACTIVITY, row], sums[ACTIVITY_REST, row], step, columns.entries[at]
            )
            _touch(activities, int(row))


@vector_inline
def _touch(activities: Activities, row: int) -> None:
    if not activities.is_touched[row]:
        activities.is_touched[row], activities.touched[activities.counts[TOUCHED]] = True, row
        activities.counts[TOUCHED] += 1


@vector_inline
def _judge(activities: Activities, terms: Terms, row: int, point: Points) -> None:
    """Find this constraint's excess, and put it into the totals in place of its last one."""
    sums, unit = activities.sums, unit_of(terms, row)
    activity, rest, old = sums[ACTIVITY, row], sums[ACTIVITY_REST, row], sums[EXCESS, row]
    below, above = terms.limits[0, row] - activity - rest, activity - terms.limits[1, row] + rest
    new = below if below > above else above
    if new <= TOLERANCE * unit:
        new = 0.0
    elif new <= TOLERANCE + sums[DOUBT, row]:
        below, above = overshoot(terms, row, point)
        new = below if below > 0 else above if above > 0 else 0.0
    activities.is_touched[row] = False
    if new == old:
        return
    sums[EXCESS, row] = new
    activities.counts[VIOLATED] += int(new > 0) - int(old > 0)
    for signed in (-old, new):
        _add(activities.totals[IN_UNITS], signed / unit)
        _add(activities.totals[SQUARES], signed * math.fabs(signed))


@vector_inline
def _add(parts: Floats, term: float) -> None:
    total, error = two_sum(parts[0], term)
    parts[0], parts[1] = two_sum(total, parts[1] + error)


@vector_inline
def _clear_totals(totals: Floats) -> None:
    for kind in (IN_UNITS, SQUARES):
        totals[kind, 0] = totals[kind, 1] = 0.0
