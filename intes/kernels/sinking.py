"""One step of a walk below a sinking level, and its compiled loop.

The walk takes every move that does not end above the level. After each stage the level sinks to
the walk's own value. That cools it as an annealing does, but only compares values.
"""

import math
from typing import NamedTuple

from intes.arrays import Floats
from intes.kernels.jit import vector_kernel
from intes.kernels.moves import Mover, conclude, propose
from intes.kernels.quadratic import Form
from intes.kernels.recording import EVALUATIONS, FINISHED, Log, score
from intes.kernels.turns import OVER, Turn, goes_on, note

VALUE, LEVEL, STAGE, STAGES, DESCENT, SPENT, IDLE, HASTE, IDLE_STAGES = range(9)


class Sinker(NamedTuple):
    """After STAGES stages of length STAGE, it descends for at most DESCENT moves."""

    mover: Mover
    patience: int  # moves without a lower level, beyond the idle stages, that end it
    numbers: Floats  # VALUE is NaN until the start is evaluated
    turn: Turn


@vector_kernel
def sink_step(sinker: Sinker) -> None:
    """Judge the trial, and make the next unless the walk is over."""
    mover, numbers = sinker.mover, sinker.numbers
    value = math.inf if math.isnan(mover.values[0]) else mover.values[0]
    note(sinker.turn, mover.points, mover.values)
    if math.isnan(numbers[VALUE]):
        numbers[VALUE], numbers[LEVEL] = value, value
    else:
        accepted = value <= numbers[LEVEL]
        conclude(mover, accepted, value < numbers[VALUE])
        numbers[SPENT] += numbers[HASTE] if accepted and value != numbers[VALUE] else 1
        numbers[IDLE] += 1
        if accepted:
            numbers[VALUE] = value
    if numbers[STAGES] <= 0:
        numbers[STAGE] = 0
        numbers[DESCENT] -= 1
    if numbers[SPENT] >= numbers[STAGE]:
        numbers[SPENT] = 0
        numbers[STAGES] -= 1
        if numbers[VALUE] < numbers[LEVEL]:
            numbers[LEVEL], numbers[IDLE] = numbers[VALUE], 0.0
    if (
        numbers[IDLE] > numbers[IDLE_STAGES] * numbers[STAGE] + sinker.patience
        or numbers[DESCENT] < 0
    ):
        sinker.turn.numbers[OVER] = 1
    else:
        propose(mover, mover.rng.random())


@vector_kernel
def sink_loop(sinker: Sinker, form: Form, log: Log, until: int) -> None:
    while log.counts[EVALUATIONS] < until and goes_on(sinker.turn):
        score(log, form, sinker.mover.points, sinker.mover.values)
        if log.counts[FINISHED]:
            return
        sink_step(sinker)
