"""The optimum of a compiled quadratic, from whichever exact solver applies."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from intes.arrays import Floats
from intes.errors import InputError
from intes.exact import convex, scip
from intes.exact.forms import Factor, Form, Matrix
from intes.exact.presolve import narrowed, without_dominated
from intes.exact.programs import Minimization, holds_in_any_unit
from intes.exact.small import best_in_box, solve_small
from intes.exact.solution import Solution
from intes.kernels import quadratic as kernels
from intes.problems.compiled import Quadratic
from intes.problems.expansion import affine_part, exact_cost, expand, is_diagonal
from intes.space import LIMIT, Box

MAX_DIMENSION = 1024  # of a problem that is not separable: the convex solver's matrices are dense
_LONG_SHOT_NODES = 10**6  # where the real optimum is infeasible, the integer one mostly is too
_NOISE = 1e-15
_SAME_VALUE = 1e-13


def solve_convex(f: Quadratic, bounds: Box, node_limit: int | None = None) -> Solution | None:
    """By the compiled solver alone. None if f is not convex, or if a bound or constraint binds.

    `fun` is the very value that a strategy gets for that point.
    """
    if f.dimension > MAX_DIMENSION and f.form.rotation not in (kernels.IDENTITY, kernels.SPARSE):
        return None
    hessian = expand(f, bounds)[0].quadratic
    found: Solution | None = None
    if is_diagonal(hessian) and (problem := _minimization(f, bounds)).objective.separable:
        found = problem.solution(best_in_box(problem), 0)
    elif f.dimension <= MAX_DIMENSION:
        found = _by_enumeration(f, bounds, node_limit or convex.NODE_LIMIT)
    if found is None or (x := found.x) is None or ((x < bounds[0]) | (x > bounds[1])).any():
        return None
    feasible = f.rows is None or holds_in_any_unit(f.rows, x, f.integer)
    return replace(found, fun=f(x)) if feasible else None


def solve_any(
    f: Quadratic, bounds: Box, node_limit: int | None = None, seconds: float | None = None
) -> Solution:
    """By the convex solver if it applies; else by trying all points if they are few, or by SCIP."""
    found, problem = solve_convex(f, bounds, node_limit), _minimization(f, bounds)
    if found and found.x is not None:
        found = problem.solution(found.x, found.nodes, found.reason)
    if not (found and found.proven):
        problem = narrowed(problem)
        found = solve_small(problem, node_limit) or found
    boxed = (np.abs(bounds) < LIMIT).all()
    if not found or (not found.proven and boxed and scip.available()):
        problem = narrowed(without_dominated(problem))
        other = solve_small(problem, node_limit) or scip.minimum(
            problem, f.optimum, seconds, node_limit
        )
        found = found if found and found.fun < other.fun and not other.proven else other
    exact = 0.0 - found.fun if f.maximize else found.fun
    # As a target, the value that a strategy gets is the better one, unless it has lost digits.
    seen = exact if found.x is None else f(found.x)
    return replace(found, fun=seen if math.isclose(seen, exact, rel_tol=_SAME_VALUE) else exact)


def _minimization(f: Quadratic, bounds: Box) -> Minimization:
    low, high = np.array(bounds, np.float64)
    return Minimization(exact_cost(f), low, high, f.integer, f.rows)


def _by_enumeration(f: Quadratic, bounds: Box, node_limit: int) -> Solution | None:
    (matrix, shift, origin), center = affine_part(f), f.optimum
    dense = matrix if isinstance(matrix, np.ndarray) else matrix.toarray()
    form: Form
    if f.squared:
        if f.maximize:
            return None
        form = Factor(dense)
        center = center if f.centered else origin + _real_optimum(dense, shift)
    else:
        sign = -1 if f.maximize else 1
        form = Matrix(hessian := sign * (dense + dense.T) / 2)
        if hessian.diagonal().min() < 0 or not hessian.diagonal().any():
            return None
        if not f.centered:
            if (step := _vertex(hessian, sign * f.form.shift[: f.dimension])) is None:
                return None
            center = center + step
    if not np.abs(center).max() <= LIMIT:
        return None
    beyond = [
        bounds[0] - center,
        center - bounds[1],
        *(f.rows.overshoots(center) if f.rows else ()),
    ]
    if np.concatenate(beyond).max() > 0.5:
        node_limit = min(node_limit, _LONG_SHOT_NODES)
    slope = None
    if not f.centered:  # the centre is rounded, so a slope is left there
        local = exact_cost(f).about(center)
        slope = local.linear * (local.unit * Fraction(abs(f.form.divisor)) / 2)
    try:
        return convex.minimum(form, center, f.integer, node_limit, slope)
    except InputError:  # not convex
        return None


def _vertex(hessian: Floats, slope: Floats) -> Floats | None:
    """Of xᵀ·hessian·x + slope·x. None if it slopes where it is flat, until a bound stops it."""
    x = _real_optimum(hessian, slope / 2)
    x += _real_optimum(hessian, hessian @ x + slope / 2)
    noise = _NOISE * len(x) * (abs(hessian) @ (abs(x) + 1))
    return None if (abs(hessian @ x + slope / 2) > noise).any() else x


def _real_optimum(matrix: Floats, shift: Floats) -> Floats:
    """The x for which matrix·x + shift is shortest."""
    scales = np.abs(matrix).max(axis=0)
    scales[scales == 0] = 1
    return np.asarray(np.linalg.lstsq(matrix / scales, -shift)[0] / scales)
