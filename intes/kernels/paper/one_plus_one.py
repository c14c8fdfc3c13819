"""One step of the (1+1)-IES with the 1/5th success rule."""

from typing import NamedTuple

import numpy as np

from intes.arrays import Floats, Ints, Points, Singles
from intes.kernels.compiling.jit import vector_inline, vector_kernel
from intes.kernels.paper.stepping import Stepper, add_steps
from intes.kernels.vectors.simd import LANES, Vector, convert, load, store, where

WINDOW = 50
SHRINK = 0.827
CHILD, PARENT = 0, 1
EVALUATIONS, SUCCESSES = 0, 1


class Climber(NamedTuple):
    """The state of the strategy: its parent, its child and its step size."""

    stepper: Stepper
    floor: float  # on the mean step s = S/n
    ceiling: float
    mean_step: Floats  # [1]
    points: Points  # [CHILD or PARENT, coordinate]
    values: Floats
    counts: Ints  # [EVALUATIONS or SUCCESSES in this window]
    floors: Singles | None = None  # by coordinate, if integers and reals have different ones


@vector_kernel
def mutate(climber: Climber) -> tuple[int, int]:
    """Make the next point, and return the range of its row."""
    if climber.counts[EVALUATIONS] == 0:
        return PARENT, PARENT + 1
    points = climber.points
    for at in range(0, points.shape[1], LANES):
        store(points[CHILD], at, load(points[PARENT], at))
        store(climber.stepper.means, at, _mean_steps(climber.mean_step[0], climber.floors, at))
    add_steps(climber.stepper, points[:PARENT], 0)
    return CHILD, CHILD + 1


@vector_inline
def _mean_steps(shared: float, floors: Singles | None, at: int) -> Vector:
    means = convert(shared, np.float32)
    if floors is None:
        return means
    return where(means > load(floors, at), means, load(floors, at))


@vector_kernel
def accept(climber: Climber) -> None:
    """Keep the child if it is strictly better, and adapt the step after every window."""
    points, values, counts = climber.points, climber.values, climber.counts
    mutations = counts[EVALUATIONS]
    counts[EVALUATIONS] += 1
    if mutations == 0:
        return
    if values[CHILD] < values[PARENT]:
        counts[SUCCESSES] += 1
        values[PARENT] = values[CHILD]
        for at in range(0, points.shape[1], LANES):
            store(points[PARENT], at, load(points[CHILD], at))
    if mutations % WINDOW == 0:
        if 5 * counts[SUCCESSES] < WINDOW:
            climber.mean_step[0] = max(climber.mean_step[0] * SHRINK, climber.floor)
        elif 5 * counts[SUCCESSES] > WINDOW:
            climber.mean_step[0] = min(climber.mean_step[0] / SHRINK, climber.ceiling)
        counts[SUCCESSES] = 0
