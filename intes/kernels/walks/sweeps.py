"""Threshold accepting over binary or ternary variables: one step of a walk, and the compiled loop.

The walk sweeps over the variables, changes one at a time, and takes every change that does not end
above a threshold. After each stage the threshold falls to the walk's own value. With many
variables this acts as simulated annealing does, but it needs no temperature, and only compares
values. A variable whose change was among the worst is left out of the next few sweeps.

docs/results/large-instances.md says what the constants were tuned on.
"""

import math
from typing import NamedTuple

import numpy as np

from intes.arrays import Floats, Ints, Points
from intes.kernels.compiling.jit import vector_inline, vector_kernel
from intes.kernels.incremental import UNKNOWN
from intes.kernels.quadratic import Form
from intes.kernels.recording import EVALUATIONS, FINISHED, Log, score_move
from intes.kernels.walks.turns import ALLOWED, BEST_VALUE, OVER, Turn, goes_on

# Time is counted in visits: a sweep visits each variable, whether or not it leaves it out.

# While many visits change the value, the walk is still too hot to gain from a slow pace. So a visit
# counts for 1 + (that share / HOT_SHARE)^HASTE of a stage's.
HOT_SHARE, HASTE = 0.14, 8
# That share begins at this. It is measured over this many visits, or over this share of a sweep if
# that is less, and each measurement has this weight.
FIRST_SHARE, MEASURED_VISITS, MEASURED_SWEEPS, NEW_WEIGHT = 0.15, 100, 0.2, 0.3
# A rejected variable is ranked among this many rejected values before it. It then sits out up to
# `longest_rest` sweeps, by the cube of its rank. Its earlier ranks count with this weight.
RANKED, OLD_WEIGHT = 8, 0.35
# An accepted one sits out this many on average, if it lowered, kept or raised the value. After a
# gain the way back is uphill, whereas moves on a plateau cost nothing and lead on.
REST_AFTER_FALL, REST_AFTER_TIE, REST_AFTER_RISE = 2.2, 0.25, 0.35
# A walk ends when no value has been below the threshold for this many sweeps, plus this share of
# its age.
IDLE_SWEEPS, IDLE_SHARE = 2.5, 0.06

# The entries of `numbers`. VALUE is NaN until the start is evaluated. SPENT is the time in this
# stage, PACE what a visit adds to it, and SHARE the share of visits that change the value.
VALUE, THRESHOLD, STAGE, SPENT, PACE, SHARE = range(6)
# The entries of `counts`. The trial changes the variable TURN, which had the value OLD. CHANGES and
# UNMEASURED count the changes and visits since SHARE was measured.
TURN, OLD, VISITS, LAST_BELOW, CHANGES, UNMEASURED, REJECTIONS = range(7)
AXIS, LOW, HIGH = range(3)
# The rows of `rests`, in sweeps: what a variable still sits out, and what its rejections earned.
LEFT, EARNED = range(2)


class Sweeper(NamedTuple):
    """The state of the walks of one run."""

    rng: np.random.Generator
    variables: Ints  # [AXIS, LOW or HIGH, free variable]
    longest_rest: float
    rests: Floats  # [LEFT or EARNED, free variable]
    rejected: Floats  # a ring buffer of the last RANKED rejected values
    numbers: Floats
    counts: Ints
    point: Points  # the trial, as it is evaluated; when a walk is over, its last point
    turn: Turn  # it keeps the best value, but not the best point


def begin_walk(walk: Sweeper, stage_length: float) -> None:
    """Begin at `walk.point`, with stages of this many visits."""
    walk.numbers[:] = math.nan, math.nan, stage_length, 0, 1, FIRST_SHARE
    walk.counts[:], walk.rests[LEFT], walk.turn.numbers[OVER] = 0, 0, 0
    walk.counts[TURN] = walk.rests.shape[1] - 1


