"""Decides whether a run evaluates its quadratic incrementally, and sets up the state for that.

`kernels/incremental.py` has the method. Whole numbers give the very values of a full evaluation.
Others give values that differ from those in their rounding, and are more accurate.
"""

import math

import numpy as np
from scipy import sparse

from intes.arrays import Floats
from intes.feasibility import by_rows
from intes.kernels import activities, incremental
from intes.kernels.constraints import ROUNDING, Sparse
from intes.kernels.quadratic import HADAMARD, PLANE
from intes.kernels.vectors.buffers import pad
from intes.problems.compiled import Matrix, Quadratic
from intes.problems.expansion import matrix_of

# With fewer variables, a full evaluation is quick. The second number is for sums of squares, which
# are mostly the paper's cheap problems, and for numbers that are not whole.
FEWEST_VARIABLES, FEWEST_OTHERWISE = 64, 256
# A point is evaluated in full if more than this share of its variables has changed.
_CHANGED_SHARE, _CHANGED_SHARE_IN_TWO_PARTS = 1 / 8, 1 / 32
# The sum of the absolute terms is kept below these. A step's terms are up to 8 times as large, and
# halves make terms of 1/32, so the first two keep all sums exact. The others are multiples of the
# smallest coefficient, and leave it at least 40 of the 104 bits that two parts have.
_LARGEST_WHOLE, _LARGEST_OF_HALVES = 2.0**50, 2.0**45
_LARGEST_IN_TWO_PARTS, _LARGEST_ACTIVITY = 2.0**64, 2.0**40
_LARGEST_RADIUS = 2.0**50
_ORDINARY = 1e-100, 1e100  # coefficients whose products neither underflow nor overflow
_MOST_FILL = 32  # a sparse sum of squares may have this many times its entries in its Hessian


def is_tracked(f: Quadratic) -> bool:
    """Whether a run on f evaluates a point from the last one, if it is near that."""
    if not f.whole:
        return _may_round(f) and not f.squared
    if not f.squared:
        return f.dimension >= FEWEST_VARIABLES
    lengths = np.diff(f.form.sparse.starts).astype(float)
    stays_sparse = lengths @ lengths <= _MOST_FILL * lengths.sum()
    plain = f.form.rotation not in (PLANE, HADAMARD)
    return bool(f.dimension >= FEWEST_OTHERWISE and plain and stays_sparse)


def rounds_differently(f: Quadratic) -> bool:
    """Whether a run's values can differ from full evaluations in their last digits."""
    exact = f.whole and (_has_whole_rows(f) or not _tracks_rows(f))
    return not exact and is_tracked(f)


def new_tracker(f: Quadratic) -> incremental.Tracker | None:
    """The state of one run on f, or None if it evaluates every point in full."""
    if not is_tracked(f):
        return None
    n, exact, radius = f.dimension, f.whole, _radius(f)
    if _tracks_rows(f):
        radius = min(radius, _radius_of_rows(f))
    hessian, slope, constant = _about_center(f)
    vectors = np.zeros((incremental.SLOPE + 1, n))
    vectors[incremental.CURVATURE :] = hessian.diagonal() / 2, f.optimum, slope
    share = _CHANGED_SHARE if exact else _CHANGED_SHARE_IN_TWO_PARTS
    return incremental.Tracker(
        hessian=_stored(hessian),
        constant=constant,
        exact=exact,
        radius=radius,
        vectors=pad(vectors, np.float64),
        numbers=np.zeros(incremental.SETTLED + 1),
        counts=np.zeros(incremental.UNSAVED + 1, np.int64),
        changed=np.zeros(int(share * n), np.int64),
        unsaved=np.zeros(n, np.int64),
        is_unsaved=np.zeros(n, bool),
        activities=_new_activities(f, radius) if _tracks_rows(f) else None,
    )


def _may_round(f: Quadratic) -> bool:
    return f.may_round and f.dimension >= FEWEST_OTHERWISE


