"""One step of a walk below a sinking level, and its compiled loop.

The walk takes every move that does not end above the level. After each stage the level sinks to
the walk's own value. That cools it as an annealing does, but only compares values. Some moves are
*leaps* along the difference of two of its earlier points, which follow valleys and ridges.
"""

import math
from typing import NamedTuple

import numpy as np

from intes.arrays import Floats, Mask
from intes.kernels.compiling.jit import vector_inline, vector_kernel
from intes.kernels.quadratic import Form
from intes.kernels.recording import EVALUATIONS, FINISHED, Log, score
from intes.kernels.walks.moves import (
    CHAIN,
    HIGH,
    LOW,
    POINT,
    TRIAL,
    Mover,
    conclude,
    present,
    propose,
)
from intes.kernels.walks.repair import Repairer, repair
from intes.kernels.walks.turns import OVER, Turn, goes_on, note

IDLE_STAGES = 2  # without a lower level, that end a walk
SHORTEST_LEAP, LONGEST_LEAP = 0.05, 2.0  # over the difference; half of all leaps are just that
VALUE, LEVEL, STAGE, STAGES, DESCENT, SPENT, IDLE, STEPS, LEAPT = range(9)


class Sinker(NamedTuple):
    """After STAGES stages of length STAGE, it descends for at most DESCENT moves."""

    mover: Mover
    repairer: Repairer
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
        _judge(mover, numbers, sinker.trail, sinker.haste, value)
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
    numbers[LEAPT] = 0
    if numbers[STEPS] > 1 and mover.rng.random() < sinker.leaps:
        _leap(mover, sinker.integer, sinker.trail, int(numbers[STEPS]))
        numbers[LEAPT] = _lands(mover, sinker.repairer)
    if not numbers[LEAPT]:
        propose(mover, sinker.repairer, mover.rng.random())


@vector_inline
def _judge(mover: Mover, numbers: Floats, trail: Floats, haste: float, value: float) -> None:
    vectors, accepted = mover.vectors, value <= numbers[LEVEL]
    moved = accepted and value != numbers[VALUE]
    if not numbers[LEAPT]:
        numbers[SPENT] += haste if moved else 1.0
        numbers[IDLE] += 1
        conclude(mover, accepted, value < numbers[VALUE])
    if accepted:
        place = int(numbers[STEPS]) % len(trail)
        for i in range(vectors.shape[1]):
            vectors[POINT, i] = vectors[TRIAL, i]
            trail[place, i] = vectors[TRIAL, i]
        numbers[VALUE] = value
        numbers[STEPS] += moved


@vector_inline
def _leap(mover: Mover, integer: Mask, trail: Floats, steps: int) -> None:
    """Make the trial by a leap. Its two points are recent, and any number of steps apart."""
    rng, vectors, kept = mover.rng, mover.vectors, steps if steps < len(trail) else len(trail)
    apart = int(kept ** rng.random())
    later = steps - 1 - int((kept - apart) * rng.random() ** 2.0)
    one, other = trail[later % len(trail)], trail[(later - apart) % len(trail)]
    share = 2 * rng.random()
    factor = 1.0 if share > 1 else SHORTEST_LEAP * (LONGEST_LEAP / SHORTEST_LEAP) ** share
    factor = factor if rng.random() < 0.5 else -factor
    for i in range(len(one)):
        step = factor * (one[i] - other[i])
        x = vectors[POINT, i] + (np.rint(step) if integer[i] else step)
        low, high = vectors[LOW, i], vectors[HIGH, i]
        vectors[TRIAL, i] = low if x < low else high if x > high else x


@vector_inline
def _lands(mover: Mover, repairer: Repairer) -> bool:
    """Repair a leap. Returns whether that gives a new point."""
    point, trial, new = mover.vectors[POINT], mover.vectors[TRIAL], False
    for i in range(len(point)):
        repairer.moved[i] = False
    if repair(repairer, trial, point, 0.0, CHAIN, True):
        present(mover)
        for i in range(len(point)):
            new = new or trial[i] != point[i]
    return new


@vector_kernel
def sink_loop(sinker: Sinker, form: Form, log: Log, until: int) -> None:
    while log.counts[EVALUATIONS] < until and goes_on(sinker.turn):
        score(log, form, sinker.mover.points, sinker.mover.values)
        if log.counts[FINISHED]:
            return
        sink_step(sinker)