@vector_kernel
def sweep_step(walk: Sweeper, told: float) -> None:
    """Judge the trial by its value, and make the next unless the walk is over."""
    numbers, counts, value = walk.numbers, walk.counts, told if told == told else math.inf
    walk.turn.numbers[ALLOWED] -= 1
    if value < walk.turn.numbers[BEST_VALUE]:
        walk.turn.numbers[BEST_VALUE] = value
    if math.isnan(numbers[VALUE]):
        numbers[VALUE] = numbers[THRESHOLD] = value
    else:
        _judge(walk, value)
    _pass_time(walk, _next_variable(walk.rests[LEFT], counts))
    idle = counts[VISITS] - counts[LAST_BELOW]
    if idle > IDLE_SWEEPS * walk.rests.shape[1] + IDLE_SHARE * counts[VISITS]:
        walk.turn.numbers[OVER] = 1
        return
    i = np.uint64(counts[TURN])
    axis, low, high = (
        np.uint64(walk.variables[AXIS, i]),
        walk.variables[LOW, i],
        walk.variables[HIGH, i],
    )
    counts[OLD] = walk.point[axis]
    new = counts[OLD] + 1 + (high - low > 1 and walk.rng.random() < 1 / 2)
    walk.point[axis] = new if new <= high else new - (high - low + 1)


@vector_inline
def _judge(walk: Sweeper, value: float) -> None:
    """Keep the trial or undo it, and decide how long its variable sits out."""
    numbers, counts, i = walk.numbers, walk.counts, np.uint64(walk.counts[TURN])
    if value <= numbers[THRESHOLD]:
        before, numbers[VALUE] = numbers[VALUE], value
        counts[CHANGES] += value != before
        rest = REST_AFTER_FALL if value < before else REST_AFTER_RISE
        rest = REST_AFTER_TIE if value == before else rest
        walk.rests[EARNED, i] = 0.0
    else:
        walk.point[np.uint64(walk.variables[AXIS, i])], halves = counts[OLD], 0
        for at in range(RANKED):
            halves += int(value > walk.rejected[at]) + int(value >= walk.rejected[at])
        walk.rejected[counts[REJECTIONS] % RANKED] = value
        counts[REJECTIONS] += 1
        rank = halves / (2 * RANKED)
        rest = (1 - OLD_WEIGHT) * walk.longest_rest * (rank * rank * rank)
        rest = walk.rests[EARNED, i] = rest + OLD_WEIGHT * walk.rests[EARNED, i]
    walk.rests[LEFT, i] = rest + walk.rng.random()  # its whole part is `rest` on average


@vector_inline
def _next_variable(rests: Floats, counts: Ints) -> int:
    """Go on to the next variable that does not sit out. Returns the visits that this took."""
    i, visits = counts[TURN], 0
    while True:
        i, visits = i + 1 if i + 1 < len(rests) else 0, visits + 1
        if rests[np.uint64(i)] < 1:
            counts[TURN] = i
            return visits
        rests[np.uint64(i)] -= 1


@vector_inline
def _pass_time(walk: Sweeper, visits: int) -> None:
    """Count these visits. Once the stage is over, the next value below the threshold becomes it."""
    numbers, counts, n = walk.numbers, walk.counts, walk.rests.shape[1]
    counts[VISITS] += visits
    counts[UNMEASURED] += visits
    if counts[UNMEASURED] >= MEASURED_VISITS or counts[UNMEASURED] >= MEASURED_SWEEPS * n:
        numbers[SHARE] += NEW_WEIGHT * (counts[CHANGES] / counts[UNMEASURED] - numbers[SHARE])
        numbers[PACE] = 1 + (numbers[SHARE] / HOT_SHARE) ** HASTE
        counts[CHANGES] = counts[UNMEASURED] = 0
    numbers[SPENT] += visits * numbers[PACE]
    if numbers[VALUE] < numbers[THRESHOLD]:
        counts[LAST_BELOW] = counts[VISITS]
        if numbers[SPENT] >= numbers[STAGE]:
            numbers[THRESHOLD], numbers[SPENT] = numbers[VALUE], 0.0


@vector_kernel
def sweep_loop(walk: Sweeper, form: Form, log: Log, until: int) -> None:
    undone = moved = UNKNOWN
    while log.counts[EVALUATIONS] < until and goes_on(walk.turn):
        value = score_move(log, form, walk.point, undone, moved)
        if log.counts[FINISHED]:
            return
        undone = walk.variables[AXIS, np.uint64(walk.counts[TURN])]
        sweep_step(walk, value)
        moved = walk.variables[AXIS, np.uint64(walk.counts[TURN])]
