"""Adds random steps to points, up to 16 points at a time.

All strategies of the paper, and the public samplers, take their steps here.
"""

import math
from typing import NamedTuple

import numpy as np

from intes.arrays import Floats, Ints, Mask, Points, Singles
from intes.kernels.compiling.jit import vector_function, vector_inline, vector_kernel
from intes.kernels.paper.rotation import Angles, rotate_block
from intes.kernels.paper.sampling import (
    DG,
    MAX_MEAN_STEP,
    MAX_SINGLE_MEAN_STEP,
    MIN_MEAN_STEP,
    Sampler,
    draw_parts,
)
from intes.kernels.vectors import simd
from intes.kernels.vectors.buffers import aligned, pad
from intes.kernels.vectors.elementary import clip
from intes.kernels.vectors.simd import LANES, Vector, convert, load, store, view, where

# Wider on every redraw, because TN, DU or SB with a small mean step would never leave zero.
REDRAW_GROWTH = math.sqrt(2)
_MAX_DRAWS = 160  # enough to grow from the smallest mean step; fixed points never move


class Stepper(NamedTuple):
    """How steps are drawn, rotated and kept within the bounds, and the memory for doing so.

    Each point is padded to whole SIMD vectors. The padding's bounds are 0, so it never moves.
    """

    sampler: Sampler
    angles: Angles | None  # with None, the compiler drops the rotation
    low: Points
    high: Points
    redraw_zero: bool
    means: Singles  # [point, coordinate]: the caller puts the mean steps here
    singles: Singles  # [parts or their transposes, part, element]
    doubles: Floats  # the same, for long steps
    reflect: bool = False  # at the bounds, instead of clipping
    # Like `means`: 1 where a coordinate is real. With None, the compiler drops all code for reals.
    reals: Singles | None = None


def new_stepper(
    sampler: Sampler,
    angles: Angles,
    bounds: tuple[Points, Points],
    redraw_zero: bool = False,
    reflect: bool = False,
    integrality: Mask | None = None,
) -> Stepper:
    low, high = (pad(side, side.dtype.type) for side in bounds)
    reals = None if integrality is None else pad(np.tile(~integrality, (LANES, 1)), np.float32)
    means = pad_means(np.zeros((LANES, len(low))))
    shape = 2, 2, means.size
    singles, doubles = aligned(shape, np.float32), aligned(shape, np.float64)
    return Stepper(sampler, angles, low, high, redraw_zero, means, singles, doubles, reflect, reals)


def pad_means(means: Floats) -> Singles:
    return pad(means.clip(MIN_MEAN_STEP, MAX_MEAN_STEP), np.float32, MIN_MEAN_STEP)


def sample_steps(sampler: Sampler, angles: Angles, means: Floats, count: int) -> Ints:
    """`count` independent, unbounded steps with one mean step per coordinate."""
    reach = np.full(len(means), 2**62, np.int64)
    stepper = new_stepper(sampler, angles, (-reach, reach))
    steps = aligned((count, len(stepper.low)), np.int64)
    stepper.means[:] = pad_means(means)
    _fill_steps(stepper, steps)
    return np.ascontiguousarray(steps[:, : len(means)])


@vector_inline
def add_steps(stepper: Stepper, points: Points, block: int) -> None:
    """Move `points`, which are this block of the offspring, by `stepper.means`."""
    means, width = stepper.means, points.shape[1]
    waiting = (1 << len(points)) - 1
    for _ in range(_MAX_DRAWS):
        long_steps = load(means, 0) > MAX_SINGLE_MEAN_STEP
        for at in range(LANES, points.size, LANES):
            long_steps = long_steps | (load(means, at) > MAX_SINGLE_MEAN_STEP)
        if simd.any_lane(long_steps):
            waiting = _try_steps(stepper, stepper.doubles, points, block, waiting, np.int64)
        else:
            waiting = _try_steps(stepper, stepper.singles, points, block, waiting, np.int32)
        if not (stepper.redraw_zero and waiting):
            return
        for row in range(len(points)):
            if waiting >> row & 1:
                for at in range(row * width, (row + 1) * width, LANES):
                    store(means, at, clip(load(means, at) * REDRAW_GROWTH, 0.0, MAX_MEAN_STEP))


@vector_inline
def _try_steps(
    stepper: Stepper, work: Vector, points: Points, block: int, waiting: int, integer: type
) -> int:
    """Step the points whose bit is set in `waiting`, and clear it for those that moved."""
    parts, width = work[0], points.shape[1]
    both_parts = stepper.sampler.distribution == DG
    draw_parts(stepper.sampler, stepper.means, stepper.reals, parts, points.size)
    _rotate(stepper.angles, block, work, width, both_parts)
    for row in range(len(points)):
        if not waiting >> row & 1:
            continue
        change = convert(0, np.int64)
        for column in range(0, width, LANES):
            at = row * width + column
            step = _rounded(load(parts[0], at), stepper.reals, column)
            if both_parts:
                step = step - _rounded(load(parts[1], at), stepper.reals, column)
            old = load(points, at)
            new = _confined(_moved(old, step, stepper.reals, integer), stepper, column)
            store(points, at, new)
            change = change | (view(new, np.int64) ^ view(old, np.int64))
        if simd.any_lane((change > 0) | (change < 0)):
            waiting ^= 1 << row
    return waiting


@vector_inline
def _rotate(angles: Angles | None, block: int, work: Vector, width: int, both_parts: bool) -> None:
    if angles is None:
        return
    parts, columns = work[0], work[1]
    if angles.dimension:
        for part in range(1 + both_parts):
            _transpose(parts[part], LANES, width, columns[part])
        rotate_block(angles, block, columns, both_parts)
        for part in range(1 + both_parts):
            _transpose(columns[part], width, LANES, parts[part])


@vector_inline
def _rounded(part: Vector, reals: Singles | None, column: int) -> Vector:
    if reals is None:
        return simd.rint(part)
    return where(load(reals, column) > 0, part, simd.rint(part))


@vector_inline
def _moved(old: Vector, step: Vector, reals: Singles | None, integer: type) -> Vector:
    if reals is None:
        return old + convert(convert(step, integer), old)
    return old + convert(step, old)


@vector_inline
def _confined(x: Vector, stepper: Stepper, column: int) -> Vector:
    low, high = load(stepper.low, column), load(stepper.high, column)
    edge = clip(x, low, high)
    if not (stepper.reflect and simd.any_lane((x < low) | (x > high))):
        return edge
    # Measured from the edge, the way back is exact even if the other side is open.
    beyond, period = convert(x - edge, np.float64), convert(high - low, np.float64) * 2
    rest = where(period > 0, beyond - simd.rint(beyond / period) * period, 0)
    back = where((rest > 0) ^ (beyond > 0), rest, rest * -1)
    return clip(edge + convert(back, x), low, high)


@vector_function
def _transpose(source: Vector, rows: int, columns: int, target: Vector) -> None:
    for top in range(0, rows, LANES):
        for left in range(0, columns, LANES):
            simd.transpose(source, top * columns + left, columns, target, left * rows + top, rows)


@vector_kernel
def _fill_steps(stepper: Stepper, steps: Ints) -> None:
    for first in range(0, len(steps), LANES):
        add_steps(stepper, steps[first : first + LANES], 0)
