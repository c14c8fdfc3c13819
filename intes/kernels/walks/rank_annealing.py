"""Annealing by ranks over binary or ternary variables: one batch of moves, and the compiled loop.

Ranks do not tell how far a move goes uphill, but they do tell which move of a batch goes least far.
So the walk takes all moves that are no worse, and a falling number of the best ranked others. Each
variable has a time at which it is next due, and waits longer if its moves keep ranking badly.
"""

import math
from typing import NamedTuple

import numpy as np

from intes.arrays import Floats, Ints
from intes.kernels.compiling.jit import vector_inline, vector_kernel
from intes.kernels.quadratic import Form
from intes.kernels.recording import EVALUATIONS, FINISHED, Log, score
from intes.kernels.walks.turns import OVER, Turn, goes_on, note

HEAT = 0.1  # the share of moves that are taken uphill at first; it falls to 0 as a square
LONGEST_WAIT = 8.0  # a variable is tried at most this many times more seldom than the others
PATIENCE = 3  # a cold walk ends after this many evaluations per variable without a gain

# The rows of `box`, `axes`, `moves` and `delays`, and the entries of `numbers`.
POINT, LOW, HIGH = range(3)
DUE, WAIT, VISITED = range(3)
AXIS, ORDER = range(2)
LATENESS, JITTER = range(2)
VALUE, LENGTH, SPENT, COLD_BEST, IDLE, VISITS = range(6)


class RankAnnealer(NamedTuple):
    """The state of one walk. It is cold once it has SPENT its LENGTH, in evaluations."""

    rng: np.random.Generator
    box: Ints  # [POINT, LOW or HIGH, coordinate]
    axes: Floats  # [DUE, WAIT or VISITED, coordinate]; VISITED sums the second half's points
    moves: Ints  # [AXIS or ORDER, move]: the batch's variables, and its moves by rank
    delays: Floats  # [LATENESS or JITTER, rank]: factors on a variable's wait
    numbers: Floats  # VALUE is NaN while the point is not evaluated
    points: Ints  # a row for each move, and one for the point itself
    values: Floats
    turn: Turn


@vector_kernel
def choose_axes(walk: RankAnnealer) -> None:
    """Choose the variables that are due soonest for the next batch."""
    _lowest(walk.axes[DUE], walk.moves[AXIS])


@vector_kernel
def draw_moves(walk: RankAnnealer) -> int:
    """Move along each chosen axis. Returns how many of the points need a value."""
    box, points, count = walk.box, walk.points, walk.moves.shape[1]
    for row in range(count + 1):
        for i in range(box.shape[1]):
            points[row, i] = box[POINT, i]
    for row in range(count):
        i = walk.moves[AXIS, row]
        room = box[HIGH, i] - box[LOW, i]
        there = box[POINT, i] + 1 + int(room * walk.rng.random())
        points[row, i] = there if there <= box[HIGH, i] else there - room - 1
    for row in range(count):
        walk.delays[JITTER, row] = 0.5 + walk.rng.random()
    return int(count + math.isnan(walk.numbers[VALUE]))


@vector_kernel
def take_moves(walk: RankAnnealer) -> None:
    """Take all moves that are no worse, and at times the least bad of the others."""
    numbers, values, axes, order = walk.numbers, walk.values, walk.axes, walk.moves[ORDER]
    count = size = len(order)
    if math.isnan(numbers[VALUE]):
        numbers[VALUE] = values[count]
        size += 1
    note(walk.turn, walk.points, values[:size])
    numbers[SPENT] += size
    progress = numbers[SPENT] / numbers[LENGTH]
    _lowest(values[:count], order)
    downhill, now, left = 0, 0.0, 1 - progress if progress < 1 else 0.0
    for row in range(count):
        downhill += values[row] <= numbers[VALUE]
        due = axes[DUE, walk.moves[AXIS, row]]
        now = due if due > now else now
    taken = downhill + int(HEAT * count * (left * left) + walk.rng.random())
    for rank in range(count):
        i = walk.moves[AXIS, order[rank]]
        wait = axes[WAIT, i] * walk.delays[LATENESS, rank]
        wait = 1.0 if rank < downhill or wait < 1 else wait if wait < LONGEST_WAIT else LONGEST_WAIT
        axes[WAIT, i], axes[DUE, i] = wait, now + wait * walk.delays[JITTER, rank]
        if rank < taken:
            walk.box[POINT, i] = walk.points[order[rank], i]
    lowest = values[order[0]]
    if taken:
        numbers[VALUE] = lowest if taken == 1 or count == 1 else math.nan
    if progress > 1 / 2:
        numbers[VISITS] += 1
        for i in range(axes.shape[1]):
            axes[VISITED, i] += walk.box[POINT, i]
    if progress >= 1:
        numbers[IDLE] += size
        if lowest < numbers[COLD_BEST]:
            numbers[COLD_BEST], numbers[IDLE] = lowest, 0.0
    walk.turn.numbers[OVER] = numbers[IDLE] > PATIENCE * axes.shape[1]


@vector_inline
def _lowest(keys: Floats, places: Ints) -> None:
    """Fill `places` with the indices of the lowest keys, in a stable rising order."""
    for i in range(len(keys)):
        at = i if i < len(places) else len(places)
        while at and keys[i] < keys[places[at - 1]]:
            if at < len(places):
                places[at] = places[at - 1]
            at -= 1
        if at < len(places):
            places[at] = i


@vector_kernel
def annealing_loop(walk: RankAnnealer, form: Form, log: Log, until: int) -> None:
    while log.counts[EVALUATIONS] < until and goes_on(walk.turn):
        choose_axes(walk)
        size = draw_moves(walk)
        score(log, form, walk.points[:size], walk.values[:size])
        if log.counts[FINISHED]:
            return
        for row in range(size):
            if math.isnan(walk.values[row]):
                walk.values[row] = math.inf
        take_moves(walk)
