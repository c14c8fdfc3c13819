"""What lets a compiled walk of `lattice` stop exactly where its schedule would interrupt it.

The schedule lets a walk and the CMA-ES take turns. Both kinds of walk keep a `Turn` in their state.
"""

import math
from typing import NamedTuple

import numpy as np

from intes.arrays import Floats, Points
from intes.kernels.compiling.jit import vector_inline

BEST_VALUE, GOAL, ALLOWED, OVER = range(4)


class Turn(NamedTuple):
    """A turn ends after ALLOWED evaluations, when BEST_VALUE reaches GOAL, or the walk is OVER."""

    numbers: Floats
    best_point: Points


def new_turn(point: Points) -> Turn:
    return Turn(np.array([math.inf, math.nan, 0, 0]), point.copy())


@vector_inline
def note(turn: Turn, points: Points, values: Floats) -> None:
    """Count these evaluations, and keep the best point."""
    for row in range(len(values)):
        if values[row] < turn.numbers[BEST_VALUE]:
            turn.numbers[BEST_VALUE] = values[row]
            for i in range(len(turn.best_point)):
                turn.best_point[i] = points[row, i]
    turn.numbers[ALLOWED] -= len(values)


@vector_inline
def goes_on(turn: Turn) -> bool:
    numbers = turn.numbers
    reached = numbers[BEST_VALUE] <= numbers[GOAL]  # never, if the goal is NaN
    return bool(numbers[ALLOWED] > 0 and not reached and not numbers[OVER])
