"""One batch of a walk through a narrow box, and its compiled loop."""

import math
from typing import NamedTuple

import numpy as np

from intes.arrays import Floats, Ints
from intes.kernels.compiling.jit import vector_inline, vector_kernel
from intes.kernels.quadratic import Form
from intes.kernels.recording import EVALUATIONS, FINISHED, Log, score
from intes.kernels.walks.turns import OVER, Turn, goes_on, note

HEAT = 0.1  # uphill moves per move tried, at first; it falls to 0 as a square
LONGEST_WAIT = 8.0  # of a coordinate whose moves keep ranking badly
PATIENCE = 3  # idle evaluations that end a cold walk, per dimension

POINT, LOW, HIGH = range(3)
DUE, WAIT, VISITED = range(3)
AXIS, ORDER = range(2)
LATENESS, JITTER = range(2)
VALUE, LENGTH, SPENT, COLD_RECORD, IDLE, VISITS = range(6)


class Walker(NamedTuple):
    rng: np.random.Generator
    box: Ints  # [POINT, LOW or HIGH, coordinate]
    axes: Floats  # [DUE, WAIT or VISITED, coordinate]; VISITED sums the walk's later points
    moves: Ints  # [AXIS or ORDER, move]
    delays: Floats  # [LATENESS or JITTER, rank]
    numbers: Floats  # VALUE is NaN while the point is not evaluated
    points: Ints  # a row for each move, and one for the point itself
    values: Floats
    turn: Turn


@vector_kernel
def choose_axes(walker: Walker) -> None:
    _lowest(walker.axes[DUE], walker.moves[AXIS])


@vector_kernel
def draw_moves(walker: Walker) -> int:
    """Move along each chosen axis. Returns how many of the points need a value."""
    box, points, count = walker.box, walker.points, walker.moves.shape[1]
    for row in range(count + 1):
        for i in range(box.shape[1]):
            points[row, i] = box[POINT, i]
    for row in range(count):
        i = walker.moves[AXIS, row]
        room = box[HIGH, i] - box[LOW, i]
        there = box[POINT, i] + 1 + int(room * walker.rng.random())
        points[row, i] = there if there <= box[HIGH, i] else there - room - 1
    for row in range(count):
        walker.delays[JITTER, row] = 0.5 + walker.rng.random()
    return int(count + math.isnan(walker.numbers[VALUE]))


@vector_kernel
def take_moves(walker: Walker) -> None:
    """Take all moves that are no worse, and at times the least bad of the others."""
    numbers, values, axes, order = walker.numbers, walker.values, walker.axes, walker.moves[ORDER]
    count = size = len(order)
    if math.isnan(numbers[VALUE]):
        numbers[VALUE] = values[count]
        size += 1
    note(walker.turn, walker.points, values[:size])
    numbers[SPENT] += size
    progress = numbers[SPENT] / numbers[LENGTH]
    _lowest(values[:count], order)
    downhill, now, left = 0, 0.0, 1 - progress if progress < 1 else 0.0
    for row in range(count):
        downhill += values[row] <= numbers[VALUE]
        due = axes[DUE, walker.moves[AXIS, row]]
        now = due if due > now else now
    taken = downhill + int(HEAT * count * (left * left) + walker.rng.random())
    for rank in range(count):
        i = walker.moves[AXIS, order[rank]]
        wait = axes[WAIT, i] * walker.delays[LATENESS, rank]
        wait = 1.0 if rank < downhill or wait < 1 else wait if wait < LONGEST_WAIT else LONGEST_WAIT
        axes[WAIT, i], axes[DUE, i] = wait, now + wait * walker.delays[JITTER, rank]
        if rank < taken:
            walker.box[POINT, i] = walker.points[order[rank], i]
    lowest = values[order[0]]
    if taken:
        numbers[VALUE] = lowest if taken == 1 or count == 1 else math.nan
    if progress > 1 / 2:
        numbers[VISITS] += 1
        for i in range(axes.shape[1]):
            axes[VISITED, i] += walker.box[POINT, i]
    if progress >= 1:
        numbers[IDLE] += size
        if lowest < numbers[COLD_RECORD]:
            numbers[COLD_RECORD], numbers[IDLE] = lowest, 0.0
    walker.turn.numbers[OVER] = numbers[IDLE] > PATIENCE * axes.shape[1]


@vector_inline
def _lowest(keys: Floats, places: Ints) -> None:
    """Where the lowest keys are, in rising order. Equal ones keep theirs."""
    for i in range(len(keys)):
        at = i if i < len(places) else len(places)
        while at and keys[i] < keys[places[at - 1]]:
            if at < len(places):
                places[at] = places[at - 1]
            at -= 1
        if at < len(places):
            places[at] = i


@vector_kernel
def walk_loop(walker: Walker, form: Form, log: Log, until: int) -> None:
    while log.counts[EVALUATIONS] < until and goes_on(walker.turn):
        choose_axes(walker)
        size = draw_moves(walker)
        score(log, form, walker.points[:size], walker.values[:size])
        if log.counts[FINISHED]:
            return
        for row in range(size):
            if math.isnan(walker.values[row]):
                walker.values[row] = math.inf
        take_moves(walker)
