"""Evaluates a quadratic from the variables that changed since the last point.

A `Tracker` keeps the last point, with the value and the gradient there. A step s in variable i
adds s·(gradient[i] + s·curvature[i]) to the value, and s times row i of the Hessian to the
gradient. Most steps of a local search are undone at once. So the latest step stays *pending*, and
reaches the gradient only when another variable changes.

With whole numbers these sums are exact. Others are kept in two parts, with twice the usual digits,
and all are summed anew from time to time, so that no error builds up.
"""

import math
from typing import NamedTuple

import numpy as np

from intes.arrays import Floats, Ints, Mask, Points
from intes.kernels.activities import Activities, clear_activities, shift_activities
from intes.kernels.compensated import add_product, two_sum
from intes.kernels.compiling.jit import vector_function, vector_inline
from intes.kernels.constraints import Sparse
from intes.kernels.vectors import simd
from intes.kernels.vectors.simd import LANES, convert, load, store

UNKNOWN = -1  # in place of a changed variable: the tracker must find them by comparing
REFRESH_SWEEPS = 64  # the sums are made anew after this many evaluations per variable

# The rows of `vectors`. The gradient and curvature at CENTER are SLOPE and CURVATURE.
POINT, GRADIENT, GRADIENT_REST, CURVATURE, CENTER, SLOPE = range(6)
# The entries of `numbers`. The value and the gradient have the pending variable at SETTLED.
VALUE, VALUE_REST, SETTLED = range(3)
# The entries of `counts`. The sums serve for FRESH more evaluations; at 0 they are out of date.
PENDING, FRESH, UNSAVED = range(3)


class Tracker(NamedTuple):
    """One run's last point. Values are those of a `Form` before its divisor."""

    hessian: Sparse  # without `columns` it is dense, with rows padded to whole vectors
    constant: float  # the value at the centre
    exact: bool  # whether plain sums are exact
    radius: float  # only points this near the centre in every variable are tracked
    vectors: Floats
    numbers: Floats
    counts: Ints
    changed: Ints  # room for as many changed variables as are quicker than a full evaluation
    unsaved: Ints  # the first UNSAVED are the variables that may differ from the best point
    is_unsaved: Mask
    activities: Activities | None  # None unless there are constraints, and all are tracked


@vector_inline
def follow(tracker: Tracker, point: Points, undone: int, moved: int) -> bool:
    """Go to this point, and return whether the sums now belong to it.

    It differs from the last point at most in the variables `undone` and `moved`, unless those are
    UNKNOWN. Either way they change in the same order, so that the rounding is the same.
    """
    counts = tracker.counts
    if moved == UNKNOWN:
        if not _find_changes(tracker, point):
            return False
    else:
        if undone != counts[PENDING] and (moved == counts[PENDING] or moved < undone):
            undone, moved = moved, undone
        _change(tracker, undone, point[undone])
        _change(tracker, moved, point[moved])
    if counts[FRESH] <= 0:
        return _refresh(tracker)
    counts[FRESH] -= 1
    return True


@vector_inline
def tracked_value(tracker: Tracker) -> float:
    vectors, numbers, i = tracker.vectors, tracker.numbers, np.uint64(tracker.counts[PENDING])
    step = vectors[POINT, i] - numbers[SETTLED]
    if tracker.exact:
        return float(numbers[VALUE] + step * (vectors[GRADIENT, i] + step * vectors[CURVATURE, i]))
    return _value_after(vectors, numbers, i, step)[0]


@vector_function
def save_point(tracker: Tracker, best_point: Points) -> None:
    """Make `best_point` the last point, by the variables that have changed since it last was."""
    pending = tracker.counts[PENDING]
    for at in range(tracker.counts[UNSAVED]):
        i = tracker.unsaved[at]
        best_point[i], tracker.is_unsaved[i] = tracker.vectors[POINT, i], False
    best_point[pending], tracker.counts[UNSAVED] = tracker.vectors[POINT, pending], 0
    _mark_unsaved(tracker, pending)


@vector_function
def _find_changes(tracker: Tracker, point: Points) -> bool:
    """Change the variables that differ, the pending one first. Returns whether they were few."""
    last, changed, count = tracker.vectors[POINT], tracker.changed, 0
    for at in range(0, len(last), LANES):
        new = convert(load(point, at), last)
        if not simd.any_lane((new < load(last, at)) | (new > load(last, at))):
            continue
        for i in range(at, at + LANES):
            if point[i] != last[i]:
                if count == len(changed):
                    for start in range(0, len(last), LANES):
                        store(last, start, convert(load(point, start), last))
                    tracker.counts[FRESH] = 0
                    return False
                changed[count] = i
                count += 1
    for at in range(-1, count):
        i = changed[at] if at >= 0 else tracker.counts[PENDING]
        _change(tracker, i, point[i])
    return True


