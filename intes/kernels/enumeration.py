"""Schnorr–Euchner enumeration: a depth-first search over the integer points of an ellipsoid.

Coordinates are fixed from last to first. Given those after it, the value z of a coordinate costs
WEIGHT·(z − centre)² + PENALTY·z·(z − SIDE). That is convex and never negative at an integer, so
values are tried in a zigzag from the cheapest until the sum of the costs passes its BOUND.

The walk is depth first over batches of nodes, not over single ones. No step of a batch waits for
another, and none branches on a cost, which no processor could predict.
"""

import numpy as np

from intes.arrays import Floats, Ints
from intes.kernels.compiling.jit import vector_inline, vector_kernel
from intes.kernels.vectors.simd import LANES, fma, load, store, trailing_zeros

BATCH = 64  # a bit for each node in one word
# The columns of `terms`, a row for each coordinate. The cheapest real z is PULL·centre + SHIFT.
WEIGHT, PENALTY, SIDE, PULL, SHIFT, BOUND = range(TERMS := 6)
# nodes[k] is a batch with the coordinates from k on fixed. A node has the VALUE of coordinate k
# and the COST so far. For coordinate k - 1 it has a CENTRE, and a TRIAL with its TRIAL_COST.
VALUE, COST, CENTRE, TRIAL, TRIAL_COST = range(FIELDS := 5)
# links[k] has each node's parent in batch k + 1, then the batch's SIZE and its TURN of the zigzag.
SIZE, TURN = range(BATCH, LINKS := BATCH + 2)


@vector_kernel
def walk(
    terms: Floats, slopes: Floats, centres: Floats, nodes: Floats, links: Ints, k: int, limit: int
) -> tuple[int, int]:
    """Go on from batch k for at most `limit` nodes. Return the batch reached and the nodes.

    Batch 0 holds whole points, and n + 1 means that the tree is exhausted. centres[k, i] are the
    centres of node i's free coordinates, and slopes[k] is how they move with coordinate k.
    """
    n, width, used = len(terms), slopes.shape[1], 0
    while 0 < k <= n:
        old, new, parents = nodes[k], nodes[k - 1], links[k - 1]
        born = 0
        while links[k, SIZE]:
            within, count = _try(terms[k - 1], old, links[k, SIZE], links[k, TURN])
            if count > min(BATCH, limit - used) - born:
                break
            links[k, TURN] += 1
            if not count:
                links[k, SIZE] = 0
            for child in range(np.uint64(born), np.uint64(born + count)):
                parents[child] = parent = trailing_zeros(within)
                new[VALUE, child], new[COST, child] = old[TRIAL, parent], old[TRIAL_COST, parent]
                within &= within - np.uint64(1)
            born += count
        if not born:
            if links[k, SIZE]:
                break
            k += 1
            continue
        k, used = k - 1, used + born
        links[k, SIZE], links[k, TURN] = born, 0
        for i in range(born if k else 0):
            source, target = ((k + 1) * BATCH + parents[i]) * width, (k * BATCH + i) * width
            z = -new[VALUE, i]
            for j in range(0, k - 1, LANES):
                moved = fma(load(slopes, k * width + j), z, load(centres, source + j))
                store(centres, target + j, moved)
            last = np.uint64(k - 1)  # an unsigned index is spared the test for a negative one
            new[CENTRE, i] = centres[k + 1, np.uint64(parents[i]), last] + z * slopes[k, last]
    return k, used


@vector_inline
def _try(terms: Floats, batch: Floats, size: int, turn: int) -> tuple[np.uint64, int]:
    """Try each node's value of this turn. Return a bit for each within the bound, and how many."""
    weight, penalty, side = terms[WEIGHT], terms[PENALTY], terms[SIDE]
    pull, shift, bound = terms[PULL], terms[SHIFT], terms[BOUND]
    step = float((turn + 1) // 2 if turn % 2 else -turn // 2)
    for i in range(BATCH):
        cheapest = pull * batch[CENTRE, i] + shift
        nearest = np.rint(cheapest)
        z = nearest + step * np.copysign(1.0, cheapest - nearest)
        offset = z - batch[CENTRE, i]
        batch[TRIAL, i] = z
        batch[TRIAL_COST, i] = batch[COST, i] + penalty * z * (z - side) + weight * offset * offset
    within, count = np.uint64(0), 0
    for i in range(BATCH):
        inside = (batch[TRIAL_COST, i] <= bound) & (i < size)
        within |= np.uint64(inside) << np.uint64(i)
        count += inside
    return within, count
