"""The moves of a search that holds one point: a step along each direction in turn.

A direction's *reach* is its longest step, and adapts to how often its steps are accepted. The point
that a move leads to is the *trial*. Under linear constraints each trial is repaired, and one that
cannot be repaired costs no evaluation. Without them the directions are the axes, and a move takes a
time that does not depend on the number of variables.
"""

import math
from typing import NamedTuple

import numpy as np

from intes.arrays import Floats, Ints, Mask, Points
from intes.kernels.compiling.jit import vector_function, vector_inline
from intes.kernels.constraints import Sparse
from intes.kernels.walks.repair import Repairer, follow_reals, repair

# These factors hold a reach where a third of its moves are accepted.
GROWTH, SHRINKING = 2.0, math.sqrt(0.5)
FINEST = 1e-14  # the least reach of a real, relative to its value
MOST_FAILURES = 100  # after this many failed repairs in a row, the point itself is the trial
CHAIN = 12  # the most integers that a repair changes after one step
UNDONE = 1e-3  # a step is no move if its repair leaves less of it than this
JUMP = 4.0  # a jump is up to this many first reaches long, so half of them end on a bound
WIDE_JUMPS = 0.5  # the share of jumps that are as long as if the search had begun with the bounds
OPEN_RANGE = 2.0**51  # bounds that are this far apart are open on a side
JOINT_JUMPS = 0.5  # the share of jumps in which the integers' other reals jump too

POINT, TRIAL, LOW, HIGH = range(4)
REACH, FIRST, LONGEST = range(3)
TURN, FAILURES, AXIS, LAST_AXIS = range(4)


class Mover(NamedTuple):
    """The point, the trial and the reaches. TURN is the direction of the next move.

    Without constraints, AXIS and LAST_AXIS are the variables of the last two moves.
    """

    rng: np.random.Generator
    directions: Sparse
    whole: Mask  # [direction]: whether its steps are whole
    jumps: bool  # whether a real whose step the repair has undone tries `_jump`
    reaches: Floats  # [REACH, FIRST or LONGEST, direction]
    vectors: Floats  # [POINT, TRIAL, LOW or HIGH, coordinate]
    counts: Ints  # [TURN, FAILURES, AXIS or LAST_AXIS]
    points: Points  # the trial, as it is evaluated
    values: Floats  # and its value


@vector_inline
def propose(mover: Mover, repairer: Repairer | None, uniform: float) -> None:
    """Make the next trial. `uniform` decides the length of its step."""
    if repairer is None:
        _move_along_axis(mover, uniform)
        return
    while True:
        step = _step(mover, uniform)
        if _repair_move(repairer, mover, step):
            mover.counts[FAILURES] = 0
            break
        mover.counts[FAILURES] += 1
        turn, uniform = mover.counts[TURN], mover.rng.random()
        if mover.counts[FAILURES] > MOST_FAILURES:
            _shift(mover, 0.0)
            break
        _pass_turn(mover, mover.reaches[REACH, turn] * (SHRINKING if mover.whole[turn] else 1))
    present(mover)


@vector_inline
def present(mover: Mover) -> None:
    """Copy the trial to where it is evaluated."""
    for i in range(mover.vectors.shape[1]):
        mover.points[0, i] = mover.vectors[TRIAL, i]


@vector_inline
def conclude(mover: Mover, repairer: Repairer | None, accepted: bool, improved: bool) -> None:
    """Move to the trial if it is accepted, adapt the reach, and go on to the next direction.

    Only a gain takes a reach beyond its first value, so that a plateau is searched nearby.
    """
    turn, reaches, vectors = np.uint64(mover.counts[TURN]), mover.reaches, mover.vectors
    reach, first = reaches[REACH, turn], reaches[FIRST, turn]
    if accepted and repairer is None:
        axis = np.uint64(mover.counts[AXIS])
        vectors[POINT, axis] = vectors[TRIAL, axis]
    elif accepted:
        for i in range(vectors.shape[1]):
            vectors[POINT, i] = vectors[TRIAL, i]
    if accepted:
        longest = reaches[LONGEST, turn] if improved else reach if reach > first else first
        reach = GROWTH * reach if GROWTH * reach < longest else longest
    _pass_turn(mover, reach if accepted else SHRINKING * reach)


@vector_inline
def _pass_turn(mover: Mover, reach: float) -> None:
    """Give the current direction this reach, and go on to the next."""
    turn, least = np.uint64(mover.counts[TURN]), 1.0
    if not mover.whole[turn]:
        here = mover.vectors[POINT, mover.directions.columns[mover.directions.starts[turn]]]
        least = FINEST * (math.fabs(here) + FINEST * mover.reaches[FIRST, turn])
    mover.reaches[REACH, turn] = reach if reach > least else least
    following = mover.counts[TURN] + 1
    mover.counts[TURN] = following if following < len(mover.whole) else 0


@vector_inline
def _move_along_axis(mover: Mover, uniform: float) -> None:
    """Undo the last move unless it was accepted, and step along the axis whose turn it is."""
    vectors, counts = mover.vectors, mover.counts
    last, i = np.uint64(counts[AXIS]), mover.directions.columns[np.uint64(counts[TURN])]
    mover.points[0, last] = vectors[TRIAL, last] = vectors[POINT, last]
    counts[LAST_AXIS], counts[AXIS] = last, i
    x, low, high = vectors[POINT, i], vectors[LOW, i], vectors[HIGH, i]
    x += _step_length(mover, uniform, x - low, high - x)
    mover.points[0, i] = vectors[TRIAL, i] = low if x < low else high if x > high else x


