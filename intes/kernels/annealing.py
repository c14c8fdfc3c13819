"""One step of `anneal`, and its compiled loop."""

import math
from typing import NamedTuple

from intes.arrays import Floats, Ints
from intes.kernels.jit import vector_inline, vector_kernel
from intes.kernels.moves import Mover, conclude, propose
from intes.kernels.quadratic import Form
from intes.kernels.recording import EVALUATIONS, FINISHED, Log, score

# Temperatures are shares of the mean |Δf| of a cooling's first moves.
HOT = 0.5
# A larger value stands for "infeasible" or "undefined", and says nothing about the scale of f.
PENALTY = 1e100

VALUE, TOTAL_CHANGE = range(2)
UNDRAWN, LENGTH, LONGEST, MOVES, LAST_GAIN, MEASURED, OVER = range(7)


class Annealer(NamedTuple):
    mover: Mover
    cooling: float  # the last temperature, over the first
    sample: int  # the changes that the temperature is measured on
    patience: int  # moves without a gain that end the final descent
    numbers: Floats  # [VALUE or TOTAL_CHANGE]; the value is NaN until the start is evaluated
    counts: Ints
    uniforms: Floats  # of which the first UNDRAWN are still to be used


@vector_kernel
def anneal_step(annealer: Annealer) -> bool:
    """Judge the trial by Metropolis's rule, and make the next. Returns whether it is OVER."""
    numbers, counts = annealer.numbers, annealer.counts
    value, before = annealer.mover.values[0], numbers[VALUE]
    value = value if value == value else math.inf
    if before != before:
        numbers[VALUE] = value
    else:
        ordinary = math.fabs(value) < PENALTY and math.fabs(before) < PENALTY
        if ordinary and value != before and counts[MEASURED] < annealer.sample:
            counts[MEASURED] += 1
            numbers[TOTAL_CHANGE] += math.fabs(value - before)
        uniform = _uniform(annealer)
        accepted = value <= before or value - before < -temperature(annealer) * math.log1p(-uniform)
        conclude(annealer.mover, accepted, value < before)
        counts[MOVES] += 1
        if accepted:
            numbers[VALUE] = value
        if value < before:
            counts[LAST_GAIN] = counts[MOVES]
        quiet = counts[MOVES] - annealer.patience
        if (quiet >= counts[LENGTH] and quiet >= counts[LAST_GAIN]) or quiet >= counts[LONGEST]:
            counts[OVER] = 1
            return True
    propose(annealer.mover, _uniform(annealer))
    return False


@vector_kernel
def temperature(annealer: Annealer) -> float:
    counts = annealer.counts
    if not counts[MEASURED] or counts[MOVES] >= counts[LENGTH]:
        return 0.0
    scale = annealer.numbers[TOTAL_CHANGE] / counts[MEASURED]
    return float(HOT * scale * annealer.cooling ** (counts[MOVES] / counts[LENGTH]))


@vector_inline
def _uniform(annealer: Annealer) -> float:
    uniforms, counts = annealer.uniforms, annealer.counts
    if not counts[UNDRAWN]:
        counts[UNDRAWN] = len(uniforms)
        for at in range(len(uniforms)):
            uniforms[at] = annealer.mover.rng.random()
    counts[UNDRAWN] -= 1
    uniform: float = uniforms[counts[UNDRAWN]]
    return uniform


@vector_kernel
def anneal_loop(annealer: Annealer, form: Form, log: Log, until: int) -> None:
    while log.counts[EVALUATIONS] < until:
        score(log, form, annealer.mover.points, annealer.mover.values)
        if log.counts[FINISHED] or anneal_step(annealer):
            return
