"""One step of a walk below a sinking level, and its compiled loop.

The walk takes every move that does not end above the level. After each stage the level sinks to
the walk's own value. That cools it as an annealing does, but only compares values. Some moves are
*leaps* along the difference of two of its earlier points, which follow valleys and ridges.
"""

import math
from typing import NamedTuple

import numpy as np

from intes.arrays import Floats, Mask
from intes.kernels.jit import vector_inline, vector_kernel
from intes.kernels.moves import HIGH, LOW, POINT, TRIAL, Mover, conclude, present, propose
from intes.kernels.quadratic import Form
from intes.kernels.recording import EVALUATIONS, FINISHED, Log, score
from intes.kernels.repair import repair
from intes.kernels.turns import OVER, Turn, goes_on, note

IDLE_STAGES = 2  # without a lower level, that end a walk
SHORTEST_LEAP, LONGEST_LEAP = 0.05, 2.0  # over the difference; half of all leaps are just that
VALUE, LEVEL, STAGE, STAGES, DESCENT, SPENT, IDLE, STEPS, LEAPT = range(9)


class Sinker(NamedTuple):
    """After STAGES stages of length STAGE, it descends for at most DESCENT moves."""

    mover: Mover
    haste: float  # how many moves of a stage one counts for if it changes the value
    patience: int  # idle moves that end it, beyond the idle stages
    leaps: float  # their share of the moves
    integer: Mask
    trail: Floats  # a ring of its latest points, of which there have been STEPS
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
        _judge(sinker, value)
    if numbers[STAGES] <= 0:
        numbers[STAGE] = 0
        numbers[DESCENT] -= 1
    if numbers[SPENT] >= numbers[STAGE]:
        numbers[SPENT] = 0
        numbers[STAGES] -= 1
        if numbers[VALUE] < numbers[LEVEL]:
            numbers[LEVEL], numbers[IDLE] = numbers[VALUE], 0.0
    if numbers[IDLE] > IDLE_STAGES * numbers[STAGE] + sinker.patience or numbers[DESCENT] < 0:
        sinker.turn.numbers[OVER] = 1
        return
    numbers[LEAPT] = numbers[STEPS] > 1 and mover.rng.random() < sinker.leaps and _leap(sinker)
    if not numbers[LEAPT]:
        propose(mover, mover.rng.random())


@vector_inline
def _judge(sinker: Sinker, value: float) -> None:
    mover, numbers, vectors = sinker.mover, sinker.numbers, sinker.mover.vectors
    accepted = value <= numbers[LEVEL]
    moved = accepted and value != numbers[VALUE]
    if not numbers[LEAPT]:
        numbers[SPENT] += sinker.haste if moved else 1.0
        numbers[IDLE] += 1
        conclude(mover, accepted, value < numbers[VALUE])
    if accepted:
        place = int(numbers[STEPS]) % len(sinker.trail)
        for i in range(vectors.shape[1]):
            vectors[POINT, i] = vectors[TRIAL, i]
            sinker.trail[place, i] = vectors[TRIAL, i]
        numbers[VALUE] = value
        numbers[STEPS] += moved


@vector_inline
def _leap(sinker: Sinker) -> bool:
    """Make the trial by a leap. Returns whether that gave another point within the rows."""
    mover, trail, steps = sinker.mover, sinker.trail, sinker.numbers[STEPS]
    rng, vectors, kept = mover.rng, mover.vectors, steps if steps < len(trail) else len(trail) * 1.0
    back = int(kept ** rng.random())  # spans of all scales
    later = int(steps) - 1 - int((kept - back) * rng.random() ** 2)
    one, other = trail[later % len(trail)], trail[(later - back) % len(trail)]
    factor = 2 * rng.random()
    factor = 1.0 if factor > 1 else SHORTEST_LEAP * (LONGEST_LEAP / SHORTEST_LEAP) ** factor
    factor = factor if rng.random() < 0.5 else -factor
    for i in range(len(one)):
        step = factor * (one[i] - other[i])
        x = vectors[POINT, i] + (np.rint(step) if sinker.integer[i] else step)
        low, high = vectors[LOW, i], vectors[HIGH, i]
        vectors[TRIAL, i] = low if x < low else high if x > high else x
        mover.repairer.moved[i] = False
    if not repair(mover.repairer, vectors[TRIAL], vectors[POINT], 0.0, 12, True):
        return False
    present(mover)
    for i in range(len(one)):
        if vectors[TRIAL, i] != vectors[POINT, i]:
            return True
    return False


@vector_kernel
def sink_loop(sinker: Sinker, form: Form, log: Log, until: int) -> None:
    while log.counts[EVALUATIONS] < until and goes_on(sinker.turn):
        score(log, form, sinker.mover.points, sinker.mover.values)
        if log.counts[FINISHED]:
            return
        sink_step(sinker)
