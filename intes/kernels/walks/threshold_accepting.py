"""Threshold accepting within linear constraints: one step of a walk, and the compiled loop.

The walk takes every move that does not end above a threshold. In Dueck and Scheuer (1990) the
threshold limits the rise in value. Here it limits the value itself, and falls after each stage to
the walk's own value, so that the walk only has to compare values.

Some moves follow the difference of two earlier points of the walk, as in differential evolution.
These *difference moves* follow valleys and ridges that no single direction does.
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

IDLE_STAGES = 2  # a walk ends after this many stages in which the threshold did not fall
# Half of the difference moves take the difference as it is, and half a multiple in this range.
LEAST_MULTIPLE, GREATEST_MULTIPLE = 0.05, 2.0

# The entries of `numbers`. SPENT counts the moves of this stage, IDLE those since the threshold
# fell, and STEPS those that changed the value. BY_DIFFERENCE tells the kind of the trial's move.
VALUE, THRESHOLD, STAGE, STAGES, DESCENT, SPENT, IDLE, STEPS, BY_DIFFERENCE = range(9)


class ThresholdWalk(NamedTuple):
    """A walk has STAGES stages of STAGE moves, and then a descent of at most DESCENT moves."""

    mover: Mover
    repairer: Repairer
    accepted_weight: float  # a move that changes the value counts for this many of a stage
    patience: int  # the idle moves that it waits for, on top of the idle stages
    difference_share: float  # of all moves
    integer: Mask
    history: Floats  # a ring buffer of its latest points
    numbers: Floats  # VALUE is NaN until the start is evaluated
    turn: Turn


def first_numbers(stages: float, stage_length: float, descent: int) -> Floats:
    numbers = np.zeros(BY_DIFFERENCE + 1)
    numbers[[VALUE, STAGES, STAGE, DESCENT]] = math.nan, stages, stage_length, descent
    return numbers


@vector_kernel
def threshold_step(walk: ThresholdWalk) -> None:
    """Judge the trial, and make the next unless the walk is over."""
    mover, numbers = walk.mover, walk.numbers
    value = math.inf if math.isnan(mover.values[0]) else mover.values[0]
    note(walk.turn, mover.points, mover.values)
    if math.isnan(numbers[VALUE]):
        numbers[VALUE], numbers[THRESHOLD] = value, value
    else:
        _judge(walk, value)
    if numbers[STAGES] <= 0:
        numbers[STAGE] = 0
        numbers[DESCENT] -= 1
    if numbers[SPENT] >= numbers[STAGE]:
        numbers[SPENT] = 0
        numbers[STAGES] -= 1
        if numbers[VALUE] < numbers[THRESHOLD]:
            numbers[THRESHOLD], numbers[IDLE] = numbers[VALUE], 0.0
    stagnant = numbers[IDLE] > IDLE_STAGES * numbers[STAGE] + walk.patience
    if stagnant or numbers[DESCENT] < 0:
        walk.turn.numbers[OVER] = 1
        return
    numbers[BY_DIFFERENCE] = 0
    if numbers[STEPS] > 1 and mover.rng.random() < walk.difference_share:
        _difference_move(mover, walk.integer, walk.history, int(numbers[STEPS]))
        numbers[BY_DIFFERENCE] = _repair_trial(mover, walk.repairer)
    if not numbers[BY_DIFFERENCE]:
        propose(mover, walk.repairer, mover.rng.random())


@vector_inline
def _judge(walk: ThresholdWalk, value: float) -> None:
    """Accept the trial if its value is not above the threshold, and count the move."""
    mover, numbers, history = walk.mover, walk.numbers, walk.history
    vectors, accepted = mover.vectors, value <= numbers[THRESHOLD]
    moved = accepted and value != numbers[VALUE]
    if not numbers[BY_DIFFERENCE]:
        numbers[SPENT] += walk.accepted_weight if moved else 1.0
        numbers[IDLE] += 1
        conclude(mover, walk.repairer, accepted, value < numbers[VALUE])
    if accepted:
        place = int(numbers[STEPS]) % len(history)
        for i in range(vectors.shape[1]):
            vectors[POINT, i] = vectors[TRIAL, i]
            history[place, i] = vectors[TRIAL, i]
        numbers[VALUE] = value
        numbers[STEPS] += moved


@vector_inline
def _difference_move(mover: Mover, integer: Mask, history: Floats, steps: int) -> None:
    """Make the trial by a difference move. Its points are recent, and any number of steps apart."""
    rng, vectors = mover.rng, mover.vectors
    kept = steps if steps < len(history) else len(history)
    apart = int(kept ** rng.random())
    later = steps - 1 - int((kept - apart) * rng.random() ** 2.0)
    one, other = history[later % len(history)], history[(later - apart) % len(history)]
    share = 2 * rng.random()
    factor = 1.0 if share > 1 else LEAST_MULTIPLE * (GREATEST_MULTIPLE / LEAST_MULTIPLE) ** share
    factor = factor if rng.random() < 0.5 else -factor
    for i in range(len(one)):
        step = factor * (one[i] - other[i])
        x = vectors[POINT, i] + (np.rint(step) if integer[i] else step)
        low, high = vectors[LOW, i], vectors[HIGH, i]
        vectors[TRIAL, i] = low if x < low else high if x > high else x


@vector_inline
def _repair_trial(mover: Mover, repairer: Repairer) -> bool:
    """Repair the trial of a difference move, and return whether that gives a new point."""
    point, trial, new = mover.vectors[POINT], mover.vectors[TRIAL], False
    for i in range(len(point)):
        repairer.moved[i] = False
    if repair(repairer, trial, point, 0.0, CHAIN, True):
        present(mover)
        for i in range(len(point)):
            new = new or trial[i] != point[i]
    return new


@vector_kernel
def threshold_loop(walk: ThresholdWalk, form: Form, log: Log, until: int) -> None:
    while log.counts[EVALUATIONS] < until and goes_on(walk.turn):
        score(log, form, walk.mover.points, walk.mover.values)
        if log.counts[FINISHED]:
            return
        threshold_step(walk)
