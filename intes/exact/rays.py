"""Finds and checks a direction in which a program's value falls without end."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse

from intes.arrays import Floats
from intes.exact.programs import Minimization, exact_sums
from intes.feasibility import ExplicitConstraints
from intes.space import LIMIT

_LONGEST_RAY = 100.0  # in each coordinate


def ray_problems(problem: Minimization, x: Floats) -> Iterator[Minimization]:
    """Small programs whose optima are directions in which the value may fall for ever from x."""
    cone, local = _cone(problem), problem.objective.about(x)
    if (cone.low == cone.high).all():
        return
    if len(local.weights):
        yield replace(cone, objective=replace(local, linear=0 * local.linear))
    none = local.firsts[:0]
    slope = replace(local, firsts=none, seconds=none, weights=local.weights[:0])
    # Directions without curvature: those of the kernel, and those that move no term twice.
    matrix = local.rounded(1 / (max(abs(local.weights), default=1) * local.unit))[0]
    sides = np.zeros(len(x))
    rows = cone.constraints
    stacked = sparse.csr_array(sparse.vstack([rows.matrix, matrix]))
    kernel = ExplicitConstraints(stacked, np.append(rows.low, sides), np.append(rows.high, sides))
    yield replace(cone, objective=slope, rows=kernel)
    if len(local.weights):
        straight = local.squares == 0
        yield replace(cone, objective=slope, low=cone.low * straight, high=cone.high * straight)


def falls_for_ever(problem: Minimization, x: Floats, ray: Floats) -> bool:
    """Whether x + t·ray is feasible for each whole t > 0, and its value unbounded. It is exact."""
    cone = _cone(problem)
    if ((ray < cone.low) | (ray > cone.high)).any():
        return False
    if cone.rows:
        sums = exact_sums(cone.rows, ray)
        if ((sums < cone.rows.low) | (sums > cone.rows.high)).any():
            return False
    local = problem.objective.about(x)
    ahead, behind = local(ray) - local.constant, local(-ray) - local.constant
    return ahead + behind < 0 or ahead == -behind < 0  # it curves down, or is a falling line


def _cone(problem: Minimization) -> Minimization:
    """Whole directions that no bound or constraint stops, and that change no product in one."""
    moving, rows = np.ones(len(problem.low), bool), None
    if problem.rows:
        for matrix in problem.rows.quadratics.values():
            moving[matrix.indices] = False
        low, high = (
            np.where(np.isinf(side), side, 0) for side in (problem.rows.low, problem.rows.high)
        )
        rows = ExplicitConstraints(problem.rows.matrix, low, high)
    low = np.where(moving & (problem.low <= -LIMIT), -_LONGEST_RAY, 0)
    high = np.where(moving & (problem.high >= LIMIT), _LONGEST_RAY, 0)
    return Minimization(problem.objective, low, high, np.ones(len(low), bool), rows)
