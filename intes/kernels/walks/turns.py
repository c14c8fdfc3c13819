"""What a compiled walk keeps for the schedule that it takes turns in."""

from typing import NamedTuple

from intes.arrays import Floats, Points
from intes.kernels.compiling.jit import vector_inline

RECORD, GOAL, ALLOWED, OVER = range(4)


class Turn(NamedTuple):
    """A turn ends after ALLOWED evaluations, at a RECORD as low as GOAL, or if the walk is OVER."""

    numbers: Floats
    best_point: Points  # where the walk set its record


@vector_inline
def note(turn: Turn, points: Points, values: Floats) -> None:
    for row in range(len(values)):
        if values[row] < turn.numbers[RECORD]:
            turn.numbers[RECORD] = values[row]
            for i in range(len(turn.best_point)):
                turn.best_point[i] = points[row, i]
    turn.numbers[ALLOWED] -= len(values)


@vector_inline
def goes_on(turn: Turn) -> bool:
    numbers = turn.numbers
    return bool(numbers[ALLOWED] > 0 and not numbers[RECORD] <= numbers[GOAL] and not numbers[OVER])
