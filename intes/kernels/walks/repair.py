"""Makes a point meet the linear constraints: first its integers, one by one, and then its reals.

Each violated constraint is mended by a step of the integer that leaves the least violation in all.
After a change of one variable, this chain of steps is a swap, or a longer exchange.
"""

import math
from typing import NamedTuple

import numpy as np

from intes.arrays import Floats, Mask
from intes.kernels.compiling.jit import vector_function, vector_inline, vector_kernel
from intes.kernels.constraints import Sparse, Terms, excess_at
from intes.kernels.walks.projection import Projector, aim, project

CARELESS = 0.1  # the share of a random repair's steps that take any integer that helps


class Repairer(NamedTuple):
    """The constraints as the integers see them, with a row for each.

    `by_row` and `by_column` hold the integers' coefficients. `limits` are those of the constraints,
    widened by all that the reals can add within their bounds.
    """

    rng: np.random.Generator
    terms: Terms  # the whole constraints, for the last check
    by_row: Sparse
    by_column: Sparse
    limits: Floats
    widened: Floats  # a copy of `limits`, which `follow_reals` changes for a moment
    own_limits: Floats  # those of the constraints themselves
    of_reals: Sparse  # the reals' coefficients
    weights: Floats  # [row]: the weight of its violation
    bounds: Floats
    sums: Floats
    moved: Mask  # the integers that have moved, and may not move again
    projector: Projector | None  # None if no constraint has a real


@vector_kernel
def repair_all(repairer: Repairer, points: Floats, random: bool, repaired: Mask) -> None:
    """Repair in place, and note which points it worked for. Feasible points stay as they are."""
    for row in range(len(points)):
        x = points[row]
        for column in range(len(x)):
            repairer.moved[column] = False
        repaired[row] = repair(repairer, x, x, 0.0, len(x), random)


@vector_function
def repair(
    repairer: Repairer, x: Floats, origin: Floats, keep: float, steps: int, random: bool
) -> bool:
    """Repair x in place, by at most `steps` integers that have not `moved`. See `aim` on `keep`."""
    return _mend_integers(repairer, x, steps, random) and _project_reals(
        repairer.projector, repairer, x, origin, keep
    )


@vector_function
def follow_reals(repairer: Repairer, x: Floats, steps: int) -> bool:
    """Step the integers so that the reals can stay as they are. Return whether that worked.

    `repair` lets the reals give way first, and so would close a flow rather than open its plant.
    Constraints without integers are left for `repair`, which must follow.
    """
    reals = repairer.of_reals
    for row in range(len(repairer.sums)):
        if repairer.by_row.starts[row] < repairer.by_row.starts[row + 1]:
            total = 0.0
            for at in range(reals.starts[row], reals.starts[row + 1]):
                total += reals.entries[at] * x[reals.columns[at]]
            for side in range(2):
                repairer.limits[side, row] = repairer.own_limits[side, row] - total
    mended = _mend_integers(repairer, x, steps, True)
    for row in range(len(repairer.sums)):
        for side in range(2):
            repairer.limits[side, row] = repairer.widened[side, row]
    return mended


@vector_inline
def _project_reals(
    projector: Projector | None, repairer: Repairer, x: Floats, origin: Floats, keep: float
) -> bool:
    """Project the reals, and return whether x is then feasible."""
    for _ in range(2):  # the second projection removes the rounding errors of a long first one
        if projector is not None:
            aim(projector, origin, keep, repairer.rng)
            if not project(projector, x):
                return False
        if not excess_at(repairer.terms, x)[0]:
            return True
        keep = 0.0
    return False


@vector_inline
def _mend_integers(repairer: Repairer, x: Floats, steps: int, random: bool) -> bool:
    """Step the integers until the reals alone could meet each constraint, if that can be done."""
    rows, columns, sums = repairer.by_row, repairer.by_column, repairer.sums
    for row in range(len(sums)):
        total = 0.0
        for at in range(rows.starts[row], rows.starts[row + 1]):
            total += rows.entries[at] * x[rows.columns[at]]
        sums[row] = total
    while True:
        broken, seen = -1, 0
        for row in range(len(sums)):
            if _violation(repairer, row, sums[row]):
                seen += 1
                if seen == 1 or (random and repairer.rng.random() * seen < 1):
                    broken = row
        if not seen or not steps:
            return not seen
        column, step = _best_step(repairer, x, broken, random)
        if not step:
            return False
        x[column] += step
        repairer.moved[column] = True
        for at in range(columns.starts[column], columns.starts[column + 1]):
            sums[columns.columns[at]] += step * columns.entries[at]
        steps -= 1


@vector_inline
def _best_step(repairer: Repairer, x: Floats, row: int, random: bool) -> tuple[int, float]:
    """The integer to mend this constraint with, and its step, which is 0 if none can help."""
    rows, columns, sums = repairer.by_row, repairer.by_column, repairer.sums
    low, high = repairer.limits[0, row] - sums[row], repairer.limits[1, row] - sums[row]
    careless = random and repairer.rng.random() < CARELESS
    chosen, chosen_step, least, ties = 0, 0.0, math.inf, 0
    for at in range(rows.starts[row], rows.starts[row + 1]):
        column, entry = int(rows.columns[at]), rows.entries[at]
        rising = (low > 0) == (entry > 0)
        room = math.fabs(repairer.bounds[1 if rising else 0, column] - x[column])
        if repairer.moved[column] or not room:
            continue
        gap, size = low if low > 0 else -high, math.fabs(entry)
        length = np.ceil(gap / size)
        if length > 1 and length * size - gap - (high - low) > gap - (length - 1) * size:
            length -= 1  # it would pass the other limit by more than it now falls short
        step, change = (length if length < room else room) * (1 if rising else -1), 0.0
        if not careless:
            for other in range(columns.starts[column], columns.starts[column + 1]):
                touched = columns.columns[other]
                change += _violation(
                    repairer, touched, sums[touched] + step * columns.entries[other]
                )
                change -= _violation(repairer, touched, sums[touched])
        if change < least:
            chosen, chosen_step, least, ties = column, step, change, 1
        elif change == least and random:
            ties += 1
            if repairer.rng.random() * ties < 1:
                chosen, chosen_step = column, step
    return chosen, chosen_step


@vector_inline
def _violation(repairer: Repairer, row: int, total: float) -> float:
    below, above = repairer.limits[0, row] - total, total - repairer.limits[1, row]
    excess: float = (below if below > above else above) * repairer.weights[row]
    return excess if excess > 0 else 0.0
