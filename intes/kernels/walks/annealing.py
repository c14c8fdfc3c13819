"""One step of the strategy `anneal`, and its compiled loop."""

import math
from typing import NamedTuple

import numpy as np

from intes.arrays import Floats, Ints
from intes.kernels.compiling.jit import vector_inline, vector_kernel
from intes.kernels.incremental import UNKNOWN
from intes.kernels.quadratic import Form
from intes.kernels.recording import EVALUATIONS, FINISHED, Log, score_move
from intes.kernels.walks.moves import AXIS, LAST_AXIS, Mover, conclude, propose
from intes.kernels.walks.repair import Repairer

# Temperatures are shares of the mean |Δf| of a cooling's first moves.
HOT = 0.5
# A larger value stands for "infeasible" or "undefined", and says nothing about the scale of f.
PENALTY = 1e100
_SAFELY = 1 + 1e-9  # far more than the rounding errors in the bounds of `_tolerates`

# The entries of `numbers` and of `counts`. A cooling has LENGTH moves, and the descent after it
# ends at the latest after LONGEST. TOTAL_CHANGE sums the first MEASURED values of |Δf|.
# CEILING is an earlier temperature of this cooling, once those can only fall, and else infinity.
VALUE, TOTAL_CHANGE, CEILING = range(3)
UNDRAWN, LENGTH, LONGEST, MOVES, LAST_GAIN, MEASURED, OVER = range(7)


class Annealer(NamedTuple):
    mover: Mover
    repairer: Repairer | None
    cooling: float  # the last temperature, over the first
    sample: int  # how many changes of f the temperature is measured on
    patience: int  # moves without a gain that end the final descent
    numbers: Floats  # [VALUE, TOTAL_CHANGE or CEILING]; VALUE is NaN until the start is evaluated
    counts: Ints
    uniforms: Floats  # of which the first UNDRAWN are still to be used


@vector_kernel
def anneal_step(annealer: Annealer) -> bool:
    """Judge the trial by Metropolis's rule, and make the next. Returns whether it is OVER."""
    mover, numbers, counts = annealer.mover, annealer.numbers, annealer.counts
    value, before = mover.values[0], numbers[VALUE]
    value = value if value == value else math.inf
    if before != before:
        numbers[VALUE] = value
    else:
        ordinary = math.fabs(value) < PENALTY and math.fabs(before) < PENALTY
        if counts[MEASURED] < annealer.sample and ordinary and value != before:
            counts[MEASURED] += 1
            numbers[TOTAL_CHANGE] += math.fabs(value - before)
        uniform = _uniform(mover.rng, annealer.uniforms, counts)
        accepted = value <= before or _tolerates(annealer, value - before, uniform)
        conclude(mover, annealer.repairer, accepted, value < before)
        counts[MOVES] += 1
        if accepted:
            numbers[VALUE] = value
        if value < before:
            counts[LAST_GAIN] = counts[MOVES]
        quiet = counts[MOVES] - annealer.patience
        if (quiet >= counts[LENGTH] and quiet >= counts[LAST_GAIN]) or quiet >= counts[LONGEST]:
            counts[OVER] = 1
            return True
    propose(mover, annealer.repairer, _uniform(mover.rng, annealer.uniforms, counts))
    return False


@vector_inline
def _tolerates(annealer: Annealer, rise: float, uniform: float) -> bool:
    """Metropolis's rule: whether 1 - uniform < exp(-rise / temperature).

    Most rises are far too large. The first terms of the exponential series show that at the
    CEILING, which spares a logarithm and a power.
    """
    numbers, counts = annealer.numbers, annealer.counts
    x = rise / numbers[CEILING]
    if (1 - uniform) * (1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24))))) > _SAFELY:
        return False
    now = temperature(annealer.cooling, numbers, counts)
    if counts[MEASURED] == annealer.sample:
        numbers[CEILING] = now
    return rise < now * -math.log1p(-uniform)


@vector_inline
def temperature(cooling: float, numbers: Floats, counts: Ints) -> float:
    if not counts[MEASURED] or counts[MOVES] >= counts[LENGTH]:
        return 0.0
    scale = numbers[TOTAL_CHANGE] / counts[MEASURED]
    return float(HOT * scale * cooling ** (counts[MOVES] / counts[LENGTH]))


@vector_inline
def _uniform(rng: np.random.Generator, uniforms: Floats, counts: Ints) -> float:
    if not counts[UNDRAWN]:
        counts[UNDRAWN] = len(uniforms)
        for at in range(len(uniforms)):
            uniforms[at] = rng.random()
    counts[UNDRAWN] -= 1
    uniform: float = uniforms[counts[UNDRAWN]]
    return uniform


@vector_kernel
def anneal_loop(annealer: Annealer, form: Form, log: Log, until: int) -> None:
    mover, undone, moved = annealer.mover, UNKNOWN, UNKNOWN
    point = mover.points[0]
    while log.counts[EVALUATIONS] < until:
        mover.values[0] = score_move(log, form, point, undone, moved)
        if log.counts[FINISHED] or anneal_step(annealer):
            return
        if annealer.repairer is None:
            undone, moved = mover.counts[LAST_AXIS], mover.counts[AXIS]