@vector_function
def _step(mover: Mover, uniform: float) -> float:
    """Step along the direction whose turn it is, within its reach and the bounds."""
    turn, directions, vectors = mover.counts[TURN], mover.directions, mover.vectors
    back = forth = math.inf
    for at in range(directions.starts[turn], directions.starts[turn + 1]):
        i, entry = directions.columns[at], directions.entries[at]
        up, down = vectors[HIGH, i] - vectors[POINT, i], vectors[POINT, i] - vectors[LOW, i]
        ahead, behind = (up / entry, down / entry) if entry > 0 else (-down / entry, -up / entry)
        forth, back = ahead if ahead < forth else forth, behind if behind < back else back
    step = _step_length(mover, uniform, back, forth)
    _shift(mover, step)
    return step


@vector_inline
def _step_length(mover: Mover, uniform: float, back: float, forth: float) -> float:
    """A step within the current direction's reach, which the bounds limit to [-back, forth]."""
    turn = np.uint64(mover.counts[TURN])
    reach = mover.reaches[REACH, turn]
    forth, back = forth if forth < reach else reach, back if back < reach else reach
    if mover.whole[turn]:
        forth, back = np.floor(forth), np.floor(back)
        step = np.floor(uniform * (forth + back)) - back
        step += step >= 0
    else:  # it may land on a bound, but does not stay there
        step = reach * (2 * uniform - 1)
        step = step if (forth if step > 0 else back) else -step
    return float(forth if step > forth else -back if step < -back else step)


@vector_inline
def _shift(mover: Mover, step: float) -> None:
    turn, directions, vectors = mover.counts[TURN], mover.directions, mover.vectors
    for i in range(vectors.shape[1]):
        vectors[TRIAL, i] = vectors[POINT, i]
    for at in range(directions.starts[turn], directions.starts[turn + 1]):
        i = directions.columns[at]
        x, low, high = (
            vectors[POINT, i] + step * directions.entries[at],
            vectors[LOW, i],
            vectors[HIGH, i],
        )
        vectors[TRIAL, i] = low if x < low else high if x > high else x


@vector_inline
def _repair_move(repairer: Repairer, mover: Mover, step: float) -> bool:
    """Repair the trial, and return whether a move is left.

    In half of the moves, most of the constraints that are active at the point stay active.
    """
    if not step:
        return False
    turn, directions = mover.counts[TURN], mover.directions
    point, trial = mover.vectors[POINT], mover.vectors[TRIAL]
    for i in range(len(point)):
        repairer.moved[i] = trial[i] != point[i]
    loose = 2 * mover.rng.random()
    keep = 1 - loose * loose * loose if loose < 1 else 0.0
    if not repair(repairer, trial, point, keep, CHAIN, True):
        return False
    led = directions.columns[directions.starts[turn]]
    if math.fabs(trial[led] - point[led]) > UNDONE * math.fabs(step):
        return True
    return mover.jumps and not mover.whole[turn] and _jump(repairer, mover, step)


@vector_function
def _jump(repairer: Repairer, mover: Mover, blocked: float) -> bool:
    """Make the trial by a long step of a real that the constraints block, with integers following.

    In a fixed-charge model this opens a plant and uses it in one move. Neither pays alone, and a
    short step would not pay for the plant. Return whether that gives a new feasible point.
    """
    turn, point, trial = mover.counts[TURN], mover.vectors[POINT], mover.vectors[TRIAL]
    share, wide = mover.rng.random(), mover.rng.random() < WIDE_JUMPS
    length = share * _longest_jump(mover, turn, wide)
    _shift(mover, length if blocked > 0 else -length)
    for i in range(len(point)):
        repairer.moved[i] = False
    if not follow_reals(repairer, trial, CHAIN):
        return False
    followed = False
    for i in range(len(point)):
        followed = followed or repairer.moved[i]
    if followed and mover.rng.random() < JOINT_JUMPS:
        for i in range(len(point)):
            if repairer.moved[i]:
                _use_slack(repairer, mover, i, share, wide)
    return followed and repair(repairer, trial, point, 0.0, CHAIN, True)


@vector_inline
def _longest_jump(mover: Mover, turn: int, wide: bool) -> float:
    """A `wide` jump takes its scale from the bounds, if there are any, and not from the start."""
    room = mover.reaches[LONGEST, turn]
    return float(JUMP * (room / 2 if wide and room < OPEN_RANGE else mover.reaches[FIRST, turn]))


@vector_function
def _use_slack(repairer: Repairer, mover: Mover, integer: int, share: float, wide: bool) -> None:
    """Let the reals that are yet to move jump into the room that this integer's step has made.

    A plant may pay only if all of its products flow. `share` is that of the longest jump.
    """
    point, trial = mover.vectors[POINT], mover.vectors[TRIAL]
    rows, reals, directions = repairer.by_column, repairer.of_reals, mover.directions
    for at in range(rows.starts[integer], rows.starts[integer + 1]):
        row, change = rows.columns[at], rows.entries[at] * (trial[integer] - point[integer])
        for term in range(reals.starts[row], reals.starts[row + 1]):
            i, sign = reals.columns[term], -1.0 if change * reals.entries[term] > 0 else 1.0
            for turn in range(len(mover.whole)):
                if directions.columns[directions.starts[turn]] == i and trial[i] == point[i]:
                    x = point[i] + sign * share * _longest_jump(mover, turn, wide)
                    low, high = mover.vectors[LOW, i], mover.vectors[HIGH, i]
                    trial[i] = low if x < low else high if x > high else x
