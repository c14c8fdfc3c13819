"""Programs with few points, all of whose values are computed in whole numbers."""

import math
from collections.abc import Iterator

import numpy as np

from intes.arrays import Floats, Ints
from intes.exact.integers import Whole, bit_length
from intes.exact.polynomial import Polynomial
from intes.exact.programs import Minimization
from intes.exact.solution import Solution
from intes.feasibility import TOLERANCE
from intes.space import LIMIT

MAX_POINTS = 2**21
_BATCH_NUMBERS = 2**20  # of the points that are checked at once, and of their rows
_ROUNDS = 20  # of narrowing
_ROUNDING = 1e-10  # of a row's sum, relative to its terms, with room to spare


def solve_small(problem: Minimization, node_limit: int | None = None) -> Solution | None:
    """The proven optimum. None if there are too many points, or a real that is not fixed."""
    low, high = _narrowed(problem)
    if (low > high).any():
        return problem.solution(None, 0)
    free = np.flatnonzero(high > low)
    sizes = [int(width) + 1 for width in (high - low)[free[: MAX_POINTS.bit_length()]]]
    count, is_open = math.prod(sizes), (np.maximum(-low, high) >= LIMIT).any()
    if count > min(MAX_POINTS, node_limit or MAX_POINTS) or is_open:
        return None
    if not problem.integer[free].all():
        return None
    values = _values(problem.objective.about(low), free, sizes)

    def points(places: Ints) -> Floats:
        batch = np.tile(low, (len(places), 1))
        batch[:, free] += np.transpose(np.unravel_index(places, sizes)) if sizes else 0
        return batch

    best = np.empty(0, np.int64)
    if problem.rows is None:
        best = values.argmin(keepdims=True)
    else:
        length = max(_BATCH_NUMBERS // (len(low) + len(problem.rows)), 1)
        for places in _batches(values, length):
            places = places[values[places] < values[best]] if len(best) else places
            met = places[(problem.rows.overshoots(points(places)) <= 0).all(axis=1)]
            best = met[values[met].argmin(keepdims=True)] if len(met) else best
    return problem.solution(points(best)[0] if len(best) else None, count)


def _batches(values: Whole, length: int) -> Iterator[Ints]:
    """All places, with low values first as far as their leading bits tell."""
    leading = (values >> max(bit_length(values) - 62, 0)).astype(np.int64)
    order = leading.argsort(kind="stable")
    return (order[start : start + length] for start in range(0, len(order), length))


def _values(objective: Polynomial, free: Ints, sizes: list[int]) -> Whole:
    """At all steps of the free variables, in the order of `np.unravel_index`, up to a factor."""
    k, inside = len(free), np.isin(objective.firsts, free) & np.isin(objective.seconds, free)
    terms = np.zeros((k + 1, k), object)  # the last row is the linear part
    places = free.searchsorted([objective.firsts[inside], objective.seconds[inside]])
    terms[tuple(places)], terms[k] = objective.weights[inside], objective.linear[free]
    terms //= math.gcd(*terms.flat) or 1
    reach = np.array([*sizes, 1], object)
    kind = np.int64 if reach @ np.abs(terms) @ reach[:k] < 2**63 else object
    terms, values = terms.astype(kind), np.zeros(1, kind)
    steps = [np.arange(size).astype(kind) for size in sizes]
    for j in range(k):
        slopes = terms[k, [j]]
        for i in range(j):
            slopes = np.add.outer(slopes, terms[i, j] * steps[i]).ravel()
        values = (values[:, None] + (slopes[:, None] + terms[j, j] * steps[j]) * steps[j]).ravel()
    return values


def _narrowed(problem: Minimization) -> tuple[Floats, Floats]:
    """The bounds, less values of an integer that break a linear row whatever the others are."""
    low, high = problem.low.copy(), problem.high.copy()
    if problem.rows is None:
        return low, high
    rows = problem.rows.linear
    terms = rows.matrix.tocoo()
    terms.eliminate_zeros()
    # Each row twice, as Σ weights·x ≤ limit.
    owners, columns = np.append(terms.row, terms.row + len(rows)), np.tile(terms.col, 2)
    weights, limits = np.append(terms.data, -terms.data), np.append(rows.high, -rows.low)
    for _ in range(_ROUNDS):
        ends = np.where(weights > 0, low[columns], high[columns])
        is_open = np.abs(ends) >= LIMIT
        with np.errstate(all="ignore"):
            least = np.where(is_open, 0, weights * ends)
            size = np.bincount(owners, np.abs(least), len(limits)) + np.abs(limits)
            room = limits - np.bincount(owners, least, len(limits))
            edges = ((room + 2 * TOLERANCE + _ROUNDING * size)[owners] + least) / weights
        others_closed = np.bincount(owners, is_open, len(limits))[owners] == is_open
        known = others_closed & np.isfinite(edges) & problem.integer[columns]
        above, below, before = known & (weights > 0), known & (weights < 0), high - low
        np.minimum.at(high, columns[above], np.floor(edges[above]))
        np.maximum.at(low, columns[below], np.ceil(edges[below]))
        if (high - low == before).all() or (low > high).any():
            break
    return low, high