@vector_inline
def _change(tracker: Tracker, variable: int, new: float) -> None:
    """Give a variable this value. It becomes the pending one."""
    vectors, counts, i = tracker.vectors, tracker.counts, np.uint64(variable)
    old, pending = vectors[POINT, i], np.uint64(counts[PENDING])
    if new == old:
        return
    if not math.fabs(new - vectors[CENTER, i]) <= tracker.radius:
        counts[FRESH] = 0
    if i != pending:
        if counts[FRESH] and vectors[POINT, pending] != tracker.numbers[SETTLED]:
            _settle(tracker, counts[PENDING], tracker.numbers[SETTLED])
        counts[PENDING], tracker.numbers[SETTLED] = variable, old
    vectors[POINT, i] = new
    shift_activities(tracker.activities, variable, old, 1.0 * new)


@vector_function
def _refresh(tracker: Tracker) -> bool:
    """Make the sums anew, by a step from the centre in each variable, if the point is near it."""
    vectors, numbers, n = tracker.vectors, tracker.numbers, len(tracker.unsaved)
    for i in range(n):
        if not math.fabs(vectors[POINT, i] - vectors[CENTER, i]) <= tracker.radius:
            return False
        vectors[GRADIENT, i], vectors[GRADIENT_REST, i] = vectors[SLOPE, i], 0.0
    numbers[VALUE], numbers[VALUE_REST] = tracker.constant, 0.0
    clear_activities(tracker.activities)
    for i in range(n):
        _settle(tracker, i, vectors[CENTER, i])
        shift_activities(tracker.activities, i, 0.0, vectors[POINT, i])
    numbers[SETTLED] = vectors[POINT, tracker.counts[PENDING]]
    tracker.counts[FRESH] = REFRESH_SWEEPS * n
    return True


@vector_inline
def _settle(tracker: Tracker, variable: int, old: float) -> None:
    """Add the step of this variable, from `old` to the last point, to the value and gradient."""
    hessian, vectors, numbers = tracker.hessian, tracker.vectors, tracker.numbers
    i, gradient = np.uint64(variable), vectors[GRADIENT]
    _mark_unsaved(tracker, variable)
    if not tracker.exact:
        for part in two_sum(vectors[POINT, i], -old):  # the step of a real is itself rounded
            if part:
                _settle_in_two_parts(hessian, vectors, numbers, i, part)
        return
    step, first, last = vectors[POINT, i] - old, hessian.starts[i], hessian.starts[variable + 1]
    numbers[VALUE] += step * (gradient[i] + step * vectors[CURVATURE, i])
    if len(hessian.columns):
        for at in range(first, last):
            gradient[hessian.columns[at]] += step * hessian.entries[at]
    elif step:
        for j in range(0, int(last - first), LANES):
            store(gradient, j, simd.fma(load(hessian.entries, first + j), step, load(gradient, j)))


@vector_function
def _settle_in_two_parts(
    hessian: Sparse, vectors: Floats, numbers: Floats, i: np.uint64, step: float
) -> None:
    numbers[VALUE], numbers[VALUE_REST] = _value_after(vectors, numbers, i, step)
    gradient, rest = vectors[GRADIENT], vectors[GRADIENT_REST]
    first, last = hessian.starts[i], hessian.starts[int(i) + 1]
    if len(hessian.columns):
        for at in range(first, last):
            j = hessian.columns[at]
            gradient[j], rest[j] = add_product(gradient[j], rest[j], step, hessian.entries[at])
    else:
        for at in range(0, int(last - first), LANES):
            entries = load(hessian.entries, first + at)
            totals, rests = add_product(load(gradient, at), load(rest, at), step, entries)
            store(gradient, at, totals)
            store(rest, at, rests)


@vector_function
def _value_after(
    vectors: Floats, numbers: Floats, i: np.uint64, step: float
) -> tuple[float, float]:
    """The two parts of the value after this step in variable i."""
    slope, rest = add_product(
        vectors[GRADIENT, i], vectors[GRADIENT_REST, i], step, vectors[CURVATURE, i]
    )
    return add_product(numbers[VALUE], numbers[VALUE_REST] + step * rest, step, slope)


@vector_inline
def _mark_unsaved(tracker: Tracker, i: int) -> None:
    if not tracker.is_unsaved[i]:
        tracker.is_unsaved[i], tracker.unsaved[tracker.counts[UNSAVED]] = True, i
        tracker.counts[UNSAVED] += 1
