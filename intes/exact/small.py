"""Two kinds of program that need no search: separable ones, and those with few points.

All values are computed and compared in integer arithmetic.
"""

import math
from collections.abc import Iterator

import numpy as np

from intes.arrays import Floats, Ints, Mask
from intes.exact.integers import Whole, bit_length, from_floats, to_floats
from intes.exact.polynomial import Polynomial
from intes.exact.programs import Minimization
from intes.exact.solution import Solution
from intes.space import LIMIT

MAX_POINTS = 2**21
_BATCH_NUMBERS = 2**20  # of the points that are checked at once, and of their constraints


def best_in_box(problem: Minimization) -> Floats:
    """The minimum of a separable objective within the bounds, ignoring the constraints.

    It lies beyond ±LIMIT if the value falls all the way to an open side.
    """
    squares, slopes = problem.objective.squares, problem.objective.linear
    low = np.where(problem.low > -LIMIT, problem.low, -2.0 * LIMIT)
    high = np.where(problem.high < LIMIT, problem.high, 2.0 * LIMIT)
    curvatures, tops = np.where(squares > 0, 2 * squares, 1), np.where(squares > 0, -slopes, 0)
    tops = tops.clip(-2 * LIMIT * curvatures, 2 * LIMIT * curvatures)
    vertex, below = to_floats(tops, curvatures), to_floats(tops // curvatures, 1)
    # The float nearest to the vertex may round the wrong way, so both neighbours follow it.
    near = [np.where(problem.integer, z, vertex) for z in (np.rint(vertex), below, below + 1)]
    choices = np.array([*near, low, high]).clip(low, high)
    numerators, unit = from_floats(choices)
    values = (squares * numerators * unit.numerator + slopes * unit.denominator) * numerators
    return np.asarray(np.choose(values.argmin(axis=0), choices))


def solve_small(problem: Minimization, node_limit: int | None = None) -> Solution | None:
    """The proven optimum. None if there are too many points, or a real that is not fixed."""
    low, high = problem.low, problem.high
    if (low > high).any():
        return problem.solution(None, 0)
    free = np.flatnonzero(high > low)
    strides = np.where(_best_at_an_end(problem), high - low, 1)[free]
    sizes = [int(size) + 1 for size in ((high - low)[free] / strides)[: MAX_POINTS.bit_length()]]
    count, is_open = math.prod(sizes), (np.maximum(-low, high) >= LIMIT).any()
    if count > min(MAX_POINTS, node_limit or MAX_POINTS) or is_open:
        return None
    if not problem.integer[free].all():
        return None
    steps = [int(stride) * np.arange(size) for stride, size in zip(strides, sizes, strict=True)]
    values = _values(problem.objective.about(low), free, steps)

    def points(places: Ints) -> Floats:
        batch = np.tile(low, (len(places), 1))
        batch[:, free] += strides * np.transpose(np.unravel_index(places, sizes)) if sizes else 0
        return batch

    best = np.empty(0, np.int64)
    if problem.rows is None:
        best = values.argmin(0, keepdims=True)
    else:
        length = max(_BATCH_NUMBERS // (len(low) + len(problem.rows)), 1)
        for places in _batches(values, length):
            places = places[values[places] < values[best]] if len(best) else places
            met = places[(problem.rows.overshoots(points(places)) <= 0).all(axis=1)]
            best = met[values[met].argmin(0, keepdims=True)] if len(met) else best
    x = points(best)[0] if len(best) else None
    return problem.solution(x, count) if x is None or problem.admits(x) else None


def _best_at_an_end(problem: Minimization) -> Mask:
    """The variables that are in no constraint, and along which the objective is concave."""
    at_end = np.asarray(problem.objective.squares <= 0)
    for matrix in (problem.rows.matrix, *problem.rows.quadratics.values()) if problem.rows else ():
        at_end[matrix.indices] = False
    return at_end


def _batches(values: Whole, length: int) -> Iterator[Ints]:
    """All places, with low values first as far as their leading bits tell."""
    leading = (values >> max(bit_length(values) - 62, 0)).astype(np.int64)
    order = leading.argsort(kind="stable")
    return (order[start : start + length] for start in range(0, len(order), length))


def _values(objective: Polynomial, free: Ints, steps: list[Ints]) -> Whole:
    """At all steps of the free variables, in the order of `np.unravel_index`, up to a factor."""
    k, inside = len(free), np.isin(objective.firsts, free) & np.isin(objective.seconds, free)
    terms = np.zeros((k + 1, k), object)  # the last row is the linear part
    places = free.searchsorted([objective.firsts[inside], objective.seconds[inside]])
    terms[tuple(places)], terms[k] = objective.weights[inside], objective.linear[free]
    terms //= math.gcd(*terms.flat) or 1
    reach = np.array([*(int(step[-1]) for step in steps), 1], object)
    kind = np.int64 if reach @ np.abs(terms) @ reach[:k] < 2**63 else object
    terms, values = terms.astype(kind), np.zeros(1, kind)
    steps = [step.astype(kind) for step in steps]
    for j in range(k):
        slopes = terms[k, [j]]
        for i in range(j):
            slopes = np.add.outer(slopes, terms[i, j] * steps[i]).ravel()
        values = (values[:, None] + (slopes[:, None] + terms[j, j] * steps[j]) * steps[j]).ravel()
    return values