def _tracks_rows(f: Quadratic) -> bool:
    linear = f.rows is not None and not f.rows.quadratics
    return linear and (_has_whole_rows(f) or _may_round(f))


def _has_whole_rows(f: Quadratic) -> bool:
    terms = f.form.rows
    return _are_whole(terms.matrix.entries, terms.limits)


def _are_whole(*parts: Floats | float) -> bool:
    return all(np.array_equal(part, np.rint(part)) for part in parts)


def _about_center(f: Quadratic) -> tuple[Matrix, Floats, float]:
    """The Hessian, and the gradient and value at the centre, before the divisor."""
    matrix, form = matrix_of(f), f.form
    shift = form.shift[: matrix.shape[0]]
    if not f.squared:
        return matrix + matrix.T, shift, form.constant
    weights = form.weights[: len(shift)]
    weighted = sparse.diags_array(2 * weights, format="csr") @ matrix
    return matrix.T @ weighted, weighted.T @ shift, float(weights @ shift**2 + form.constant)


def _stored(hessian: Matrix) -> Sparse:
    if not isinstance(hessian, np.ndarray):
        return by_rows(sparse.csr_array(hessian))
    rows = pad(hessian, np.float64)
    starts = rows.shape[1] * np.arange(len(rows) + 1, dtype=np.uint32)
    return Sparse(starts, np.empty(0, np.uint32), rows.ravel())


def _radius(f: Quadratic) -> float:
    """How far from the centre the objective's sums stay exact or accurate. Negative if nowhere."""
    form, sums = f.form, np.asarray(abs(matrix_of(f)).sum(axis=1))
    shift, constant = abs(form.shift[: len(sums)]), abs(form.constant)
    parts = form.matrix, form.sparse.entries, form.shift
    if not f.whole:
        largest = _LARGEST_IN_TWO_PARTS * _smallest(*parts)
    elif _are_whole(*parts, form.center, form.weights, constant):
        largest = _LARGEST_WHOLE
    else:
        largest = _LARGEST_OF_HALVES
    # At a distance r, the absolute terms sum to a·r² + b·r + c.
    if f.squared:
        weights = abs(form.weights[: len(sums)])
        a, b, c = map(float, (weights @ sums**2, 2 * weights @ (sums * shift), weights @ shift**2))
    else:
        a, b, c = float(sums.sum()), float(shift.sum()), 0.0
    if not (room := largest - c - constant) > 0:
        return -1.0
    return min(2 * room / (b + math.sqrt(b * b + 4 * a * room) or 1), _LARGEST_RADIUS)


def _radius_of_rows(f: Quadratic) -> float:
    assert f.rows is not None
    entries = f.form.rows.matrix.entries
    largest = _LARGEST_ACTIVITY * (1 if _has_whole_rows(f) else _smallest(entries))
    longest = f.rows.sizes(np.ones(f.dimension)).max()
    return float(largest / (longest or 1) - abs(f.optimum).max())


def _smallest(*parts: Floats) -> float:
    """The smallest size of a coefficient other than 0. It is 0 if any is not ordinary."""
    smallest = min(np.abs(part).min(initial=np.inf, where=part != 0) for part in parts)
    largest = max(np.abs(part).max(initial=0) for part in parts)
    return float(smallest) if _ORDINARY[0] < smallest <= largest < _ORDINARY[1] else 0.0


def _new_activities(f: Quadratic, radius: float) -> activities.Activities:
    assert f.rows is not None
    count = len(f.rows)
    sums = np.zeros((activities.DOUBT + 1, count))
    sums[activities.DOUBT] = ROUNDING * f.rows.sizes(abs(f.optimum) + radius)
    return activities.Activities(
        by_column=by_rows(sparse.csr_array(f.rows.matrix.T)),
        sums=sums,
        totals=np.zeros((2, 2)),
        counts=np.zeros(activities.WITNESS + 1, np.int64),
        touched=np.zeros(count, np.int64),
        is_touched=np.zeros(count, bool),
    )
