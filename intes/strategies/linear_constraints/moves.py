"""Sets up `kernels.walks.moves`, the moves of `anneal` and of threshold accepting in `lattice`."""

import math

import numpy as np
from scipy.sparse import csr_array, eye_array, vstack

from intes.arrays import Floats, Ints, Points
from intes.feasibility import by_rows
from intes.kernels.vectors.buffers import pad
from intes.kernels.walks.moves import FIRST, LAST_AXIS, POINT, REACH, SHRINKING, TRIAL, Mover
from intes.space import Space
from intes.strategies.linear_constraints.region import Region

STEPS_PER_REAL = 50  # a real has no least step, so its first reach counts for this many
DESCENT_SWEEPS = 200  # reals can gain for ever, so their descent needs a limit


def new_mover(space: Space, region: Region | None, rng: np.random.Generator, jumps: bool) -> Mover:
    """Moves along the free axes, and along steps that keep the equalities of the region, if any."""
    low, high = np.array(space.bounds, np.float64)
    free = np.flatnonzero(high > low) if (high > low).any() else np.arange(1)
    directions = eye_array(space.dimension, format="csr")[free]
    whole, first, longest = space.integer[free], space.widths[free] / 2, (high - low)[free]
    for vector in [] if region is None else _beyond_swaps(region):
        sizes, used = np.abs(vector[vector != 0]), vector != 0
        if room := ((high - low)[used] // sizes).min():
            directions = vstack([directions, csr_array(vector[None])], "csr")
            whole, longest = np.append(whole, True), np.append(longest, room)
            first = np.append(first, (space.widths[used] / sizes).min() / 2)
    first = np.maximum(first, whole)
    return Mover(
        rng=rng,
        directions=by_rows(directions),
        whole=whole,
        jumps=jumps,
        reaches=np.array([first, first, longest]),
        vectors=np.array([low, low, low, high]),
        counts=np.zeros(LAST_AXIS + 1, np.int64),
        points=pad(low[None], space.dtype),
        values=np.zeros(1),
    )


def _beyond_swaps(region: Region) -> Ints:
    """The null-space vectors that a repair would not find: it finds only swaps of two integers."""
    linear, vectors = region.constraints, region.null_space
    needs_reals = (linear.matrix[linear.low == linear.high] @ vectors.T).any(axis=0)
    return np.asarray(vectors[(np.abs(vectors).sum(axis=1) > 2) | needs_reals])


def place(mover: Mover, point: Points) -> None:
    """Begin anew at this point, which is also the next to be evaluated."""
    mover.vectors[POINT] = mover.vectors[TRIAL] = mover.points[0, : len(point)] = point
    mover.reaches[REACH], mover.counts[:] = mover.reaches[FIRST], 0


def first_reaches(mover: Mover) -> Floats:
    """Each direction's first reach, which is its longest step, counted in its least steps."""
    return np.where(mover.whole, mover.reaches[FIRST], STEPS_PER_REAL)


def patience(mover: Mover) -> int:
    """The moves without a gain in which every reach has time to shrink to its least step."""
    return round((1 + math.log(first_reaches(mover).max(), 1 / SHRINKING)) * len(mover.whole))


def mean_step(mover: Mover) -> float:
    """The mean length of the next steps."""
    reaches = mover.reaches[REACH]
    return float(np.mean(np.where(mover.whole, np.floor(reaches) + 1, reaches) / 2))
